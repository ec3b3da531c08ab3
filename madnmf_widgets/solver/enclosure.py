"""What the data demand of a simplex: it holds the specimens, and its corners are non-negative."""

import numpy as np
from scipy.special import log_ndtr

from .arrays import Array, spaced
from .bfgs import minimise
from .plane import Plane
from .sisal import extremes

MOST_SPECIMENS = 2000  # more would not move the simplex, only slow the search


class Enclosure:
    """Costs of the simplex whose corners are the rows of V, as points of the plane."""

    def __init__(self, plane: Plane) -> None:
        self.plane = plane
        # The extreme specimens stay in, so that a rare end member is not lost.
        points = np.column_stack([plane.points, np.ones(len(plane.points))])
        self.K = points.shape[1]
        kept = np.union1d(spaced(len(points), MOST_SPECIMENS), extremes(points, self.K))
        self.points = points[kept]
        self._scatter = plane.scatter()

    def inverse(self, V: Array) -> tuple[Array, float]:
        """The matrix Q that turns points into abundances, and the simplex's log volume."""
        corners = np.column_stack([V, np.ones(self.K)])
        return np.linalg.inv(corners), float(np.linalg.slogdet(corners)[1])

    def blur(self, V: Array, least: float = 0.01) -> Array:
        """How far noise moves each abundance."""
        Q = self.inverse(V)[0][:-1]
        return np.sqrt(np.einsum("ik,ij,jk->k", Q, self._scatter, Q) + least**2)

    def negativity(self, V: Array, tolerance: Array) -> tuple[float, Array]:
        """A cost on classes further below zero than `tolerance`.

        It grows only linearly, so that one rounded or clipped tail cannot veto a corner.
        """
        excess = np.minimum(self.plane.curves(V) / tolerance + 1, 0)
        root = np.sqrt(1 + excess**2)
        return float(root.sum() - root.size), excess / (root * tolerance) @ self.plane.basis.T

    def smallest(self) -> Array:
        """The inner simplex: the smallest that holds the specimens, to within their noise."""
        V = 1.2 * self.points[extremes(self.points, self.K), :-1]
        for least in (0.1, 0.03, 0.01):
            V = self._shrink(V, self.blur(V, least), self.plane.error(V))
        return V

    def _shrink(self, start: Array, blur: Array, tolerance: Array) -> Array:
        m = len(self.points)

        def cost(x: Array) -> tuple[float, Array]:
            V = x.reshape(start.shape)
            Q, volume = self.inverse(V)
            A = self.points @ Q
            inside, slope = soft_edge(A / blur)
            negative, push = self.negativity(V, tolerance)
            gradient = (np.eye(self.K) + A.T @ slope / blur / m) @ Q[:-1].T + push / m
            return volume + (negative - inside.sum()) / m, gradient.ravel()

        return minimise(cost, start.ravel(), 80).reshape(start.shape)


def soft_edge(z: Array) -> tuple[Array, Array]:
    """log Φ(z) and its slope: the log chance that a noisy point is really inside an edge."""
    value = log_ndtr(z)
    return value, np.exp(-0.5 * z**2 - value) / np.sqrt(2 * np.pi)
