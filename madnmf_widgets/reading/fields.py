"""What stands beside the amounts: the specimens' names, titles and metadata."""

from typing import Any

import numpy as np
import pandas as pd

from ..model.dataset import unique
from ..solver.arrays import Array
from . import signs
from .axis import Axis
from .grid import Grid, is_missing


def line_name(grid: Grid, i: int, name_field: int | None) -> str:
    """A footer may put its "Mean" in the first column, whichever holds the names."""
    name, first = "" if name_field is None else grid.label(i, name_field), grid.texts[i, 0] or ""
    is_footer = not name and (signs.SUMMARY.fullmatch(first) or signs.SPREAD.search(first))
    return first if is_footer else name


def field_name(grid: Grid, axis: Axis, j: int) -> str:
    rows = range(axis.row, max(axis.row - 3, -1), -1)
    return next((grid.label(i, j).rstrip(": ") for i in rows if grid.words(i, j)), "")


def find_name_field(grid: Grid, axis: Axis, lines: Array, headings: dict[int, str]) -> int | None:
    filled = [j for j in headings if any(grid.label(i, j) for i in lines)]
    for pattern in signs.NAME:
        if named := [j for j in filled if pattern.fullmatch(headings[j])]:
            return named[0]
    before = [j for j in filled if j < axis.columns[0]]
    if grid.flipped:  # the line just above the numbers, unless it only repeats a unit
        varied = [j for j in before if len({grid.label(i, j) for i in lines}) > 1]
        proper = (j for j in reversed(varied) if _mostly_names([grid.label(i, j) for i in lines]))
        return next(proper, max(varied or before, default=None))
    wordy = [j for j in filled if grid.words(lines, j).any()]
    distinct = [j for j in before if j in wordy and len(set(grid.texts[lines, j])) == len(lines)]
    return min(distinct or before or wordy, default=None)


def _mostly_names(labels: list[str]) -> bool:
    given = [label for label in labels if label and not signs.names_sizes(label)]
    return sum(not signs.QUANTITY.search(label) for label in given) > max(len(given) / 2, 1)


def line_titles(grid: Grid, axis: Axis, lines: Array, fields: Array) -> list[str]:
    near = [j for j in fields if axis.columns[0] - 4 <= j < axis.columns[0]]
    texts = np.where(grid.words(*np.ix_(lines, near)), grid.texts[np.ix_(lines, near)], "")
    return [" ".join(filter(None, row)) for row in texts]


def title_above(grid: Grid, axis: Axis, fields: Array) -> str:
    """A specimen's name written over its two columns of sizes and amounts."""
    row, j = axis.row, axis.columns[0] - 2
    alone = j >= 0 and grid.words(row, j) and j not in fields
    return grid.label(row, j) if alone and not signs.names_sizes(grid.label(row, j)) else ""


def metadata_table(
    grid: Grid, lines: Array, headings: dict[int, str], names: int | None
) -> pd.DataFrame:
    columns = []
    for j, heading in headings.items():
        column = field_values(grid, lines, j)
        is_depth = column.dtype == float and signs.NOT_SIZE.search(heading) and not grid.flipped
        is_label = grid.flipped and signs.names_sizes(heading) and column.dtype != float
        if column.notna().any() and not is_label and (j != names or is_depth):
            columns.append((heading or "unnamed", column))
    keys = unique(heading for heading, _ in columns)[0]
    table = {key: column for key, (_, column) in zip(keys, columns, strict=True)}
    return pd.DataFrame(table, index=range(len(lines)))


def field_values(grid: Grid, lines: Array, j: int) -> "pd.Series[Any]":
    """One metadata field: numbers if it holds nothing else, or else text."""
    if all(map(is_missing, grid.texts[lines, j][grid.words(lines, j)])):
        return pd.Series(grid.numbers[lines, j])
    return pd.Series([grid.label(i, j) or None for i in lines], dtype=object)
