"""The part of a sheet that is searched, and what a search of it reports."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..cells import NOWHERE, Sheet, parse_ranges, shown
from ..layout import Evidence, Table
from ..options import NoTableError

SAMPLE = 40  # lines under the sizes that are looked at before a table is cut out


class View(NamedTuple):
    """Flipped as needed, so that a search can take each specimen to be a row."""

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


class Sighting(NamedTuple):
    """Cells that may be a table's sizes. The table is cut out only if nothing better holds them."""

    orientation: str
    size_cells: Array
    evidence: frozenset[Evidence]
    cut: Callable[[], list[Table]]
    by_name: bool = False
    label_cell: int = NOWHERE  # the words that head the sizes


def view_of(sheet: Sheet, cells: str | None) -> View:
    """The whole sheet, or the rows and columns of the ranges in `cells`."""
    numbered = np.arange(sheet.numbers.size, dtype=np.int32).reshape(sheet.numbers.shape)
    parts = [numbered, sheet.numbers, sheet.texts, sheet.words, sheet.missing]
    rows, columns = sheet.rows, sheet.columns
    if cells is not None:
        ranges = parse_ranges(cells)
        inside = np.zeros(sheet.numbers.shape, dtype=bool)
        for top, left, bottom, right in ranges:
            inside |= np.outer(
                (rows >= top) & (rows <= bottom), (columns >= left) & (columns <= right)
            )
        filled = inside & (np.isfinite(sheet.numbers) | sheet.words | sheet.missing)
        if not filled.any():
            raise NoTableError(
                f"The cells {cells} are empty. The sheet fills {sheet.range_of(numbered)}."
            )
        i, j = filled.any(axis=1), filled.any(axis=0)
        parts = [part[np.ix_(i, j)] for part in parts]
        # What was left out on purpose does not part the table, as an empty row would.
        rows, columns = np.arange(i.sum()), np.arange(j.sum())
    numbered, numbers, texts, words, missing = parts
    return View(sheet, numbered, numbers, texts, words, missing, rows, columns)
