"""The specimens' other columns, each as what it holds: numbers, dates or text."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ..decode.sheet import Sheet
from ..layout import Table

# Workbooks' dates arrive in this form. 01/02/2024 stays text, as it may be either of two days.
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?")
_PADDED = re.compile(r"0\d+")


def metadata_of(sheet: Sheet, table: Table) -> pd.DataFrame:
    columns = {heading: _column(sheet, cells) for heading, cells in table.metadata.items()}
    filled = {heading: column for heading, column in columns.items() if column.notna().any()}
    return pd.DataFrame(filled, index=range(len(table)))


def _column(sheet: Sheet, cells: Array) -> "pd.Series[Any]":
    numbers = sheet.numbers_at(cells)
    spelled = filter(None, sheet.texts.ravel()[cells[np.isfinite(numbers)]])
    if not sheet.words_at(cells).any() and not any(map(_PADDED.fullmatch, spelled)):
        return pd.Series(numbers)
    texts = pd.Series([sheet.text(cell) or None for cell in cells], dtype=object)
    dated = texts[~sheet.missing_at(cells)].dropna()
    if all(map(_ISO_DATE.fullmatch, dated)):
        dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
        if dates.count() == len(dated):
            return dates
    return texts
