"""Unmixing with nothing to tune. docs/automatic.md describes it for users.

The search in the specimens' plane (`steady`) comes first, and what leaves that plane shows how much
the sources vary. Where they hardly do, its end members stand. Where they vary as in the field, the
plane itself is wrong, and those end members are only one start for the fit of varying sources.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage

from ..arrays import Array
from . import steady, varying
from .plane import Variation
from .progress import progress_between
from .rows import match, representative, sum_to_one
from .simplex import fcls
from .varying import Fit, Space, race
from .versions import VaryingSources

# Sizes of variation. Steady sources under the paper's noise stay below the first. On mixtures of
# measured sediments, the search in the plane is the more accurate below the second.
_NOTICEABLE = 0.35
_ROUGH = 1.4
_POOR_FIT = 1.5  # times the least misfit of any plane: the simplex has failed to hold the specimens
_HELD_HEATS = ((150, 10, 1),)
_REFIT_HEATS = ((100, 12, 1), (100, 8, 1))
# The standard deviation of the logarithm of each assumption, in the refits that doubt them.
_DOUBTS = {steady.Assumptions: [0.5, 0.9, 0.5, 0.8, 0.8, 0.8], varying.Priors: [0.5]}

Assumed = TypeVar("Assumed", steady.Assumptions, varying.Priors)


class Answer(NamedTuple):
    """K × n end members, of which the `known` first ones were given."""

    end_members: Array
    known: int
    model: VaryingSources | None  # None for fixed curves
    fit: Fit | None  # None where the search in the plane gave the end members


def auto(
    P: Array, K: int, log_edges: Array, vary: bool | None = None, known: Array | None = None
) -> Answer:
    """K end members for the specimens P (m × n), which begin with the `known` curves, if any."""
    known = P[:0] if known is None else known
    search = steady.Search(P, K, log_edges, steady.USUAL)
    with progress_between(0.0, 0.25):
        S = search.run()
    size = _size_of_variation(search, S)
    vary = size >= _NOTICEABLE if vary is None else vary
    if len(known):
        with progress_between(0.25, 0.35):
            S = search.hold(known) if size < _ROUGH else _led_by(known, S)
    # With only noise off the plane, nothing but a known curve can spoil the fit.
    may_fit_poorly = len(known) or not search.plane.only_noise
    with progress_between(0.35, 1.0):
        if size >= _ROUGH or (may_fit_poorly and _fits_poorly(search.P, S)):
            space, held = Space(P, log_edges), np.arange(K) < len(known)
            starts = [_drawn_in(S, P, held), *(_led_by(known, S) for S in rival_starts(P, K))]
            fit = race([Fit(space, start, held, vary, varying.USUAL) for start in starts])
            found = fit.end_members()
            if size >= _ROUGH or _misfit(search.P, found) < _misfit(search.P, S):
                return Answer(found, len(known), fit.finished() if vary else None, fit)
        return Answer(S, len(known), variation_about(P, S, log_edges) if vary else None, None)


def _size_of_variation(search: steady.Search, S: Array) -> float:
    """In the units of `simulate`, from what leaves the plane of the end members S."""
    if search.plane.only_noise:
        return 0.0
    return Variation(search.P, search.plane, fcls(search.P, S), S, search.log_edges).size


def variation_about(P: Array, S: Array, log_edges: Array) -> VaryingSources:
    """The model of varying sources that has the curves S (K × n) as its end members."""
    return race([Fit(Space(P, log_edges), S, np.ones(len(S), bool))], _HELD_HEATS).finished()


def again(answer: Answer, P: Array, log_edges: Array, turn: int) -> Array:
    """The end members that the same steps give for other specimens P, in the answer's order.

    Every other turn doubts the assumptions too, and each lets another rival start compete.
    """
    S, known = answer.end_members, answer.end_members[: answer.known]
    if answer.fit is None:
        search = steady.Search(P, len(S), log_edges, _doubted(steady.USUAL, turn))
        found = search.run()
        found = search.hold(known) if answer.known else found
    else:
        space, held, rivals = Space(P, log_edges), answer.fit.held, rival_starts(P, len(S))
        starts = _drawn_in(S, P, held), _led_by(known, rivals[turn % len(rivals)])
        settings = answer.model is not None, _doubted(varying.USUAL, turn)
        fits = [Fit(space, start, held, *settings) for start in starts]
        found = race(fits, _REFIT_HEATS).end_members()
    return found[match(S, found)[1]]


def rival_starts(P: Array, K: int) -> list[Array]:
    """Sets of K curves that owe nothing to the plane."""
    return [slices(P, K, P.std(axis=0)), slices(P, K, P.mean(axis=0)), _clusters(P, K)]


def slices(P: Array, K: int, importance: Array) -> Array:
    """The mean specimen, cut along the size axis into K overlapping, equally important parts."""
    middles = (importance.cumsum() - importance / 2) / importance.sum()
    bells = np.exp(-2 * (K * middles - np.arange(K)[:, None] - 0.5) ** 2)
    return sum_to_one(P.mean(axis=0) * (bells / (bells.sum(axis=0) + 1e-300) + 0.02))


def _clusters(P: Array, K: int) -> Array:
    """The means of K clusters of specimens, each with what sets it apart doubled."""
    P = representative(P, 400)
    labels = cut_tree(linkage(np.sqrt(P), "ward"), K)[:, 0]
    means = np.array([P[labels == k].mean(axis=0) for k in range(K)])
    return sum_to_one(means**2 / (P.mean(axis=0) + 1e-9))


def _led_by(known: Array, S: Array) -> Array:
    """The known curves, then the rest of S once its nearest to each has made way."""
    return np.vstack([known, np.delete(S, match(known, S)[1], axis=0)])


def _drawn_in(S: Array, P: Array, held: Array) -> Array:
    """The free curves moved a little towards the mean, which fills classes cut to zero."""
    return S + 0.15 * ~held[:, None] * (P.mean(axis=0) - S)


def _misfit(P: Array, S: Array) -> float:
    return float(np.linalg.norm(P - fcls(P, S) @ S))


def _fits_poorly(P: Array, S: Array) -> bool:
    least = np.linalg.norm(np.linalg.svd(P, compute_uv=False)[len(S) :])
    return bool(_misfit(P, S) > _POOR_FIT * least + 0.01 * np.linalg.norm(P))


def _doubted(usual: Assumed, turn: int) -> Assumed:
    """On odd turns, assumptions that could as well have been made."""
    logs = np.random.default_rng(turn).normal(0, _DOUBTS[type(usual)], len(usual))
    return type(usual)(*np.multiply(usual, np.exp(turn % 2 * logs)))
