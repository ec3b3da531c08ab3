"""Numbers as people write them: "0,5", "1.000,5", "1 000", "12 %"."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from math import nan
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from ...arrays import Array

_SPELLED = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f'’](?=\d{3}(?!\d))")
_HUGE = 1e100  # no measurement: more likely a name, such as 1E200
_ROWS, _COLUMNS = 300, 300  # that are sampled


def grouping_mark(rows: Iterator[Sequence[Any]]) -> str | None:
    """The mark in "1,234" or "1.234" groups thousands only if the other is the decimal mark."""
    decimal = set()
    for row in islice(rows, _ROWS):
        for cell in row[:_COLUMNS]:
            if isinstance(cell, float) and not cell.is_integer():
                decimal.add(".")
            elif isinstance(cell, str) and _SPELLED.fullmatch(text := cell.strip(" %")):
                mark = text[max(text.rfind("."), text.rfind(","))]
                if mark in ".," and text.count(mark) == 1 and not _GROUPED[mark].fullmatch(text):
                    decimal.add(mark)
    return ({".", ","} - decimal).pop() if len(decimal) == 1 else None


def numbers_in(texts: Array, grouping: str | None) -> Array:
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
