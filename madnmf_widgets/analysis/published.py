"""Finding the specimens and the abundances in a table that someone else laid out."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..model.columns import as_depths, depth_choices, group_labels
from ..model.dataset import Dataset, unique
from ..model.errors import InputError, counted, listed

_ROUNDING = 0.03  # how far from one a row of published abundances may sum


def is_unnamed(table: pd.DataFrame) -> bool:
    return table.index.name is None and table.index.equals(pd.RangeIndex(len(table)))


def by_specimen(table: pd.DataFrame, data: Dataset, notes: list[str]) -> pd.DataFrame:
    """The table with the specimens' names as its index, wherever they stood in it."""
    table = table.set_axis(unique(table.columns)[0], axis=1)
    if not is_unnamed(table):
        table = table.reset_index(allow_duplicates=True)
        table = table.set_axis(unique(table.columns)[0], axis=1)
    if table.empty:
        raise InputError("The table of abundances is empty.")
    spelled = dict(zip(_keys(data.names), data.names, strict=True))

    def named(cells: Iterable[object]) -> list[str]:
        texts = unique(group_labels(pd.Series(list(cells), dtype=object)))[0]
        return [spelled.get(key, text) for key, text in zip(_keys(texts), texts, strict=True)]

    def known(cells: Iterable[object]) -> int:
        return len(set(named(cells)) & set(data.names))

    # Percentages and depths may hold a 2 or a 100, which are also the names of specimens.
    depths, fewer = depth_choices(table), min(len(table), len(data))
    naming = [
        name
        for name in table
        if known(table[name]) > 0.9 * fewer or (name not in depths and _could_name(table[name]))
    ]
    column = max(naming, key=lambda name: known(table[name]), default=None)
    down = 0 if column is None else known(table[column])
    if known(table.columns) > max(down, 1):
        table = table.set_index(naming[0]) if naming else table
        return table.T.set_axis(named(table.columns)).infer_objects()
    if down:
        return table.drop(columns=column).set_axis(named(table[column]))
    for name in depths:
        if (placed := _by_depth(table, name, data)) is not None:
            notes.append(f"The abundances were matched to the specimens by {name}.")
            return placed
    numbers = pd.to_numeric(table[naming[0]], errors="coerce") if naming else None
    is_counted = numbers is None or (numbers.diff()[1:] == 1).all()  # as R numbers its rows
    if len(table) == len(data) and is_counted and not depths:
        notes.append("The abundances name no specimens, so their rows were taken in order.")
        return table.drop(columns=naming[:1]).set_axis(data.names)
    if column is None:
        raise InputError(
            f"The abundances have {counted(len(table), 'row')} and no names, and cannot be matched "
            f"to the {counted(len(data), 'specimen')}. Add a column of the specimens' names."
        )
    raise InputError(
        f"The abundances name none of the specimens. They have {listed(named(table[column]), 3)}, "
        f"and the data {listed(data.names, 3)}. Give both the same names."
    )


def _keys(names: list[str]) -> list[str]:
    """Without case, unless that alone tells two apart."""
    folded = [name.casefold() for name in names]
    return folded if len(set(folded)) == len(names) else names


def _by_depth(table: pd.DataFrame, column: str, data: Dataset) -> pd.DataFrame | None:
    """Only where no depth repeats, and most of the table's are those of specimens."""
    theirs, ours = as_depths(table[column]), data.depths
    if theirs is None or ours is None or any(len(set(x)) < len(x) for x in (theirs, ours)):
        return None
    at = dict(zip(ours.round(6), data.names, strict=True))
    if np.isin(theirs.round(6), list(at)).mean() < 0.8:
        return None
    return table.set_axis([at.get(depth, f"{column} {depth:g}") for depth in theirs.round(6)])


def _could_name(column: pd.Series) -> bool:
    """Text, or whole numbers that do not repeat."""
    numbers = pd.to_numeric(column, errors="coerce").dropna()
    whole = numbers.is_unique and (numbers % 1 == 0).all()
    return bool(len(numbers) < column.count() / 2 or (whole and column.count()))


def shares_in(table: pd.DataFrame, names: list[str], notes: list[str]) -> pd.DataFrame:
    """The columns of abundances as fractions, in the order of the end members' `names`, if any."""
    numbers = table.apply(pd.to_numeric, errors="coerce").astype(float)
    numbers = numbers.loc[:, numbers.count() > table.count() / 2]
    shares = numbers[names] if names and set(names) <= set(numbers) else _closed(numbers)
    if shares.empty:
        raise InputError("The table holds no abundances: it needs a column for each end member.")
    if names and list(shares) != names:
        if shares.shape[1] != len(names):
            raise InputError(
                f"There are {len(names)} end members, but abundances of {shares.shape[1]}: "
                f"{listed(shares.columns, 10)}. Give tables from the same analysis."
            )
        notes.append(
            f"The abundances {listed(shares.columns, 20)} were taken as {listed(names, 20)}."
        )
    total = shares.dropna().sum(axis=1).median()
    whole = 100 if total > 1.5 else 1
    if total > whole * (1 + _ROUNDING) or shares.min(axis=None) < -whole * _ROUNDING:
        raise InputError(
            f"The columns {listed(shares.columns, 10)} are not abundances: they sum to {total:.3g} "
            f"and go down to {shares.min(axis=None):.3g}. Give fractions or percentages."
        )
    if total < whole * (1 - _ROUNDING):
        notes.append(f"The other's abundances sum to about {total / whole:.0%}, and were kept so.")
    return shares / whole


def _closed(numbers: pd.DataFrame) -> pd.DataFrame:
    """The neighbouring columns that sum best to 1 or 100, or else all but depths and ages."""
    numbers = numbers.drop(columns=depth_choices(numbers))
    values = numbers.to_numpy()

    def gap(run: slice) -> float:
        totals = np.nansum(values[:, run], axis=1)
        return min(round(float(np.quantile(abs(totals / whole - 1), 0.8)), 4) for whole in (1, 100))

    count = values.shape[1]
    runs = [slice(i, i + width) for width in range(20, 1, -1) for i in range(count - width + 1)]
    best = min(runs, key=gap, default=None)
    return numbers.iloc[:, best] if best and gap(best) < _ROUNDING else numbers
