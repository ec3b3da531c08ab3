"""What a table's numbers mean: their unit, whether they are curves, and which edge each size is.

The wrong edge shifts every size by half a class or more. Each choice is noted with its reason, and
one that rests on habit alone is left as a doubt. A new instrument is a row in `INSTRUMENTS`.
"""

import re
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...model.errors import InputError
from ...model.sizes import are_ranges, edge_from_open_ends, with_rounded_ends
from ...parsing import series, vocabulary
from ...parsing.headings import ANY_UNIT, limits, units_in
from ...parsing.totals import are_cumulative, trend
from ...solver.progress import map_with_progress
from ..cells import Sheet
from ..extract import bounded, class_width, extract, percentile_errors
from ..layout import MOST_CHECKED, Layout, Percentile, Table
from ..merge import repeats
from ..options import EDGES, SIZE_UNITS, Options
from .quantities import one_line_each
from .report import Report, named_blocks

_SMALLEST, _LARGEST = 1e-4, 1e7  # µm: an atom, and a boulder
_GUESSED = "though their range fits another unit too"
_OPEN_ABOVE = 1e6  # µm: the Camsizer's way to write infinity


def layouts_of(sheet: Sheet, tables: list[Table], options: Options) -> list[Layout]:
    """One for each stretch of tables that share their classes."""
    named = _without_panless(named_blocks(sheet, tables))
    groups = [list(alike) for _, alike in groupby(named, key=_classes)]
    report = Report(sheet, tables[0])
    layouts = map_with_progress(
        lambda group: _layout(sheet, group, options, report, len(groups) == 1), groups
    )
    # A report may give its run first on a few chosen sizes, and then on every channel.
    fullest = max(layouts, key=lambda layout: len(layout.lower))
    digests = [
        layout.table
        for layout in layouts[:MOST_CHECKED]
        if len(fullest.lower) > 1.5 * len(layout.lower)
        and repeats(extract(sheet, layout, ""), extract(sheet, fullest, ""))
    ]
    if not digests or not all(table.size_cells.size for table in tables):  # long form has no digest
        return layouts
    aside = np.concatenate([np.r_[digest.size_cells, digest.amounts.ravel()] for digest in digests])
    first, *rest = (table for table in tables if not np.isin(table.size_cells, aside).any())
    note = f"The same specimens on fewer classes, in {sheet.range_of(aside)}, were left out."
    return layouts_of(
        sheet, [replace(first.noting(note), aside=(*first.aside, aside)), *rest], options
    )


def _classes(table: Table) -> str:
    return str([heading[:3] for heading in table.headings])


def _without_panless(tables: list[Table]) -> list[Table]:
    """A cumulative curve has no pan, and adds nothing to the amounts beside it that have one."""

    def repeats(table: Table, other: Table) -> bool:
        closed = [h[:3] for h in other.headings if not h.is_open]
        lacks_pan = len(closed) < len(other.headings) and closed == [h[:3] for h in table.headings]
        return (
            lacks_pan
            and len(table) == len(other)
            and (table.names == other.names or not any(table.names))
        )

    return [
        t
        for k, t in enumerate(tables)
        if not any(repeats(t, o) for o in tables[max(k - 2, 0) : k + 3])
    ]


