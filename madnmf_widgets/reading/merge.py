"""The tables of one or more files as one data set, on one grid."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import find_roles
from ..model.dataset import Dataset
from ..model.limits import check_limit
from ..model.rebinning import onto_one_grid
from ..model.sizes import Classes, share_finer
from .layout import MOST_CHECKED

_SAME = 2e-3  # in log size: grids that differ only by rounding


class Part(NamedTuple):
    values: Array
    edges: Array
    sizes: Array | None  # the centres, where the file gives those
    open_below: bool
    open_above: bool
    names: list[str]
    metadata: pd.DataFrame
    notes: list[str]
    lines: Array  # which lines of its table these specimens are


def merge(parts: list[Part], names: list[str], notes: list[str]) -> Dataset:
    """Tables on different classes are rebinned onto the grid that most specimens have."""
    check_limit("specimens", len(names))
    first = parts[0]
    if all(_same(part.edges, first.edges) for part in parts):
        values, sizes = np.vstack([part.values for part in parts]), first.sizes
        below, above = any(p.open_below for p in parts), any(p.open_above for p in parts)
        classes = Classes(first.edges, below, above)
    else:
        tables = [(p.values, Classes(p.edges, p.open_below, p.open_above)) for p in parts]
        values, classes, remarks = onto_one_grid(tables)
        sizes, notes = None, [*notes, *remarks]
        check_limit("size classes", len(classes.edges) - 1)
    metadata = pd.concat([part.metadata for part in parts], ignore_index=True)
    depth, group, role_notes = find_roles(metadata)
    about: dict[str, Any] = {"depth": depth, "group": group, "notes": [*notes, *role_notes]}
    return Dataset(values, sizes, names=names, metadata=metadata, **classes._asdict(), **about)


def _same(first: Array, second: Array) -> bool:
    return len(first) == len(second) and np.allclose(first, second, rtol=_SAME, atol=0)


def repeats(part: Part, other: Part) -> bool:
    """Whether each specimen of `part` is one of `other`, whatever their classes."""
    values, others = (own.values[:MOST_CHECKED] for own in (part, other))
    curves = (values.cumsum(axis=1) / values.sum(axis=1, keepdims=True))[:, :-1]
    theirs = others @ share_finer(other.edges, part.edges[1:-1]) / others.sum(axis=1, keepdims=True)
    return all(np.abs(theirs - curve).max(axis=1).min() < 0.012 for curve in curves)
