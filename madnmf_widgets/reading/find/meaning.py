"""What a table's numbers mean: their unit, whether they are curves, and which edge each size is.

Each choice is noted with its reason, and one that rests on habit alone is left as a doubt.
"""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ...arrays import Array
from ...model.errors import InputError
from ...model.sizes import are_ranges, with_rounded_ends
from ...parsing import series, vocabulary
from ...parsing.headings import limits
from ...parsing.totals import FEWEST_TO_LEVEL_OFF, are_cumulative, trend
from ...solver.progress import map_with_progress
from ..cells import Range, Sheet
from ..doubts import choices
from ..extract import extract
from ..layout import MOST_CHECKED, Layout, Table
from ..merge import repeats
from ..options import SIZE_UNITS, WEIGHTS, Options
from .edges import Edge, find_edge
from .quantities import one_line_each
from .report import Report, named_blocks
from .units import GUESSED, find_unit

_SMALLEST, _LARGEST = 1e-4, 1e7  # µm: an atom, and a boulder
_OVER_100 = 102  # what no percentage reaches, even with its errors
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
    unit, why = (options.unit, "as set") if options.unit else find_unit(tables[0], report)
    lower, upper = _limits(tables[0], unit)
    order = np.lexsort((upper, lower))
    lower, upper = with_rounded_ends(lower[order], upper[order])
    tables = [table.with_classes(order) for table in tables]
    table = tables[0] if tables[0].settled else one_line_each(sheet, tables)
    where = sheet.range_of(table.size_cells if table.size_cells.size else table.amounts)
    table = _with_unit(table, where, unit, why)
    if _is_by_count(table, report):
        table = table.doubting(
            f"The amounts for {where} seem to be by the number or area of grains. Only shares of "
            "volume or mass mix in proportion, so export those, or set confirmed.",
            "confirmed",
        )
    if alone and len(table) == 1 and not _is_named(sheet, table):
        table = report.named(table)
    values, edge = sheet.numbers_at(table.amounts), None
    table, cumulative = _with_quantity(table, where, values, lower[0] == 0, options, report)
    if cumulative:
        upper = lower if table.edge == "lower" else upper
    elif not are_ranges(lower, upper):
        given = options.edges and Edge(options.edges, "as set")
        edge = given or find_edge(table, values, lower, upper, unit, report)
        table = _with_edge(table, where, edge)
    elif not table.by_name:
        table = table.noting("Each class has both its edges in the file.")
    return Layout(
        table,
        unit,
        lower,
        upper,
        edge and edge.name,
        cumulative,
        series.laser_grid(lower[lower > 0]),
        bool(edge and edge.keeps_empty_end),
        report.percentile(table),
    )


def _with_unit(table: Table, where: Range, unit: str, why: str) -> Table:
    if table.by_name:
        return table.doubting(
            f"The classes in {where} are only named, and scales differ in their limits. If the one "
            "in the notes is right, set confirmed. If not, give each class its sizes in marks.",
            "marks",
        )
    units = dict.fromkeys(heading.unit or unit for heading in table.headings)
    spelled = " and ".join(SIZE_UNITS.get(each, each) for each in units)
    if why == GUESSED:
        text = f"The sizes in {where} have no unit, and were taken as {spelled}. Set unit."
        could_be_phi = series.could_be_phi(
            np.unique([h.first for h in table.headings if not h.is_open] or [0])
        )
        table = table.doubting(text, "unit", *choices("unit", but=None if could_be_phi else "phi"))
    return table.noting(f"Sizes are in {spelled}, {why}.")


def _with_edge(table: Table, where: Range, edge: Edge) -> Table:
    what = "centre" if edge.name == "centre" else f"{edge.name} edge"
    if edge.reason.startswith("assumed"):
        table = table.doubting(
            f"Only habit says that each size in {where} is the {what} of its class. Set edges to "
            "'lower' for sieves that retain it, 'upper' for sizes that it is finer than, or "
            "'centre'.",
            "edges",
            *choices("edges"),
        )
    return table.noting(f"Each size is the {what} of its class, {edge.reason}.")


def _is_by_count(table: Table, report: Report) -> bool:
    said = [*table.label.splitlines(), *table.titles[:1]]
    titled = any(map(vocabulary.BY_COUNT.search, said))
    reported = vocabulary.REPORTED_BY_COUNT.search(report.text)
    return bool(titled or reported) and not any(map(vocabulary.BY_VOLUME.search, said))


def _with_quantity(
    table: Table, where: Range, values: Array, has_pan: bool, options: Options, report: Report
) -> tuple[Table, bool | str]:
    """Whether the values are amounts by class (False), curves (True) or running weights."""
    said, cumulative = f"{table.label} {table.titles[0]}", options.cumulative
    if cumulative is None:
        cumulative = _is_cumulative(values, f"{said} {report.text}")
    if cumulative is None:
        if np.nanmax(values) > _OVER_100:
            cumulative = values.shape[1] >= FEWEST_TO_LEVEL_OFF
        else:
            cumulative = bool(not has_pan and np.nansum(values, axis=1).max() > 103)
        table = table.doubting(
            f"The values for {where} only rise or only fall, but neither reach nor add up to 100%. "
            f"They were read as {'curves' if cumulative else 'amounts by class'}. Set cumulative.",
            "cumulative",
            *choices("cumulative"),
        )
    if not cumulative:
        return table, False
    in_grams = vocabulary.GRAMS.search(said) and not vocabulary.PERCENT.search(said)
    if cumulative == WEIGHTS or in_grams or np.nanmax(values, initial=0) > _OVER_100:
        note = "The values are running totals of weight, turned into amounts by class."
        return table.noting(note), WEIGHTS
    return table.noting("The values are cumulative curves, turned into amounts by class."), True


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


def _is_cumulative(values: Array, words: str) -> bool | None:
    """None where the values run one way, but neither reach nor add up to 100%."""
    if (found := are_cumulative(values)) is not None:
        return found
    if vocabulary.CUMULATIVE.search(words):
        return True
    return None if abs(trend(values[np.nansum(values, axis=1) > 0]).mean()) == 1 else False
