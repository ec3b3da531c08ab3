"""A sheet of cells, with its numbers parsed and its empty rows and columns removed."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from math import nan
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from ..solver.arrays import Array
from .limits import check_limit
from .options import NoTableError

_MISSING = re.compile(r"nan?|#?n/a|null|none|n\.?d\.?|[-–—]+", re.IGNORECASE)
_SPELLED = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f'’](?=\d{3}(?!\d))")
_HUGE = 1e100  # no measurement: more likely a name, such as 1E200
_KEPT_ROWS, _KEPT_COLUMNS = 60, 8  # where a number may be a name, such as 007 or 1.10


class Grid(NamedTuple):
    numbers: Array  # NaN where a cell is text or blank
    texts: Array  # None where a cell is blank, or a number whose spelling is of no use
    rows: Array  # positions in the file
    columns: Array
    flipped: bool = False

    def flip(self) -> "Grid":
        return Grid(self.numbers.T, self.texts.T, self.columns, self.rows, not self.flipped)

    def label(self, i: int, j: int) -> str:
        if self.texts[i, j] is not None:
            return self.texts[i, j]
        return "" if np.isnan(self.numbers[i, j]) else f"{self.numbers[i, j]:.15g}"

    def cell(self, i: Any, j: int) -> float | str:
        return self.label(i, j) if np.isnan(self.numbers[i, j]) else float(self.numbers[i, j])

    def words(self, i: Any, j: Any) -> Array:
        """Which of these cells hold text that is not a number."""
        return np.asarray(self.texts[i, j], dtype=object).astype(bool) & np.isnan(
            self.numbers[i, j]
        )

    def place(self, i: int, j: int) -> str:
        row, column = self.rows[i] + 1, self.columns[j] + 1
        return f"row {column}, column {row}" if self.flipped else f"row {row}, column {column}"


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def make_grid(rows: Callable[[], Iterator[Sequence[Any]]]) -> Grid:
    """`rows` gives the cells afresh at each call, so that a large file is never held as strings."""
    grouping = _grouping_mark(rows())
    lines: list[tuple[Array, dict[int, str]]] = []
    positions, width = [], 0
    for position, row in enumerate(rows()):
        numbers, texts = _parse(row, grouping, len(lines) < _KEPT_ROWS)
        last_number = np.isfinite(numbers).nonzero()[0].max(initial=-1)
        if filled := max(max(texts, default=-1), last_number) + 1:
            lines.append((numbers[:filled], texts))
            positions.append(position)
            width = max(width, int(filled))
            check_limit("cells", width * len(lines))
    if not lines:
        raise NoTableError("It is empty.")
    all_numbers = np.full((len(lines), width), nan)
    all_texts = np.full(all_numbers.shape, None)
    for i, (numbers, texts) in enumerate(lines):
        all_numbers[i, : len(numbers)] = numbers
        all_texts[i, list(texts)] = list(texts.values())
    used = np.flatnonzero(np.isfinite(all_numbers).any(axis=0) | all_texts.astype(bool).any(axis=0))
    return Grid(all_numbers[:, used], all_texts[:, used], np.array(positions), used)


def _grouping_mark(rows: Iterator[Sequence[Any]]) -> str | None:
    """The mark in "1,234" or "1.234" groups thousands only if the other is the decimal mark."""
    decimal = set()
    for row in islice(rows, 300):
        for cell in row[:300]:
            if isinstance(cell, float) and not cell.is_integer():
                decimal.add(".")
            elif isinstance(cell, str) and _SPELLED.fullmatch(text := cell.strip(" %")):
                marks = [c for c in text if c in ".,"]
                if (
                    marks
                    and marks.count(marks[-1]) == 1
                    and not _GROUPED[marks[-1]].fullmatch(text)
                ):
                    decimal.add(marks[-1])
    return ({".", ","} - decimal).pop() if len(decimal) == 1 else None


def _parse(row: Sequence[Any], grouping: str | None, keep: bool) -> tuple[Array, dict[int, str]]:
    if (
        not keep
        and len(row) > _KEPT_COLUMNS
        and (rest := _plain_numbers(row[_KEPT_COLUMNS:], grouping)) is not None
    ):
        first, texts = _parse(row[:_KEPT_COLUMNS], grouping, True)
        return np.concatenate([first, rest]), texts
    numbers, texts = [], {}
    for j, cell in enumerate(row):
        if type(cell) is str:
            number = _number(cell, grouping)
            if (number != number or keep or j < _KEPT_COLUMNS) and (text := cell.strip()):
                texts[j] = re.sub(r"^'(?=[-=+@])", "", text) if text[0] == "'" else text
        elif type(cell) in (float, int):
            number = cell
        else:
            number, texts[j] = nan, str(cell)
        numbers.append(number)
    return np.array(numbers, dtype=float), texts


def _plain_numbers(cells: Sequence[Any], grouping: str | None) -> Array | None:
    """The quick way for the bulk of a large text file. None if any cell needs a closer look."""
    try:
        joined = ";".join(cells)
        if "_" in joined or (grouping and grouping in joined):
            return None
        numbers = np.array(joined.replace(",", ".").split(";"), dtype=float)
    except (TypeError, ValueError):
        return None
    return numbers if len(numbers) == len(cells) and (np.abs(numbers) < _HUGE).all() else None


def _number(text: str, grouping: str | None) -> float:
    if "_" in text or not text:  # Python would read the name 12_3 as 123
        return nan
    if grouping is None or grouping not in text:
        try:
            number = float(text.replace(",", "."))
            return number if abs(number) < _HUGE else nan
        except ValueError:
            pass
    text = normalize("NFKC", text).strip().lstrip("'").rstrip("%").strip()
    text = _SPACED.sub("", text).replace("−", "-")
    if not _SPELLED.fullmatch(text):
        return nan
    for mark, other in (".,", ",."):
        whole, point, _ = text.partition(other)
        if _GROUPED[mark].fullmatch(whole) and (point or mark == grouping):
            text = text.replace(mark, "")
            break
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return nan
    return number if abs(number) < _HUGE else nan
