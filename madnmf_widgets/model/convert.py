"""Arrays and DataFrames as data sets."""

import os
import re
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..solver.arrays import Array
from .dataset import Dataset
from .errors import InputError
from .headings import edges_of_ranges, limits, parse_heading

Table: TypeAlias = Dataset | pd.DataFrame | ArrayLike

DEPTH_WORDS = r"depth|tiefe|profond|profundid|diepte|深度|mbsf|mcd"
AGE_WORDS = r"(?<![a-z])age(?![a-z])|年"


def as_dataset(data: Table) -> Dataset:
    """A DataFrame's columns are sizes in µm, or ranges of them. Any others are metadata."""
    if isinstance(data, Dataset):
        return data
    if isinstance(data, str | os.PathLike):
        opener = "load" if str(data).endswith(".madnmf") else "read"
        raise InputError(f"Expected data, not a name. Pass {opener}({os.fspath(data)!r}).")
    dataset = _from_frame(data) if isinstance(data, pd.DataFrame) else Dataset(data)
    if _cumulative(dataset.values):
        raise InputError(
            "These rows look like cumulative curves. Pass their differences, or open the file with "
            "read. If they are amounts by class, pass Dataset(values, sizes)."
        )
    return dataset


def _cumulative(values: Array) -> bool:
    """Whether every row climbs, all the same way, and the typical one levels off at its top."""
    if values.shape[1] < 6:
        return False
    for rows in (values[:200], values[:200, ::-1]):
        steps, top = np.diff(rows), rows[:, -1]
        if (steps < 0).any():
            continue
        last_step, whole_climb = np.median(steps[:, -1] / top), np.median(1 - rows[:, 0] / top)
        if last_step < 0.02 < whole_climb:
            return True
    return False


def _from_frame(data: pd.DataFrame) -> Dataset:
    found = {i: heading for i, name in enumerate(data.columns) if (heading := parse_heading(name))}
    if len(found) < 2 or list(data.columns) == list(range(data.shape[1])):
        return Dataset(data, names=data.index)
    lower, upper = limits(list(found.values()), "um")
    order = np.argsort(lower, kind="stable")
    lower, upper, values = lower[order], upper[order], data.iloc[:, np.array(list(found))[order]]
    points = (lower == upper).all()
    if points and lower[0] <= 0:
        raise InputError(
            "The columns must be sizes above zero, in µm. For φ, add the unit to each heading, "
            "as in '4 phi'."
        )
    metadata = data.iloc[:, [i for i in range(data.shape[1]) if i not in found]]
    return Dataset(
        values,
        lower if points else None,
        edges=None if points else edges_of_ranges(lower, upper),
        names=data.index,
        metadata=metadata,
        depth=depth_column(metadata),
    )


def depth_column(metadata: pd.DataFrame) -> str | None:
    """The first column of numbers whose name says depth or, failing that, age."""
    numeric = metadata.select_dtypes("number")
    names = [str(name) for name, count in numeric.nunique().items() if count > 1]
    words = (DEPTH_WORDS, AGE_WORDS)
    return next((name for word in words for name in names if re.search(word, name, re.I)), None)
