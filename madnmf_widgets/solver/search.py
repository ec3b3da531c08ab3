"""The search for a simplex: a guess, and the lowering of a sum of costs."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from ..arrays import Array
from .bfgs import minimise
from .plane import Plane
from .rows import inverse_and_log_det

Parts = dict[str, Array]


class Guess:
    """A simplex in the plane, with the further unknowns that the costs fit along with it.

    `parts["corners"]` is V, with a corner in each row. `curves` is S = mean + V basis. `inverse`
    is Q = [V 1]⁻¹, so that a point y has the abundances [y 1] Q.
    """

    def __init__(self, plane: Plane, parts: Parts) -> None:
        self.plane, self.parts = plane, parts
        corners = parts["corners"]
        square = np.ones((len(corners), len(corners)))
        square[:, :-1] = corners
        self.curves = plane.curves(corners)
        self.inverse, self.log_volume = inverse_and_log_det(square)

    def abundances(self, points: Array) -> Array:
        """They sum to one, and outside the simplex some are negative."""
        return points @ self.inverse[:-1] + self.inverse[-1]

    def through_curves(self, slope: Array) -> Array:
        """A gradient by the curves, as one by the corners."""
        return slope @ self.plane.basis.T

    def through_abundances(self, A: Array, slope: Array) -> Array:
        """A gradient by the abundances A, as one by the corners."""
        return -(A.T @ slope) @ self.inverse[:-1].T

    def through_volume(self) -> Array:
        """The gradient of the log volume by the corners."""
        return self.inverse[:-1].T


class Cost(Protocol):
    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        """The cost in nats, and its gradient by each part that it depends on."""


def settle(guess: Guess, costs: Sequence[Cost], steps: int) -> tuple[Guess, Guess]:
    """The guess nearby at which the sum of the costs is least, and one a few steps before."""
    ends = np.cumsum([part.size for part in guess.parts.values()]).tolist()

    def unpacked(flat: Array) -> Parts:
        pieces = zip(guess.parts.items(), ends, strict=True)
        return {name: flat[end - old.size : end].reshape(old.shape) for (name, old), end in pieces}

    def total(flat: Array) -> tuple[float, Array]:
        trial, value, gradient = Guess(guess.plane, unpacked(flat)), 0.0, np.zeros_like(flat)
        views = unpacked(gradient)
        for cost in costs:
            own, slopes = cost(trial)
            value += own
            for name, slope in slopes.items():
                views[name] += slope
        return value, gradient

    best, earlier = minimise(total, _packed(guess.parts.values()), steps)
    return Guess(guess.plane, unpacked(best)), Guess(guess.plane, unpacked(earlier))


def _packed(parts: Iterable[Array]) -> Array:
    return np.concatenate([part.ravel() for part in parts])
