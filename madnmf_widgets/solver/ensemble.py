"""Unmixing with nothing to tune: one ensemble of fits gives the answer, its rivals and its bounds.

The search in the specimens' plane (`steady`) comes first, and what leaves that plane shows how much
the sources vary. The more they do, the more weight passes to fits of varying sources (`varying`).
Each further fit has its own specimens, start and priors. export/method_note.md has the equations.
"""

from collections.abc import Callable
from copy import copy
from math import ceil
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Array
from . import consensus, starts, steady, varying
from .plane import Variation, rank
from .progress import map_with_progress, progress_between
from .resampling import FOLDS, subset
from .rows import settled
from .simplex import excess_misfit, fcls
from .versions import VaryingSources

VARYING_FITS, STEADY_FITS = 24, 12  # budgets, where that model has all the weight
FEW_FITS = 3  # budget: for a first look, and for a model with little weight
_VERY_MANY = 5000  # budget: specimens, above which there are fewer varying fits
_ROUNDS, _LAST_ROUNDS, _HELD_ROUNDS = 34, 5, 10  # budgets
_VARYING_SPECIMENS, _JUDGING_SPECIMENS, _STEADY_SPECIMENS = 100, 200, 500  # budgets
_NOTICEABLE = 0.35  # choice: steady sources under the paper's noise show less variation
# Choices: the weight of varying sources rises from 0 to 1 over this variation, or over this misfit
# of the plane's simplex, in units of the least that any K curves could leave.
_VARIATION_RAMP = (1.0, 1.8)
_MISFIT_RAMP = (1.3, 1.7)
_SLIGHT_MISFIT = 0.01  # choice: of the data, and not counted
_BAGGING_RAMP = (0.75, 1.0)  # choice: the variation over which steady fits to subsets join in
_COUNTING = 0.5  # choice: the share of the varying fits that count, in effect
# Choices: the standard deviation of the logarithm of each prior, in the fits that vary them.
_STEADY_SPREADS = steady.Priors(0.5, 0.9, 0.5, 0.8, 0.8, 0.8)._asdict()
_VARYING_SPREADS = dict.fromkeys(
    ("roughness", "notches", "second_peaks", "breadth", "concentration"), 0.5
)

Priors = TypeVar("Priors", steady.Priors, varying.Priors)


class Answer(NamedTuple):
    """K × n end members, of which any known ones come first, and how they were reached."""

    end_members: Array
    model: VaryingSources | None  # None for fixed curves
    support: float | None  # the share of the fits' weight that backs it; None for a lone fit
    fits: int
    converged: bool


class Members(NamedTuple):
    """An ensemble's fits to subsets of the specimens."""

    end_members: Array  # R × K × n
    weights: Array  # 2 × R, and summing to one: as a steady fit, and as a varying one


class _Varied(NamedTuple):
    end_members: Array
    earlier: Array  # the same before the last rounds
    cost: float  # on specimens that all the fits share


