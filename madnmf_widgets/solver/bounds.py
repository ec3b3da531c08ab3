"""Bounds about one answer, from the ensemble's fits and from what blurs each specimen.

P is m × n specimens and S is K × n end members. The fits agree with each other far better than with
the truth, so each source of error has a weight in `laws` that makes the bounds hold.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from . import laws
from .inference import infer
from .plane import Plane, Variation
from .progress import map_with_progress
from .rows import representative, sum_to_one
from .simplex import fcls
from .versions import VaryingSources

_SCATTER_SIGMAS = 2.0  # the saved format fixes it
_MOST_SPECIMENS = 500  # budget: for what is averaged over specimens
_BATCH = 5000  # budget: specimens between reports of progress


class Ellipses(NamedTuple):
    """Eq. 24: all that is needed to bound the abundances of any specimen."""

    centre: Array  # K × n end members
    fits: Array  # R × K × n
    weights: Array  # R: of the square of how far each fit moves an abundance
    scatter: Array  # (K + 1) × K × K: the covariance for each pure source, then for any specimen

    def bounds(self, P: Array, A: Array | None = None) -> tuple[Array, Array]:
        """The least and most of each abundance A. Without A, they are the centre's own."""

        def limits(A: Array, covariances: Array) -> Array:
            half = np.sqrt(np.einsum("ikk->ik", covariances).clip(0))
            return np.array([A - half, A + half]).clip(0, 1)

        least, most = self._in_batches(limits, P, A)
        return least, most

    def ends(self, P: Array, A: Array | None = None) -> tuple[Array, Array]:
        """The abundances, and 2 × K tables more: both ends of each axis of each ellipse."""

        def ends(A: Array, covariances: Array) -> Array:
            squares, axes = np.linalg.eigh(covariances)
            steps = np.moveaxis(axes * np.sqrt(squares.clip(0))[:, None], 2, 0)
            return sum_to_one(np.array([A, *(A - steps), *(A + steps)]))

        tables = self._in_batches(ends, P, A)
        return tables[0], tables[1:]

    def _in_batches(self, use: Callable[[Array, Array], Array], P: Array, A: Array | None) -> Array:
        def batch(rows: slice) -> Array:
            plain, moves = _moves(P[rows], self.centre, self.fits)
            centre = plain if A is None else A[rows]
            own = np.tensordot(centre**2, self.scatter[:-1], 1) + self.scatter[-1]
            moved = moves * self.weights @ moves.swapaxes(1, 2)
            return use(centre, moved + _SCATTER_SIGMAS**2 * own)

        batches = [slice(first, first + _BATCH) for first in range(0, len(P), _BATCH)]
        return np.concatenate(map_with_progress(batch, batches), axis=1)


class Spread(NamedTuple):
    """The end members S, with everything that their bounds are made from."""

    P: Array
    S: Array
    fits: Array  # R × K × n, in the order of S
    weights: Array  # 2 × R: as steady fits, and as varying ones
    plane: Plane
    log_edges: Array
    model: VaryingSources | None

    def curve_terms(self) -> Array:
        """Eq. 23, 7 × K × n: four squares for the steady model, then three for the varying one.

        For each: how far its fits move, and the curve and its distance from the others, which stand
        for errors that all the fits share. The fourth is the plane's standard error.
        """
        S, (steady, varying) = self.S, self.weights.sum(axis=1)
        moved = np.tensordot(self.weights, (self.fits - S) ** 2, 1)
        shared = np.array([S**2, ((S[:, None] - S) ** 2).sum(axis=1) / (len(S) - 1)])
        error = self.plane.error(self.plane.locate(S)) ** 2
        return np.array(
            [moved[0], *(steady * shared), steady * error, moved[1], *(varying * shared)]
        )

    def curve_bounds(self) -> tuple[Array, Array]:
        half = np.sqrt(np.tensordot(laws.CURVES**2, self.curve_terms(), 1))
        return (self.S - half).clip(0, 1), (self.S + half).clip(0, 1)

    def ellipses(self) -> Ellipses:
        squares = laws.ABUNDANCES**2
        scatter = np.tensordot(squares[2:], self._scatter_terms(), 1) / _SCATTER_SIGMAS**2
        return Ellipses(self.S, self.fits, squares[:2] @ self.weights, scatter)

    def abundance_terms(self, P: Array, A: Array) -> Array:
        """7 × m × K: the squares that `ellipses` adds up, for the abundances A of P."""
        moved = _moves(P, self.S, self.fits)[1] ** 2 @ self.weights.T
        variances = np.einsum("tjkk->tjk", self._scatter_terms())
        return np.array(
            [*np.moveaxis(moved, 2, 0), *(A**2 @ variances[:, :-1] + variances[:, -1:])]
        )

    def _scatter_terms(self) -> Array:
        """5 × (K + 1) × K × K: two for the steady model, then three for the varying one.

        They are the noise and variation within the plane; a corner's move towards or away from any
        other; the posterior covariance; an error common to all abundances; and one that grows with
        the changes of height, as those pass for mixing in ways that no fit shows.
        """
        P, S, K = representative(self.P, _MOST_SPECIMENS), self.S, len(self.S)
        terms, share = np.zeros((5, K + 1, K, K)), 0.0
        if self.model is not None and (share := self.weights[1].sum()):
            posterior = infer(P, S, self.model)
            squares = posterior.latents.abundances**2
            terms[2, :K] = np.tensordot(squares.T, posterior.abundance_covariances(), 1)
            terms[2, :K] /= (squares.T @ squares.sum(axis=1))[:, None, None]
            terms[3, K] = np.eye(K) - 1 / K
            terms[4, K] = self.model.changing_heights**2 * terms[3, K]
        A = fcls(self.P, S)
        variation = Variation(self.P, self.plane, A, S, self.log_edges)
        Q = np.linalg.pinv(np.column_stack([self.plane.locate(S), np.ones(K)]))[:-1]
        terms[0] = Q.T @ np.array([*variation.scatter, self.plane.scatter()]) @ Q
        for k, purest in enumerate(A.max(axis=0)):
            moves = (1 - purest) * (np.eye(K) - np.eye(K)[k])
            terms[1, k] = moves.T @ moves / (K - 1)
        return terms * np.repeat([1 - share, share], [2, 3])[:, None, None, None]


def reach(quantity: Callable[[Array], Array], A: Array, ends: Array) -> tuple[Array, Array]:
    """The least and most of a quantity over the ellipses: the axes add in quadrature."""
    centre = quantity(A)
    steps = np.array([quantity(table) - centre for table in ends]).reshape(2, -1, len(A))
    down, up = (np.fmax.reduce(sign * steps, initial=0.0) for sign in (-1, 1))
    return centre - np.linalg.norm(down, axis=0), centre + np.linalg.norm(up, axis=0)


def _moves(P: Array, S: Array, fits: Array) -> tuple[Array, Array]:
    """The least-squares abundances under S, and (m × K × R) how each fit changes them."""
    plain = fcls(P, S)
    return plain, np.stack(map_with_progress(lambda fit: fcls(P, fit) - plain, fits), axis=2)
