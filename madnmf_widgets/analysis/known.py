"""Sources that the researcher already knows: their curves, and abundances fitted to them alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import group_labels
from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset, unique
from ..model.errors import InputError, check_count
from ..model.grain_statistics import end_member_data
from ..model.result import Result, fine_to_coarse
from ..model.sizes import share_finer
from ..solver.rows import sum_to_one
from .problem import MOST_END_MEMBERS

# From a source's name to the specimens that sampled it: one name, several, or a group's name.
Sampled: TypeAlias = Mapping[str, str | Iterable[str]]
Source: TypeAlias = Table | Result | Sampled
Sources: TypeAlias = Source | Sequence[Source]

_SAME_SIZE = 1e-3  # relative: two headings that differ only by rounding


class Known(NamedTuple):
    """Known sources on the size classes of the data."""

    curves: Array  # sources × classes
    names: list[str | None]  # None where a source was only numbered
    warnings: list[str]
    # By row: the specimens that a source is the mean of, and the result and row that it came from.
    sampled: Mapping[int, tuple[str, ...]] = {}
    lent: Mapping[int, tuple[Result, int]] = {}


def known_sources(data: Dataset, given: Sources) -> Known:
    """The sources in a table, one curve, a result, a mapping to specimens, or a list of those."""
    kinds = Dataset | Result | pd.DataFrame | pd.Series | Mapping
    several = isinstance(given, list | tuple) and any(isinstance(item, kinds) for item in given)
    found = [_source(data, source) for source in (given if several else [given])]  # type: ignore[union-attr]
    names = [name for known in found for name in known.names]
    check_count("The number of end members, one to a row,", len(names), 1, MOST_END_MEMBERS)
    if repeated := unique(filter(None, names))[1]:
        raise InputError(f"Two known sources are named {repeated[0]!r}. Give each its own name.")
    warnings = dict.fromkeys(warning for known in found for warning in known.warnings)
    return _gathered(
        [(known, row) for known in found for row in range(len(known.names))], [*warnings]
    )


def from_fine_to_coarse(data: Dataset, known: Known) -> Known:
    return _gathered([(known, row) for row in fine_to_coarse(data, known.curves)], known.warnings)


def _gathered(rows: list[tuple[Known, int]], warnings: list[str]) -> Known:
    return Known(
        np.array([known.curves[row] for known, row in rows]),
        [known.names[row] for known, row in rows],
        warnings,
        {i: known.sampled[row] for i, (known, row) in enumerate(rows) if row in known.sampled},
        {i: known.lent[row] for i, (known, row) in enumerate(rows) if row in known.lent},
    )


def as_one(sources: list[Source]) -> Sources | None:
    """What to give `unmix`. Only a result that stands alone lends the way its sources vary."""
    return sources[0] if len(sources) == 1 else sources or None


def held_in(result: Result) -> Known | None:
    """The known sources that were held fixed while the result's others were fitted."""
    if not (fixed := result.settings.get("fixed")):
        return None
    sampled = {fixed.index(k): names for k, names in result.provenance.sampled.items()}
    lent = {fixed.index(k): lender for k, lender in result.lent.items()}
    held = result.end_members.iloc[fixed]
    return Known(held.to_numpy(), list(held.index), [], sampled, lent)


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


def _source(data: Dataset, source: Source) -> Known:
    if isinstance(source, Mapping):
        return _sampled(data, source)
    known = _tabled(data, source)
    if isinstance(source, Result):
        return known._replace(lent={row: (source, row) for row in range(len(known.curves))})
    return known


def _sampled(data: Dataset, sampled: Sampled) -> Known:
    """Each source is the mean of its specimens, which may have been left out of the data since."""
    curves = np.empty((len(sampled), len(data.sizes)))
    members: dict[int, tuple[str, ...]] = {}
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
        members[len(members)] = tuple(specimens)
    return Known(curves, list(sampled), [], members)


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


def class_shares(table: Dataset, data: Dataset) -> Array:
    """The share of each class of `table` (a row) that falls in each class of `data`."""
    if not (table.has_sizes and data.has_sizes):
        return np.eye(len(data.sizes))
    finer = share_finer(table.edges, data.edges)
    if data.open_below:
        finer[:, 0] = 0
    if data.open_above:
        finer[:, -1] = 1
    return np.diff(finer, axis=1)


def _moved(curves: Array, table: Dataset, data: Dataset) -> tuple[Array, float]:
    """Curves on the classes of `table` rebinned to those of `data`, and the most that one lost."""
    moved = curves @ class_shares(table, data)
    lost = max(1 - moved.sum(axis=1).min(), 0)
    if lost > 0.5:
        raise InputError(f"{lost:.0%} of an end member is outside the data's sizes. Check units.")
    return sum_to_one(moved), lost
