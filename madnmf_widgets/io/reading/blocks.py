"""Cutting the tables that belong to a line of sizes out of a grid."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...model.dataset import unique
from ...model.errors import InputError, counted, listed
from ...model.headings import Heading
from ...solver.arrays import Array
from . import signs
from .axis import Axis, labels, runs
from .checks import check_complete, check_order
from .grid import Grid, is_missing
from .limits import check_limit

_MOST_FIELDS = 200


@dataclass
class Block:
    """Lines of numbers under one set of size headings, not yet interpreted."""

    headings: list[Heading]
    label: str  # of the sizes
    values: Array  # NaN where blank
    names: list[str]  # "" where the file gives none
    titles: list[str]  # each line's own heading, such as "Volume %"
    metadata: pd.DataFrame
    context: str = ""  # other words around the table
    notes: list[str] = field(default_factory=list)

    def keep(self, lines: Array) -> "Block":
        """Only these lines, given as a mask or as positions."""
        kept = np.flatnonzero(lines) if lines.dtype == bool else lines
        return replace(
            self,
            values=self.values[kept],
            names=[self.names[i] for i in kept],
            titles=[self.titles[i] for i in kept],
            metadata=self.metadata.iloc[kept],
        )


def cut_blocks(grid: Grid, first: Axis) -> list[Block]:
    """The table under `first`, and any pasted beside or below it."""
    rows = _axis_rows(grid, first)
    blocks = []
    for row, end in zip(rows, [*rows[1:], len(grid.numbers)], strict=True):
        axes = [axis for axis in runs(grid, row) if _alike(axis, first)]
        lines = np.arange(row + 1, end)
        if len(rows) == 1 and not np.isfinite(grid.numbers[row + 1 :, first.columns]).any():
            lines = np.arange(row)  # the sizes come last
        starts = [0, *(axis.columns[-1] + 1 for axis in axes[:-1])]
        for axis, start in zip(axes, starts, strict=True):
            stop = grid.numbers.shape[1] if axis is axes[-1] else axis.columns[-1]
            fields = np.setdiff1d(np.arange(start, stop), axis.columns)[:_MOST_FIELDS]
            blocks.append(_block(grid, axis, lines, fields))
    return _unwrapped([block for block in blocks if len(block.values)])


def _alike(axis: Axis, first: Axis) -> bool:
    same_place = axis.row == first.row and axis.columns[0] == first.columns[0]
    if same_place or axis.headings == first.headings:
        return True
    same_label = bool(axis.label) and axis.label.casefold() == first.label.casefold()
    same_kind = axis.columns[0] == first.columns[0] and signs.geometric(np.sort(axis.sizes))
    is_data = signs.closes(axis.sizes) or signs.accumulates(axis.sizes)
    return axis.disorder() is None and (
        same_label or (same_kind and not is_data and not axis.label)
    )


def _axis_rows(grid: Grid, first: Axis) -> list[int]:
    """The rows that repeat the headings, or head another table in the same way."""
    probe = first.columns[:: max(len(first.columns) // 3, 1)]
    same = np.isclose(grid.numbers[:, probe], grid.numbers[first.row, probe], rtol=0.3, atol=0)
    spelled = grid.texts[:, probe] == grid.texts[first.row, probe]
    suspects = (same | (spelled & grid.texts[first.row, probe].astype(bool))).all(axis=1)
    if first.label:
        suspects |= (grid.texts[:, : first.columns[0] + 1] == first.label).any(axis=1)
    suspects[first.row] = True
    rows = [int(row) for row in np.flatnonzero(suspects)]
    rows = [row for row in rows if any(_alike(axis, first) for axis in runs(grid, row))]
    # Two rows together are the two edges of each class.
    return [row for row in rows if row - 1 not in rows or row == first.row]


def _block(grid: Grid, axis: Axis, lines: Array, fields: Array) -> Block:
    check_limit("size classes", len(axis.columns))
    check_order(grid, axis)
    cells = np.ix_(lines, axis.columns)
    values, words = grid.numbers[cells], grid.words(*cells)
    words[words] = [not is_missing(text) for text in grid.texts[cells][words]]
    filled = np.isfinite(values).sum(axis=1)
    enough = (filled >= min(3, values.shape[1] - 1)) | signs.closes(values)
    is_data = enough & (filled > words.sum(axis=1))
    if (stray := np.argwhere(words & is_data[:, None])).size:
        i, j = lines[stray[0, 0]], axis.columns[stray[0, 1]]
        raise InputError(
            f"{grid.label(i, j)[:40]!r} at {grid.place(i, j)} is not a number. "
            "Correct it, or leave the cell blank."
        )
    kept = lines[is_data]
    check_limit("specimens", len(kept))
    check_complete(grid, axis, kept)
    fields = np.array([j for j in fields if any(grid.label(i, j) for i in lines)], dtype=int)
    headings = {int(j): _field_name(grid, axis, j) for j in fields}
    name_field = _name_field(grid, axis, kept, headings)
    names = [grid.label(i, name_field) if name_field is not None else "" for i in lines]
    block = Block(
        axis.headings,
        labels(grid, axis),
        values[is_data],
        [name for name, wanted in zip(names, is_data, strict=True) if wanted],
        _titles(grid, axis, kept, fields),
        _metadata(grid, kept, headings, name_field),
        _context(grid, axis),
    )
    skipped = [names[i] for i in np.flatnonzero(~is_data & ~words.any(axis=1)) if names[i]]
    if skipped:
        block.notes.append(
            f"Skipped {counted(len(skipped), 'line')} with no distribution: {listed(skipped)}."
        )
    if grid.flipped and len(set(block.names)) == 1 and signs.QUANTITY.search(block.names[0] or "%"):
        block.names = [_title_above(grid, axis, fields)] * len(block.names)
    return block


def _field_name(grid: Grid, axis: Axis, j: int) -> str:
    rows = range(axis.row, max(axis.row - 3, -1), -1)
    return next((grid.label(i, j).rstrip(": ") for i in rows if grid.words(i, j)), "")


def _name_field(grid: Grid, axis: Axis, lines: Array, headings: dict[int, str]) -> int | None:
    filled = [j for j in headings if any(grid.label(i, j) for i in lines)]
    for pattern in signs.NAME:
        if named := [j for j in filled if pattern.fullmatch(headings[j])]:
            return named[0]
    before = [j for j in filled if j < axis.columns[0]]
    if grid.flipped:  # the line just above the numbers, unless it only repeats a unit
        varied = [j for j in before if len({grid.label(i, j) for i in lines}) > 1]
        return max(varied or before, default=None)
    wordy = [j for j in filled if grid.words(lines, j).any()]
    distinct = [j for j in before if j in wordy and len(set(grid.texts[lines, j])) == len(lines)]
    return min(distinct or before or wordy, default=None)


def _titles(grid: Grid, axis: Axis, lines: Array, fields: Array) -> list[str]:
    near = [j for j in fields if axis.columns[0] - 4 <= j < axis.columns[0]]
    texts = np.where(grid.words(*np.ix_(lines, near)), grid.texts[np.ix_(lines, near)], "")
    return [" ".join(filter(None, row)) for row in texts]


def _title_above(grid: Grid, axis: Axis, fields: Array) -> str:
    """A specimen's name written over its two columns of sizes and amounts."""
    row, j = axis.row, axis.columns[0] - 2
    alone = j >= 0 and grid.words(row, j) and j not in fields
    return grid.label(row, j) if alone and not signs.names_sizes(grid.label(row, j)) else ""


