"""A result's bounds in words: what can be claimed, and the one step that would help most.

Each wording has {0}, {1}, ... for the end members' names, so that it follows `Result.rename`.
"""

from itertools import combinations

import numpy as np

from ..arrays import Array
from ..model.bounds import RELIABLE, ROUGH, at_least, points, size_range
from ..solver.verdicts import Evidence
from .problem import Problem
from .warnings import shares_peaks, twins

GIVEN = "The end members were given, so the abundances' bounds reflect misfit alone."
BY_SHAPE_ALONE = (
    "So few specimens show no mixing, so these end members rest on the formula alone. The bounds "
    "span what the other formulas give. More specimens from the site would help most."
)
_SHIFTING = (
    "The specimens look like a gradual shift, and not a mixture. Do not read these end members as "
    "sources, whatever their bounds."
)
_PINNED_AREA = 0.2  # between the bounds, where an end member's own is 1
_WORTHWHILE = 0.1  # the gain in trend for which two end members are better added together


def wording(
    task: Problem, evidence: Evidence, claims: Array, A: Array, areas: Array, has_sizes: bool
) -> str:
    """From the `claims` (K × 5), the abundances A, and the area between each one's bounds."""
    if task.shifting:
        return _SHIFTING
    trends = claims[:, 3]
    sentences = [
        *_objection(task),
        _trends(trends),
        *([_modes(claims)] if has_sizes else []),
        f"An end member's mean abundance may be off by {points(claims[:, 4].max())}",
        _mixing(A[~task.outlying].max(axis=0)),
        _next_step(task, evidence, trends, areas),
    ]
    return ". ".join(sentences) + "."


def _objection(task: Problem) -> list[str]:
    """What undoes every claim that follows."""
    if not task.resolved:
        return ["K is more than the data resolve, so do not interpret these end members"]
    if len(task.P) < 3 * task.k:
        return ["So few specimens cannot tell end members from noise"]
    return []


def _trends(trends: Array) -> str:
    def those(chosen: Array) -> str:
        return _joined([f"{{{k}}} ({at_least(trends[k])})" for k in np.flatnonzero(chosen)])

    grades = (
        ("can be relied on for", trends >= RELIABLE),
        ("are a rough guide for", (trends < RELIABLE) & (trends >= ROUGH)),
        ("are in doubt for", trends < ROUGH),
    )
    said = "; they ".join(f"{words} {those(chosen)}" for words, chosen in grades if chosen.any())
    return f"The ups and downs in abundance {said}"


def _modes(claims: Array) -> str:
    places = [
        f"{size_range(low, high)} for {{{k}}}" for k, (low, high) in enumerate(claims[:, 1:3])
    ]
    return f"The modes lie at {_joined(places)}"


def _mixing(purest: Array) -> str:
    if purest.min() >= 0.9:
        return "Every end member has a nearly pure specimen"
    degree = "moderately" if purest.min() >= 0.7 else "highly"
    return (
        f"The data are {degree} mixed: no specimen holds more than {purest.min():.0%} "
        f"of {{{purest.argmin()}}}"
    )


def _next_step(task: Problem, evidence: Evidence, trends: Array, areas: Array) -> str:
    K, S = task.k, evidence.end_members
    if shares_peaks(task.P, S, task.log_edges):
        return "It would help most to try a parametric family, as each peak may be a source"
    halves = twins(S, task.log_edges)
    if K > 2 and (halves or not task.resolved or (trends < ROUGH).sum() > K / 2):
        return f"It would help most to try K = {K - 1}"
    if areas.mean() < _PINNED_AREA and trends.min() >= RELIABLE:
        return "The data pin the end members down well"
    if K > 2 and trends.min() < RELIABLE:
        pairs = np.array([pair for pair in combinations(range(K), 2) if trends.argmin() in pair])
        summed = evidence.trends(np.eye(K)[pairs].sum(axis=1))
        # With three end members, a sum only mirrors the third: it must still beat both its parts.
        gains = summed - trends[pairs].max(axis=1)
        best = gains.argmax()
        if gains[best] >= 0 and summed[best] >= max(trends.min() + _WORTHWHILE, ROUGH):
            return (
                f"It would help most to add {{{pairs[best, 0]}}} and {{{pairs[best, 1]}}} "
                f"together, as their sum is surer than either ({at_least(summed[best])})"
            )
    return (
        f"It would help most to sample the source of {{{areas.argmax()}}}, whose shape is the "
        "least sure, and give it as a known end member"
    )


def _joined(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))
