"""Rows of raw cells as a `Sheet`: which are numbers, which words, and which say "unknown"."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ..limits import check_limit
from ..options import NoTableError
from .numbers import grouping_mark, numbers_in
from .sheet import Sheet

Row = Sequence[Any]

UNCALCULATED = "#UNCALCULATED"  # a formula with no stored value
_DASH = re.compile(r"[-–—]+")  # a typist's "nothing here"
_MISSING = re.compile(
    r"nan?|#?n/a|n\.a\.?|<na>|null|none|missing|n\.?[dm]\.?|\?+|err:\d+|"
    rf"#(ref|div/0|value|name|num|null|spill|calc|bezug|wert|valeur|nv)[!?]?|{UNCALCULATED}",
    re.IGNORECASE,
)
_NO_DATA = (-999, -9999, -99999, -999.9, -9999.9, -999.99)  # as databases write a missing value
_KEPT_ROWS, _KEPT_COLUMNS = 60, 8  # where a number may be a name or a size, such as 1.10 or 1.000
_BATCH = 200_000  # cells that are held as strings at once


class _Cells(NamedTuple):
    """Filled cells, in the file's order."""

    rows: Array
    columns: Array
    numbers: Array
    texts: Array


def make_sheet(rows: Callable[[], Iterator[Row]]) -> Sheet:
    """`rows` gives the cells afresh at each call, so that a large file is never held as strings."""
    grouping = grouping_mark(rows())
    parts, height, width = [], 0, 0
    for positions, batch in _batches(rows()):
        parts.append(cells := _parsed(positions, batch, grouping, _KEPT_ROWS - height))
        height += len(pd.unique(cells.rows))
        width = max(width, int(cells.columns.max(initial=0)) + 1)
        check_limit("cells", height * width)
    if not height:
        raise NoTableError("It is empty.")
    used_rows = np.concatenate([pd.unique(part.rows) for part in parts])
    used_columns = np.unique(np.concatenate([pd.unique(part.columns) for part in parts]))
    numbers = np.full((height, len(used_columns)), np.nan)
    texts = np.full(numbers.shape, None)
    while parts:
        cells = parts.pop()
        at = np.searchsorted(used_rows, cells.rows), np.searchsorted(used_columns, cells.columns)
        numbers[at], texts[at] = cells.numbers, cells.texts
    return _classified(numbers, texts, used_rows, used_columns)


def _batches(rows: Iterator[Row]) -> Iterator[tuple[list[int], list[Row]]]:
    """Rows that hold anything, with their positions."""
    positions, batch, count = list[int](), list[Row](), 0
    for position, row in enumerate(rows):
        if any(row) or 0 in row:
            positions.append(position)
            batch.append(row)
            count += len(row)
        if count > _BATCH:
            yield positions, batch
            positions, batch, count = [], [], 0
    if batch:
        yield positions, batch


def _parsed(positions: list[int], batch: list[Row], grouping: str | None, kept_rows: int) -> _Cells:
    """Numbers keep their spelling in the first `kept_rows` rows, and in the first columns."""
    lengths = np.array([len(row) for row in batch])
    lines = np.repeat(np.arange(len(batch)), lengths)
    columns = np.arange(len(lines)) - (lengths.cumsum() - lengths)[lines]
    cells = np.fromiter(chain.from_iterable(batch), dtype=object, count=len(lines))
    numbers, is_text = np.full(len(cells), np.nan), np.ones(len(cells), dtype=bool)
    if set(map(type, cells)) != {str}:  # a workbook, whose dates and truth values become text
        is_text = np.array([type(cell) not in (float, int) for cell in cells])
        numbers[~is_text] = cells[~is_text]
        cells[is_text] = [str(cell).replace("\0", "") for cell in cells[is_text]]
    kept = (lines < kept_rows) | (columns < _KEPT_COLUMNS)
    for part in (is_text & kept, is_text & ~kept):  # the rest are quick where they hold no words
        numbers[part] = numbers_in(cells[part], grouping)
    spelled = is_text & (kept | np.isnan(numbers))
    padded = is_text & ~spelled & (numbers >= 1)
    spelled[padded] = cells[padded].astype("U1") == "0"  # a name, such as 007
    texts = np.full(len(cells), None)
    codes, distinct = pd.factorize(cells[spelled])
    texts[spelled] = np.array([_tidied(text) for text in distinct], dtype=object)[codes]
    filled = np.isfinite(numbers) | texts.astype(bool)
    rows = np.array(positions, dtype=np.int32)[lines[filled]]
    return _Cells(rows, columns[filled].astype(np.int32), numbers[filled], texts[filled])


def _tidied(text: str) -> str | None:
    """Without the apostrophe that keeps a spreadsheet from running it as a formula."""
    text = text.strip()
    return text[1:] if text.startswith(("'=", "'-", "'+", "'@")) else text or None


def _classified(numbers: Array, texts: Array, rows: Array, columns: Array) -> Sheet:
    words = np.isnan(numbers)
    words[words.copy()] = texts[words].astype(bool)
    codes, said = pd.factorize(texts[words])
    missing = np.zeros_like(words)
    missing[words] = np.array([bool(_MISSING.fullmatch(text)) for text in said], dtype=bool)[codes]
    words[words.copy()] = np.array([not _DASH.fullmatch(text) for text in said], dtype=bool)[codes]
    no_data = np.isin(numbers, _NO_DATA)
    texts[no_data] = [f"{value:g}" for value in numbers[no_data]]
    numbers[no_data] = np.nan
    return Sheet(numbers, texts, words & ~missing, missing | no_data, rows, columns)
