"""Averaging replicates, and finding an instrument's own averages, which count its runs twice."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..arrays import Array
from ..parsing.vocabulary import AVERAGE, which_say
from .checking import check_column
from .columns import group_labels
from .errors import counted

if TYPE_CHECKING:
    from .dataset import Dataset

_MOST_RUNS = 10  # of one specimen, where only their numbers show them
_ALIKE = 0.1  # the share of the mass in which a run may differ from its average
_CLOSE = 0.15  # of the runs' scatter: rounding, and averaging light in place of amounts
_REPLICATE = re.compile(r"( \(\d+\)|[ _.-]+(rep|run|r)[ _.-]*\d+|(?<=\d)[ _.-]?[a-e])$", re.I)
_RUN_NUMBER = re.compile(r"[\W_]+(?:rep|run|r)?[\W_]*\d{1,2}\W*(?:\$ls)?$")


def averaged(data: "Dataset", by: str | None) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """The values and metadata of each set of replicates, and a note."""
    twice = runs_and_averages(data.values, data.names)[1]
    keys = replicate_keys(data, by).mask(twice).to_numpy()  # no key, so no group
    table = data.metadata.copy()
    if data.depth and (table[data.depth].groupby(keys).nunique() > 1).any():
        table[data.depth] = data.depths  # "0-1" and "1-2" have a mean only as numbers
    replicates = table.groupby(keys, sort=False)
    metadata = replicates.first()
    for column in table.select_dtypes("number").columns.difference([data.group]):
        metadata[column] = replicates[column].mean()
    values = data.to_frame().groupby(keys, sort=False).mean()
    within = f" within each {data.group}" if data.group not in (None, by) else ""
    note = f"Averaged {len(data):,} specimens into {len(values):,}, by {by or 'name'}{within}."
    if twice.any():
        note += f" Left out {counted(int(twice.sum()), 'average')} of runs that are here too."
    return values, metadata, note


def replicate_keys(data: "Dataset", by: str | None = None) -> pd.Series:
    """For each specimen, the name that it shares with its replicates and with no other."""
    names = data.metadata.index.to_series()
    groups = group_labels(data.metadata[data.group]) if data.group else pd.Series("", names.index)
    if by is None:
        keys = names.map(lambda name: _REPLICATE.sub("", name))
        keys = keys.where(pd.DataFrame({0: groups, 1: keys}).duplicated(keep=False), names)
    else:
        check_column(data.metadata, by)
        keys = data.metadata[by].astype(str).where(data.metadata[by].notna(), names)
    in_several_groups = groups.groupby(keys).transform("nunique") > 1
    return keys.where(~in_several_groups, groups.astype(str) + " " + keys)


def runs_and_averages(values: Array, names: Sequence[str]) -> tuple[Array, Array]:
    """Which specimens are runs whose average is there too, and which are those averages.

    >>> runs_and_averages(np.ones((4, 2)), ["A", "A (2)", "Average of 'A'", "B"])
    (array([ True,  True, False, False]), array([False, False,  True, False]))
    """
    totals = np.nansum(values, axis=1, keepdims=True)
    shares = np.nan_to_num(values) / np.where(totals > 0, totals, np.nan)
    called = which_say(AVERAGE, list(names))
    return _by_name(shares, names, called) if called.any() else _by_arithmetic(shares)


def _by_name(shares: Array, names: Sequence[str], called: Array) -> tuple[Array, Array]:
    """An average's runs are its namesakes or, failing those, the like specimens just before it."""
    namesakes: dict[str, list[int]] = defaultdict(list)
    for i in np.flatnonzero(~called).tolist():
        for stem in {_stem(names[i]), _stem(_RUN_NUMBER.sub("", names[i].lower()))}:
            namesakes[stem].append(i)
    runs, averages = np.zeros((2, len(names)), dtype=bool)
    for i in np.flatnonzero(called).tolist():
        before = np.arange(i - 1, max(i - 1 - _MOST_RUNS, -1), -1)
        alike = ~called[before] & (np.abs(shares[before] - shares[i]).sum(axis=1) / 2 < _ALIKE)
        own = namesakes.get(_stem(AVERAGE.sub("", names[i]))) or before[alike.cumprod() > 0]
        runs[own], averages[i] = True, len(own) > 0
    return runs, averages


def _stem(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def _by_arithmetic(shares: Array) -> tuple[Array, Array]:
    """In any language: all through the table, so many like specimens and then their mean."""
    for count in (n for n in range(2, _MOST_RUNS + 1) if len(shares) % (n + 1) == 0):
        sets = shares.reshape(-1, count + 1, shares.shape[1])
        apart = sets[:, :-1] - sets[:, -1:]
        scatter = np.abs(apart).sum(axis=2).mean(axis=1) / 2
        error = np.abs(apart.mean(axis=1)).sum(axis=1) / 2
        if ((error < _CLOSE * scatter) & (scatter < _ALIKE)).mean() > 0.6:
            averages = np.arange(len(shares)) % (count + 1) == count
            return ~averages, averages
    return np.zeros(len(shares), dtype=bool), np.zeros(len(shares), dtype=bool)
