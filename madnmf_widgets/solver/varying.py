"""Fitting the model of varying sources, from several starts.

`versions` states the model, and `inference` solves it for each specimen. With those unknowns
integrated out, each round here takes a damped Fisher scoring step in the curves, and MacKay's
fixed-point step in the spreads and the noise. So the data decide how much the sources vary.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve
from scipy.special import log_softmax

from ..arrays import Array
from .inference import Beliefs, Posterior
from .plane import spectrum
from .progress import map_with_progress, progress_between, report
from .rows import mode_and_width, representative, sum_to_one
from .versions import Axis, Table, VaryingSources


class Priors(NamedTuple):
    """What is expected of sources before the specimens are seen.

    `python -m benchmarks tune` sets these again, by the error on mixtures with a known truth.
    Where several values did as well there, those were taken that also make halves of measured sets
    agree, and that repeat a published unmixing of a lake core.
    """

    specimens: float = 100.0  # the model is only roughly true, so the data count as at most this
    roughness: float = 10.0  # against any bend in the logarithm of a curve
    notches: float = 25.0  # and, further, against an upward bend
    second_peaks: float = 60.0  # against a rise away from the main peak
    breadth: float = 5.0  # against a wide curve: this is what pushes the sources apart
    detail: float = 0.01  # the usual size of what the bells cannot carry, as a share of a curve
    unexplained: float = 0.2  # the least noise, as a share of how far specimens lie off the plane
    most_heights: float = 0.3  # larger changes of height would stand in for mixing
    concentration: float = 1.5  # the usual one, in the Dirichlet draw
    pooling: float = 60.0  # specimens' worth of belief that all the sources vary alike
    restraint: float = 2.0  # on each step, in units of the specimens' own spread


USUAL = Priors()
_DIRECTIONS = 14  # 10 and 20 both did a little worse on the tuning cases
_WIDEST_STEP = 0.2  # between bells, in ln size: 0.15 did no better
_MOST_BELLS = 80
_FIRST_SPREADS = np.array([0.75, 0.1, 0.5, 0.15])  # the two shifts in steps, the rest as shares
_LEAST_NOISE = 0.005  # as a share of a curve: about what the bells leave of any measured one
_MOST_SPREADS = (2.0, 0.3, 2.5)  # past these, the table or the first order fails
# Each heat's specimens, its rounds, and how many starts go on from it. Longer ones did no better.
HEATS = ((80, 14, 2), (80, 12, 1), (300, 16, 1))


class Space:
    """The specimens P (m × n), with the axis and the directions along which they are fitted.

    Classes are weighted by the root of their mean amount, so that tails count, and the directions
    are the leading principal components. The mean curve has length one.
    """

    def __init__(self, P: Array, log_edges: Array) -> None:
        self.P, self.mean = P, P.mean(axis=0)
        self.axis = _axis(P, log_edges)
        widths = np.diff(self.axis.log_edges)
        density = self.mean / widths
        weights = (widths * (density / density.max() + 0.1)) ** -0.5
        self.weights = weights / np.linalg.norm(weights * self.mean)
        centred = (P - self.mean) * self.weights
        # A trace of the bells chooses smooth directions where few specimens leave a choice.
        bells = self.axis.bells.mean(axis=0) * self.weights * self.mean.max()
        spreads, axes = spectrum(centred.T @ centred / len(P) + 1e-8 * bells.T @ bells)
        d = min(_DIRECTIONS, len(self.mean) - 1)
        self.variances, axes = spreads[:d] ** 2, axes[:, :d]
        self.projection, self.back = self.weights[:, None] * axes, axes.T / self.weights


def _axis(P: Array, log_edges: Array) -> Axis:
    """Bells that span the sediment, close enough together to draw its narrowest peaks."""
    mean, edges = P.mean(axis=0), log_edges.copy()
    # A pan holds all that is beyond it, so it is widened until it no longer stands as a spike.
    density = mean / np.diff(log_edges)
    for end, inner, outward in ((0, 1, -1), (-1, -2, 1)):
        width = min(mean[end] / (density[inner] + 1e-9), 4.0)
        if density[end] > 1.5 * density[inner] and width > abs(edges[end] - edges[inner]):
            edges[end] = edges[inner] + outward * width
    first, last = np.searchsorted(mean.cumsum(), [2e-4, 1 - 1e-4])
    low, high = edges[first], edges[min(last + 1, len(mean))]
    narrow = np.quantile(mode_and_width(representative(P, 400), edges)[1], 0.1)
    step = max(min(0.8 * narrow, _WIDEST_STEP), (high - low) / _MOST_BELLS)
    return Axis(edges, np.arange(low - step, high + 1.5 * step, step))


class Fit:
    """A model on its way from the curves `start` (K × n) to the specimens of a `Space`.

    The sources marked in `held` keep their starting curve as their mean. Without `vary`, every
    spread stays zero, which leaves smooth fixed curves. The least noise is judged off the plane of
    K end members, or of as many as `plane` says.
    """

    def __init__(
        self,
        space: Space,
        start: Array,
        held: Array,
        vary: bool = True,
        priors: Priors = USUAL,
        plane: int | None = None,
    ) -> None:
        self.space, self.start, self.held, self.priors = space, start, held, priors
        axis, K = space.axis, len(start)
        self.units = vary * np.array([axis.step, 1, axis.step, 1])
        x, widths = (axis.log_edges[1:] + axis.log_edges[:-1]) / 2, np.diff(axis.log_edges)
        heights = np.array([np.interp(axis.centres, x, s / widths) for s in (*start, space.mean)])
        heights /= heights.max(axis=1, keepdims=True) + 1e-300
        off_plane = np.sqrt(space.variances[(plane or K) - 1 :].sum())
        self.least_noise = max(priors.unexplained * off_plane, _LEAST_NOISE) ** 2
        self.model = VaryingSources(
            axis.log_edges,
            axis.centres,
            space.projection,
            log_weights=np.log(heights[:-1] + 0.01 * heights[-1] + 0.001),
            detail=np.zeros_like(start),
            spreads=np.tile(_FIRST_SPREADS * self.units, (K, 1)),
            concentrations=np.full(K, priors.concentration),
            noise=np.full(len(space.variances), 0.03**2 + self.least_noise),
        )
        self.P = space.P[:0]
        self._pace, self._last_step = 0.7, np.zeros(1)

    def run(self, P: Array, rounds: int) -> "Fit":
        """Improve the model on the specimens P, and then find its `cost`."""
        if not np.array_equal(P, self.P):
            self.beliefs = Beliefs(P, self.end_members() if len(self.P) else self.start)
            self.P, self.count = P, 1 / (1 / len(P) + 1 / self.priors.specimens)
            for _ in range(3):
                self._posterior().update_beliefs()
        for done in range(rounds):
            report(done / rounds)
            posterior = self._posterior()
            self.model = self.model._replace(**self._curves(posterior), **self._sizes(posterior))
            posterior.update_beliefs()
        posterior = self._posterior()
        self.trust = posterior.trust
        oddness = shape_cost(self.model.log_weights, self.priors)[0]
        oddness += np.sum((self.model.detail @ self.space.projection / self.priors.detail) ** 2) / 2
        self.cost = oddness / self.count - posterior.log_likelihoods().mean()  # nats a specimen
        return self

    def end_members(self) -> Array:
        """K × n: the mean of what each source delivered."""
        smooth, rest = self._delivered()
        # The rest is measured, so it may be noisy. It is not let cut a notch.
        return np.where(self.held[:, None], self.start, sum_to_one(smooth + rest.clip(-smooth / 2)))

    def finished(self) -> VaryingSources:
        """The model, with the detail that lies along none of its directions."""
        rest = self.end_members() - self._delivered()[0]
        unseen = rest - rest @ self.space.projection @ self.space.back
        seen = self.model.detail @ self.space.projection @ self.space.back
        return self.model._replace(detail=seen + unseen)

    def _delivered(self) -> tuple[Array, Array]:
        """Each source's mean shifted curve, and its share of all that those leave unexplained."""
        A, curves = self.beliefs.abundances, Table(self.space.axis, self.model).curves
        shares = A[..., None] * self.space.axis.blend(self.beliefs.shifts)[0]
        smooth = (shares.sum(axis=0)[:, None] @ curves)[:, 0] / A.sum(axis=0)[:, None]
        misfit = self.P - np.tensordot(shares, curves, 2)
        weighted = A.T * self.trust
        ridge = 0.02 * len(A) * np.eye(A.shape[1])  # scarce sources take less of it
        return smooth, np.linalg.solve(weighted @ A + ridge, weighted @ misfit)

    def _posterior(self) -> Posterior:
        return Posterior(self.P, self.space.axis, self.model, self.beliefs)

    def _curves(self, posterior: Posterior) -> dict[str, Array]:
        """One step in each source's B log weights and d amounts of detail."""
        space, model, priors, table = self.space, self.model, self.priors, posterior.table
        A, (K, B) = self.beliefs.abundances, model.log_weights.shape
        d, free = len(space.variances), ~self.held[:, None]
        # Each source's mean curve, and its slopes by the log weights (K × B × n).
        blend = (A[..., None] * posterior.blend).sum(axis=0) / A.sum(axis=0)[:, None]
        means = (blend[:, None] @ table.curves)[:, 0]
        slopes = np.tensordot(blend / table.totals[..., 0], space.axis.bells, 1)
        slopes = table.weights[..., None] * (slopes - slopes.sum(2, keepdims=True) * means[:, None])
        in_detail = np.broadcast_to(priors.detail * np.eye(d), (K, d, d))
        seen = np.concatenate([slopes @ space.projection, in_detail], axis=1) * free[..., None]

        by_weights, by_detail = _likelihood_gradient(posterior)
        worth = self.count / len(A)
        uphill = worth * np.hstack([by_weights, priors.detail * by_detail]) * free
        pairs = np.tensordot(A[:, :, None] * A[:, None], posterior.inverse, (0, 0))  # K × K × d × d
        # The specimens say little of where the corners lie within their plane, so go gently there.
        overlaps = priors.restraint * (A.T @ A + np.diag(A.sum(axis=0)) / K)
        pairs += overlaps[..., None, None] * np.diag(1 / (space.variances + model.noise))
        curvature = worth * (seen[:, None] @ pairs @ seen.swapaxes(1, 2)).swapaxes(1, 2)

        # A held source keeps to its curve. Off the directions, a free one keeps to the mean curve.
        both = np.concatenate(
            [slopes, (means - np.where(free, space.mean, self.start))[:, None]], 1
        )
        both -= free[..., None] * (both @ space.projection @ space.back)
        both *= space.weights / (priors.detail * np.where(free, 2, 0.5)[..., None])
        tether = both[:, :B] @ both.swapaxes(1, 2)
        _, by_shape, shape_curvature = shape_cost(model.log_weights, priors)
        uphill -= np.hstack(
            [by_shape + tether[..., B], model.detail @ space.projection / priors.detail]
        )
        own = shape_curvature + tether[..., :B] + 0.05 * np.eye(B)
        blocks = [block for source in own for block in (source, np.eye(d))]
        curvature = curvature.reshape(uphill.size, -1) + block_diag(*blocks)

        newton = cho_solve(cho_factor(curvature, check_finite=False), uphill.ravel())
        step = self._paced(newton.reshape(K, -1), uphill)
        detail = model.detail + priors.detail * step[:, B:] @ space.back
        return {
            "log_weights": model.log_weights + step[:, :B],
            "detail": np.where(free, detail, self.start - means),
        }

    def _paced(self, step: Array, uphill: Array) -> Array:
        """The step to take: with momentum, and shorter after one that went too far."""
        overshot = np.sum(uphill * self._last_step) < 0
        self._pace = 0.6 * self._pace if overshot else min(1.1 * self._pace, 0.7)
        self._last_step = np.tanh(self._pace * step + (0 if overshot else 0.4) * self._last_step)
        return self._last_step

    def _sizes(self, posterior: Posterior) -> dict[str, Array]:
        """Each variance, times how much of its kind was seen over how much was expected."""
        model, priors, beliefs = self.model, self.priors, self.beliefs
        inverse, slopes = posterior.inverse, posterior.slopes
        surprise = posterior.surprise * np.sqrt(posterior.trust)[:, None]
        kinds = self.space.axis.kinds[:, None] == np.arange(1, 4)

        def by_kind(matrices: Array) -> Array:
            summed = np.tensordot(posterior.exposure, matrices, (0, 0))
            others = ((posterior.ways @ summed) * posterior.ways).sum(axis=(1, 3)) @ kinds
            shifts = (posterior.shift_variances * ((slopes @ matrices) * slopes).sum(2)).sum(0)
            return np.column_stack([shifts, others])

        seen = model.spreads**2 * by_kind(surprise[:, :, None] * surprise[:, None])
        expected, pool = by_kind(inverse), priors.pooling * len(self.P) / self.count
        usual = seen.sum(axis=0) / (expected.sum(axis=0) + 1e-9)
        spreads = np.sqrt((seen + pool * usual) / (expected + pool))
        noise = model.noise * np.sum(surprise**2) / np.einsum("ijj->", inverse)
        return {
            "spreads": spreads.clip(
                0.01 * self.units, self.units * (*_MOST_SPREADS, priors.most_heights)
            ),
            "noise": np.maximum(noise, self.least_noise),
            "concentrations": _concentrations(beliefs, priors.concentration),
        }


