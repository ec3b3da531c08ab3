"""The tables of one or more files as one data set, on one grid."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import find_roles
from ..model.dataset import Dataset
from ..model.sizes import SAME_SIEVE, rebin
from .files import check_limit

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


def merge(parts: list[Part], names: list[str], notes: list[str]) -> Dataset:
    """Rebin onto the grid that most specimens have, extended to hold all the others."""
    check_limit("specimens", len(names))
    votes: Counter[bytes] = Counter()
    for part in parts:
        votes[part.edges.tobytes()] += len(part.names)
    main = max(parts, key=lambda part: votes[part.edges.tobytes()])
    edges = main.edges
    differing = [part for part in parts if not _same(part.edges, edges)]
    if differing:
        edges = _extended(edges, differing)
        check_limit("size classes", len(edges) - 1)
        notes = [
            *notes,
            f"The grids differ, and were rebinned, conserving mass, to {len(edges) - 1} classes.",
            *_open_class_notes(parts, edges),
        ]
    values = [rebin(p.values, p.edges, edges) if differing else p.values for p in parts]
    metadata = pd.concat([part.metadata for part in parts], ignore_index=True)
    depth, group, role_notes = find_roles(metadata)
    return Dataset(
        np.vstack(values),
        None if differing else main.sizes,
        edges=edges,
        open_below=any(part.open_below and part.edges[0] < edges[1] / SAME_SIEVE for part in parts),
        open_above=any(
            part.open_above and part.edges[-1] > edges[-2] * SAME_SIEVE for part in parts
        ),
        names=names,
        metadata=metadata,
        depth=depth,
        group=group,
        notes=[*notes, *role_notes],
    )


def _same(first: Array, second: Array) -> bool:
    return len(first) == len(second) and np.allclose(first, second, rtol=_SAME, atol=0)


def _extended(edges: Array, parts: list[Part]) -> Array:
    """Add the edges of the grids that reach furthest each way."""
    finest = min((part.edges for part in parts), key=lambda other: other[0])
    coarsest = max((part.edges for part in parts), key=lambda other: other[-1])
    below, above = (
        finest[finest < edges[0] / SAME_SIEVE],
        coarsest[coarsest > edges[-1] * SAME_SIEVE],
    )
    edges = np.r_[below, edges, above]
    edges[0], edges[-1] = min(edges[0], finest[0]), max(edges[-1], coarsest[-1])
    return edges


def _open_class_notes(parts: list[Part], edges: Array) -> list[str]:
    """One table's pan may lie where another has classes, and then its place there is a guess."""
    pans = [
        p.edges[1]
        for p in parts
        if p.open_below and p.values[:, 0].any() and p.edges[1] > edges[1] * SAME_SIEVE
    ]
    tops = [
        p.edges[-2]
        for p in parts
        if p.open_above and p.values[:, -1].any() and p.edges[-2] < edges[-2] / SAME_SIEVE
    ]
    unknown = [f"below {max(pans):.4g} µm"] if pans else []
    unknown += [f"above {min(tops):.5g} µm"] if tops else []
    return [
        f"Some specimens have only an open class {where}, so their detail there is assumed. "
        "Rebin to edges that stop at it."
        for where in unknown
    ]
