"""Which edge of its class each plain size is. The wrong one shifts all by half a class or more.

A new instrument is a row in `INSTRUMENTS`.
"""

import re
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...model.sizes import edge_from_open_ends
from ...parsing import series, vocabulary
from ..cells import Sheet
from ..extract import bounded, class_width, percentile_errors
from ..layout import MOST_CHECKED, Percentile, Table
from ..options import EDGES
from .report import Report

_SAME_MEDIAN = 0.015  # instruments interpolate in their own ways; half a class is 4.5% or more
_SPECK = 5e-6  # of the mass: less is the tail of a formula, and would not be printed by a laser
_LASER_LIMITS = (2000, 3000, 3500, 10_000)  # µm: where the instruments' ranges end


class Edge(NamedTuple):
    name: str
    reason: str
    keeps_empty_end: bool = False


def find_edge(
    table: Table, values: Array, lower: Array, upper: Array, unit: str, report: Report
) -> Edge:
    """The first sign that tells decides."""
    heading = f"{table.label.partition(chr(10))[0]} {table.headings[0].words}"
    if edge := edge_from_open_ends(lower, upper):
        return Edge(edge, "from the pan or open class")
    for edge, words in vocabulary.EDGE.items():
        if words.search(heading):
            return Edge(edge, "as the heading says")
    if table.edge:
        return Edge(table.edge, "as the cumulative curve beside them shows")
    if vocabulary.SIEVE.search(heading) or vocabulary.RETAINED.search(
        f"{table.titles[0]} {table.label}"
    ):
        return Edge("lower", "as the amounts are retained on them")
    blank = np.isfinite(values).sum(axis=0) == 0
    if blank[0] != blank[-1] and not (blank[1] or blank[-2]):
        edge, end = ("upper", "first") if blank[0] else ("lower", "last")
        return Edge(edge, f"as the {end} has no value")
    printed = report.percentile(table)
    if printed and (edge := _reproducing(values[:MOST_CHECKED], lower, printed)):
        return Edge(edge, f"which reproduces the D{printed.percent:g} in the file")
    if edge := _parting_mud_from_sand(table, values[:MOST_CHECKED], lower, report.sheet):
        return Edge(edge, "which reproduces the share of mud or sand in the file")
    fills_last = np.nansum(values[:, -1]) > _SPECK * np.nansum(values)
    if found := _from_instrument(lower, fills_last, report):
        return found
    if series.sieves(lower) or series.wentworth(lower, unit):
        return Edge("lower", "assumed, as they are standard sieves")
    return Edge("centre", "assumed, as nothing says otherwise; if they are edges, set edges")


def _reproducing(values: Array, sizes: Array, printed: Percentile) -> str | None:
    """The edge with which the printed percentile comes out, if one does."""
    errors = {}
    for edge in EDGES:
        amounts, edges = bounded(np.nan_to_num(values).clip(0), sizes, edge)
        own = percentile_errors(amounts, edges, printed, np.arange(len(values)))
        errors[edge] = np.nanmedian(np.abs(own)) if np.isfinite(own).any() else np.inf
    best = min(errors, key=lambda edge: errors[edge])
    return best if errors[best] < max(_SAME_MEDIAN, class_width(amounts, edges) / 6) else None


def _parting_mud_from_sand(table: Table, values: Array, sizes: Array, sheet: Sheet) -> str | None:
    """The one edge with which some column of metadata is the sum of the mud, or of the sand."""
    mud, gravel = (int(np.abs(np.log(sizes.clip(1e-9) / cut)).argmin()) for cut in (62.5, 2000))
    if (
        len(values) < 2
        or not table.metadata
        or abs(sizes[mud] - 62.5) > 2
        or not 0 < mud < len(sizes) - 1
    ):
        return None
    printed = sheet.numbers_at(np.array([*table.metadata.values()])[:, : len(values)])
    sums, found = np.c_[np.zeros(len(values)), np.nancumsum(values, axis=1)], []
    for edge, shift in (("lower", 0), ("upper", 1)):
        cut = sums[:, mud + shift]
        for share in (cut, sums[:, -1] - cut, sums[:, gravel + shift] - cut):
            if ((np.abs(printed - share) < 0.002 * sums[:, -1]).mean(axis=1) > 0.8).any():
                found += [edge] if np.ptp(share / sums[:, -1].clip(1e-9)) > 0.01 else []
    return found[0] if len(set(found)) == 1 else None


def _from_instrument(sizes: Array, fills_last: bool, report: Report) -> Edge | None:
    """An instrument's habit, if its name is in the report or the sizes are its grid."""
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


class Instrument(NamedTuple):
    name: str
    edge: str  # what each size in its exports is, of its class
    words: str  # that its exports contain, as a regular expression
    sizes: tuple[float, ...] = ()  # consecutive sizes of its standard grid, in µm
    span: tuple[float, float] | None = None  # that grid's first and last edge

    def has_grid(self, sizes: Array) -> bool:
        found = [np.isclose(sizes, size, rtol=1e-3).argmax() for size in self.sizes]
        return bool(found and (np.diff(found) == 1).all())


INSTRUMENTS = (
    Instrument(
        "Mastersizer 2000",
        "upper",
        r"mastersizer ?2000|between user sizes|介于用户粒度",
        (34.674, 39.811, 45.709, 52.481, 60.256),
        (0.01, 10_000),
    ),
    Instrument("Mastersizer 2000", "upper", "", (35.566, 39.905, 44.774, 50.238), (0.02, 2000)),
    Instrument(
        "Mastersizer 3000",
        "lower",
        r"mastersizer ?3000|dx ?\(50\)",
        (211, 240, 272, 310),
        (0.01, 3500),
    ),
    Instrument("Coulter LS", "lower", r"coulter|\bls ?(13 ?320|230)", (92.09, 101.1, 111.0, 121.8)),
    Instrument("Horiba", "upper", r"horiba|\bla-?9[256]0", (101.46, 116.21, 133.10, 152.45)),
)
