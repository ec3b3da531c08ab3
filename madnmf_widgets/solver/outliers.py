"""Specimens that no mixture of the others explains.

The thresholds are choices: they pass the long tails of measured sets, and catch planted strays.
"""

import numpy as np

from ..arrays import Array
from .plane import rank, spectrum

_FAR = 4.0  # times the usual distance from the plane
_GAP = 1.6  # times the next specimen's distance: a long tail without a gap is geology
_UNLIKE = 0.6  # of its own length, or 37°: so far off, a specimen needs no gap, and half `_FAR`


def find_outliers(P: Array, K: int) -> Array:
    """A mask of the specimens P (m × n) that lie far from the plane of the rest."""
    if len(P) < 4 * K + 4:
        return np.zeros(len(P), dtype=bool)
    lengths = np.einsum("ij,ij->i", P, P)
    # Start without the most unusual tenth, or a wild specimen would claim a dimension of its own.
    unusual = lengths - 2 * (P @ P.mean(axis=0))
    ordinary = unusual <= np.quantile(unusual, 0.9)
    for trimming in (True, True, False, False, False):
        distance = _distances(P, lengths, ordinary, K)
        usual = max(np.quantile(distance, 0.85), 2e-3 * np.sqrt(lengths.mean()))
        ranked = np.sort(distance)
        cuts = ranked[1:][(ranked[1:] > _FAR * usual) & (ranked[1:] > _GAP * ranked[:-1])]
        unlike = (distance > _UNLIKE * np.sqrt(lengths)) & (distance > _FAR / 2 * usual)
        ordinary = (
            distance <= usual if trimming else (distance < cuts.min(initial=np.inf)) & ~unlike
        )
    # Specimens that alone supply the K-th end member are not outliers.
    needed = not ordinary.all() and rank(P[ordinary].T @ P[ordinary]) < K
    return ~(ordinary | needed)


def _distances(P: Array, lengths: Array, ordinary: Array, K: int) -> Array:
    """Each specimen's distance from the plane of the ordinary ones, as if it had been left out."""
    rows = P[ordinary]
    values, vectors = spectrum(rows.T @ rows)
    scores = P @ vectors[:, :K]
    leverage = ((scores / np.maximum(values[:K], 1e-6 * values[0])) ** 2).sum(axis=1)
    distance = np.sqrt(np.maximum(lengths - (scores**2).sum(axis=1), 0))
    return distance / np.where(ordinary, np.maximum(1 - leverage, 0.01), 1.0)
