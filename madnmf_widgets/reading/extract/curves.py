"""Cumulative curves as amounts by class."""

import numpy as np

from ...arrays import Array
from ...model.cumulative import trend
from ...model.errors import InputError
from ...model.headings import are_ranges

_DIP = 0.02  # what rounding, or joining sieves to a hydrometer, may take off a curve
_SHORT_OF_WHOLE = 5e-4  # a curve that ends at 99.95% or more has ended


def differences(curves: Array, lower: Array, upper: Array, names: list[str]) -> tuple[Array, Array]:
    """Amounts by class, and the classes' edges, with 0 or ∞ for an open end."""
    rising = trend(curves).sum() >= 0
    ends_in_pan = not rising and lower[0] == 0 and bool((curves[:, 0] > 0).all())
    # A curve is read where its class ends; an open class, at its one real edge.
    at, other = (upper, lower) if rising else (lower, upper)
    ranges = are_ranges(lower, upper)
    sizes = at if ranges else np.where((at == 0) | (at == np.inf), other, at)
    usable = (sizes > 0) & (sizes < np.inf)
    if not ranges and len(np.unique(sizes[usable])) < usable.sum():
        usable &= sizes == at  # "<63" beside 63 is the pan
    sizes, shares = sizes[usable], (curves / _whole(curves, ends_in_pan))[:, usable]
    empty = ~(np.nansum(shares, axis=1) > 0)
    finer = shares if rising else 1 - shares
    for i in np.flatnonzero(np.isnan(finer).any(axis=1) & ~empty):
        known = np.isfinite(finer[i])
        finer[i] = np.interp(np.log(sizes), np.log(sizes[known]), finer[i, known])
    amounts = np.diff(finer, axis=1, prepend=0, append=1)
    amounts[empty] = 0
    amounts[np.abs(amounts) < 1e-12] = 0
    if (backward := np.argwhere(amounts < -_DIP)).size:
        line, j = backward[0]
        raise InputError(
            f"The cumulative curve of {names[line]!r} turns back at "
            f"{sizes[min(j, len(sizes) - 1)]:g} µm. Correct it or, if these are amounts by class, "
            "set cumulative to False."
        )
    ends = (other[usable][0], np.inf) if rising else (0, other[usable][-1])
    edges = np.r_[ends[0] if ranges else 0, sizes, ends[1] if ranges else np.inf]
    first = int(not amounts[:, 0].any() and edges[0] == 0)
    last = amounts.shape[1] - int(amounts[:, -1].max() < _SHORT_OF_WHOLE and edges[-1] == np.inf)
    return amounts[:, first:last], edges[first : last + 1]


def _whole(curves: Array, ends_in_pan: bool) -> Array | float:
    """100, 1 or, for weights and where the pan completes it, each curve's own top."""
    top = np.nanmax(curves, initial=0)
    whole = 100.0 if top > 1.5 else 1.0
    if top <= 1.02 * whole and not ends_in_pan:
        return whole
    tops = np.fmax.reduce(curves, axis=1, keepdims=True)
    return np.where(tops, tops, 1)
