"""A sheet of cells, with its numbers parsed and its empty rows and columns removed."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from ...arrays import Array
from ..ranges import Range, cell_name

NOWHERE = -1  # the number of a cell that is not in the sheet, and so blank


@dataclass(frozen=True, eq=False)
class Sheet:
    """Cells are numbered along the rows, from 0."""

    numbers: Array  # NaN where a cell is text or blank
    texts: Array  # None where a cell is blank, or a number whose spelling is of no use
    words: Array  # which cells hold text, and not a number or a mark for a missing one
    missing: Array  # which cells say that their value is unknown, as NaN and #REF! do
    rows: Array  # positions in the file
    columns: Array

    def numbers_at(self, cells: Array) -> Array:
        return np.where(cells == NOWHERE, nan, self.numbers.ravel()[cells])

    def words_at(self, cells: Array) -> Array:
        return self.words.ravel()[cells] & (cells != NOWHERE)

    def missing_at(self, cells: Array) -> Array:
        return self.missing.ravel()[cells] & (cells != NOWHERE)

    def text(self, cell: int) -> str:
        return "" if cell == NOWHERE else shown(self.texts.flat[cell], self.numbers.flat[cell])

    def cells_at(self, rows: Sequence[int], columns: Sequence[int]) -> Array:
        """The cells in these rows and columns of the file."""
        i, j = np.searchsorted(self.rows, rows), np.searchsorted(self.columns, columns)
        kept = np.outer(np.isin(rows, self.rows), np.isin(columns, self.columns))
        return np.where(kept, i[:, None] * len(self.columns) + j, NOWHERE)

    def positions(self, cells: Array) -> tuple[Array, Array]:
        """The rows and columns of these cells in the file."""
        i, j = np.divmod(cells, len(self.columns))
        return self.rows[i], self.columns[j]

    def place(self, cell: int) -> str:
        row, column = map(int, self.positions(np.array(cell)))
        return f"row {row + 1}, column {column + 1} ({cell_name(row, column)})"

    def range_of(self, cells: Array) -> Range:
        rows, columns = self.positions(cells[cells != NOWHERE])
        return Range(*map(int, (rows.min(), columns.min(), rows.max(), columns.max())))


def shown(text: str | None, value: float) -> str:
    return text if text is not None else "" if value != value else f"{value:.15g}"
