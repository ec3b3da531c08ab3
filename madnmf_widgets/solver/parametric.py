"""End members that each follow one formula."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, ndtr

from ..arrays import Array
from .bfgs import minimise
from .progress import map_with_progress, progress_between
from .rows import mode_and_width, representative, separate_peaks, settled, sum_to_one
from .simplex import excess_misfit, fcls
from .starts import slices
from .steady import MOST_SPECIMENS

_AS_CLOSE, _SLIGHT = 1.05, 0.003  # choices, for `excess_misfit`
_TRIAL_SPECIMENS, _TRIAL_STEPS = 30, 25  # budgets
_NUDGE = 1e-6  # choice: the step of a finite difference


def _lognormal(x: Array, centre: Array, log_width: Array) -> Array:
    return ndtr((x - centre) / np.exp(log_width))


def _weibull(x: Array, centre: Array, log_width: Array, shift: Array | float = 0.0) -> Array:
    """The curve starts at `shift` times the scale."""
    reach = np.maximum(np.exp(x - centre) - shift, 1e-300)
    return -np.expm1(-np.exp(np.minimum(np.log(reach) / np.exp(log_width), 50)))


def _log_weibull(x: Array, centre: Array, log_width: Array, log_shape: Array) -> Array:
    """1 - exp(-((x - location) / scale)^shape), where scale = width × shape = centre - location."""
    reach = np.maximum(1 + (x - centre) / np.exp(log_width + log_shape), 1e-300)
    return -np.expm1(-np.exp(np.minimum(np.exp(log_shape) * np.log(reach), 50)))


def _sgg(x: Array, centre: Array, log_width: Array, skew: Array, log_power: Array) -> Array:
    """Egli's (2003) skewed generalised Gaussian, with q = ±exp(-|skew|), p = 2 exp(log_power)."""
    t, q, p = (x - centre) / np.exp(log_width), _q(skew), 2 * np.exp(log_power)
    y = np.logaddexp(q * t, t / q) - np.log(2)
    return np.sign(q * y) * gammainc(1 / p, np.abs(y) ** p / 2) / 2


def _q(skew: Array) -> Array:
    return np.copysign(np.exp(-np.abs(skew)), skew)


class Family(NamedTuple):
    """A cumulative curve in log size, whose first parameters are a centre and a log width."""

    cumulative: Callable[..., Array]
    starts: list[list[float]]  # of the further parameters
    describe: Callable[..., dict[str, Array]]


FAMILIES = {
    "lognormal": Family(
        _lognormal, [[]], lambda c, w: {"median_um": np.exp(c), "sigma": np.exp(w)}
    ),
    "weibull": Family(_weibull, [[]], lambda c, w: {"scale_um": np.exp(c), "shape": np.exp(-w)}),
    "general_weibull": Family(
        _weibull,
        [[0.0], [0.3]],
        lambda c, w, s: {"scale_um": np.exp(c), "shape": np.exp(-w), "location_um": s * np.exp(c)},
    ),
    "log_weibull": Family(
        _log_weibull,
        [[1.2], [2.3]],
        lambda c, w, s: {
            "scale": np.exp(w + s),
            "shape": np.exp(s),
            "location_um": np.exp(c - np.exp(w + s)),
        },
    ),
    "sgg": Family(
        _sgg,
        [[0.3, 0.0], [-0.3, 0.0]],
        lambda c, w, s, p: {
            "centre_um": np.exp(c),
            "sigma": np.exp(w),
            "q": _q(s),
            "p": 2 * np.exp(p),
        },
    ),
}


class Shaped(NamedTuple):
    end_members: Array
    parameters: dict[str, Array]
    converged: bool


def parametric(
    P: Array, starts: list[Array], log_edges: Array, family: Family, steps: int = 300
) -> Shaped:
    """The family's end members that fit P (m × n) best, and their parameters.

    Each of the `starts` is K × n. The families are those of AnalySize (Paterson and Heslop 2015).
    """
    P = representative(P, MOST_SPECIMENS)

    def curves(theta: Array) -> Array:
        with np.errstate(over="ignore"):  # far out in a tail, infinity gives the right answer
            cumulative = family.cumulative(log_edges, *np.moveaxis(theta, -1, 0)[..., None])
        return sum_to_one(np.diff(cumulative))

    def fit(target: Array, theta: Array) -> tuple[float, Array, Array]:
        nudges = _NUDGE * np.eye(theta.shape[1] + 1, theta.shape[1], -1)[:, None, :]

        def cost(flat: Array) -> tuple[float, Array]:
            trials = curves(flat.reshape(theta.shape) + nudges)
            if not np.isfinite(trials).all():
                return np.inf, flat
            # The abundances are optimal, so their change adds nothing to the gradient.
            A = fcls(target, trials[0])
            residual = A @ trials[0] - target
            misfit = np.vdot(residual, residual) + 1e-12
            slopes = ((trials[1:] - trials[0]) * (A.T @ residual)).sum(axis=-1).T / _NUDGE
            return np.log(misfit), 2 * slopes.ravel() / misfit

        with progress_between(0.0, 0.0):  # one of many runs, which can still be cancelled
            best, earlier = minimise(cost, theta.ravel(), steps)
        return cost(best)[0], best.reshape(theta.shape), earlier.reshape(theta.shape)

    def fit_one(curve: Array, mode: float, width: float) -> Array:
        guesses = (np.array([[mode, np.log(width), *rest]]) for rest in family.starts)
        return min((fit(curve[None], guess) for guess in guesses), key=lambda fitted: fitted[0])[1]

    guesses = (np.vstack(list(map(fit_one, S, *mode_and_width(S, log_edges)))) for S in starts)
    _, theta, earlier = min((fit(P, guess) for guess in guesses), key=lambda fitted: fitted[0])
    return Shaped(curves(theta), family.describe(*theta.T), settled(curves(theta), curves(earlier)))


def as_good_as_free(P: Array, S: Array, log_edges: Array) -> tuple[str, Shaped] | None:
    """A two-parameter family that fits P as closely as any curves could, with its end members.

    Each is tried briefly on a few specimens, from the free curves S and from the specimens' peaks.
    """
    few, starts = representative(P, _TRIAL_SPECIMENS), [S, peak_starts(P, len(S), log_edges)[-1]]

    def trial(name: str) -> tuple[float, str, Array]:
        found = parametric(few, starts, log_edges, FAMILIES[name], _TRIAL_STEPS).end_members
        return excess_misfit(few, found, _SLIGHT), name, found

    excess, name, start = min(map_with_progress(trial, ("lognormal", "weibull")))
    if excess > 2 * _AS_CLOSE:
        return None
    with progress_between(1.0, 1.0):
        found = parametric(P, [start], log_edges, FAMILIES[name])
    return (name, found) if excess_misfit(P, found.end_members, _SLIGHT) < _AS_CLOSE else None


def peak_starts(P: Array, K: int, log_edges: Array) -> list[Array]:
    """Sets of K curves cut from the mean specimen: in equal parts, and at its own peaks."""
    mean, x = P.mean(axis=0), (log_edges[1:] + log_edges[:-1]) / 2
    starts = [slices(P, K, importance) for importance in (mean, np.sqrt(mean))]
    peaks = separate_peaks(mean, log_edges)[:K]
    if len(peaks) == K:
        nearest = np.abs(x - x[peaks][:, None]).argmin(axis=0)
        starts.append(sum_to_one(mean * (nearest == np.arange(K)[:, None])))
    return starts
