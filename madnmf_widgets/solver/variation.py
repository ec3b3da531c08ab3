"""How one source differs from specimen to specimen: its sizes shift, and its heights change."""

import numpy as np

from .arrays import Array, close
from .plane import Plane

# In ln size: how far along the axis a shift, or a change of height, stays much the same.
_SHIFT_LENGTH = 1.5
_HEIGHT_LENGTH = 1.0
# Their standard deviations at size 1. That moves a measured sediment by about 3°, which is how far
# similar specimens from one site lie from their mean.
_SHIFT = 0.042
_HEIGHT = 0.049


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
    return close(curves * np.exp(size * _HEIGHT * rng.standard_normal((m, len(heights))) @ heights))


def changes(S: Array, log_edges: Array) -> Array:
    """K × ways × classes: to first order, `varied` adds a standard normal amount of each way."""
    x, density = (log_edges[1:] + log_edges[:-1]) / 2, S / np.diff(log_edges)
    shifts, heights = smooth_fields(log_edges, _SHIFT_LENGTH), smooth_fields(x, _HEIGHT_LENGTH)
    at_edges = np.pad((density[:, 1:] + density[:, :-1]) / 2, ((0, 0), (1, 1)))
    shifted = np.diff(at_edges[:, None] * shifts)
    raised = S[:, None] * (heights - (S @ heights.T)[:, :, None])
    return np.concatenate([_SHIFT * shifted, _HEIGHT * raised], axis=1)


class Variation:
    """How much the sources S vary, judged by the smooth part of what leaves their plane.

    The same changes move a specimen within the plane, where they pass for mixing.
    """

    def __init__(self, P: Array, plane: Plane, A: Array, S: Array, log_edges: Array) -> None:
        ways = changes(S, log_edges)
        within = plane.locate(plane.mean + ways)
        expected = (A**2).mean(axis=0) @ ((ways - within @ plane.basis) ** 2).sum(axis=(1, 2))
        residual = P - plane.curves(plane.locate(P))
        # Independent noise adds nothing to the product of neighbouring classes.
        seen = max(np.vdot(residual[:, 1:], residual[:, :-1]) / len(P), 0.0)
        self.size = float(np.sqrt(seen / (expected + 1e-12)))
        self.scatter = self.size**2 * within.transpose(0, 2, 1) @ within  # of each pure source
