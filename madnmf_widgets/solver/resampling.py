"""Other sets of specimens that the same fieldwork might have given."""

import numpy as np

from ..arrays import Array
from .plane import rank
from .rows import spaced

_FEWEST_BLOCKS = 8  # with fewer, one resample would be much like the next
_MOST_SPECIMENS = 5000  # in a resample: more would only slow its fit


def blocks(points: Array, samples: Array, groups: Array) -> list[Array]:
    """The rows, which run down each group in turn, in sets that are about independent.

    With many groups, each is a set. Otherwise a set is a run of neighbours, as long as their
    `points` stay alike, with a sample's repeated runs together. `samples` and `groups` are labels.
    """
    m = len(points)
    labels = _numbered(groups)
    if not _many(labels):
        samples = _numbered(samples)
        places = np.unique(samples, return_index=True)[1][samples]
        length = max(round(min(_run_length(points), m / _FEWEST_BLOCKS)), 1)
        labels = (places if _many(samples) else np.arange(m)) // length
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def resample(P: Array, K: int, sets: list[Array], rng: np.random.Generator) -> Array:
    """The specimens of as many sets again, drawn with replacement."""
    rows = np.concatenate([sets[i] for i in rng.integers(len(sets), size=len(sets))])
    drawn = P[rows[spaced(len(rows), _MOST_SPECIMENS)]]
    # A draw from a handful may hold too few different specimens for K end members.
    return drawn if rank(drawn.T @ drawn) >= K else np.vstack([P, drawn])


def _numbered(labels: Array) -> Array:
    return np.unique(labels, return_inverse=True)[1]


def _many(labels: Array) -> bool:
    """Whether they make enough sets, counting unequal ones as the equal ones they are worth."""
    shares = np.bincount(labels) / len(labels)
    return bool(shares @ shares <= 1.001 / _FEWEST_BLOCKS)


def _run_length(points: Array) -> float:
    """How many neighbours say no more than one: the points' integrated autocorrelation.

    Their columns have mean zero and variance one. Lags are summed until one is within chance.
    """
    length = 1.0
    for lag in range(1, min(len(points) // _FEWEST_BLOCKS, 1000)):
        correlation = np.vdot(points[lag:], points[:-lag]) / points.size
        if correlation < 2 / np.sqrt(points.size):
            break
        length += 2 * correlation
    return length
