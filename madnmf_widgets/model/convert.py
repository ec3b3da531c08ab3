"""Arrays and DataFrames as data sets."""

import os
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..parsing.headings import limits, parse_heading
from ..parsing.totals import FEWEST_TO_LEVEL_OFF, are_cumulative
from .columns import find_roles
from .dataset import Dataset
from .errors import InputError
from .limits import check_limit
from .sizes import (
    are_ranges,
    close_ends,
    edge_from_open_ends,
    edges_of_ranges,
    subtotals,
    with_rounded_ends,
)

Table: TypeAlias = Dataset | pd.DataFrame | ArrayLike


def as_dataset(data: Table) -> Dataset:
    """A DataFrame's columns are sizes in µm, or ranges of them. Any others are metadata."""
    if isinstance(data, Dataset):
        return _within_limits(data)
    if isinstance(data, str | os.PathLike):
        opener = "load" if str(data).endswith(".madnmf") else "read"
        raise InputError(f"Expected data, not a name. Pass {opener}({os.fspath(data)!r}).")
    dataset, given = _from_frame(data) if isinstance(data, pd.DataFrame) else (Dataset(data), data)
    if len(dataset.sizes) >= FEWEST_TO_LEVEL_OFF and are_cumulative(np.asarray(given, dtype=float)):
        raise InputError(
            "These rows look like cumulative curves. Pass their differences, or open the file with "
            "read. If they are amounts by class, pass Dataset(values, sizes)."
        )
    return _within_limits(dataset)


def _within_limits(data: Dataset) -> Dataset:
    """A fit's memory grows with the square of the classes."""
    check_limit("size classes", len(data.sizes))
    check_limit("specimens", len(data))
    check_limit("cells", data.values.size)
    return data


def _from_frame(data: pd.DataFrame) -> tuple[Dataset, pd.DataFrame]:
    """The data set, and its amounts as they were given."""
    found = {i: heading for i, name in enumerate(data.columns) if (heading := parse_heading(name))}
    found = {i: heading for i, heading in found.items() if heading.unit != "cm"}  # "0-2 cm"
    if len(found) < 2 or list(data.columns) == list(range(data.shape[1])):
        return Dataset(data, names=data.index), data
    lower, upper = limits(list(found.values()), "um")
    order = np.lexsort((upper, lower))
    order = order[~subtotals(lower, upper)[order]]
    columns = np.array(list(found))[order]
    lower, upper = with_rounded_ends(lower[order], upper[order])
    if any(
        heading.kind == "point" and heading.unit != "phi" and heading.first <= 0
        for heading in found.values()
    ):
        raise InputError(
            "The columns must be sizes above zero, in µm. For phi, add the unit to each heading, "
            "as in '4 phi'."
        )
    if are_ranges(lower, upper):
        edges = edges_of_ranges(lower, upper)
    elif edge := edge_from_open_ends(lower, upper):
        edges = np.r_[lower, np.inf] if edge == "lower" else np.r_[0, upper]
    else:
        edges = None
    amounts = data.iloc[:, columns]
    metadata = data.iloc[:, np.setdiff1d(range(data.shape[1]), columns)]
    depth, group, notes = find_roles(metadata)
    dataset = Dataset(
        amounts,
        lower if edges is None else None,
        edges=None if edges is None else close_ends(edges),
        open_below=edges is not None and edges[0] == 0,
        open_above=edges is not None and edges[-1] == np.inf,
        names=data.index,
        metadata=metadata,
        depth=depth,
        group=group,
        notes=notes,
    )
    return dataset, amounts
