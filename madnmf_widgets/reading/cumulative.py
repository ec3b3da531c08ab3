"""Cumulative curves as amounts by class."""

import numpy as np

from ..model.errors import InputError
from ..solver.arrays import Array
from . import signs
from .blocks import Block


def is_cumulative(block: Block) -> bool:
    values = block.values[np.nansum(block.values, axis=1) > 0]
    trends = signs.trend(values)
    if not len(values) or abs(trends.mean()) < 0.6 or signs.closes(values).mean() > 0.5:
        return False
    said = signs.CUMULATIVE.search(" ".join([block.label, block.titles[0], block.context]))
    if said or signs.accumulates(values).mean() >= 0.5:
        return True
    if np.nanmax(values) > 102 or abs(trends.mean()) < 1:
        return False
    raise InputError(
        "The values only rise or only fall with size, but neither reach nor add up to 100%. "
        "Set cumulative to say whether they are cumulative curves or amounts by class."
    )


def differences(block: Block, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Amounts by class, and the classes' edges, with 0 or ∞ for an open end."""
    rising = signs.trend(block.values).sum() >= 0
    # A curve is read where its class ends; an open class, at its one real edge.
    at, other = (upper, lower) if rising else (lower, upper)
    ranges = np.count_nonzero((lower > 0) & (lower < upper) & (upper < np.inf)) > 0
    sizes = at if ranges else np.where((at == 0) | (at == np.inf), other, at)
    usable = (sizes > 0) & (sizes < np.inf)
    if not ranges and len(np.unique(sizes[usable])) < usable.sum():
        usable &= sizes == at  # "<63" beside 63 is the pan
    sizes, curves = sizes[usable], block.values[:, usable]
    whole = np.array(100.0 if np.nanmax(block.values) > 1.5 else 1.0)
    if np.nanmax(block.values) > 1.02 * whole:  # weights
        whole = np.fmax.reduce(block.values, axis=1, keepdims=True)
    empty = ~(np.nansum(curves, axis=1) > 0)
    finer = curves / np.where(whole, whole, 1) if rising else 1 - curves / np.where(whole, whole, 1)
    for i in np.flatnonzero(np.isnan(finer).any(axis=1) & ~empty):
        known = np.isfinite(finer[i])
        finer[i] = np.interp(np.log(sizes), np.log(sizes[known]), finer[i, known])
    amounts = np.diff(finer, axis=1, prepend=0, append=1)
    amounts[empty] = 0
    amounts[np.abs(amounts) < 1e-12] = 0
    if (backward := np.argwhere(amounts < -0.02)).size:
        line, j = backward[0]
        raise InputError(
            f"The cumulative curve of {block.names[line] or 'a specimen'!r} turns back at "
            f"{sizes[min(j, len(sizes) - 1)]:g} µm. Correct it or, if these are amounts by class, "
            "set cumulative to False."
        )
    ends = (other[usable][0], np.inf) if rising else (0, other[usable][-1])
    edges = np.r_[ends[0] if ranges else 0, sizes, ends[1] if ranges else np.inf]
    first = int(not amounts[:, 0].any() and edges[0] == 0)
    last = amounts.shape[1] - int(amounts[:, -1].max() < 5e-4 and edges[-1] == np.inf)
    return amounts[:, first:last], edges[first : last + 1]
