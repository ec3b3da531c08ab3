"""Ranges about one answer, from its refits and from what blurs each specimen."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .auto import USUAL, Assumptions
from .plane import Plane
from .progress import map_with_progress
from .rows import sum_to_one
from .scatter import Variation
from .simplex import fcls

# Set so that about 95% of the truth is held on mixtures of measured sediments.
_REFIT_SIGMAS = 2.9
_LEAP = 0.08  # of the way from a corner to its purest specimen: a doubt that all refits share
_LEAST = 0.03  # of each class: even a nearly pure specimen fixes a corner no more closely
# A saved proxy's bounds are worked out from these two, so changing them changes the file format.
_REFIT_SIGMAS_OF_ABUNDANCES = 2.6
_NOISE_SIGMAS = 2.0
# The standard deviation of the logarithm of each assumption, in the refits that doubt them.
_DOUBT = Assumptions(0.5, 0.9, 0.5, 0.8, 0.8, 0.8)
_BATCH = 5000  # specimens between reports of progress


def doubted(rng: np.random.Generator) -> Assumptions:
    """Assumptions that could as well have been made."""
    return Assumptions(*np.multiply(USUAL, np.exp(rng.normal(0, _DOUBT))))


def end_member_band(S: Array, refits: Array, plane: Plane) -> tuple[Array, Array]:
    """S ± √(2.9² mean (refit - S)² + (2 standard errors)² + (0.03 S)²)."""
    moved, error = ((refits - S) ** 2).mean(axis=0), plane.error(plane.locate(S))
    half = np.sqrt(_REFIT_SIGMAS**2 * moved + (_NOISE_SIGMAS * error) ** 2 + (_LEAST * S) ** 2)
    return (S - half).clip(0, 1), (S + half).clip(0, 1)


def abundance_scatter(P: Array, S: Array, plane: Plane, log_edges: Array) -> Array:
    """The abundances' covariance for each pure source, and last from noise.

    A source varies, and its corner may lie a little towards or away from any other.
    """
    A, K = fcls(P, S), len(S)
    variation = Variation(P, plane, A, S, log_edges)
    Q = np.linalg.pinv(np.column_stack([plane.locate(S), np.ones(len(S))]))[:-1]
    scatter = Q.T @ np.array([*variation.scatter, plane.scatter()]) @ Q
    for k, purest in enumerate(A.max(axis=0)):
        moves = _LEAP * (1 - purest) * (np.eye(K) - np.eye(K)[k])
        scatter[k] += moves.T @ moves / (K - 1)
    return scatter


def abundance_band(P: Array, S: Array, refits: Array, scatter: Array) -> tuple[Array, Array]:
    """Each abundance ± the half-width that `_spread` gives it."""

    def band(rows: Array) -> Array:
        A, spread = _spread(rows, S, refits, scatter)
        half = np.sqrt(np.einsum("ikk->ik", spread).clip(0))
        return np.array([A - half, A + half]).clip(0, 1)

    least, most = np.concatenate(map_with_progress(band, _batches(P)), axis=1)
    return least, most


def ellipse_ends(P: Array, S: Array, refits: Array, scatter: Array) -> tuple[Array, Array]:
    """The abundances, and 2 × K tables more: both ends of each axis of each specimen's ellipse."""

    def ends(rows: Array) -> Array:
        A, spread = _spread(rows, S, refits, scatter)
        squares, axes = np.linalg.eigh(spread)
        steps = np.moveaxis(axes * np.sqrt(squares.clip(0))[:, None], 2, 0)
        return sum_to_one(np.array([A, *(A - steps), *(A + steps)]))

    tables = np.concatenate(map_with_progress(ends, _batches(P)), axis=1)
    return tables[0], tables[1:]


def reach(quantity: Callable[[Array], Array], A: Array, ends: Array) -> tuple[Array, Array]:
    """The least and most of a quantity over the ellipses: the axes add in quadrature."""
    centre = quantity(A)
    steps = np.array([quantity(table) - centre for table in ends]).reshape(2, -1, len(A))
    down, up = (np.fmax.reduce(sign * steps, initial=0.0) for sign in (-1, 1))
    return centre - np.linalg.norm(down, axis=0), centre + np.linalg.norm(up, axis=0)


def _spread(P: Array, S: Array, refits: Array, scatter: Array) -> tuple[Array, Array]:
    """The abundances, and for each specimen 2.6² (the refits' covariance) + 2² (its scatter)."""
    A = fcls(P, S)
    moves = np.stack(map_with_progress(lambda refit: fcls(P, refit) - A, refits), axis=2)
    own = np.tensordot(A**2, scatter[:-1], 1) + scatter[-1]
    moved = moves @ moves.transpose(0, 2, 1) / len(refits)
    return A, _REFIT_SIGMAS_OF_ABUNDANCES**2 * moved + _NOISE_SIGMAS**2 * own


def _batches(P: Array) -> list[Array]:
    return [P[first : first + _BATCH] for first in range(0, len(P), _BATCH)]
