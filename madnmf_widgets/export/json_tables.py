"""A table of any kinds of cell as JSON, and back."""

from datetime import date, datetime, time
from math import isfinite
from typing import Any

import pandas as pd

_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


def to_columns(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "dtype": str(column.dtype),
            "values": [_plain(cell, column.dtype == object) for cell in column.tolist()],
        }
        for name, column in table.items()
    ]


def from_columns(columns: list[dict[str, Any]], length: int) -> pd.DataFrame:
    def series(column: dict[str, Any]) -> pd.Series:
        cells = pd.Series([*map(_restored, column["values"])], range(length), dtype=object)
        converted = cells.astype(column["dtype"])
        return converted.where(cells.notna(), None) if converted.dtype == object else converted

    return pd.DataFrame({column["name"]: series(column) for column in columns}, range(length))


def _plain(cell: Any, mixed: bool) -> Any:
    """In a `mixed` column, the dtype cannot say that a text is a date, so the cell says it."""
    if pd.isna(cell) is True:
        return None
    if isinstance(cell, bool | int | str) or (isinstance(cell, float) and isfinite(cell)):
        return cell
    kinds = [kind for kind, class_ in _MOMENTS.items() if mixed and isinstance(cell, class_)]
    return {kinds[0]: cell.isoformat()} if kinds else str(cell)


def _restored(cell: Any) -> Any:
    if not isinstance(cell, dict):
        return cell
    ((kind, text),) = cell.items()
    return _MOMENTS[kind].fromisoformat(text)