def _likelihood_gradient(posterior: Posterior) -> tuple[Array, Array]:
    """That of the summed log likelihood, by the log weights (K × B) and by the detail (K × d).

    A curve also shapes its own ways of changing. Following that pull made the fits worse, as real
    variation is only roughly of these kinds: so it counts half for the shift, and else not at all.
    """
    beliefs, table, surprise = posterior.beliefs, posterior.table, posterior.surprise[:, None]
    by_source = posterior.abundances[..., None] * surprise - posterior.gains
    moved = beliefs.abundances * (posterior.shifts - beliefs.shifts)
    doubt = posterior.shift_variances[..., None] * (posterior.slopes @ posterior.inverse)
    by_slope = (moved[..., None] * surprise - doubt) / 2
    by_source, by_slope = (by * posterior.trust[:, None, None] for by in (by_source, by_slope))
    by_curves = posterior.blend.transpose(1, 2, 0) @ by_source.swapaxes(0, 1)
    by_curves += posterior.blend_slopes.transpose(1, 2, 0) @ by_slope.swapaxes(0, 1)
    by_curves = by_curves @ posterior.model.projection.T
    by_masses = (by_curves - (by_curves * table.curves).sum(axis=2, keepdims=True)) / table.totals
    by_bells = (posterior.axis.bells @ by_masses.transpose(1, 2, 0)).sum(axis=0).T
    return table.weights * by_bells, by_source.sum(axis=0)


