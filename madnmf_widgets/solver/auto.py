"""Unmixing with nothing to tune: the most plausible of the simplices that fit equally well.

docs/automatic.md explains each term.
"""

import numpy as np

from .arrays import Array, close, spaced
from .bfgs import minimise
from .enclosure import MOST_SPECIMENS, Enclosure
from .hals import plain_nmf
from .plane import fit_plane
from .priors import PEAK_PARAMETERS, Peaks, mixing_cost
from .progress import each
from .simplex import fcls
from .sisal import sisal

# The weights of the terms, in nats.
_SPECIMENS = 30  # the mixing model is only roughly true, so it counts as this many at most
_NEGATIVITY = 0.3
_PEAKS = 6.0
_VOLUME = 2.0
_EVEN_FLOORS = 2.0
_EVEN_SHAPES = 1.0
# Each stage's slack on non-negativity, and its share of the mixing term. The first lets the
# corners slide past local minima.
_STAGES = ((0.02, 0.25), (0.003, 1.0), (0.0, 1.0))
_PEAK_SCALE = 3.0  # makes a step in the peaks' parameters about as large as one in the corners


def auto(P: Array, K: int, x: Array, widths: Array) -> Array:
    """K end members for specimens P, whose classes have log centres x and log `widths`."""
    plane = fit_plane(P, K)
    search = _Search(Enclosure(plane), Peaks(x, widths))
    each(search.settle, _STAGES)
    S = search.end_members()
    return S if plane.only_noise else _polish(P[spaced(len(P), MOST_SPECIMENS)], S)


class _Search:
    """The corners, the mixing model and the peaks, fitted together."""

    def __init__(self, enclosure: Enclosure, peaks: Peaks) -> None:
        self.enclosure, self.plane, self.peaks = enclosure, enclosure.plane, peaks
        K = enclosure.K
        V = 1.15 * enclosure.smallest()
        floors, shapes = np.full(K, -3 - np.log(K / 3)), np.zeros(K)
        theta = peaks.guess(self.plane.curves(V))
        self.state = np.column_stack([V, floors, shapes, _PEAK_SCALE * theta])

    def end_members(self) -> Array:
        return close(self.plane.curves(_parts(self.state)[0]))

    def settle(self, stage: tuple[float, float]) -> None:
        slack, share = stage
        enclosure, plane = self.enclosure, self.plane
        start = _parts(self.state)[0]
        blur, tolerance = enclosure.blur(start), plane.error(start) + slack * plane.mean.max()
        count = share * min(_SPECIMENS, len(enclosure.points))
        shrink = count - _VOLUME  # a density on the plane falls as the simplex grows

        def cost(flat: Array) -> tuple[float, Array]:
            V, floors, shapes, theta = _parts(flat.reshape(self.state.shape))
            Q, volume = enclosure.inverse(V)
            A = enclosure.points @ Q
            mixing, by_A, by_floors, by_shapes = mixing_cost(A, floors, shapes, blur)
            negative, by_V = enclosure.negativity(V, tolerance)
            unlike, by_S, by_theta = self.peaks.cost(plane.curves(V), theta)
            floors, shapes = floors - floors.mean(), shapes - shapes.mean()
            value = count * mixing + shrink * volume + _NEGATIVITY * negative + _PEAKS * unlike
            value += (_EVEN_FLOORS * floors @ floors + _EVEN_SHAPES * shapes @ shapes) / 2
            by_V = _NEGATIVITY * by_V + _PEAKS * by_S @ plane.basis.T
            by_V += (shrink * np.eye(len(V)) - count * A.T @ by_A) @ Q[:-1].T
            by_floors = count * by_floors + _EVEN_FLOORS * floors
            by_shapes = count * by_shapes + _EVEN_SHAPES * shapes
            by_theta *= _PEAKS / _PEAK_SCALE
            return value, np.column_stack([by_V, by_floors, by_shapes, by_theta]).ravel()

        self.state = minimise(cost, self.state.ravel(), 150).reshape(self.state.shape)


def _parts(state: Array) -> tuple[Array, Array, Array, Array]:
    K = len(state)
    return (
        state[:, : K - 1],
        state[:, K - 1],
        state[:, K],
        state[:, -PEAK_PARAMETERS:] / _PEAK_SCALE,
    )


def _polish(P: Array, S: Array) -> Array:
    """Take the fewest plain NMF sweeps that bring the fit near the one they end at.

    Measured specimens are not exact mixtures, and corners clipped at zero can fit them badly.
    """

    def residual(S: Array) -> float:
        return float(np.linalg.norm(P - fcls(P, S) @ S))

    negligible = 2e-3 * np.linalg.norm(P)
    best_possible = np.linalg.norm(np.linalg.svd(P, compute_uv=False)[len(S) :])
    if residual(S) <= 1.05 * best_possible + negligible:
        return S
    # Plain NMF from its usual start is the way out, should S lie in a much worse valley.
    runs = each(lambda start: plain_nmf(P, start, 600), [S, sisal(P, len(S))])
    own, usual = (residual(run.end_members) for run in runs)
    enough = min(1.02 * own, 1.06 * usual) + negligible
    return next(step for run in runs for step in run.snapshots.values() if residual(step) <= enough)
