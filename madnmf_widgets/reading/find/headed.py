"""Tables with a line of sizes along their head: specimens in rows or, flipped, in columns."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import Array
from ...parsing import series, vocabulary
from ...parsing.spellings import disorder
from ...parsing.totals import adds_up, reaches_whole
from ..cells import NOWHERE, View
from ..layout import SAMPLE, Evidence, Sighting, Table
from ..options import Options
from .evidence import are_percentiles, evidence_for
from .second_sizes import with_second_sizes
from .size_lines import SizeLine, size_lines
from .tables import cut_table

# The search is bounded, so that a refusal is as quick as a reading. `cells` reaches anywhere.
_ROWS_SEARCHED = 300  # that may be headings
_CELLS_SEARCHED = 2500  # of each: beyond the most classes that are read
_WORDS_SEARCHED = 30_000  # in all


def headed_tables(view: View, options: Options) -> Iterator[Sighting]:
    """Each line of sizes that the evidence allows, in the rows that could head a table."""
    pointed = options.orientation is not None or options.cells is not None
    seen: list[tuple[SizeLine, frozenset[Evidence]]] = []
    for row in _possible_heads(view):
        if any(_repeats(view, row, line.row) for line, _ in seen[-3:]):
            continue  # `_heads` finds it from the first
        for first in size_lines(view, row, options.unit, _CELLS_SEARCHED):
            earlier = [line.cells for line, _ in seen[-10:] if line.row < row]
            if any(np.isin(first.cells, cells).any() for cells in earlier):
                continue  # it is the second row of a line of sizes
            line = with_second_sizes(view, first, options.unit)
            if (evidence := evidence_for(view, line, pointed)) is not None:
                seen.append((line, evidence))
    others = [
        line for line, evidence in seen if Evidence.POSITION in evidence and len(evidence) > 1
    ]
    for line, evidence in seen:
        cut = partial(_tables, view, line, others, options.unit)
        before = line.row, line.columns[0] - 1
        label = view.cells[before] if view.word(*before) else NOWHERE
        yield Sighting(view.orientation, line.cells, evidence, cut, line.by_name, label)


def _possible_heads(view: View) -> Iterator[int]:
    """The rows, among others' amounts, that are worth reading cell by cell."""
    numbers, words = view.numbers[:, :_CELLS_SEARCHED], view.words[:, :_CELLS_SEARCHED]
    filled = np.isfinite(numbers)
    count, worded = filled.sum(axis=1), words.sum(axis=1)
    steps = np.diff(numbers, axis=1)
    rises, falls = (steps > 0).sum(axis=1), (steps < 0).sum(axis=1)
    ordered = np.maximum(rises, falls) >= 0.7 * np.isfinite(steps).sum(axis=1)
    # A row that is shaped like the one before it carries on that row's table.
    changes = (filled[1:] != filled[:-1]).sum(axis=1) >= 2
    starts = np.r_[True, changes | (np.diff(view.rows) > 1)]
    starts[:4] = starts[-1] = True
    likely = np.flatnonzero(starts & (count + worded >= 3))[:_ROWS_SEARCHED]
    possible = np.flatnonzero(ordered & (count + worded >= 3))[:SAMPLE]
    budget = _WORDS_SEARCHED
    for row in np.union1d(likely, possible).tolist():
        is_amounts = (
            row > 3 and not ordered[row] and worded[row] < 3 and count[row - 1] >= 0.8 * count[row]
        )
        near = filled[max(row - 1, 0) : row + SAMPLE].sum(axis=0) > filled[row]
        if near.sum() >= 2 and not (is_amounts and not view.follows_a_gap(row)) and budget > 0:
            budget -= worded[row] + count[row] // 10
            yield row


def _tables(view: View, first: SizeLine, others: list[SizeLine], unit: str | None) -> list[Table]:
    """The table under `first`, and any like it that are pasted beside or below."""
    heads = list(_heads(view, first, unit))
    rivals = [line.row for line in others if np.isin(line.columns, first.columns).any()]
    ends = np.unique([*(lines[0].row for lines in heads), *rivals, *_new_heads(view, first)])
    tables = []
    for lines in heads:
        end = ends[ends >= lines[0].last_row + 2].min(initial=view.height)
        free = np.ones(view.width, dtype=bool)
        free[np.concatenate([line.columns for line in lines])] = False
        for k, line in enumerate(lines):
            if table := cut_table(view, line, end, _fields(view, lines, k, free), free):
                tables.append(table)
    tables = _unwrapped(tables)
    own = next((table for table in tables if first.cells[0] in table.size_cells), None)
    return [table for table in tables if not (own and _is_rival(table, own))]


def _new_heads(view: View, first: SizeLine) -> list[int]:
    """Rows that start another table: they repeat this one's label, after a gap and any title."""
    labelled = view.texts[:, max(first.columns[0] - 1, 0)] == (first.label or "\0")
    rows = np.flatnonzero(labelled).tolist()
    return [row for row in rows if view.follows_a_gap(row) or view.follows_a_gap(row - 1)]


