"""Which edge of its class each plain size is. The wrong one shifts every size by a class."""

import re
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....model.headings import edge_from_open_ends
from ... import vocabulary
from ...classes import bounded, median_ratios
from ...instruments import INSTRUMENTS
from ...layout import Table
from ...options import EDGES
from ..sizes import series
from .report import Report

_MOST_CHECKED = 200
_SAME_MEDIAN = 0.015  # instruments interpolate in their own ways; half a class is 4.5% or more
_LASER_LIMITS = (2000, 3000, 3500, 10_000)  # µm: where the instruments' ranges end


class Edge(NamedTuple):
    name: str
    reason: str
    keeps_empty_end: bool = False


def find_edge(
    table: Table, values: Array, lower: Array, upper: Array, by_curve: str | None, report: Report
) -> Edge:
    """The first sign that tells decides. `by_curve` is what a curve beside the amounts shows."""
    heading = f"{table.label.partition(chr(10))[0]} {table.headings[0].words}"
    if edge := edge_from_open_ends(lower, upper):
        return Edge(edge, "from the pan or open class")
    for edge, words in vocabulary.EDGE.items():
        if words.search(heading):
            return Edge(edge, "as the heading says")
    if by_curve:
        return Edge(by_curve, "as the cumulative curve beside them shows")
    if vocabulary.SIEVE.search(heading) or vocabulary.RETAINED.search(
        f"{table.titles[0]} {table.label}"
    ):
        return Edge("lower", "as the amounts are retained on them")
    blank = np.isfinite(values).sum(axis=0) == 0
    if blank[0] != blank[-1] and not (blank[1] or blank[-2]):
        edge, end = ("upper", "first") if blank[0] else ("lower", "last")
        return Edge(edge, f"as the {end} has no value")
    medians = report.medians(table)
    if edge := _agreeing_with_median(values[:_MOST_CHECKED], lower, medians[:_MOST_CHECKED]):
        return Edge(edge, "which reproduces the D50 in the file")
    if found := _from_instrument(lower, np.nansum(values[:, -1]) > 0, report):
        return found
    if series.sieves(lower):
        return Edge("lower", "assumed, as they are standard sieves")
    return Edge("centre", "assumed, as nothing says otherwise; if they are edges, set edges")


def _agreeing_with_median(values: Array, sizes: Array, medians: Array) -> str | None:
    errors = {}
    for edge in EDGES:
        ratios = median_ratios(*bounded(np.nan_to_num(values).clip(0), sizes, edge), medians)
        if not np.isfinite(ratios).any():
            return None
        errors[edge] = np.nanmedian(np.abs(ratios - 1))
    best = min(errors, key=lambda edge: errors[edge])
    return best if errors[best] < _SAME_MEDIAN else None


def _from_instrument(sizes: Array, fills_last: bool, report: Report) -> Edge | None:
    at_limit = series.laser_grid(sizes) and np.isclose(sizes[-1], _LASER_LIMITS, rtol=1e-4).any()
    if at_limit and fills_last:
        reason = f"as the last holds grains, and is the laser's limit of {sizes[-1]:.0f} µm"
        starts = [known.span[0] for known in INSTRUMENTS if known.span]
        return Edge("upper", reason, not np.isclose(sizes[0], starts, rtol=0.01).any())
    named = [
        known for known in INSTRUMENTS if known.words and re.search(known.words, report.text, re.I)
    ]
    for known in [*(known for known in INSTRUMENTS if known.has_grid(sizes)), *named]:
        first, last = np.isclose(sizes[[0, -1]], known.span or np.nan, rtol=0.01)
        step = sizes[-1] / sizes[-2]
        one_short = np.isclose([sizes[0] / step, sizes[-1] * step], known.span or np.nan, rtol=0.03)
        if (first and one_short[1]) or (last and one_short[0]):
            edge, end = ("lower", "last") if first else ("upper", "first")
            return Edge(edge, f"as they are the {known.name}'s edges without its {end}", True)
        is_part = known not in named and known.span is not None and not (first and last)
        return Edge(
            known.edge, f"assumed, as in {known.name} exports", is_part and known.edge == "upper"
        )
    return None
