"""Another answer, from this package or any other, put on a result's classes and specimens."""

import os
import re
from collections.abc import Iterable
from io import BytesIO
from typing import Any, NamedTuple, TypeAlias, TypeGuard

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset, on_classes_of
from ..model.errors import InputError, counted, listed
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..reading.files import MOST_BYTES, File, OneSource, opened
from ..reading.options import Options
from ..reading.plain import plain_table
from ..reading.reader import read_with
from ..reading.sheets import sheet_names
from .known import known_sources
from .published import by_specimen, is_unnamed, shares_in

Given: TypeAlias = Table | OneSource

_OF_END_MEMBERS = r"end.?members?|(em|end.?member).(densities|curves)|loadings"
_OF_ABUNDANCES = r".*abundances?|.*scores"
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
    label = _label(result, answer) if isinstance(answer, Result) else "Truth"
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
        given = _share_table(abundances)
        notes: list[str] = [*other.notes, *given.attrs.get("notes", [])]
        origins = (*other.origins, *given.attrs.get("origins", ()))
        shares = shares_in(by_specimen(given, data, notes), other.names, notes)
        other = other._replace(names=other.names or list(shares), notes=notes, origins=origins)
        other = _with_abundances(other, data, shares)
    return other


def sorted_files(result: Result, sources: Iterable[OneSource]) -> dict[str, Any]:
    """One or two files as the arguments of `from_tables`. Abundances name the specimens."""
    found: dict[str, Any] = {}
    for file in (opened(source, MOST_BYTES) for source in sources):
        for kind in _kinds(file, result.data):
            if kind in found:
                raise InputError(
                    f"Two files seem to hold {kind.replace('_', ' ')}: {file.name} is the second. "
                    "Give one of end members, one of abundances under the specimens' names, or "
                    "one of each."
                )
            found[kind] = _reopened(file)
    return found


def _label(result: Result, answer: Result) -> str:
    """Its method or, among rivals, its place."""
    method, rank = answer.settings["method"], answer.provenance.rank
    is_rival = rank > 1 or (result.provenance.rank > 1 and method == result.settings["method"])
    return f"{answer.provenance.place.capitalize()} answer" if is_rival else METHOD_NAMES[method]


def _kinds(file: File, data: Dataset) -> list[str]:
    if _sheet(file, _OF_ABUNDANCES):
        return ["end_members"] * bool(_sheet(file, _OF_END_MEMBERS)) + ["abundances"]
    try:
        table = _share_table(_reopened(file))
        named = by_specimen(table, data, [])
    except InputError:
        return ["end_members"]
    return ["abundances" if len(named) > named.shape[1] else "end_members"]


def _is_file(given: object) -> TypeGuard[OneSource]:
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def _reopened(file: File) -> OneSource:
    stream = BytesIO(file.content)
    stream.name = file.name
    return file.path or stream


def _sheet(file: File, words: str) -> str | None:
    """The sheet of a workbook that is named for such a table, if one is."""
    return next(
        (name for name in sheet_names(file.content) if re.fullmatch(words, name, re.I)), None
    )


def _curve_table(given: Any) -> Dataset:
    if _is_file(given):
        file = opened(given, MOST_BYTES)
        return read_with(_reopened(file), Options(sheet=_sheet(file, _OF_END_MEMBERS)))
    given = given.to_frame().T if isinstance(given, pd.Series) else given
    if isinstance(given, pd.DataFrame):
        if is_unnamed(given) and not pd.api.types.is_numeric_dtype(given.iloc[:, 0]):
            given = given.set_index(given.columns[0])
        if len(given) > given.shape[1]:  # sizes run down it
            given = (given.set_index(given.columns[0]) if is_unnamed(given) else given).T
        if is_unnamed(given):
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


def _share_table(given: Any) -> pd.DataFrame:
    if _is_file(given):
        file = opened(given, MOST_BYTES)
        return plain_table(_reopened(file), _sheet(file, _OF_ABUNDANCES))
    if isinstance(given, pd.DataFrame | pd.Series):
        return pd.DataFrame(given)
    try:
        return pd.DataFrame(np.asarray(given, dtype=float)).rename(columns=lambda k: f"EM{k + 1}")
    except (TypeError, ValueError):
        raise InputError(
            "abundances must be a file, or a table with a row for each specimen and a column for "
            f"each end member, not {given!r:.60}."
        ) from None
