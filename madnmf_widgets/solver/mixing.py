"""Costs on the abundances that a simplex gives the specimens.

`points` are the m specimens in their plane, m × (K - 1). `blur` is the standard deviation of each
abundance, K or m × K. Each cost is called as `search.Cost` describes.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammaln, log_ndtr

from ..arrays import Array
from .search import Guess, Parts

# Choices, made together with `steady.Priors`.
_EVEN_CONCENTRATIONS = 5.0
_USUAL_CONCENTRATION = 1.2
_EVEN_FLOORS = 2.0
_LOW_FLOORS = 2.0


class Enclosing(NamedTuple):
    """The simplex is small, yet holds the specimens to within their blur σ.

    m ln volume - Σᵢₖ ln Φ(aᵢₖ / σₖ)
    """

    points: Array
    blur: Array

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        m, A = len(self.points), guess.abundances(self.points)
        z = A / self.blur
        inside = log_ndtr(z)
        by_A = -np.exp(-0.5 * z**2 - inside) / (np.sqrt(2 * np.pi) * self.blur)
        by_corners = m * guess.through_volume() + guess.through_abundances(A, by_A)
        return m * guess.log_volume - inside.sum(), {"corners": by_corners}


class Mixing:
    """Abundances are floors f plus a Dirichlet draw with concentrations c, seen through a blur σ.

    weight × (ln volume - meanᵢ ln p(aᵢ)),  p(a) = Πₖ g(aₖ - fₖ; cₖ, σₖ) / g(1 - Σf; Σc, ‖σ‖)

    g is `blurred_power`. Without blur, p is exactly the Dirichlet density.
    """

    def __init__(self, points: Array, blur: Array, weight: float) -> None:
        self.points, self.blur, self.weight = points, blur, weight
        self.whole_blur = np.sqrt((blur**2).sum(axis=1).mean())

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        m, A = len(self.points), guess.abundances(self.points)
        floors, c = _floors(guess), np.exp(guess.parts["concentrations"])
        each, by_A, each_by_c = blurred_power(A - floors, c, self.blur)
        whole, whole_by_rest, whole_by_c = blurred_power(1 - floors.sum(), c.sum(), self.whole_blur)
        value = guess.log_volume - each.sum() / m + whole
        by_floors = by_A.sum(axis=0) / m - whole_by_rest
        slopes = {
            "corners": guess.through_volume() - guess.through_abundances(A, by_A) / m,
            "floors": floors * (by_floors - by_floors @ floors),
            "concentrations": c * (whole_by_c - each_by_c.sum(axis=0) / m),
        }
        return self.weight * value, {name: self.weight * slope for name, slope in slopes.items()}


class EvenConcentrations(NamedTuple):
    """The sources are about equally well mixed in, and their mean ln c is near that of `usual`.

    5/2 Σₖ (ln cₖ - mean ln c)² + 1.2/2 (mean ln c - ln usual)²
    """

    usual: float

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        logs = guess.parts["concentrations"]
        mean = logs.sum() / len(logs)
        uneven, unusual = logs - mean, mean - np.log(self.usual)
        value = _EVEN_CONCENTRATIONS * uneven @ uneven + _USUAL_CONCENTRATION * unusual**2
        slope = _EVEN_CONCENTRATIONS * uneven + _USUAL_CONCENTRATION * unusual / len(logs)
        return value / 2, {"concentrations": slope}


class LowFloors:
    """The floors are low, and alike.

    2 Σₖ fₖ + 2/2 Σₖ (ln fₖ - mean ln f)²
    """

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        logits, floors = guess.parts["floors"], _floors(guess)
        uneven, total = logits - logits.sum() / len(logits), floors.sum()
        value = _LOW_FLOORS * total + _EVEN_FLOORS * uneven @ uneven / 2
        return value, {"floors": _LOW_FLOORS * floors * (1 - total) + _EVEN_FLOORS * uneven}


def blurred_power(a: Array, c: Array, blur: Array) -> tuple[Array, Array, Array]:
    """ln g, and its slopes by a and by c, where g = ∫₀^∞ tᶜ⁻¹ / Γ(c) N(a - t; blur) dt.

    It is Laplace's approximation in ln t, about the t that contributes most.
    """
    t, miss, curvature = _saddle(a / blur, c)
    log_t, bend = np.log(t * blur), (t / curvature) ** 2
    value = c * log_t - miss**2 / 2 - np.log(curvature * blur**2) / 2 - gammaln(c)
    return value, (miss - bend * t) / blur, log_t - bend - 0.5 / curvature - digamma(c)


def blurred_power_slope(a: Array, c: Array, blur: Array) -> Array:
    """The slope by a alone, which needs no logarithm."""
    t, miss, curvature = _saddle(a / blur, c)
    return (miss - (t / curvature) ** 2 * t) / blur


def _saddle(z: Array, c: Array) -> tuple[Array, Array, Array]:
    """That t and its distance from a, in units of the blur, and the curvature there."""
    t = (z + np.sqrt(z * z + 4 * c)) / 2
    return t, c / t, t * t + c


def _floors(guess: Guess) -> Array:
    """They are held as logits, which keeps them positive and their sum below one."""
    odds = np.exp(guess.parts["floors"])
    return odds / (1 + odds.sum())
