"""Cells and ranges of them, named as in a spreadsheet. Positions count from 0."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..model.errors import InputError

POINT_AT_IT = "If it is no part of the table, give the table's range as cells."
_END = 10**9  # beyond any sheet
_CORNER = r"\$?([A-Z]{1,4})?\$?([1-9]\d{0,7})?"
_RANGE = re.compile(rf"{_CORNER}:{_CORNER}")


class Range(NamedTuple):
    """All four bounds are included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"


def parse_ranges(text: object) -> list[Range]:
    """One range, or several with commas between. A corner without a row or column is open.

    >>> parse_ranges("b2:$AA$9"), parse_ranges("A5:C")[0].bottom > 10**6
    ([Range(top=1, left=1, bottom=8, right=26)], True)
    """
    ranges = []
    for part in re.split("[,;]", str(text).upper().replace(" ", "")):
        if not (found := _RANGE.fullmatch(part)) or ":" in (part[0], part[-1]):
            raise InputError(
                f"cells must be a range like 'A1:C8', or 'A5:C' to the last row, not {text!r}."
            )
        left, top, right, bottom = found.groups()
        rows = sorted([int(top or 1) - 1, int(bottom or _END) - 1])
        columns = sorted([column_number(left or "A"), column_number(right) if right else _END])
        ranges.append(Range(rows[0], columns[0], rows[1], columns[1]))
    return ranges


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def cell_name(row: int, column: int) -> str:
    """
    >>> cell_name(0, 0), cell_name(9, 27)
    ('A1', 'AB10')
    """
    letters, rest = "", column + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(65 + digit) + letters
    return f"{letters}{row + 1}"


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
