"""The end members that other specimens, and other assumptions, would have given."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import group_labels
from ..model.dataset import Dataset, on_classes_of, replicate_keys
from ..model.result import Result
from ..solver.auto import Answer, again
from ..solver.outliers import find_outliers
from ..solver.progress import progress_between, report
from ..solver.resampling import blocks, resample
from ..solver.rows import angles, match
from .problem import problem
from .unmixing import unmix

REFITS = 14, 24  # the fewest and the most, which take about five seconds
# Refitting stops once each end member's mean movement is known to this share, or these degrees.
_SETTLED_SHARE, _SETTLED_DEGREES = 0.12, 0.3


def automatic_refits(data: Dataset, answer: Answer) -> Array:
    """Refits × K × classes, in the answer's order. The odd ones doubt the assumptions too."""
    k = len(answer.end_members)
    task = problem(data, k)

    def fit(P: Array, turn: int) -> Array:
        return again(answer, P[~find_outliers(P, k)], task.log_edges, turn)

    if id(answer) not in task.refits:  # the task holds its answers, so an id is never reused
        task.refits[id(answer)] = _until_settled(data, answer.end_members, fit, *REFITS)
    return task.refits[id(answer)]


def own_refits(result: Result) -> Array:
    """The result's own method and settings, repeated on resampled specimens."""
    data = result.data

    def fit(P: Array, turn: int) -> Array:
        settings = dict(result.settings)
        if "lam" in settings:  # it weighs against a misfit that grows with the specimens
            settings["lam"] *= min(len(P) / len(data), 1)
        return unmix(on_classes_of(data, P, None), **settings).end_members.to_numpy()

    # They only widen the automatic method's bounds, and each may take a second.
    return _until_settled(data, result.end_members.to_numpy(), fit, REFITS[0] // 2, REFITS[0])


def independent_sets(data: Dataset, k: int) -> list[Array]:
    """The rows that are resampled together: a group, or neighbours by depth or in the table."""
    groups = np.zeros(len(data), dtype=int)
    if data.group:
        groups = pd.factorize(group_labels(data.metadata[data.group]))[0]
    order = np.lexsort([groups] if data.depths is None else [data.depths, groups])
    task, samples = problem(data, k), pd.factorize(replicate_keys(data))[0]
    points = task.plane.locate(data.values) * ~task.outlying[:, None]
    return [order[rows] for rows in blocks(points[order], samples[order], groups[order])]


def _until_settled(
    data: Dataset, S: Array, fit: Callable[[Array, int], Array], fewest: int, most: int
) -> Array:
    """Refits to resampled specimens, until more would hardly change how far they move."""
    sets, rng = independent_sets(data, len(S)), np.random.default_rng(0)
    refits: list[Array] = []
    for turn in range(most):
        with progress_between(turn / most, (turn + 1) / most):
            report(0.0)
            found = fit(resample(data.values, len(S), sets, rng), turn)
        refits.append(found[match(S, found)[1]])
        moves = angles(np.array(refits), S)
        enough = np.maximum(_SETTLED_SHARE * moves.mean(axis=0), _SETTLED_DEGREES)
        if len(refits) >= fewest and (moves.std(axis=0) < enough * np.sqrt(turn)).all():
            break
    for skipped in range(len(refits), most):
        report(skipped / most)
    return np.array(refits)
