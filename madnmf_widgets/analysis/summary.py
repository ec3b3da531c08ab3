"""A result's bounds in words: what can be claimed, and the one step that would help most.

Each wording has {0}, {1}, ... for the end members' names, so that it follows `Result.rename`.
"""

from itertools import combinations

import numpy as np

from ..arrays import Array
from ..model.bounds import GRADES, GUIDE, RELIABLE, Bounds, at_least, grade, points, size_range
from ..model.errors import joined
from ..model.result import Result
from ..solver.verdicts import Evidence, correlations
from .rivals import paired

_GIVEN = "The end members were given, so the abundances' bounds reflect misfit alone."
_REUSED = "End members from an earlier result keep the uncertainty that they had there."
_PINNED_AREA = 0.2  # choice: between the bounds, where an end member's own is 1
_WORTHWHILE = 0.1  # choice: the gain in trend for which two end members are better added together


def wording(result: Result, found: Bounds, evidence: Evidence | None) -> str:
    """The summary of these bounds. There is no `evidence` where nothing was fitted."""
    if found.objection:
        return " ".join([found.objection, *found.differences])
    if evidence is None:
        return _GIVEN
    claims, A = found.claims, result.abundances.to_numpy()
    ordinary = ~result.abundances.index.isin(result.outliers)
    rivals = [paired(result, rival)[1] for rival in found.rivals]
    areas = (found.upper - found.lower).sum(axis=1).to_numpy()
    sentences = [
        _trends(claims[:, 3]),
        _modes(claims) if result.data.has_sizes else "",
        f"An end member's mean abundance may be off by {points(claims[:, 4].max())}.",
        _mixing(A[ordinary if ordinary.any() else ~ordinary].max(axis=0)),
        _REUSED if result.lent else "",
        *found.differences,
        found.agreed,
        _next_step(evidence, claims[:, 3], areas, A, rivals),
    ]
    return " ".join(filter(None, sentences))


def _trends(trends: Array) -> str:
    graded: dict[str, list[str]] = {words: [] for words in GRADES}
    for k, trend in enumerate(trends):
        graded[grade(trend)].append(f"{{{k}}} ({at_least(trend)})")
    said = "; they ".join(
        f"{words} for {joined(those)}" for words, those in graded.items() if those
    )
    return f"The ups and downs in abundance {said}."


def _modes(claims: Array) -> str:
    places = [
        f"{size_range(*limits)} for {{{k}}}"
        for k, limits in enumerate(claims[:, 1:3])
        if not np.isnan(limits).all()
    ]
    return f"The modes lie at {joined(places)}." if places else "The sources' modes cannot be told."


def _mixing(purest: Array) -> str:
    if purest.min() >= 0.9:
        return "Every end member has a nearly pure specimen."
    degree = "moderately" if purest.min() >= 0.7 else "highly"
    return (
        f"The data are {degree} mixed: no specimen holds more than {purest.min():.0%} "
        f"of {{{purest.argmin()}}}."
    )


def _next_step(
    evidence: Evidence, trends: Array, areas: Array, A: Array, rivals: list[Array]
) -> str:
    """From the trends, the areas between the bounds, and the abundances A and those of rivals.

    It never names another K: whether one is surer, only its own bounds can show.
    """
    K = len(trends)
    if areas.mean() < _PINNED_AREA and trends.min() >= RELIABLE:
        return "The data pin the end members down well."
    if K > 2 and trends.min() < RELIABLE:
        pairs = np.array([pair for pair in combinations(range(K), 2) if trends.argmin() in pair])
        sums = np.eye(K)[pairs].sum(axis=1)
        summed = evidence.trends(sums)
        for other in rivals:
            summed = np.minimum(summed, correlations(A @ sums.T, other @ sums.T))
        # With three end members, a sum only mirrors the third: it must still beat both its parts.
        gains = summed - trends[pairs].max(axis=1)
        best = gains.argmax()
        if gains[best] >= 0 and summed[best] >= max(trends.min() + _WORTHWHILE, GUIDE):
            return (
                f"It would help most to add {{{pairs[best, 0]}}} and {{{pairs[best, 1]}}} "
                f"together, as their sum is surer than either ({at_least(summed[best])})."
            )
    if (trends < GUIDE).sum() > K / 2:
        return "It would help most to compare the verdicts at each plausible K."
    return (
        f"It would help most to sample the source of {{{areas.argmax()}}}, whose shape is the "
        "least sure, and give it as a known end member."
    )
