"""The tables of one or more files as one data set, on one grid."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.convert import DEPTH_WORDS, depth_column
from ..model.dataset import Dataset
from ..model.sizes import rebin
from ..solver.arrays import Array
from .limits import check_limit

_SAME = 2e-3  # in log size: grids that differ only by rounding


class Part(NamedTuple):
    values: Array
    edges: Array
    sizes: Array | None  # the centres, where the file gives those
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
    edges, sizes = main.edges, main.sizes
    differing = [part for part in parts if not _same(part.edges, edges)]
    if differing:
        edges = _extended(edges, differing)
        check_limit("size classes", len(edges) - 1)
        notes = [
            *notes,
            f"The grids differ, and were rebinned, conserving mass, to {len(edges) - 1} classes.",
        ]
    values = [rebin(p.values, p.edges, edges) if differing else p.values for p in parts]
    metadata = pd.concat([part.metadata for part in parts], ignore_index=True)
    depth = depth_column(metadata)
    return Dataset(
        np.vstack(values),
        None if differing else sizes,
        edges=edges,
        names=names,
        metadata=metadata,
        depth=depth,
        notes=notes if depth else [*notes, *_depths_in_words(metadata)],
    )


def _depths_in_words(metadata: pd.DataFrame) -> list[str]:
    return [
        f"The column {name!r} holds text, so it is not used as depth. Leave only numbers in it."
        for name in metadata.select_dtypes(exclude="number")
        if re.search(DEPTH_WORDS, name, re.I)
    ]


def _same(first: Array, second: Array) -> bool:
    return len(first) == len(second) and np.allclose(first, second, rtol=_SAME, atol=0)


def _extended(edges: Array, parts: list[Part]) -> Array:
    """Add the edges of the grids that reach furthest each way."""
    finest = min((part.edges for part in parts), key=lambda other: other[0])
    coarsest = max((part.edges for part in parts), key=lambda other: other[-1])
    below, above = finest[finest < edges[0] / 1.02], coarsest[coarsest > edges[-1] * 1.02]
    edges = np.r_[below, edges, above]
    edges[0], edges[-1] = min(edges[0], finest[0]), max(edges[-1], coarsest[-1])
    return edges
