"""Another answer, from this package or any other, put on a result's classes and specimens."""

import os
from collections.abc import Iterable
from io import BytesIO
from typing import Any, NamedTuple, TypeAlias, TypeGuard

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import depth_choices, group_labels
from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset, on_classes_of, unique
from ..model.errors import InputError, counted, listed
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..reading.files import MOST_BYTES, File, OneSource, opened
from ..reading.options import Options
from ..reading.plain import plain_table
from ..reading.reader import read_with
from ..reading.sheets import for_end_members
from .known import known_sources

Given: TypeAlias = Table | OneSource

_ROUNDING = 0.03  # how far from one a row of published abundances may sum
_COARSER = 1.3  # times as wide: such classes have lost detail that rebinning cannot bring back


class Other(NamedTuple):
    """Either table may be unknown."""

    label: str  # as a legend names it
    names: list[str]  # of its end members
    curves: Array | None  # end members × the result's classes
    abundances: Array | None  # the result's specimens × end members, NaN where it lacks one
    notes: list[str]
    coarse: Dataset | None = None  # its curves as given, if on wider classes than the result's
    origins: tuple[Any, ...] = ()  # the files that it was read from, which `save` spares


def from_answer(result: Result, answer: Result | Simulation) -> Other:
    """Another result, or a simulation's truth."""
    data, theirs = result.data, answer.data
    label = METHOD_NAMES[answer.settings["method"]] if isinstance(answer, Result) else "Truth"
    curves, shares = answer.end_members.to_numpy(), answer.abundances.to_numpy()
    other = Other(label, list(answer.end_members.index), curves, shares, [])
    if not np.array_equal(theirs.edges, data.edges):
        other = _with_curves(other, data, on_classes_of(theirs, curves, other.names))
    if theirs is not data:
        try:
            other = _with_abundances(other, data, answer.abundances)
        except InputError:
            notes = [*other.notes, "The two have no specimen's name in common."]
            other = other._replace(abundances=None, notes=notes)
    return other


def from_tables(result: Result, end_members: Given | None, abundances: Given | None) -> Other:
    """Another program's end members, its abundances, or both."""
    data, other = result.data, Other("Other", [], None, None, [])
    if end_members is not None:
        table = _curve_table(end_members)
        names = [f"EM{name}" if name.isdigit() else name for name in table.names]
        other = _with_curves(other._replace(names=names, origins=table.origins), data, table)
    if abundances is not None:
        given = plain_table(abundances) if _is_file(abundances) else _as_frame(abundances)
        notes: list[str] = [*other.notes, *given.attrs.get("notes", [])]
        origins = (*other.origins, *given.attrs.get("origins", ()))
        shares = _shares(_by_specimen(given, data, notes), other.names, notes)
        other = other._replace(names=other.names or list(shares), notes=notes, origins=origins)
        other = _with_abundances(other, data, shares)
    return other


def sorted_files(result: Result, sources: Iterable[OneSource]) -> dict[str, Any]:
    """One or two files as the arguments of `from_tables`. Abundances name the specimens."""
    found: dict[str, Any] = {}
    for file in (opened(source, MOST_BYTES) for source in sources):
        try:
            table = _by_specimen(plain_table(_reopened(file)), result.data, [])
        except InputError:
            table = pd.DataFrame()
        kind = "abundances" if len(table) > table.shape[1] else "end_members"
        if kind in found:
            raise InputError(
                f"Two files seem to hold {kind.replace('_', ' ')}: {file.name} is the second. Give "
                "one of end members, one of abundances under the specimens' names, or one of each."
            )
        found[kind] = _reopened(file)
    return found


def _is_file(given: object) -> TypeGuard[OneSource]:
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def _reopened(file: File) -> OneSource:
    stream = BytesIO(file.content)
    stream.name = file.name
    return file.path or stream


def _curve_table(given: Any) -> Dataset:
    if _is_file(given):
        file = opened(given, MOST_BYTES)
        return read_with(_reopened(file), Options(**for_end_members(file.content)))
    if isinstance(given, pd.DataFrame):
        if _is_unnamed(given) and not pd.api.types.is_numeric_dtype(given.iloc[:, 0]):
            given = given.set_index(given.columns[0])
        if len(given) > given.shape[1]:  # sizes run down it
            given = (given.set_index(given.columns[0]) if _is_unnamed(given) else given).T
        if _is_unnamed(given):
            given = given.set_axis(range(1, len(given) + 1))
    return as_dataset(given)


