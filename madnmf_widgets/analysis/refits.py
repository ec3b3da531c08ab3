"""The end members that other specimens, and other assumptions, would have given."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import group_labels
from ..model.dataset import Dataset, on_classes_of, replicate_keys
from ..model.result import Result
from ..solver.auto import USUAL, auto
from ..solver.bands import doubted
from ..solver.outliers import find_outliers
from ..solver.progress import map_with_progress
from ..solver.resampling import blocks, resample
from ..solver.rows import match
from .problem import Problem, problem
from .unmixing import unmix

REPEATS = 7  # refits that change only the specimens
DOUBTS = 7  # and those that change the assumptions too

_known: WeakKeyDictionary[Problem, Array] = WeakKeyDictionary()


def automatic_refits(data: Dataset, k: int) -> Array:
    """Refits × K × classes, in the order of the automatic answer. The `REPEATS` come first."""
    task = problem(data, k)

    def fit(P: Array, turn: int) -> Array:
        assumptions = USUAL if turn < REPEATS else doubted(np.random.default_rng(turn))
        return auto(P[~find_outliers(P, k)], k, task.log_edges, assumptions)

    if task not in _known:
        _known[task] = _refits(data, task.automatic, fit, REPEATS + DOUBTS)
    return _known[task]


def own_refits(result: Result) -> Array:
    """The result's own method and settings, repeated on resampled specimens."""
    data = result.data

    def fit(P: Array, turn: int) -> Array:
        settings = dict(result.settings)
        if "lam" in settings:  # it weighs against a misfit that grows with the specimens
            settings["lam"] *= min(len(P) / len(data), 1)
        return unmix(on_classes_of(data, P, None), **settings).end_members.to_numpy()

    return _refits(data, result.end_members.to_numpy(), fit, REPEATS)


def independent_sets(data: Dataset, k: int) -> list[Array]:
    """The rows that are resampled together: a group, or neighbours by depth or in the table."""
    groups = np.zeros(len(data), dtype=int)
    if data.group:
        groups = pd.factorize(group_labels(data.metadata[data.group]))[0]
    order = np.lexsort([groups] if data.depths is None else [data.depths, groups])
    task, samples = problem(data, k), pd.factorize(replicate_keys(data))[0]
    points = task.plane.locate(data.values) * ~task.outlying[:, None]
    return [order[rows] for rows in blocks(points[order], samples[order], groups[order])]


def _refits(data: Dataset, S: Array, fit: Callable[[Array, int], Array], count: int) -> Array:
    sets, rng = independent_sets(data, len(S)), np.random.default_rng(0)

    def refit(turn: int) -> Array:
        again = fit(resample(data.values, len(S), sets, rng), turn)
        return again[match(S, again)[1]]

    return np.array(map_with_progress(refit, range(count)))
