"""Sources that the researcher already knows: their curves, and abundances fitted to them alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import group_labels
from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset, unique
from ..model.errors import InputError, check_count, counted, listed
from ..model.grain_statistics import end_member_data
from ..model.result import Result, fine_to_coarse, labelled
from ..model.sizes import share_finer
from ..solver.plane import rank
from ..solver.rows import sum_to_one
from ..solver.simplex import fcls
from .problem import MOST_END_MEMBERS

# From a source's name to the specimens that sampled it: one name, several, or a group's name.
Sampled: TypeAlias = Mapping[str, str | Iterable[str]]
Source: TypeAlias = Table | Result | Sampled
Sources: TypeAlias = Source | Sequence[Source]

_SAME_SIZE = 1e-3  # relative: two headings that differ only by rounding
# With four end members fitted to each of eight measured sets, 99% of all specimens were nearer.
_UNFITTED_DEGREES = 20.0
_UNFITTED_R2 = 0.5  # two flat curves make a small angle, however unlike they are


class Known(NamedTuple):
    """Known sources on the size classes of the data."""

    curves: Array  # sources × classes
    names: list[str | None]  # None where a source was only numbered
    warnings: list[str]


def known_sources(data: Dataset, given: Sources) -> Known:
    """The sources in a table, one curve, a result, a mapping to specimens, or a list of those."""
    kinds = Dataset | Result | pd.DataFrame | pd.Series | Mapping
    several = isinstance(given, list | tuple) and any(isinstance(item, kinds) for item in given)
    found = [
        _sampled(data, source) if isinstance(source, Mapping) else _tabled(data, source)
        for source in (given if several else [given])  # type: ignore[union-attr]
    ]
    names = [name for known in found for name in known.names]
    check_count("The number of end members, one to a row,", len(names), 1, MOST_END_MEMBERS)
    if repeated := unique(filter(None, names))[1]:
        raise InputError(f"Two known sources are named {repeated[0]!r}. Give each its own name.")
    warnings = dict.fromkeys(warning for known in found for warning in known.warnings)
    return Known(np.vstack([known.curves for known in found]), names, list(warnings))


def as_one(sources: list[Source]) -> Sources | None:
    """What to give `unmix`. Only a result that stands alone lends the way its sources vary."""
    return sources[0] if len(sources) == 1 else sources or None


def with_known(data: Dataset, known: Known) -> Result:
    """Abundances alone, where every end member is known."""
    if len(known.curves) < 2:
        raise InputError(
            "One known end member explains nothing alone. Give k, the number of end members in "
            "all, and the others will be fitted."
        )
    order = fine_to_coarse(data, known.curves)
    curves = known.curves[order]
    names = unique(known.names[i] or f"EM{k + 1}" for k, i in enumerate(order))[0]
    tables = labelled(data, curves, fcls(data.values, curves), names)
    result = Result(
        data, {"k": len(curves), "method": "known"}, *tables, warnings=[*known.warnings]
    )
    if rank(curves @ curves.T) < len(curves):
        result.warnings.append(
            "One end member is a mixture of the others, so abundances are not unique."
        )
    flag_unfitted(result)
    return result


def flag_unfitted(result: Result) -> None:
    """Name, in a warning and as outliers, the specimens that known end members cannot fit."""
    data, fit = result.data, result.fit.sort_values("angle", ascending=False, kind="stable")
    unfitted = fit[(fit["angle"] > _UNFITTED_DEGREES) | (fit["r2"] < _UNFITTED_R2)]
    if len(unfitted):
        result.warnings.append(
            f"No mixture of the known end members fits {counted(len(unfitted), 'specimen')} of "
            f"{len(data):,}: {listed(unfitted.index, 10)}. The misfit reaches "
            f"{unfitted['angle'].iloc[0]:.0f}°, so those abundances mean little. A source may be "
            "missing: give a larger K to fit it, or leave those specimens out."
        )
        result.fit["outlier"] = result.fit.index.isin(unfitted.index)
        result.outliers = list(result.fit.index[result.fit["outlier"]])


def _specimens_named(data: Dataset, names: str | Iterable[str]) -> list[str]:
    """The specimens that these names stand for. One that is no specimen's may be a group's."""
    specimens = set(data.names)
    groups = group_labels(data.metadata[data.group]) if data.group else pd.Series(dtype=object)
    found: list[str] = []
    for name in map(str, names if pd.api.types.is_list_like(names) else [names]):
        members = [name] if name in specimens else list(groups.index[groups == name])
        if not members:
            raise InputError(f"No specimen or group is named {name!r}. Check the spelling.")
        found += members
    return found


def _sampled(data: Dataset, sampled: Sampled) -> Known:
    """Each source is the mean of its specimens, which may have been left out of the data since."""
    curves = np.empty((len(sampled), len(data.sizes)))
    for curve, (source, names) in zip(curves, sampled.items(), strict=True):
        if not (isinstance(source, str) and source.strip()):
            raise InputError(f"Name each source, as in {{'Dune': ['D1', 'D2']}}, not {source!r}.")
        names = list(names) if pd.api.types.is_list_like(names) else names
        try:
            holder, specimens = data, _specimens_named(data, names)
        except InputError:
            holder, specimens = data.unedited, _specimens_named(data.unedited, names)
        if not specimens:
            raise InputError(f"The source {source!r} has no specimens. Name at least one.")
        mean = holder.to_frame().loc[specimens].mean().to_numpy()[None]
        curve[:] = mean if holder is data else _moved(mean, holder, data)[0]
    return Known(curves, list(sampled), [])


def _tabled(data: Dataset, given: Table | Result) -> Known:
    if isinstance(given, pd.Series):
        given = given.to_frame().T
    elif isinstance(given, np.ndarray | list | tuple) and len(given) and np.isscalar(given[0]):
        given = [given]
    table = end_member_data(given) if isinstance(given, Result) else as_dataset(given)
    numbered = all(name.isdigit() for name in table.names)
    names: list[str | None] = [None if numbered else name for name in table.names]
    if not (table.has_sizes and data.has_sizes) and len(table.sizes) != len(data.sizes):
        raise InputError(
            f"The end members have {len(table.sizes)} classes and the data {len(data.sizes)}. "
            "Give both their sizes, so that one can be rebinned."
        )
    if not (table.has_sizes and data.has_sizes) or _same(table.sizes, data.sizes):
        return Known(table.values, names, [])
    classes = given.data if isinstance(given, Result) else table
    for holder in (data, data.unedited):
        if (curves := _under_the_same_headings(table.values, classes, holder)) is not None:
            return Known(curves if holder is data else _moved(curves, holder, data)[0], names, [])
    curves, lost = _moved(table.values, table, data)
    loss = f", losing up to {lost:.1%}" if lost >= 0.001 else ""
    warnings = [f"The end members were rebinned to the data's classes{loss}."]
    warnings += [f"The reading of the end members is in doubt. {doubt}" for doubt in table.doubts]
    return Known(curves, names, warnings)


def _same(first: Array, second: Array) -> bool:
    return len(first) == len(second) and np.allclose(first, second, rtol=_SAME_SIZE, atol=0)


def _under_the_same_headings(curves: Array, table: Dataset, data: Dataset) -> Array | None:
    """The curves of `table` on the classes of `data`, if the two were headed alike.

    Whether a heading is an edge or a centre is partly judged from the amounts, so a few curves
    may be read otherwise than the many. Either reading may also drop an empty class at an end.
    """
    readings = table.reading, data.reading
    if not any(reading.get("edges") in ("lower", "upper") for reading in readings):
        return None
    if len({bool(reading.get("cumulative")) for reading in readings}) > 1:
        return None
    theirs, ours = _headings(table), _headings(data)
    paired: Array = np.isclose(theirs[:, None], ours, rtol=_SAME_SIZE, atol=0)
    if not (paired[1:-1].any(axis=1).all() and paired[:, 1:-1].any(axis=0).all() and paired.any()):
        return None
    placed = curves @ paired
    return sum_to_one(placed) if np.allclose(placed.sum(axis=1), 1, atol=0.01) else None


def _headings(data: Dataset) -> Array:
    """The one size that headed each class in its file, or nothing if no single size did."""
    edge = data.reading.get("edges", "centre")
    sizes = {"lower": data.edges[:-1], "upper": data.edges[1:], "centre": data.sizes}
    rebinned = any(name == "rebin" for name, _ in data.edits)
    return sizes[edge] if edge in sizes and not rebinned else np.empty(0)


def _moved(curves: Array, table: Dataset, data: Dataset) -> tuple[Array, float]:
    """Curves on the classes of `table` rebinned to those of `data`, and the most that one lost."""
    finer = share_finer(table.edges, data.edges)
    if data.open_below:
        finer[:, 0] = 0
    if data.open_above:
        finer[:, -1] = 1
    moved = curves @ np.diff(finer, axis=1)
    lost = max(1 - moved.sum(axis=1).min(), 0)
    if lost > 0.5:
        raise InputError(f"{lost:.0%} of an end member is outside the data's sizes. Check units.")
    return sum_to_one(moved), lost
