"""Telling specimens from the other lines of a table: second edges, totals, cumulative twins."""

import re

import numpy as np

from ..model.errors import counted, listed
from ..model.headings import Heading
from ..solver.arrays import Array
from . import signs
from .blocks import Block

_MOST_TWINS = 1000


def without_size_lines(block: Block) -> Block:
    """Use a line of second edges, and drop lines that restate the sizes in another unit."""
    sizes = np.array([heading.first for heading in block.headings])
    restated = np.zeros(len(block.values), dtype=bool)
    for i, line in enumerate(block.values[:4]):
        if np.isnan(line - sizes).all():
            continue
        for own, other in ((line[:-1], sizes[1:]), (line[1:], sizes[:-1])):
            if np.allclose(own, other, rtol=0.02) and not np.allclose(line, sizes, rtol=0.02):
                outer = np.inf if np.nanmean(line - sizes) > 0 else 0.0  # a blank edge is open
                seconds = np.where(np.isnan(line), outer, line)
                pairs = zip(block.headings, seconds, strict=True)
                block.headings = [Heading("range", h.first, end, h.unit) for h, end in pairs]
                block.label, restated[i] = f"{block.label} {block.titles[i]}", True
        if signs.names_sizes(block.titles[i]) and signs.trend(line) and not signs.closes(line):
            restated[i] = True
    return block.keep(~restated)


def without_summaries(block: Block) -> Block:
    pairs = zip(block.names, block.titles, strict=True)
    summary = np.array([any(map(signs.SUMMARY.fullmatch, pair)) for pair in pairs], dtype=bool)
    summary |= _saying(signs.SPREAD, block.titles) | _saying(signs.SPREAD, block.names)
    values = np.nan_to_num(block.values)
    if len(values) > 2 and not block.names[-1] and values[-1].any():
        summary[-1] |= np.allclose(
            values[:-1].sum(axis=0), values[-1], atol=1e-3 * values[-1].max()
        )
    block = block if summary.all() else _without(block, summary, "that summarise others")
    by_volume = _saying(signs.BY_VOLUME, block.titles)
    by_count = _saying(signs.BY_COUNT, block.titles) & ~by_volume & by_volume.any()
    return _without(block, by_count, "that are not by volume or mass")


def without_twins(block: Block) -> tuple[Block, str | None]:
    """Keep the amounts, where a cumulative curve repeats them. Sizes must ascend.

    Which amounts the curve has summed by each size also shows which edge that size is.
    """
    values = np.nan_to_num(block.values)
    curves = (signs.trend(block.values) != 0) & ~signs.closes(values)
    if curves.all() or not curves.any() or len(values) > _MOST_TWINS:
        return block, None
    amounts = np.flatnonzero(~curves & (values.sum(axis=1) > 0))
    shares = values[amounts] / values[amounts].sum(axis=1, keepdims=True)
    finer = shares.cumsum(axis=1)
    twinned, repeated, edge = np.zeros_like(curves), np.zeros_like(curves), None
    for curve in block.values[curves]:
        curve = curve / (100 if np.nanmax(curve) > 1.5 else 1)
        curve = curve if signs.trend(curve) > 0 else 1 - curve
        for name, expected in (("upper", finer), ("lower", finer - shares)):
            errors = np.nanmax(np.abs(expected - curve), axis=1, initial=0)
            if errors.size and errors.min() < min(0.01, shares.max() / 4):
                first, *alike = amounts[errors < errors.min() + 0.002]
                twinned[first], edge = True, name
                if first + 1 in alike and signs.QUANTITY.search(block.names[first + 1] or "%"):
                    repeated[first + 1] = True  # grams, and then percent
    if edge is None:
        return _curves_alone(block)
    # Where most amounts have no twin they are specimens, not an instrument's further columns.
    others = ~twinned & (curves | repeated | ~(signs.closes(values) & (twinned.sum() > 1)))
    return _without(block, others, "that are not amounts by size class"), edge


def _curves_alone(block: Block) -> tuple[Block, str | None]:
    """Keep lines titled as cumulative, where the rest are densities or lack the finest part."""
    curves = signs.accumulates(block.values)
    if not (curves.any() and _saying(signs.CUMULATIVE, block.titles)[curves].all()):
        return block, None
    steps, rest = np.diff(block.values[curves][0]), block.values[~curves]
    lower = (np.abs(rest[:, :-1] - steps).max(axis=1) < 0.05 * steps.max()).any()
    upper = (np.abs(rest[:, 1:] - steps).max(axis=1) < 0.05 * steps.max()).any()
    edge = "lower" if lower and not upper else None
    return _without(block, ~curves, "beside the cumulative curves"), edge


def _saying(words: re.Pattern[str], labels: list[str]) -> Array:
    return np.array([bool(words.search(label)) for label in labels], dtype=bool)


def _without(block: Block, unwanted: Array, why: str) -> Block:
    if unwanted.any():
        names = [block.titles[i] or block.names[i] or "unnamed" for i in np.flatnonzero(unwanted)]
        block.notes.append(
            f"Left out lines {why} ({counted(len(names), 'line')}): {listed(names)}."
        )
    return block.keep(~unwanted)