def _is_rival(table: Table, own: Table) -> bool:
    """Other sizes for the very same specimens are another account of them, and no more of them."""
    sizes = [
        {heading[:3] for heading in one.headings if not heading.is_open} for one in (table, own)
    ]
    named = any(name and not vocabulary.QUANTITY.search(name) for name in own.names)
    return named and table.names == own.names and sizes[0] != sizes[1]


def _heads(view: View, first: SizeLine, unit: str | None) -> Iterator[list[SizeLine]]:
    """Row by row, the lines of sizes that repeat the first, or head a table in the same way."""
    probe = first.columns[:: max(len(first.columns) // 3, 1)]
    own = view.numbers[first.row, probe]
    same = np.isclose(view.numbers[:, probe], own, rtol=0.3, atol=0)
    spelled = view.words[:, probe] & (view.texts[:, probe] == view.texts[first.row, probe])
    blank = np.isnan(own) & ~view.words[first.row, probe]
    suspects = (same | spelled | blank).all(axis=1) & ~blank.all()
    if first.label:
        start = first.columns[0]
        suspects |= (view.texts[:, max(start - 5, 0) : start + 1] == first.label).any(axis=1)
    suspects[first.row] = True
    last, reached = list[SizeLine](), -1
    for row in np.flatnonzero(suspects).tolist():
        if row > reached and not first.row < row <= first.last_row:
            if last and reached == last[0].row and _repeats(view, row, reached):
                lines = [_moved(view, line, row) for line in last]
            else:
                lines = [with_second_sizes(view, one, unit) for one in size_lines(view, row, unit)]
                lines = [line for line in lines if _alike(line, first)]
            if lines:
                last, reached = lines, max(line.last_row for line in lines)
                yield lines


def _repeats(view: View, row: int, earlier: int) -> bool:
    """A heading that recurs thousands of times, as in pasted exports, is parsed once."""
    words = view.words[row]
    return (
        np.array_equal(view.numbers[row], view.numbers[earlier], equal_nan=True)
        and np.array_equal(words, view.words[earlier])
        and np.array_equal(view.texts[row, words], view.texts[earlier, words])
    )


def _moved(view: View, line: SizeLine, row: int) -> SizeLine:
    shift = view.cells[row, 0] - view.cells[line.row, 0]
    return replace(line, row=row, last_row=row, cells=line.cells + shift)


def _alike(line: SizeLine, first: SizeLine) -> bool:
    """Whether it has the same sizes or, for another specimen's own, the same label or place."""
    if np.isin(line.cells, first.cells).mean() > 0.5 or np.array_equal(line.sizes, first.sizes):
        return True  # though one of them may lack the pan
    if disorder(line.headings).size or line.by_name != first.by_name or are_percentiles(line):
        return False
    if line.label:
        return line.label.casefold() == first.label.casefold() and (
            line.row != first.row or vocabulary.names_sizes(line.label)
        )
    sizes = np.array([heading.first for heading in line.headings])
    is_data = adds_up(sizes) or reaches_whole(sizes)
    return line.columns[0] == first.columns[0] and series.geometric(line.sizes) and not is_data


def _fields(view: View, lines: list[SizeLine], k: int, free: Array) -> Array:
    """The columns that describe the k-th table of a row: before it and, for the last, after it."""
    own = lines[k].columns
    start = max(
        (line.columns[-1] + 1 for line in lines[:k] if line.columns[-1] < own[0]), default=0
    )
    stop = view.width if k == len(lines) - 1 else own[-1]
    fields = start + np.flatnonzero(free[start:stop])
    before = fields[fields < own[0]]
    named_anew = lines[k].label == lines[0].label and np.isfinite(view.numbers[:, before]).any()
    apart = before.size and view.flip().follows_a_gap(before[-1])
    if apart or (view.flipped and named_anew) or view.words[lines[k].last_row + 1 :, before].any():
        return fields
    return np.flatnonzero(free)  # the same rows, so the same specimens


def _unwrapped(tables: list[Table]) -> list[Table]:
    """Join one distribution that a report wraps over several sets of columns."""
    whole = [heading for table in tables for heading in table.headings]
    if len(tables) < 2 or disorder(whole).size:
        return tables
    count = min(map(len, tables))  # a set may end with the class numbers of the next
    endings = {tuple(title.split(" ")[-1] for title in table.titles[:count]) for table in tables}
    if len(endings) > 1 or max(map(len, tables)) > count + 1:
        return tables
    amounts = np.hstack([table.amounts[:count] for table in tables])
    cells = np.concatenate([table.size_cells for table in tables])
    first = tables[0].with_lines(np.arange(count))
    return [replace(first, headings=whole, amounts=amounts, size_cells=cells)]
