"""Costs on the shapes of the K × n end members sₖⱼ. Each is called as `search.Cost` describes."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .rows import mode_and_width, sum_to_one
from .search import Guess, Parts

# Choices, made together with `steady.Priors`.
_NEAR_ENOUGH = 0.033  # radians: a closer likeness to a peak earns little more
_ODDNESS = np.array([[0], [0], [0.018], [0.09], [0.09], [0]])  # radians for each of a peak's terms
_POWERS = np.array([[1], [1], [1], [1], [2], [1]])  # the fine tail's share is held as its root
_PEAK_UNIT = 1 / 3  # makes a step in a peak's terms about as telling as one in the corners


class NonNegative(NamedTuple):
    """No class of an end member lies further below zero than its tolerance τ.

    weight × Σₖⱼ (√(1 + e²) - 1),  e = min(sₖⱼ / τₖⱼ + 1, 0)

    It grows only linearly, so that one rounded or clipped tail cannot veto a corner.
    """

    tolerance: Array
    weight: float

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        excess = np.minimum(guess.curves / self.tolerance + 1, 0)
        root = np.sqrt(1 + excess**2)
        slope = guess.through_curves(excess / (root * self.tolerance))
        return self.weight * (root.sum() - root.size), {"corners": self.weight * slope}


class Sparse(NamedTuple):
    """A source lacks some of the sizes that the others supply: less than a trace ε counts as none.

    Σₖⱼ weightⱼ ln(ε + sₖⱼ + √(sₖⱼ² + ε²))
    """

    trace: Array
    weights: Array

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        S = guess.curves
        root = np.sqrt(S**2 + self.trace**2)
        amount = self.trace + S + root
        slope = guess.through_curves(self.weights * (1 + S / root) / amount)
        return (np.log(amount) @ self.weights).sum(), {"corners": slope}


class Held(NamedTuple):
    """Some corners are known: those in `rows` lie at `points`.

    ½ Σ ‖corner - point‖² / 0.02², in units of the specimens' spread
    """

    rows: Array
    points: Array

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        apart = np.zeros_like(guess.parts["corners"])
        apart[self.rows] = (guess.parts["corners"][self.rows] - self.points) / 0.02
        return np.sum(apart**2) / 2, {"corners": apart / 0.02}


class SinglePeaks(NamedTuple):
    """An end member resembles a `Peak`, and a plain one: little skew, tail weight or fine tail.

    weight × Σₖ ln √(θₖ² + oddnessₖ² + 0.033²)

    θ is the angle to the peak. Under the logarithm, an end member that is no peak is let go.
    """

    log_edges: Array
    weight: float

    @property
    def x(self) -> Array:
        return (self.log_edges[1:] + self.log_edges[:-1]) / 2

    @property
    def widths(self) -> Array:
        return self.log_edges[1:] - self.log_edges[:-1]

    def __call__(self, guess: Guess) -> tuple[float, Parts]:
        terms = _PEAK_UNIT * guess.parts["peaks"]
        peak, curves = Peak(terms, self.x, self.widths), _Unit(guess.curves)
        apart, (oddness, by_oddness) = curves.rows - peak.rows, _oddness(terms)
        squared = _dot(apart, apart) + oddness + _NEAR_ENOUGH**2
        pull = self.weight / squared
        return self.weight * np.log(squared).sum() / 2, {
            "corners": guess.through_curves(curves.back(pull * apart)),
            "peaks": _PEAK_UNIT * (peak.back(-pull * apart) + pull.T * by_oddness / 2),
        }

    def start(self, S: Array) -> Array:
        """The terms of plain peaks near the curves S."""
        mode, width = mode_and_width(S, self.log_edges)
        fine = np.interp(0.05, sum_to_one(S.mean(axis=0)).cumsum(), self.x)
        rest = np.tile([[0.1], [0], [0.2], [fine]], len(S))
        return np.vstack([mode, np.log(width), rest]) / _PEAK_UNIT

    def unlikeness(self, guess: Guess) -> float:
        """The root mean square of θ and oddness together, in radians."""
        terms = _PEAK_UNIT * guess.parts["peaks"]
        apart = _Unit(guess.curves).rows - Peak(terms, self.x, self.widths).rows
        return float(np.sqrt((_dot(apart, apart) + _oddness(terms)[0]).mean()))


class Peak:
    """Smooth single peaks over log sizes x, each with a fine tail, as `rows` of length one.

    The rows of `terms` are the mode, ln width, skew q, ln tail weight τ, the root of the fine
    tail's share, and that tail's mode. The peak is lognormal at q = 0 and Weibull at q = 1:

    ln peak = (1 + qt - exp(qt)) / q²,  t = sinh(τ asinh u) / τ,  u = (x - mode) / width
    """

    def __init__(self, terms: Array, x: Array, widths: Array) -> None:
        mode, log_width, skew, log_tail, self.root_share, fine_mode = terms[:, :, None]
        self.width, self.tail = np.exp(log_width), np.exp(log_tail)
        self.skew = np.where(np.abs(skew) < 1e-3, 1e-3, skew)
        self.u, self.from_fine = (x - mode) / self.width, x - fine_mode
        self.stretched = self.tail * np.arcsinh(self.u)
        self.t = np.sinh(self.stretched) / self.tail
        bent = np.minimum(self.skew * self.t, 30)
        self.rise = np.expm1(bent)
        self.log_peak = (bent - self.rise) / self.skew**2
        self.main = _Unit(np.exp(self.log_peak) * widths)
        self.fine = _Unit(np.exp(-0.5 * self.from_fine**2) * widths)
        self.both = _Unit(self.main.rows + self.root_share**2 * self.fine.rows)
        self.rows = self.both.rows

    def back(self, slope: Array) -> Array:
        """A gradient by `rows`, as one by the terms."""
        by_sum = self.both.back(slope)
        by_log_peak, by_log_fine = self.main.back_to_log(by_sum), self.fine.back_to_log(by_sum)
        by_t, cosh = -by_log_peak * self.rise / self.skew, np.cosh(self.stretched)
        by_u = by_t * cosh / np.sqrt(1 + self.u**2)
        by_terms = [
            -by_u / self.width,
            -by_u * self.u,
            (by_t * self.t - 2 * by_log_peak * self.log_peak) / self.skew,
            by_t * (self.stretched * cosh / self.tail - self.t),
            2 * self.root_share * by_sum * self.fine.rows,
            self.root_share**2 * by_log_fine * self.from_fine,
        ]
        return np.array(by_terms).sum(axis=2)


class _Unit:
    """Rows rescaled to length one, and gradients taken back through the rescaling."""

    def __init__(self, rows: Array) -> None:
        self.length = np.sqrt(_dot(rows, rows)) + 1e-300
        self.rows = rows / self.length

    def back(self, slope: Array) -> Array:
        return (slope - _dot(slope, self.rows) * self.rows) / self.length

    def back_to_log(self, slope: Array) -> Array:
        return (slope - _dot(slope, self.rows) * self.rows) * self.rows


def _dot(first: Array, second: Array) -> Array:
    return np.add.reduce(first * second, axis=1, keepdims=True)


def _oddness(terms: Array) -> tuple[Array, Array]:
    """Each peak's squared oddness, and its gradient."""
    odd = _ODDNESS * terms**_POWERS
    return (odd**2).sum(axis=0)[:, None], 2 * odd * _ODDNESS * _POWERS * terms ** (_POWERS - 1)