def _metadata(
    grid: Grid, lines: Array, headings: dict[int, str], names: int | None
) -> pd.DataFrame:
    columns = []
    for j, heading in headings.items():
        column = field_values(grid, lines, j)
        is_depth = column.dtype == float and signs.NOT_SIZE.search(heading) and not grid.flipped
        is_label = grid.flipped and signs.names_sizes(heading) and column.dtype != float
        if column.notna().any() and not is_label and (j != names or is_depth):
            columns.append((heading or "unnamed", column))
    keys = unique(heading for heading, _ in columns)[0]
    table = {key: column for key, (_, column) in zip(keys, columns, strict=True)}
    return pd.DataFrame(table, index=range(len(lines)))


def field_values(grid: Grid, lines: Array, j: int) -> "pd.Series[Any]":
    """One metadata field: numbers if it holds nothing else, or else text."""
    if all(map(is_missing, grid.texts[lines, j][grid.words(lines, j)])):
        return pd.Series(grid.numbers[lines, j])
    return pd.Series([grid.label(i, j) or None for i in lines], dtype=object)


def _context(grid: Grid, axis: Axis) -> str:
    """The lines of the file above its table."""
    upright = grid.flip() if grid.flipped else grid
    end = axis.columns[0] if grid.flipped else axis.row + 1
    rows = upright.texts[max(end - 200, 0) : end, :300]
    return "\n".join("\t".join(filter(None, row)) for row in rows)


def _unwrapped(blocks: list[Block]) -> list[Block]:
    """Join one distribution that a report wraps over several pairs of columns."""
    whole = [heading for block in blocks for heading in block.headings]
    in_order = Axis(0, np.arange(0), whole, "").disorder() is None
    if len(blocks) < 2 or not in_order or len({len(block.values) for block in blocks}) > 1:
        return blocks
    values = np.hstack([block.values for block in blocks])
    return [replace(blocks[0], headings=whole, values=values)]