def _concentrations(beliefs: Beliefs, usual: float) -> Array:
    """Those of a Dirichlet draw with the abundances' moments, drawn part way to the usual."""
    A, K = beliefs.abundances, beliefs.abundances.shape[1]
    mean, variance = A.mean(axis=0), A.var(axis=0) + beliefs.variances.mean(axis=0)
    total = max(mean @ (1 - mean) / variance.sum() - 1, 0.1)
    return total**0.7 * (usual * K) ** 0.3 * (0.8 * mean + 0.2 / K)


def shape_cost(log_weights: Array, priors: Priors) -> tuple[float, Array, Array]:
    """A source is smooth, with one peak. The cost, gradient (K × B) and curvature (K × B × B).

    ½ Σ (roughness + notches [Δ² > 0]) (Δ²)² + ½ Σ second_peaks √height [Δ rises outward] Δ²
      + breadth × the entropy of the weights

    Δ and Δ² are differences of the log weights. A sharp downward bend, as at the coarse limit of
    a sand, costs only linearly.
    """
    B = log_weights.shape[1]
    first, second = (np.diff(np.eye(B), order, axis=0) for order in (1, 2))
    rises, bends = log_weights @ first.T, log_weights @ second.T
    outward = np.where(np.arange(B - 1) < log_weights.argmax(axis=1)[:, None], rises < 0, rises > 0)
    heights = np.exp((log_weights[:, 1:] - log_weights.max(axis=1, keepdims=True)) / 2)
    on_rises, on_notches = priors.second_peaks * outward * heights, priors.notches * (bends > 0)
    root = np.sqrt(1 + (bends / 0.16) ** 2)
    on_bends = priors.roughness / root + on_notches
    cost = np.sum(on_rises * rises**2) / 2 + np.sum(on_notches * bends**2) / 2
    cost += priors.roughness * 0.16**2 * np.sum(root - 1)
    gradient = (on_rises * rises) @ first + (on_bends * bends) @ second
    logs = log_softmax(log_weights, axis=1)
    entropy = -(np.exp(logs) * logs).sum(axis=1, keepdims=True)
    cost += priors.breadth * entropy.sum()
    gradient -= priors.breadth * np.exp(logs) * (logs + entropy)
    curvature = (first.T * on_rises[:, None]) @ first + (second.T * on_bends[:, None]) @ second
    return float(cost), gradient, curvature


def race(fits: Sequence[Fit], heats: Sequence[tuple[int, int, int]] = HEATS) -> Fit:
    """The fit with the least cost. Only the best of each heat go on to the next."""
    for number, (specimens, rounds, survivors) in enumerate(heats):
        P = representative(fits[0].space.P, specimens)
        with progress_between(number / len(heats), (number + 1) / len(heats)):
            fits = map_with_progress(lambda fit, P=P, n=rounds: fit.run(P, n), fits)
        fits = sorted(fits, key=lambda fit: fit.cost)[:survivors]
    return fits[0]
