"""Cutting the tables that belong to a line of sizes out of a grid."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..model.errors import InputError, counted, listed
from ..model.headings import PAN, Heading, parse_heading
from ..solver.arrays import Array
from . import signs
from .axis import Axis, labels, runs
from .checks import check_complete, check_order
from .fields import field_name, find_name_field, line_name, line_titles, metadata_table, title_above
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
        for found, start in zip(axes, starts, strict=True):
            axis = _with_blank_pan(grid, found, lines)
            stop = grid.numbers.shape[1] if found is axes[-1] else axis.columns[-1]
            fields = np.setdiff1d(np.arange(start, stop), axis.columns)[:_MOST_FIELDS]
            blocks.append(_block(grid, axis, lines, fields))
            if axis is not found:
                blocks[-1].notes.append("The amounts after the finest sieve were taken as the pan.")
    return _unwrapped([block for block in blocks if len(block.values)])


def _with_blank_pan(grid: Grid, axis: Axis, lines: Array) -> Axis:
    """Sieve sheets may leave the pan's aperture blank. A blank over totals is no pan."""
    sizes, j = axis.sizes, axis.columns[-1] + 1
    plain = all(heading.kind == "point" for heading in axis.headings) and 0 < sizes[-1] < sizes[0]
    if not (plain and j < grid.numbers.shape[1] and signs.sieves_in_either_unit(np.sort(sizes))):
        return axis
    rest, amounts = grid.numbers[lines, j], grid.numbers[np.ix_(lines, axis.columns)]
    totals = np.isclose(rest, np.nansum(amounts, axis=1), rtol=0.03).any()
    labelled = not all(_says_nothing(grid.label(i, j)) for i in range(axis.row + 1))
    if labelled or totals or not np.isfinite(rest).any() or grid.words(lines, j).any():
        return axis
    return axis._replace(columns=np.r_[axis.columns, j], headings=[*axis.headings, PAN])


def _says_nothing(text: str) -> bool:
    """A column beside the sizes may repeat the word for the pan."""
    return not text or is_missing(text) or parse_heading(text) is PAN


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
    return [row for row in rows if row - 1 not in rows]


def _block(grid: Grid, axis: Axis, lines: Array, fields: Array) -> Block:
    check_limit("size classes", len(axis.columns))
    check_order(grid, axis)
    cells = np.ix_(lines, axis.columns)
    values, words = grid.numbers[cells], grid.words(*cells)
    words[words] = [not _says_nothing(text) for text in grid.texts[cells][words]]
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
    headings = {int(j): field_name(grid, axis, j) for j in fields}
    name_field = find_name_field(grid, axis, kept, headings)
    names = [line_name(grid, i, name_field) for i in lines]
    block = Block(
        axis.headings,
        labels(grid, axis),
        values[is_data],
        [name for name, wanted in zip(names, is_data, strict=True) if wanted],
        line_titles(grid, axis, kept, fields),
        metadata_table(grid, kept, headings, name_field),
        _context(grid, axis),
    )
    skipped = [names[i] for i in np.flatnonzero(~is_data & ~words.any(axis=1)) if names[i]]
    if skipped:
        block.notes.append(
            f"Skipped {counted(len(skipped), 'line')} with no distribution: {listed(skipped)}."
        )
    if grid.flipped and len(set(block.names)) == 1 and signs.QUANTITY.search(block.names[0] or "%"):
        block.names = [title_above(grid, axis, fields)] * len(block.names)
    return block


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
