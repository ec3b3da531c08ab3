"""The fixed curves that fit most closely at each K: plain NMF, with nothing expected of them."""

import numpy as np

from ..arrays import Array
from .hals import ANALYSIZE_ALPHA, Sweeper, hals
from .progress import progress_between
from .rows import representative
from .simplex import fcls
from .sisal import sisal

_SWEEPS, _MOST_SPECIMENS = 150, 1000  # budgets


def closest_curves(P: Array, most: int) -> list[Array]:
    """For each K from 2 to `most`, K × n curves. None fits P (m × n) worse than the one before.

    Each K starts from SISAL, and from the curves before with their worst-fitted specimen added.
    """
    few, found = representative(P, _MOST_SPECIMENS), [P.mean(axis=0, keepdims=True)]

    def misfits(S: Array) -> Array:
        return ((P - fcls(P, S) @ S) ** 2).sum(axis=1)

    def swept(S: Array) -> Array:
        sweeper = Sweeper(few, fcls(few, S), S, 0.0, ANALYSIZE_ALPHA)
        return hals(sweeper, "converged", _SWEEPS).end_members

    for K in range(2, most + 1):
        grown = np.vstack([found[-1], P[misfits(found[-1]).argmax()]])
        done = (K - 2) / (most - 1)
        with progress_between(done, done):
            tried = grown, swept(grown), swept(sisal(few, K))
        found.append(min(tried, key=lambda S: misfits(S).sum()))
    return found[1:]
