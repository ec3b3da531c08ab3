"""End members of steady sources: the most plausible of the simplices that fit equally well.

Mixtures of K fixed curves lie in a plane of K - 1 dimensions. Within it, every simplex that holds
the specimens fits alike, so the search weighs what is expected of abundances (`mixing`) and of
curves (`shapes`). Their sum is eq. 16.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .mixing import Enclosing, EvenConcentrations, LowFloors, Mixing
from .plane import Variation, fit_plane
from .progress import map_with_progress, progress_between
from .rows import match, settled, spanning, sum_to_one
from .search import Cost, Guess, settle
from .shapes import Held, NonNegative, SinglePeaks, Sparse
from .sisal import extremes

MOST_SPECIMENS = 2000  # budget: more would not move the simplex


class Priors(NamedTuple):
    """How much each expectation counts.

    These and the constants below are choices, made by the error on mixtures with a known truth.
    `python -m benchmarks sensitivity` shows what halving or doubling each prior does to it.
    """

    specimens: float = 40.0  # the mixing model is only roughly true, so it counts as this many
    concentration: float = 3.5  # the usual one, in the Dirichlet draw
    non_negative: float = 0.35
    sparse: float = 0.2  # for each unit of ln size
    peaks: float = 2.4
    ideal_peaks: float = 3.2  # added where the end members turn out to be near-perfect peaks


USUAL = Priors()
_IDEAL = 0.04  # radians from a peak: ideal curves lie nearer, and measured sediments further
_NO_PEAK = 0.2  # radians: sources with several modes lie this far
_STEADY = 0.5  # the size of variation at which what holds for steady sources counts half
_TOLERANCE = 0.55  # of a class's standard error, below zero
_TRACE = 0.02  # of the specimens' mean in a class
_TRACE_ERRORS = 3.0  # and this many of its standard errors
_LEAST_BLUR = 0.01
_MOST_BLUR = 0.27  # of an abundance's spread: more, and blur alone could explain the specimens
_EDGES = (0.1, 0.03, 0.01)  # the smallest simplex is found with ever sharper edges
# Each stage's slack on non-negativity, as a share of the tallest class, and its share of the
# mixing cost. The first lets the corners slide past local minima.
_STAGES = ((0.02, 0.25), (0.003, 1.0), (0.0, 1.0))
_STEPS = 70  # budget


class Search:
    """A simplex in the plane of the specimens P (m × n), moved in stages."""

    def __init__(self, P: Array, K: int, log_edges: Array, priors: Priors = USUAL) -> None:
        self.plane, self.log_edges = fit_plane(P, K, log_edges), log_edges
        self.priors = priors
        outermost = extremes(np.column_stack([self.plane.points, np.ones(len(P))]), K)
        # The outermost specimens stay in, so that a rare end member is not lost.
        rows = np.union1d(spanning(P, MOST_SPECIMENS), outermost)
        self.P, self.points = P[rows], self.plane.points[rows]
        self.guess = Guess(self.plane, {"corners": 1.2 * self.plane.points[outermost]})
        self.peaks = SinglePeaks(log_edges, priors.peaks)
        self.held: list[Cost] = []
        self.converged = False

    def run(self) -> Array:
        """The K × n end members."""
        with progress_between(0.0, 0.2):
            map_with_progress(self.enclose, _EDGES)
        self.open_out()
        with progress_between(0.2, 1.0):
            map_with_progress(self.refine, _STAGES)
        return sum_to_one(self.guess.curves)

    def hold(self, known: Array) -> Array:
        """After `run`: the end members once the `known` curves, which come first, are corners."""
        nearest = match(known, self.guess.curves)[1]
        self.held = [Held(nearest, self.plane.locate(known))]
        map_with_progress(self.refine, _STAGES[1:])
        return np.vstack([known, sum_to_one(np.delete(self.guess.curves, nearest, axis=0))])

    def enclose(self, least_blur: float) -> None:
        """Move to the smallest simplex that holds the specimens."""
        blur = np.sqrt(self._variance(self.plane.scatter()) + least_blur**2)
        costs = Enclosing(self.points, blur), NonNegative(self._error(), 1.0)
        self.guess = settle(self.guess, costs, _STEPS)[0]

    def open_out(self) -> None:
        """Step just outside that simplex, and start the other unknowns."""
        corners = 1.15 * self.guess.parts["corners"]
        K = len(corners)
        parts = {
            "corners": corners,
            "floors": np.full(K, np.log(0.15 / K)),
            "concentrations": np.full(K, np.log(2)),
            "peaks": self.peaks.start(self.plane.curves(corners)),
        }
        self.guess = Guess(self.plane, parts)

    def refine(self, stage: tuple[float, float]) -> None:
        """Lower the costs, then let the likeness found set how much the peaks count next."""
        priors, shares = self.priors, sum_to_one(self.guess.abundances(self.points))
        variation = Variation(
            self.P, self.plane, shares, sum_to_one(self.guess.curves), self.log_edges
        )
        steady = _fading(variation.size / _STEADY)
        costs = self._costs(*stage, self._blur(variation), steady)
        self.guess, earlier = settle(self.guess, costs, _STEPS)
        self.converged = settled(self.guess.curves, earlier.curves)
        unlike = self.peaks.unlikeness(self.guess)
        ideal = priors.ideal_peaks * steady * _fading((unlike / _IDEAL) ** 3)
        self.peaks = self.peaks._replace(weight=priors.peaks * _fading(unlike / _NO_PEAK) + ideal)

    def _costs(self, slack: float, share: float, blur: Array, steady: float) -> list[Cost]:
        priors, mean, error = self.priors, self.plane.mean, self._error()
        count = share / (1 / priors.specimens + 1 / len(self.points))
        slack *= mean.max()
        trace = _TRACE * mean + _TRACE_ERRORS * error + slack
        occupied = self.peaks.widths * mean / (mean + 0.01 * mean.max())
        return [
            Mixing(self.points, blur, count),
            EvenConcentrations(priors.concentration),
            LowFloors(),
            NonNegative(_TOLERANCE * error + slack, priors.non_negative),
            Sparse(trace, priors.sparse * steady * occupied),
            self.peaks,
            *self.held,
        ]

    def _blur(self, variation: Variation) -> Array:
        """How far noise and the sources' variation move each abundance of each specimen."""
        A = self.guess.abundances(self.points)
        varying = sum_to_one(A) ** 2 @ self._variance(variation.scatter)
        varying /= 1 + varying.mean(axis=0) / (_MOST_BLUR**2 * A.var(axis=0))
        return np.sqrt(varying + self._variance(self.plane.scatter()) + _LEAST_BLUR**2)

    def _variance(self, scatter: Array) -> Array:
        """That of each abundance, when a point has the covariance `scatter`."""
        Q = self.guess.inverse[:-1]
        return (Q * (scatter @ Q)).sum(axis=-2)

    def _error(self) -> Array:
        return self.plane.error(self.guess.parts["corners"])


def _fading(x: float) -> float:
    """From 1 at zero, through a half at one, to nothing."""
    return 1 / (1 + x * x)
