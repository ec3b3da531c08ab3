"""Subsets of the specimens, chosen by their curves alone."""

import numpy as np

from ..arrays import Array
from .variation import smooth_fields

FOLDS = 3  # choice: of three subsets in a row, each leaves out another third
_TURNS = 100.0  # choice: moving 1% of a specimen far along the axis gives it an unrelated key


def subset(P: Array, log_edges: Array, number: int, most: int) -> Array:
    """Eq. 18: two thirds of the specimens P (m × n), and no more than `most`.

    A specimen's key is a random smooth function of its curve. So neither order nor names matter,
    replicates tend to stay together, and leaving one specimen out does not reshuffle the rest.
    """
    draw, fold = divmod(number, FOLDS)
    fields = smooth_fields((log_edges[1:] + log_edges[:-1]) / 2, 1.0)
    weights = np.random.default_rng(draw).standard_normal(len(fields)) @ fields
    keys = (_TURNS * P @ weights + fold / FOLDS) % 1
    return P[np.argsort(keys, kind="stable")[: min(most, len(P) - len(P) // FOLDS)]]