def _with_curves(other: Other, data: Dataset, table: Dataset) -> Other:
    known = known_sources(data, table)
    widths = [np.median(np.diff(np.log(each.edges))) for each in (table, data)]
    wider = table.has_sizes and data.has_sizes and widths[0] > _COARSER * widths[1]
    notes = [*other.notes, *known.warnings]
    notes += ["Angles are measured on the other's classes, which are wider."] * bool(wider)
    return other._replace(curves=known.curves, notes=notes, coarse=table if wider else None)


def _with_abundances(other: Other, data: Dataset, shares: pd.DataFrame) -> Other:
    ours, notes = pd.Index(data.names), [*other.notes]
    placed = shares.reindex(ours)
    missing, extra = ours[placed.isna().any(axis=1)], shares.index.difference(ours, sort=False)
    if len(missing) == len(ours):
        raise InputError("The abundances are blank for every specimen of these data.")
    if len(missing):
        notes.append(f"The other lacks {counted(len(missing), 'specimen')}: {listed(missing)}.")
    if len(extra):
        notes.append(f"Only the other has {counted(len(extra), 'specimen')}: {listed(extra)}.")
    A = placed.to_numpy(dtype=float, copy=True)
    A[np.isnan(A).any(axis=1)] = np.nan
    return other._replace(abundances=A, notes=notes)


def _as_frame(given: Any) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame | pd.Series):
        return pd.DataFrame(given)
    try:
        return pd.DataFrame(np.asarray(given, dtype=float)).rename(columns=lambda k: f"EM{k + 1}")
    except (TypeError, ValueError):
        raise InputError(
            "abundances must be a file, or a table with a row for each specimen and a column for "
            f"each end member, not {given!r:.60}."
        ) from None


def _is_unnamed(table: pd.DataFrame) -> bool:
    return table.index.name is None and table.index.equals(pd.RangeIndex(len(table)))


def _by_specimen(table: pd.DataFrame, data: Dataset, notes: list[str]) -> pd.DataFrame:
    """The table with the specimens' names as its index, wherever they stood in it."""
    table = table.set_axis(unique(table.columns)[0], axis=1)
    if not _is_unnamed(table):
        table = table.reset_index(allow_duplicates=True)
        table = table.set_axis(unique(table.columns)[0], axis=1)
    if table.empty:
        raise InputError("The table of abundances is empty.")
    ours = group_labels(pd.Series(data.names, dtype=object))  # 12.0 is the specimen 12
    spelled = dict(zip(ours, data.names, strict=True))

    def named(cells: Iterable[object]) -> list[str]:
        labels = unique(group_labels(pd.Series(list(cells), dtype=object)))[0]
        return [spelled.get(label, label) for label in labels]

    def known(cells: Iterable[object]) -> int:
        return len(set(named(cells)) & set(data.names))

    # A column of percentages may hold a 1 or a 100, which are also the names of specimens.
    half = min(len(table), len(data)) / 2
    naming = [name for name in table if _could_name(table[name]) or known(table[name]) > half]
    column = max(naming, key=lambda name: known(table[name]), default=None)
    down = 0 if column is None else known(table[column])
    if known(table.columns) > max(down, 1):
        table = table.set_index(naming[0]) if naming else table
        return table.T.set_axis(named(table.columns)).infer_objects()
    if down:
        return table.drop(columns=column).set_axis(named(table[column]))
    numbers = pd.to_numeric(table[naming[0]], errors="coerce") if naming else None
    if len(table) == len(data) and (numbers is None or (numbers.diff()[1:] == 1).all()):
        notes.append("The abundances name no specimens, so their rows were taken in order.")
        return table.drop(columns=naming[:1]).set_axis(data.names)
    if column is None:
        raise InputError(
            f"The abundances have {counted(len(table), 'row')} and no names, and the data "
            f"{counted(len(data), 'specimen')}. Add a column of the specimens' names."
        )
    raise InputError(
        f"The abundances name none of the specimens. They have {listed(named(table[column]), 3)}, "
        f"and the data {listed(data.names, 3)}. Give both the same names."
    )


def _could_name(column: pd.Series) -> bool:
    """Text, or whole numbers that do not repeat."""
    numbers = pd.to_numeric(column, errors="coerce").dropna()
    whole = numbers.is_unique and (numbers % 1 == 0).all()
    return bool(len(numbers) < column.count() / 2 or (whole and column.count()))


def _shares(table: pd.DataFrame, names: list[str], notes: list[str]) -> pd.DataFrame:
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