class Ensemble:
    """Fits of K end members to the specimens P (m × n). Each is made once, when first needed.

    `variation` is in the units of `simulate`, and `share` is the weight of varying sources.
    """

    def __init__(
        self, P: Array, K: int, log_edges: Array, vary: bool | None, known: Array | None
    ) -> None:
        self.P, self.K, self.log_edges = P, K, log_edges
        self.known = P[:0] if known is None else known
        search = steady.Search(P, K, log_edges)
        with progress_between(0.0, 0.7 if len(self.known) else 1.0):
            S = search.run()
        self.variation = 0.0
        if not search.plane.only_noise:
            A = fcls(search.P, S)
            self.variation = Variation(search.P, search.plane, A, S, log_edges).size
        self.vary = self.variation >= _NOTICEABLE if vary is None else vary
        self.share = _ramp(self.variation, *_VARIATION_RAMP)
        if len(self.known):
            with progress_between(0.7, 1.0):
                S = search.hold(self.known) if self.share < 1 else starts.led_by(self.known, S)
        # With only noise off the plane, nothing but a known curve can spoil the fit.
        if len(self.known) or not search.plane.only_noise:
            self.share = max(
                self.share, _ramp(excess_misfit(search.P, S, _SLIGHT_MISFIT), *_MISFIT_RAMP)
            )
        self.in_plane, self._converged = S, search.converged
        self._space: varying.Space | None = None
        self._varied: dict[int, _Varied] = {}
        self._steady: dict[int, Array] = {}
        self._answers: dict[int | None, Answer] = {}

    @property
    def varying_fits(self) -> int:
        fewer = len(self.P) > _VERY_MANY  # their abundances alone take as long as the fits
        return _count(self.share, ceil(VARYING_FITS * (0.6 if fewer else 1)))

    @property
    def is_quick(self) -> bool:
        """Whether the answer is at hand, or takes about as long as a first look."""
        return None in self._answers or self.varying_fits <= FEW_FITS

    def answer(self, most: int | None = None) -> Answer:
        """Eq. 22: the modes of the two models' fits, blended. With `most`, only a first look."""
        if most not in self._answers:
            count = min(self.varying_fits, most or VARYING_FITS)
            bagged = 0.0 if most or self.share == 1 else _ramp(self.variation, *_BAGGING_RAMP)
            middle = 0.95 * bool(bagged) * FOLDS / (FOLDS + count)
            with progress_between(0.0, middle):
                fits = np.array(
                    [self.in_plane, *_made(self._steady, self._steady_fit, FOLDS * bool(bagged))]
                )
            weights = np.r_[1.0, np.full(len(fits) - 1, bagged)]
            weights /= weights.sum()
            S, converged = consensus.mode(fits, weights)[0] if bagged else fits[0], self._converged
            if count:
                with progress_between(middle, 0.95):
                    found, still, varied, by_cost = self._varying_mode(count)
                S = S + self.share * (consensus.aligned(S, found[None])[0][0] - S)
                converged = still and (converged or self.share == 1)
                fits = np.concatenate([fits, varied])
                weights = np.r_[(1 - self.share) * weights, self.share * by_cost]
            support = float(weights @ consensus.backing(S, fits)) if len(fits) > 1 else None
            with progress_between(0.95, 1.0):
                self._answers[most] = self._finished(
                    S, support, int(np.count_nonzero(weights)), converged
                )
        return self._answers[most]

    def members(self) -> Members:
        """Every fit to a subset, with its curves in the answer's order."""
        S, count = self.answer().end_members, _count(1 - self.share, STEADY_FITS)
        fits = _made(self._steady, self._steady_fit, count)
        weights = np.zeros((2, count + self.varying_fits))
        weights[0, :count] = (1 - self.share) / max(count, 1)
        if self.varying_fits:
            *_, varied, by_cost = self._varying_mode(self.varying_fits)
            fits, weights[1, count:] = [*fits, *varied], self.share * by_cost
        return Members(consensus.aligned(S, np.array(fits))[0], weights)

    def rivals(self) -> list[Answer]:
        """Other answers that the fits support, the best first.

        Where only noise leaves the plane, its simplices are one continuum, which the bounds span.
        """
        if not self.variation:
            return []
        first, (fits, weights) = self.answer(), self.members()
        others = consensus.other_modes(first.end_members, fits, weights.sum(axis=0))
        return [self._finished(*other, len(fits), first.converged) for other in others]

    def _finished(self, S: Array, support: float | None, fits: int, converged: bool) -> Answer:
        S = starts.led_by(self.known, S)
        model = variation_about(self.P, S, self.log_edges) if self.vary else None
        return Answer(S, model, support, fits, converged)

    def _subset(self, number: int, most: int) -> Array:
        P = subset(self.P, self.log_edges, number, most)
        # Part of a handful may hold too few different specimens for K end members.
        return P if rank(P.T @ P) >= self.K else self.P

    def _steady_fit(self, number: int) -> Array:
        priors = _drawn(steady.USUAL, _STEADY_SPREADS, number)
        search = steady.Search(
            self._subset(number, _STEADY_SPECIMENS), self.K, self.log_edges, priors
        )
        with progress_between(0.0, 0.7 if len(self.known) else 1.0):
            S = search.run()
        with progress_between(0.7, 1.0):
            return search.hold(self.known) if len(self.known) else S

    def _varying_mode(self, count: int) -> tuple[Array, bool, Array, Array]:
        """The mode of so many varying fits, whether it has settled, the fits and their weights."""
        made = _made(self._varied, self._varying_fit, count)
        fits, earlier, costs = map(np.array, zip(*made, strict=True))
        weights = consensus.tempered(costs, _COUNTING)
        S, shares = consensus.mode(fits, weights)
        before = np.tensordot(shares, consensus.aligned(S, earlier)[0], 1)
        return S, settled(S, before), fits, weights

    def _varying_fit(self, number: int) -> _Varied:
        self._space = self._space or varying.Space(self.P, self.log_edges)
        space = copy(self._space)  # its directions are shared, so that the costs compare
        space.P = P = self._subset(number, _VARYING_SPECIMENS)
        start = starts.led_by(self.known, self._start(number, P))
        priors = _drawn(varying.USUAL, _VARYING_SPREADS, number)
        fit = varying.Fit(space, start, len(self.known), self.vary, priors, among=len(self.P))
        with progress_between(0.0, 0.85):
            earlier = fit.run(_ROUNDS - _LAST_ROUNDS).end_members()
        with progress_between(0.85, 1.0):
            S = fit.run(_LAST_ROUNDS).end_members()
        return _Varied(S, earlier, fit.cost(_at_most(self.P, self.log_edges), S))

    def _start(self, number: int, P: Array) -> Array:
        """Five kinds in turn. As five and `FOLDS` share no factor, each meets every fold."""
        K, kind = self.K, number % 5
        if kind == 0:  # drawn in a little, which fills classes that were cut to zero
            return 0.85 * self.in_plane + 0.15 * P.mean(axis=0)
        if kind in (1, 3):
            return (starts.outermost if kind == 1 else starts.clusters)(P, K)
        return starts.slices(P, K, P.std(axis=0) if kind == 2 else P.mean(axis=0))


