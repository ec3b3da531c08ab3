"""A sheet of cells, the part of it that is searched, and ranges named as in a spreadsheet.

Rows and columns count from 0. A cell is known by its number in the `Sheet`, so that a table is just
an array of cell numbers, whether it lies in rows, in columns or in long form.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..model.errors import InputError

POINT_AT_IT = "If it is no part of the table, give the table's range as cells."
_END = 10**9  # beyond any sheet
_CORNER = r"\$?([A-Z]{1,4})?\$?([1-9]\d{0,7})?"
_RANGE = re.compile(rf"{_CORNER}:{_CORNER}")


class NoTableError(InputError):
    """A file or sheet holds no size distribution at all, so another may be tried."""


class UnheadedError(NoTableError):
    """There is no table, but only for want of sizes over numbers that add up as specimens do."""


class Range(NamedTuple):
    """All four bounds are included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"

    @property
    def name(self) -> str:
        """As it is typed: "F" for a whole column, "12" for a row, and "C24" for a cell."""
        idle = "0123456789" if self.is_columns else ascii_uppercase if self.is_rows else ""
        return ":".join(dict.fromkeys(corner.strip(idle) for corner in str(self).split(":")))

    @property
    def is_columns(self) -> bool:
        return self.top == 0 and self.bottom >= _END - 1

    @property
    def is_rows(self) -> bool:
        return self.left == 0 and self.right >= _END

    def overlaps(self, other: "Range") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        return rows and self.left <= other.right and other.left <= self.right

    def covers(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Which of these rows it reaches, and which of these columns."""
        top, left, bottom, right = self
        return (top <= rows) & (rows <= bottom), (left <= columns) & (columns <= right)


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
    """Cells with their numbers parsed, numbered along the rows. Empty rows and columns are gone."""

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
        return f"row {row + 1}, column {column + 1} ({self.name(cell)})"

    def name(self, cell: int) -> str:
        return cell_name(*map(int, self.positions(np.array(cell))))

    def range_of(self, cells: Array) -> Range:
        rows, columns = self.positions(cells[cells != NOWHERE])
        return Range(*map(int, (rows.min(), columns.min(), rows.max(), columns.max())))


def shown(text: str | None, value: float) -> str:
    return text if text is not None else "" if value != value else f"{value:.15g}"


class View(NamedTuple):
    """The cells that may be read, flipped as needed so that each specimen is a row."""

    sheet: Sheet
    cells: Array  # their numbers in the sheet
    numbers: Array
    texts: Array
    words: Array
    missing: Array
    rows: Array  # positions in the file
    columns: Array
    flipped: bool = False

    @property
    def orientation(self) -> str:
        return "columns" if self.flipped else "rows"

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    def flip(self) -> "View":
        parts = (self.cells.T, self.numbers.T, self.texts.T, self.words.T, self.missing.T)
        return View(self.sheet, *parts, self.columns, self.rows, not self.flipped)

    def part(self, rows: slice) -> "View":
        """These rows, without the columns that they leave empty."""
        used = (np.isfinite(self.numbers[rows]) | self.words[rows]).any(axis=0)
        parts = (self.cells, self.numbers, self.texts, self.words, self.missing)
        cells, numbers, texts, words, missing = (part[rows, used] for part in parts)
        at = self.rows[rows], self.columns[used]
        return View(self.sheet, cells, numbers, texts, words, missing, *at, self.flipped)

    def text(self, i: int, j: int) -> str:
        return shown(self.texts[i, j], self.numbers[i, j])

    def word(self, i: int, j: int) -> str:
        """Empty for a number, and beyond the edge."""
        inside = 0 <= i < self.height and 0 <= j < self.width
        return self.texts[i, j] if inside and self.words[i, j] else ""

    def place(self, i: int, j: int) -> str:
        return self.sheet.place(self.cells[i, j])

    def follows_a_gap(self, i: int) -> bool:
        """Whether the file has an empty row just before this one."""
        return i > 0 and self.rows[i] > self.rows[i - 1] + 1


def view_of(sheet: Sheet, cells: str | None) -> View:
    """The whole sheet, or the rows and columns of the ranges in `cells`."""
    numbered = np.arange(sheet.numbers.size, dtype=np.int32).reshape(sheet.numbers.shape)
    parts = [numbered, sheet.numbers, sheet.texts, sheet.words, sheet.missing]
    filled = np.full(numbered.shape, cells is None)
    for wanted in parse_ranges(cells) if cells else []:
        filled[np.ix_(*wanted.covers(sheet.rows, sheet.columns))] = True
    filled &= np.isfinite(sheet.numbers) | sheet.words | sheet.missing
    if not filled.any():
        which = f"The cells {cells} are" if cells else "It is"
        raise NoTableError(f"{which} empty. The sheet fills {sheet.range_of(numbered)}.")
    i, j = filled.any(axis=1), filled.any(axis=0)
    if cells is None:  # a row of dashes is no gap, and nor is one that was ignored
        rows, columns = (sheet.rows - (~i).cumsum())[i], (sheet.columns - (~j).cumsum())[j]
    else:  # what was pointed at is one table, whatever lies between its parts
        rows, columns = np.arange(i.sum()), np.arange(j.sum())
    if not (i.all() and j.all()):
        parts = [part[np.ix_(i, j)] for part in parts]
    numbered, numbers, texts, words, missing = parts
    return View(sheet, numbered, numbers, texts, words, missing, rows, columns)
