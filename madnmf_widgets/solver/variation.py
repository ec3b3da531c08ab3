"""How one source differs from specimen to specimen: its sizes shift, and its heights change."""

import numpy as np

from ..arrays import Array
from .rows import representative, sum_to_one

# These choices define the unit of variation.
# In ln size: how far along the axis a shift, or a change of height, stays much the same.
_SHIFT_LENGTH = 1.5
_HEIGHT_LENGTH = 1.0
# Their standard deviations at size 1. That moves a measured sediment by about 3°, which is how far
# similar specimens from one site lie from their mean.
_SHIFT = 0.042
_HEIGHT = 0.049
_UNMODELLED = 0.1  # of the whole variance: allowed in every direction, for changes of other kinds


def smooth_fields(x: Array, length: float) -> Array:
    """Rows F such that z @ F, for standard normal z, is smooth along x and has variance one."""
    knots = np.arange(x[0] - 1.5 * length, x[-1] + 2 * length, 0.7 * length)
    bumps = np.exp(-(((x - knots[:, None]) / length) ** 2))
    return bumps / np.linalg.norm(bumps, axis=0)


def varied(curve: Array, log_edges: Array, size: float, m: int, rng: np.random.Generator) -> Array:
    """m versions of one source, whose mean is close to `curve`."""
    x = (log_edges[1:] + log_edges[:-1]) / 2
    shifts, heights = smooth_fields(log_edges, _SHIFT_LENGTH), smooth_fields(x, _HEIGHT_LENGTH)
    moved = log_edges + size * _SHIFT * rng.standard_normal((m, len(shifts))) @ shifts
    moved[:, [0, -1]] = log_edges[[0, -1]]
    curves = np.diff(np.interp(moved, log_edges, np.r_[0, curve.cumsum()]))
    return sum_to_one(
        curves * np.exp(size * _HEIGHT * rng.standard_normal((m, len(heights))) @ heights)
    )


def density_at_edges(curves: Array, log_edges: Array) -> Array:
    """What a small shift carries across each of the n + 1 edges. Nothing crosses the outer two."""
    density = curves / np.diff(log_edges)
    at_edges = np.zeros((*curves.shape[:-1], len(log_edges)))
    at_edges[..., 1:-1] = (density[..., 1:] + density[..., :-1]) / 2
    return at_edges


def changes(S: Array, log_edges: Array) -> Array:
    """K × W × n deformations: to first order, `varied` adds a standard normal amount of each."""
    x = (log_edges[1:] + log_edges[:-1]) / 2
    shifts, heights = smooth_fields(log_edges, _SHIFT_LENGTH), smooth_fields(x, _HEIGHT_LENGTH)
    shifted = np.diff(density_at_edges(S, log_edges)[:, None] * shifts)
    raised = S[:, None] * (heights - (S @ heights.T)[:, :, None])
    return np.concatenate([_SHIFT * shifted, _HEIGHT * raised], axis=1)


def whitening(P: Array, log_edges: Array) -> Array:
    """W such that, in P W, curves like these specimens vary equally in every direction."""
    deformations = changes(representative(P, 300), log_edges)
    variances, axes = np.linalg.eigh(
        np.tensordot(deformations, deformations, ((0, 1), (0, 1))) / len(deformations)
    )
    return axes / np.sqrt(variances + _UNMODELLED * variances.sum() + 1e-12)