def variation_about(P: Array, S: Array, log_edges: Array) -> VaryingSources:
    """The model of varying sources that has the curves S (K × n) as its end members."""
    space = varying.Space(P, log_edges)
    space.P = _at_most(P, log_edges)
    return varying.Fit(space, S, len(S), among=len(P)).run(_HELD_ROUNDS).held_model()


def _at_most(P: Array, log_edges: Array) -> Array:
    many = len(P) > _JUDGING_SPECIMENS * FOLDS / (FOLDS - 1)
    return subset(P, log_edges, 999, _JUDGING_SPECIMENS) if many else P


def _made(kept: dict, make: Callable[[int], object], count: int) -> list:
    """The first fits of a kind. Those that are `kept` outlast a cancelled run."""
    missing = [number for number in range(count) if number not in kept]
    map_with_progress(lambda number: kept.setdefault(number, make(number)), missing)
    return [kept[number] for number in range(count)]


def _count(share: float, most: int) -> int:
    return max(ceil(share * most), FEW_FITS) if share else 0


def _ramp(x: float, low: float, high: float) -> float:
    return min(max((x - low) / (high - low), 0.0), 1.0)


def _drawn(usual: Priors, spreads: dict[str, float], number: int) -> Priors:
    """Every other set of folds takes priors that could as well have been chosen."""
    if number // FOLDS % 2 == 0:
        return usual
    factors = np.random.default_rng(number).lognormal(0, list(spreads.values()))
    pairs = zip(spreads, factors, strict=True)
    return usual._replace(**{name: getattr(usual, name) * factor for name, factor in pairs})
