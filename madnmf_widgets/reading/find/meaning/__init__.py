"""From tables to layouts: the unit, the quantity and the edge, each with a note of its reason."""

from itertools import groupby

import numpy as np

from ....arrays import Array
from ....model.cumulative import are_cumulative, trend
from ....model.errors import InputError
from ....model.headings import are_ranges, limits, with_rounded_ends
from ....solver.progress import map_with_progress
from ... import vocabulary
from ...decode.sheet import Sheet
from ...layout import Layout, Table
from ...options import SIZE_UNITS, Options
from ..sizes import series
from .edges import Edge, find_edge
from .quantities import one_line_each
from .report import Report, named_blocks
from .units import find_unit

_SMALLEST, _LARGEST = 1e-4, 1e7  # µm: an atom, and a boulder
_OPEN_ABOVE = 1e6  # µm: the Camsizer's way to write infinity


def layouts_of(sheet: Sheet, tables: list[Table], options: Options) -> list[Layout]:
    """One for each stretch of tables that share their classes."""
    report = Report(sheet, tables[0])
    tables = _without_panless(named_blocks(sheet, tables))
    groups = [list(alike) for _, alike in groupby(tables, key=_classes)]
    return map_with_progress(
        lambda group: _layout(sheet, group, options, report, len(groups) == 1), groups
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
    unit, why = (options.unit, "as set") if options.unit else find_unit(tables[0], report)
    lower, upper = _limits(tables[0], unit)
    order = np.lexsort((upper, lower))
    lower, upper = with_rounded_ends(lower[order], upper[order])
    table, twin_edge = one_line_each(sheet, [table.with_classes(order) for table in tables])
    if not table.by_name:
        units = dict.fromkeys(heading.unit or unit for heading in table.headings)
        spelled = " and ".join(SIZE_UNITS.get(each, each) for each in units)
        table = table.noting(f"Sizes are in {spelled}, {why}.")
    if alone and len(table) == 1 and not _is_named(sheet, table):
        table = report.named(table)
    values, medians = sheet.numbers_at(table.amounts), report.medians(table)
    cumulative = (
        _is_cumulative(table, values, report) if options.cumulative is None else options.cumulative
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
            edge = find_edge(table, values, lower, upper, twin_edge, report)
        what = "centre" if edge.name == "centre" else f"{edge.name} edge"
        table = table.noting(f"Each size is the {what} of its class, {edge.reason}.")
    laser = series.laser_grid(lower[lower > 0])
    return Layout(
        table,
        lower,
        upper,
        edge and edge.name,
        cumulative,
        laser,
        bool(edge and edge.keeps_empty_end),
        medians,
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


def _is_cumulative(table: Table, values: Array, report: Report) -> bool:
    if (found := are_cumulative(values)) is not None:
        return found
    if vocabulary.CUMULATIVE.search(f"{table.label} {table.titles[0]} {report.text}"):
        return True
    if np.nanmax(values) > 102 or abs(trend(values[np.nansum(values, axis=1) > 0]).mean()) < 1:
        return False
    raise InputError(
        "The values only rise or only fall with size, but neither reach nor add up to 100%. "
        "Set cumulative to say whether they are cumulative curves or amounts by class."
    )
