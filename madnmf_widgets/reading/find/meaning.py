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
from ...parsing.totals import are_cumulative, trend
from ...solver.progress import map_with_progress
from ..cells import Sheet
from ..extract import extract
from ..layout import MOST_CHECKED, Layout, Table
from ..merge import repeats
from ..options import SIZE_UNITS, Options
from .edges import Edge, find_edge
from .quantities import one_line_each
from .report import Report, named_blocks
from .units import GUESSED, find_unit

_SMALLEST, _LARGEST = 1e-4, 1e7  # µm: an atom, and a boulder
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
    if why == GUESSED:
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
            edge = find_edge(table, values, lower, upper, twin_edge, unit, report)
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
