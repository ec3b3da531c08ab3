"""What a `Dataset` is made from, checked: its amounts, its size classes and its columns."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Array
from .errors import InputError, listed
from .sizes import centres, edges_around


def as_table(values: ArrayLike) -> Array:
    try:
        table = np.ascontiguousarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The data must be a table of numbers: {error}.") from None
    if table.ndim != 2 or len(table) == 0 or table.shape[1] < 2:
        raise InputError(
            "The data must be a table with a row for each specimen and two or more size classes; "
            f"this one is {'empty' if table.size == 0 else f'of shape {table.shape}'}."
        )
    return table


def fractions(table: Array, names: list[str]) -> Array:
    for bad, what in ((~np.isfinite(table), "missing or infinite"), (table < 0, "negative")):
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise InputError(
                f"Specimen {names[row]!r} has a {what} value ({table[row, column]}) in "
                f"class {column + 1}. Correct it, or leave the specimen out."
            )
    totals = table.sum(axis=1, keepdims=True)
    if empty := [names[i] for i in np.flatnonzero(totals == 0)]:
        raise InputError(f"Some specimens are empty (all zero): {listed(empty)}. Leave them out.")
    # Rows that already sum to one stay bit for bit, so that a saved analysis reopens exactly.
    return table / np.where(np.abs(totals - 1) < 1e-12, 1.0, totals)


def check_column(metadata: pd.DataFrame, column: object) -> None:
    if not isinstance(column, str) or column not in metadata:
        there = listed(metadata.columns, 12) or "none"
        raise InputError(f"There is no metadata column {column!r}. The columns are: {there}.")


def sizes_and_edges(
    n: int, sizes: ArrayLike | None, edges: ArrayLike | None
) -> tuple[Array, Array]:
    if edges is not None:
        limits = _ascending("edges", edges, n + 1)
        return centres(limits) if sizes is None else _ascending("sizes", sizes, n), limits
    if sizes is not None:
        middles = _ascending("sizes", sizes, n)
        return middles, edges_around(middles)
    # Numbered classes count as equally wide, spanning as much as a laser sizer's.
    return np.arange(1.0, n + 1), np.geomspace(0.2, 2000, n + 1)


def _ascending(name: str, given: ArrayLike, count: int) -> Array:
    try:
        sizes = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be numbers, in µm.") from None
    if sizes.shape != (count,):
        raise InputError(f"These data need {count} {name}, not {sizes.size}.")
    if not (np.isfinite(sizes).all() and sizes[0] > 0 and (np.diff(sizes) > 0).all()):
        raise InputError(f"The {name} must be positive, in µm, and ascend without repeats.")
    return sizes
