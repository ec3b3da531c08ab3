"""Bounds about one answer, from its refits and from what blurs each specimen.

P is m × n specimens, S is K × n end members, and `refits` is R × K × n.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .inference import infer
from .plane import Plane, Variation
from .progress import map_with_progress
from .rows import representative, sum_to_one
from .simplex import fcls
from .versions import VaryingSources

# Set so that about 95% of the truth is held on mixtures of measured sediments.
_REFIT_SIGMAS = 2.9
_LEAP = 0.08  # of the way from a corner to its purest specimen: a doubt that all refits share
_LEAST = 0.03  # of each class: even a nearly pure specimen fixes a corner no more closely
# A saved proxy's bounds are worked out from these two, so changing them changes the file format.
_REFIT_SIGMAS_OF_ABUNDANCES = 2.6
_NOISE_SIGMAS = 2.0
# For sources as rough as in the field. `python -m benchmarks calibrate` sets these again.
# They are rounded up, as variation of other kinds than the tuning cases' is held less often.
ROUGH_WEIGHTS = np.array([3.0, 0.1, 0.22])
ROUGH_BLUR = 0.65  # of the model's own standard deviations
ROUGH_DOUBT = np.array([0.035, 0.13])  # in any abundance, and more for each unit of changing height
_BATCH = 5000  # specimens between reports of progress


def end_member_bounds(S: Array, refits: Array, plane: Plane) -> tuple[Array, Array]:
    """S ± √(2.9² mean (refit - S)² + (2 standard errors)² + (0.03 S)²)."""
    moved, error = ((refits - S) ** 2).mean(axis=0), plane.error(plane.locate(S))
    half = np.sqrt(_REFIT_SIGMAS**2 * moved + (_NOISE_SIGMAS * error) ** 2 + (_LEAST * S) ** 2)
    return (S - half).clip(0, 1), (S + half).clip(0, 1)


def rough_bounds(S: Array, refits: Array) -> tuple[Array, Array]:
    """For sources as rough as in the field: S ± the weighted `rough_terms`, in quadrature."""
    half = np.linalg.norm(ROUGH_WEIGHTS[:, None, None] * rough_terms(S, refits), axis=0)
    return (S - half).clip(0, 1), (S + half).clip(0, 1)


def rough_terms(S: Array, refits: Array) -> Array:
    """3 × K × n: how far the refits move, the curve itself, and how far it is from the others.

    The last two stand for errors that all the refits share.
    """
    apart = ((S[:, None] - S) ** 2).sum(axis=1) / (len(S) - 1)
    return np.sqrt([((refits - S) ** 2).mean(axis=0), S**2, apart])


def rough_scatter(P: Array, S: Array, model: VaryingSources) -> Array:
    """`abundance_scatter`, from what the model of varying sources leaves open in each specimen."""
    posterior, K = infer(representative(P, 500), S, model), len(S)
    squares = posterior.beliefs.abundances**2
    own = np.tensordot(squares.T, posterior.abundance_covariances(), 1)
    own /= (squares.T @ squares.sum(axis=1))[:, None, None]
    # Changes of height are the ones that pass for mixing, in ways that no refit shows.
    doubt = ROUGH_DOUBT @ (1, model.changing_heights)
    return np.array([*(ROUGH_BLUR**2 * own), doubt**2 * (np.eye(K) - 1 / K)])


def abundance_scatter(P: Array, S: Array, plane: Plane, log_edges: Array) -> Array:
    """(K + 1) × K × K: the abundances' covariance for each pure source, and last from noise.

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


def abundance_bounds(
    P: Array, S: Array, refits: Array, scatter: Array, A: Array | None = None
) -> tuple[Array, Array]:
    """Each abundance ± the half-width that `_spread` gives it. Without A, they are S's own."""

    def limits(rows: slice) -> Array:
        centre, spread = _spread(P[rows], S, refits, scatter, None if A is None else A[rows])
        half = np.sqrt(np.einsum("ikk->ik", spread).clip(0))
        return np.array([centre - half, centre + half]).clip(0, 1)

    least, most = np.concatenate(map_with_progress(limits, _batches(P)), axis=1)
    return least, most


def ellipse_ends(
    P: Array, S: Array, refits: Array, scatter: Array, A: Array | None = None
) -> tuple[Array, Array]:
    """The abundances, and 2 × K tables more: both ends of each axis of each specimen's ellipse."""

    def ends(rows: slice) -> Array:
        centre, spread = _spread(P[rows], S, refits, scatter, None if A is None else A[rows])
        squares, axes = np.linalg.eigh(spread)
        steps = np.moveaxis(axes * np.sqrt(squares.clip(0))[:, None], 2, 0)
        return sum_to_one(np.array([centre, *(centre - steps), *(centre + steps)]))

    tables = np.concatenate(map_with_progress(ends, _batches(P)), axis=1)
    return tables[0], tables[1:]


def reach(quantity: Callable[[Array], Array], A: Array, ends: Array) -> tuple[Array, Array]:
    """The least and most of a quantity over the ellipses: the axes add in quadrature."""
    centre = quantity(A)
    steps = np.array([quantity(table) - centre for table in ends]).reshape(2, -1, len(A))
    down, up = (np.fmax.reduce(sign * steps, initial=0.0) for sign in (-1, 1))
    return centre - np.linalg.norm(down, axis=0), centre + np.linalg.norm(up, axis=0)


def _spread(
    P: Array, S: Array, refits: Array, scatter: Array, A: Array | None
) -> tuple[Array, Array]:
    """The abundances, and for each specimen 2.6² (the refits' covariance) + 2² (its scatter)."""
    plain = fcls(P, S)
    A = plain if A is None else A
    moves = np.stack(map_with_progress(lambda refit: fcls(P, refit) - plain, refits), axis=2)
    own = np.tensordot(A**2, scatter[:-1], 1) + scatter[-1]
    moved = moves @ moves.transpose(0, 2, 1) / len(refits)
    return A, _REFIT_SIGMAS_OF_ABUNDANCES**2 * moved + _NOISE_SIGMAS**2 * own


def _batches(P: Array) -> list[slice]:
    return [slice(first, first + _BATCH) for first in range(0, len(P), _BATCH)]