def _layout(
    sheet: Sheet, tables: list[Table], options: Options, report: Report, alone: bool
) -> Layout:
    """Tables on the same classes as one layout, with a note for each thing decided."""
    unit, why = (options.unit, "as set") if options.unit else _find_unit(tables[0], report)
    lower, upper = _limits(tables[0], unit)
    order = np.lexsort((upper, lower))
    lower, upper = with_rounded_ends(lower[order], upper[order])
    tables = [table.with_classes(order) for table in tables]
    table, twin_edge = (tables[0], None) if tables[0].settled else one_line_each(sheet, tables)
    where = sheet.range_of(table.size_cells if table.size_cells.size else table.amounts)
    if table.by_name:
        table = table.doubting(
            f"The classes in {where} are only named, and scales differ in their limits. Check the "
            "one in the notes, or give each class its sizes in marks.",
            "marks",
        )
    else:
        units = dict.fromkeys(heading.unit or unit for heading in table.headings)
        spelled = " and ".join(SIZE_UNITS.get(each, each) for each in units)
        table = table.noting(f"Sizes are in {spelled}, {why}.")
    if why == _GUESSED:
        text = f"The sizes in {where} have no unit, and were taken as {spelled}. Set unit."
        table = table.doubting(text, "unit")
    if alone and len(table) == 1 and not _is_named(sheet, table):
        table = report.named(table)
    values, percentile = sheet.numbers_at(table.amounts), report.percentile(table)
    cumulative = (
        _is_cumulative(table, values, report) if options.cumulative is None else options.cumulative
    )
    if cumulative is None:
        cumulative = bool(lower[0] > 0 and np.nansum(values, axis=1).max() > 103)
        table = table.doubting(
            f"The values for {where} only rise or only fall, but neither reach nor add up to 100%. "
            f"They were read as {'curves' if cumulative else 'amounts by class'}. Set cumulative.",
            "cumulative",
        )
    edge = None
    if cumulative:
        table = table.noting("The values are cumulative curves, turned into amounts by class.")
        upper = lower if twin_edge == "lower" else upper
    elif are_ranges(lower, upper):
        if not table.by_name:
            table = table.noting("Each class has both its edges in the file.")
    else:
        if options.edges:
            edge = Edge(options.edges, "as set")
        else:
            edge = _find_edge(table, values, lower, upper, twin_edge, unit, report)
        what = "centre" if edge.name == "centre" else f"{edge.name} edge"
        table = table.noting(f"Each size is the {what} of its class, {edge.reason}.")
        if edge.reason.startswith("assumed"):
            table = table.doubting(
                f"Only habit says that each size in {where} is the {what} of its class. Set edges "
                "to 'lower' for sieves that retain it, 'upper' for sizes that it is finer than, "
                "or 'centre'.",
                "edges",
            )
    laser = series.laser_grid(lower[lower > 0])
    return Layout(
        table,
        unit,
        lower,
        upper,
        edge and edge.name,
        cumulative,
        laser,
        bool(edge and edge.keeps_empty_end),
        percentile,
    )


def _is_named(sheet: Sheet, table: Table) -> bool:
    """Whether a lone specimen's name is in its own row, which nothing above it overrules."""
    (row,), rows = sheet.positions(table.name_cells)[0], sheet.positions(table.amounts)[0]
    return bool(table.names[0] and row in rows and not vocabulary.QUANTITY.search(table.names[0]))


def _limits(table: Table, unit: str) -> tuple[Array, Array]:
    lower, upper = limits(table.headings, unit)
    upper[(upper >= _OPEN_ABOVE) & (lower < upper)] = np.inf
    real = np.r_[lower[lower != 0], upper[(upper != 0) & (lower < upper) & (upper < np.inf)]]
    if not real.size or real.min() < _SMALLEST or real.max() > _LARGEST or (upper == 0).sum() > 1:
        spelled = SIZE_UNITS.get(unit, unit)
        raise InputError(f"Read as {spelled}, the sizes are not those of grains. Check unit.")
    return lower, upper


def _is_cumulative(table: Table, values: Array, report: Report) -> bool | None:
    """None where the values run one way, but neither reach nor add up to 100%."""
    if (found := are_cumulative(values)) is not None:
        return found
    if vocabulary.CUMULATIVE.search(f"{table.label} {table.titles[0]} {report.text}"):
        return True
    one_way = abs(trend(values[np.nansum(values, axis=1) > 0]).mean()) == 1
    return None if one_way and np.nanmax(values) <= 102 else False


