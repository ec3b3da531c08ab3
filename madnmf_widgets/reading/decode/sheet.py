"""A sheet of cells, with its numbers parsed and its empty rows and columns removed."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np

from ...solver.arrays import Array
from ..limits import check_limit
from ..options import NoTableError
from ..ranges import Range, cell_name
from .numbers import grouping_mark, number, plain_numbers

NOWHERE = -1  # the number of a cell that is not in the sheet, and so blank
UNCALCULATED = "#UNCALCULATED"  # a formula with no stored value

_DASH = re.compile(r"[-–—]+")  # a typist's "nothing here"
_MISSING = re.compile(
    r"nan?|#?n/a|n\.a\.?|<na>|null|none|missing|n\.?[dm]\.?|\?+|err:\d+|"
    rf"#(ref|div/0|value|name|num|null|spill|calc|bezug|wert|valeur|nv)[!?]?|{UNCALCULATED}",
    re.IGNORECASE,
)
_NO_DATA = (-999, -9999, -99999, -999.9, -9999.9, -999.99)  # as databases write a missing value
_KEPT_ROWS, _KEPT_COLUMNS = 60, 8  # where a number may be a name or a size, such as 1.10 or 1.000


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


def make_sheet(rows: Callable[[], Iterator[Sequence[Any]]]) -> Sheet:
    """`rows` gives the cells afresh at each call, so that a large file is never held as strings."""
    grouping = grouping_mark(rows())
    lines: list[Array] = []
    spelled: list[tuple[int, int, str]] = []
    positions, width = [], 0
    for position, row in enumerate(rows()):
        numbers, texts = _parse(row, grouping, len(lines) < _KEPT_ROWS)
        if texts or np.isfinite(numbers).any():
            if len(numbers) > width:  # trailing separators are no cells
                last = np.isfinite(numbers).nonzero()[0].max(initial=max(texts, default=0))
                width = max(width, int(last) + 1)
            spelled += [(len(lines), j, text) for j, text in texts.items()]
            lines.append(numbers[:width])
            positions.append(position)
            check_limit("cells", width * len(lines))
    if not lines:
        raise NoTableError("It is empty.")
    all_numbers = np.full((len(lines), width), nan)
    for i, numbers in enumerate(lines):
        all_numbers[i, : len(numbers)] = numbers
    return _assembled(all_numbers, spelled, np.array(positions))


def _assembled(numbers: Array, spelled: list[tuple[int, int, str]], rows: Array) -> Sheet:
    texts, words = np.full(numbers.shape, None), np.zeros(numbers.shape, dtype=bool)
    missing, used = np.zeros_like(words), np.array(np.isfinite(numbers).any(axis=0))
    if spelled:
        i, j, cells = map(list, zip(*spelled, strict=True))
        texts[i, j], used[j] = np.array(cells, dtype=object), True
        words[i, j] = np.isnan(numbers[i, j])
        said = texts[words].tolist()
        marks = {text for text in set(said) if _MISSING.fullmatch(text)}
        blanks = marks | {text for text in set(said) if _DASH.fullmatch(text)}
        missing[words] = [text in marks for text in said]
        words[words.copy()] = [text not in blanks for text in said]
    no_data = np.isin(numbers, _NO_DATA)
    texts[no_data] = [f"{value:g}" for value in numbers[no_data]]
    numbers[no_data], missing[no_data] = nan, True
    numbers, texts, words, missing = (
        np.ascontiguousarray(part[:, used]) for part in (numbers, texts, words, missing)
    )
    return Sheet(numbers, texts, words, missing, rows, np.flatnonzero(used))


def _parse(row: Sequence[Any], grouping: str | None, keep: bool) -> tuple[Array, dict[int, str]]:
    """A row's numbers, and its texts by column. With `keep`, the numbers' spelling too."""
    if not keep and len(row) > _KEPT_COLUMNS:
        rest = plain_numbers(row[_KEPT_COLUMNS:], grouping)
        if rest is not None:
            first, texts = _parse(row[:_KEPT_COLUMNS], grouping, True)
            return np.concatenate([first, rest]), texts
    numbers, texts = [], {}
    for j, cell in enumerate(row):
        if type(cell) is str:
            value = number(cell, grouping)
            padded = value >= 1 and cell[0] == "0"  # a name, such as 007
            if (value != value or keep or padded or j < _KEPT_COLUMNS) and (text := cell.strip()):
                texts[j] = re.sub(r"^'(?=[-=+@])", "", text) if text[0] == "'" else text
        elif type(cell) in (float, int):
            value = cell
        else:  # a date, a time or a truth value
            value, texts[j] = nan, str(cell)
        numbers.append(value)
    return np.array(numbers, dtype=float), texts
