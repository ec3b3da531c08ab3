"""A table of any kinds of cell, as JSON can hold it, and back."""

from datetime import date, datetime, time
from math import isfinite
from typing import Any

import pandas as pd

_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


def to_columns(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{"name": name, **_column(column)} for name, column in table.items()]


def from_columns(columns: list[dict[str, Any]], length: int) -> pd.DataFrame:
    return pd.DataFrame({saved["name"]: _series(saved, length) for saved in columns}, range(length))


def _column(column: pd.Series) -> dict[str, Any]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = _column(column.cat.categories.to_series())
        values = [_plain(cell, categories["dtype"] == "object") for cell in column.tolist()]
        kind = {"categories": categories, "ordered": bool(column.cat.ordered)}
        return {"dtype": "category", "values": values, **kind}
    values = [_plain(cell, column.dtype == object) for cell in column.tolist()]
    return {"dtype": str(column.dtype), "values": values}


def _series(saved: dict[str, Any], length: int) -> pd.Series:
    cells = pd.Series([*map(_restored, saved["values"])], range(length), dtype=object)
    if "categories" in saved:
        listed = saved["categories"]
        codes = [-1 if cell is None else listed["values"].index(cell) for cell in saved["values"]]
        # Bands from `pd.cut` stay as their text, in their order.
        listed = listed | {"dtype": "object"} if "interval" in listed["dtype"] else listed
        categories = pd.Index(_series(listed, len(listed["values"])))
        return pd.Series(
            pd.Categorical.from_codes(codes, categories, bool(saved["ordered"])), range(length)
        )
    converted = cells.astype(saved["dtype"])
    return converted.where(cells.notna(), None) if converted.dtype == object else converted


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
