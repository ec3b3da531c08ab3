"""Rows of raw cells as a `Sheet`: which are numbers, which words, and which say "unknown".

Numbers are taken as people write them: "0,5", "1.000,5", "1 000", "12 %".
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from math import nan
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from ...arrays import Array
from ...model.limits import check_limit
from ..cells import NoTableError, Sheet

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
_ROW_COST = 50  # in cells: holding very many short rows at once keeps the garbage collector busy
_BATCH = 200_000  # cells that are held as strings at once


class _Cells(NamedTuple):
    """Filled cells, in the file's order."""

    rows: Array
    columns: Array
    numbers: Array
    texts: Array


def make_sheet(rows: Callable[[], Iterator[Row]]) -> Sheet:
    """`rows` gives the cells afresh at each call, so that a large file is never held as strings."""
    grouping = _grouping_mark(rows())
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
            count += len(row) + _ROW_COST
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
        numbers[part] = _numbers_in(cells[part], grouping)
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


_SPELLED = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f'’](?=\d{3}(?!\d))")
_HUGE = 1e100  # no measurement: more likely a name, such as 1E200
_ROWS, _COLUMNS = 300, 300  # that are sampled


def _grouping_mark(rows: Iterator[Sequence[Any]]) -> str | None:
    """The mark in "1,234" or "1.234" groups thousands only if the other is the decimal mark."""
    decimal = set()
    for row in islice(rows, _ROWS):
        check_limit("cells in one line", len(row))
        for cell in row[:_COLUMNS]:
            if isinstance(cell, float) and not cell.is_integer():
                decimal.add(".")
            elif isinstance(cell, str) and _SPELLED.fullmatch(text := cell.strip(" %")):
                mark = text[max(text.rfind("."), text.rfind(","))]
                if mark in ".," and text.count(mark) == 1 and not _GROUPED[mark].fullmatch(text):
                    decimal.add(mark)
    return ({".", ","} - decimal).pop() if len(decimal) == 1 else None


def _numbers_in(texts: Array, grouping: str | None) -> Array:
    """`number` for many texts. The plain ones, which are the bulk of a file, go at once."""
    joined, plain = "\0".join(texts.tolist()), texts
    if any(mark in joined for mark in (",", "_", "%", grouping or ",")):
        joined = joined.replace("_", "?").replace(grouping or "_", "?")  # these need a closer look
        plain = np.array(joined.replace(",", ".").replace("%\0", "\0").split("\0"), dtype=object)
    numbers, easy = np.full(len(texts), nan), texts != ""
    try:
        numbers[easy] = plain[easy].astype(float)
    except ValueError:  # pandas tells which are numbers, but can be out in their last digit
        easy = ~np.isnan(np.asarray(pd.to_numeric(plain, errors="coerce"), dtype=float))
        numbers[easy] = plain[easy].astype(float)
    easy &= np.abs(numbers) < _HUGE
    codes, distinct = pd.factorize(texts[~easy])
    numbers[~easy] = np.array([number(text, grouping) for text in distinct])[codes]
    return numbers


def number(text: str, grouping: str | None) -> float:
    """NaN for anything else.

    >>> number("1.250", "."), number("1.250", None), number("1 000,5 %", None), number("1_2", None)
    (1250.0, 1.25, 1000.5, nan)
    """
    if "_" in text or not text:  # Python would read the name 12_3 as 123
        return nan
    if grouping is None or grouping not in text:
        try:
            value = float(text.replace(",", "."))
            return value if abs(value) < _HUGE else nan
        except ValueError:
            if text[0].isalpha():
                return nan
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
        value = float(text.replace(",", "."))
    except ValueError:
        return nan
    return value if abs(value) < _HUGE else nan