_COARSEST_IN_MM = 130  # the largest common sieve is 125 mm
_FINEST_IN_MICRONS = 0.005  # the finest laser class starts at 0.01 µm


def _find_unit(table: Table, report: Report) -> tuple[str, str]:
    """The unit, and the reason for it."""
    label = table.label.partition("\n")[0]
    stated = [heading.unit for heading in table.headings if heading.unit]
    about_units = [
        line
        for line in report.lines
        if re.search(r"unit|einheit", line, re.I) and not vocabulary.DEPTH_OR_AGE.search(line)
    ]
    is_about_sizes = vocabulary.SIZE.search(label) and not vocabulary.DEPTH_OR_AGE.search(label)
    own = units_in(label) if is_about_sizes or not vocabulary.NOT_SIZE.search(label) else ()
    if is_about_sizes and not own:
        own = tuple(unit for unit, named in vocabulary.OTHER_UNITS.items() if named.search(label))
    for units in (stated[:1], own, _except_cm(about_units)):
        if len(units) == 1:
            return units[0], "as the file says"
    sizes = np.unique([(h.first, h.second) for h in table.headings if h.kind != "pan"])
    sizes = sizes[np.isfinite(sizes)]
    has_ends = any(heading.kind != "point" for heading in table.headings)
    if sizes[0] < 0 and series.could_be_phi(sizes):
        return "phi", "as some are negative"
    if not series.counts(sizes) or sizes[0] > 1 or has_ends:
        if series.phi_steps(sizes):
            return "phi", "assumed from their even steps"
        if len(units := _except_cm(list(filter(vocabulary.names_sizes, report.lines)))) == 1:
            return units[0], "assumed from the words above the table"
        if unit := _from_range(sizes):
            return unit, "assumed from their range"
        if not series.counts(sizes):
            return "mm" if sizes[-1] < 20 or {64, 128} <= {*sizes} or sizes[
                0
            ] < 0.3 else "um", _GUESSED
    raise InputError(
        f"The sizes run from {sizes[0]:g} to {sizes[-1]:g} with no unit. Set unit to 'um', 'mm' or "
        "'phi'. If they only number the classes, replace them with the real sizes."
    )


def _except_cm(lines: list[str]) -> list[str]:
    """Away from the sizes' heading, cm is the unit of depth, and "2 mm" is about another thing."""
    text = re.sub(rf"\d ?(?:{ANY_UNIT})(?![a-z])", "", " ".join(lines))
    return [unit for unit in units_in(text) if unit != "cm"]


def _from_range(sizes: Array) -> str | None:
    finest = sizes[sizes > 0][0]
    if {64, 128} <= {*sizes} and sizes[-1] <= 512:  # a count of pebbles, unless it is not
        return "mm" if finest < 0.3 else None
    if sizes[-1] > _COARSEST_IN_MM:
        return None if series.counts(sizes) else "um"  # years, or numbered runs
    if (
        finest < _FINEST_IN_MICRONS
        or (finest < 0.2 and sizes[-1] <= 8 and len(sizes) < 35)
        or (finest < 1 and series.sieves(1000 * sizes))
    ):
        return "mm"
    return "um" if finest < 1 and len(sizes) > 35 and sizes[-1] > 20 else None


_SAME_MEDIAN = 0.015  # instruments interpolate in their own ways; half a class is 4.5% or more
_SPECK = 5e-6  # of the mass: less is the tail of a formula, and would not be printed by a laser
_LASER_LIMITS = (2000, 3000, 3500, 10_000)  # µm: where the instruments' ranges end


class Edge(NamedTuple):
    name: str
    reason: str
    keeps_empty_end: bool = False


def _find_edge(
    table: Table,
    values: Array,
    lower: Array,
    upper: Array,
    by_curve: str | None,
    unit: str,
    report: Report,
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

# Exports with no headings: (size classes, columns in all). The classes come first.
HEADERLESS = {(32, 42): "LISST-100X", (36, 61): "LISST-200X"}
