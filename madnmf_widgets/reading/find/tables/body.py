"""Which of the lines under a line of sizes hold its amounts, and where its table ends."""

from dataclasses import replace

import numpy as np

from ....arrays import Array
from ....model.cumulative import NEARLY, ROUNDING, adds_up, reaches_whole
from ....model.errors import InputError, counted, listed
from ... import vocabulary
from ...layout import Table
from ...limits import check_limit
from ...ranges import POINT_AT_IT
from ..sizes.codes import CODED, is_pan, size_in
from ..sizes.evidence import is_shuffled_series, lines_above
from ..sizes.lines import SizeLine
from ..sizes.spellings import disorder
from ..view import View
from .end_classes import with_end_classes
from .labels import table_under

_LINES_CHECKED = 200


def cut_table(view: View, sizes: SizeLine, end: int, fields: Array, free: Array) -> Table | None:
    """The table that stops short of row `end`. `free` marks the columns that no sizes head."""
    _check_sizes(view, sizes)
    rows = np.arange(sizes.last_row + 1, end)
    if not np.isfinite(view.numbers[sizes.last_row + 1 :, sizes.columns]).any():
        rows = lines_above(view, sizes)
    lines, notes = _data_lines(view, sizes, rows)
    if not lines.size:
        return None
    check_limit("specimens", len(lines))
    sizes = with_end_classes(view, sizes, lines[:_LINES_CHECKED], free)
    table = table_under(view, sizes, lines, np.setdiff1d(fields, sizes.columns))
    table = replace(table, label=f"{table.label}\n{_quantity(view, sizes)}")
    if view.flipped and all(map(vocabulary.is_only_a_quantity, table.names)):
        table = _named_from_above(view, sizes, table, lines)
    return table.noting(*notes)


def _check_sizes(view: View, sizes: SizeLine) -> None:
    check_limit("size classes", len(sizes.columns))
    if sizes.fault:
        raise InputError(sizes.fault)
    if (wrong := disorder(sizes.headings)).size and not is_shuffled_series(sizes):
        cell = sizes.cells[wrong[0]]
        raise InputError(
            f"The size {view.sheet.text(cell)} at {view.sheet.place(cell)} is repeated or out of "
            f"order. Correct that heading or the one before it. {POINT_AT_IT}"
        )


def _data_lines(view: View, sizes: SizeLine, rows: Array) -> tuple[Array, list[str]]:
    """The rows that hold amounts, and notes on those that do not."""
    block = np.ix_(rows, sizes.columns)
    values, words = view.numbers[block], view.words[block]
    words[words] = [not is_pan(text) for text in view.texts[block][words]]
    filled, worded = np.isfinite(values).sum(axis=1), words.sum(axis=1)
    enough = filled + view.missing[block].sum(axis=1) >= min(3, values.shape[1] - 1)
    is_data = (enough | adds_up(values)) & (filled > worded)
    foreign = _another_table(view, rows, values, is_data, worded)
    if (stray := np.argwhere(words & (is_data & ~foreign)[:, None])).size:
        i, j = rows[stray[0, 0]], sizes.columns[stray[0, 1]]
        raise InputError(
            f"{view.text(i, j)[:40]!r} at {view.place(i, j)} is not a number. Correct it, or "
            f"leave the cell blank. {POINT_AT_IT}"
        )
    notes = []
    if (aside := rows[is_data & foreign]).size:
        where = view.sheet.range_of(view.cells[np.ix_(aside, sizes.columns)])
        notes.append(f"The numbers in {where} were taken for another table, and left out.")
    names = (
        view.word(i, sizes.columns[0] - 1 if view.flipped else 0)
        for i in rows[~is_data & (worded == 0)]
    )
    if skipped := [name for name in names if name]:
        notes.append(
            f"Skipped {counted(len(skipped), 'line')} with no distribution: {listed(skipped)}."
        )
    return rows[is_data & ~foreign], notes


def _another_table(view: View, rows: Array, values: Array, is_data: Array, worded: Array) -> Array:
    """Which rows stand apart, after a gap or new headings, and are unlike the table's first."""
    foreign = np.zeros(len(rows), dtype=bool)
    headed = np.r_[False, (worded >= max(2, values.shape[1] / 4))[:-1] & ~is_data[:-1]][: len(rows)]
    starts = headed | (np.diff(view.rows[rows], prepend=view.rows[rows[:1]]) > 1)
    parts = [
        part
        for part in np.split(np.arange(len(rows)), np.flatnonzero(starts))
        if is_data[part].any()
    ]
    if len(parts) < 2:
        return foreign
    cover = np.isfinite(values).mean(axis=1)
    whole = reaches_whole(values) | adds_up(values)
    nearly = whole | adds_up(values, NEARLY) | (np.nansum(values, axis=1) == 0)
    first = parts[0][is_data[parts[0]]]
    for part in parts[1:]:
        own = part[is_data[part]]
        shorter = cover[own].max() < 0.7 * cover[first].min()
        if headed[part[0]]:
            foreign[part] = shorter or adds_up(values[own], ROUNDING).mean() <= 0.5
        else:
            unlike = whole[first].mean() > 0.5 and nearly[own].mean() < 0.5
            foreign[part] = unlike or (shorter and not whole[own].any())
    return foreign


def _quantity(view: View, sizes: SizeLine) -> str:
    """What the headings, or the words just over or under the first, say that the amounts are."""
    j, first = sizes.columns[0], sizes.headings[len(sizes.headings) // 2]
    around = [view.word(sizes.row - 1, j), view.word(sizes.last_row + 1, j)]
    around = [word for word in around if not (view.flipped and size_in(word))]
    return " ".join([first.words.removeprefix(CODED), *around]).strip()


def _named_from_above(view: View, sizes: SizeLine, table: Table, lines: Array) -> Table:
    """A specimen's name may be written over its two columns of sizes and amounts."""
    i, j = sizes.row, sizes.columns[0] - 2
    name = view.word(i, j)
    if name and not any(view.text(line, j) for line in lines) and not vocabulary.names_sizes(name):
        return replace(
            table, names=[name] * len(table), name_cells=np.full(len(table), view.cells[i, j])
        )
    return table if len(set(table.names)) > 1 else replace(table, names=[""] * len(table))
