"""Class edges from plain sizes, and the D50 by which to check them."""

import numpy as np

from ..arrays import Array
from ..model.sizes import close_ends, edges_around


def bounded(
    values: Array, sizes: Array, edge: str, keep_empty: bool = False
) -> tuple[Array, Array]:
    """Values and class edges, with 0 or ∞ for the end that has none. If empty, that end goes."""
    if edge == "centre":
        return values, edges_around(sizes)
    end = 0 if edge == "upper" else -1
    if len(sizes) > 2 and not keep_empty and not np.nansum(np.abs(values[:, end])):
        return np.delete(values, end, axis=1), sizes
    return values, np.r_[0, sizes] if edge == "upper" else np.r_[sizes, np.inf]


def median_ratios(values: Array, edges: Array, printed: Array) -> Array:
    """Each specimen's D50 over the printed one, which may be in µm, mm or φ. NaN for neither."""
    finer = np.c_[np.zeros(len(values)), values.cumsum(axis=1)]
    logs = np.log(close_ends(edges))
    ours = np.array([np.interp(row[-1] / 2, row, logs) if row[-1] else np.nan for row in finer])
    with np.errstate(all="ignore"):
        theirs = np.log([printed, 1000 * printed, 1000 * 2.0**-printed])
    off = np.where(np.isfinite(ours - theirs), ours - theirs, np.nan)
    usable = [own for own in off if np.isfinite(own).any()]
    nearest = min(usable, key=lambda own: np.nanmedian(np.abs(own)), default=off[0])
    return np.exp(nearest.clip(-50, 50))
