"""How one source differs from specimen to specimen: its sizes shift, and its heights change."""

import numpy as np

from .arrays import Array, close

# In ln size: how far along the axis a shift, or a change of height, stays much the same.
_SHIFT_LENGTH = 1.5
_HEIGHT_LENGTH = 1.0
_SHIFT = 0.06
_HEIGHT = 0.07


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
