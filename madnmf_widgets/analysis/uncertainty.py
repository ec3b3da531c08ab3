"""How far the data pin the answer down."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..model.bounds import Bounds
from ..model.errors import InputError
from ..model.result import Result, labelled
from ..solver.auto import Answer
from ..solver.bounds import (
    abundance_bounds,
    abundance_scatter,
    end_member_bounds,
    rough_bounds,
    rough_scatter,
)
from ..solver.parametric import FAMILIES
from ..solver.progress import map_with_progress, progress_between
from ..solver.rows import angles, match
from ..solver.verdicts import claims_within, evidence, tallest_class
from . import summary
from .problem import Problem, problem, too_few_specimens
from .refits import automatic_refits, own_refits
from .unmixing import unmix


class _Limits(NamedTuple):
    lower: Array  # of the end members
    upper: Array
    least: Array  # of the abundances
    most: Array

    def joined(self, other: "_Limits") -> "_Limits":
        picks = (np.minimum, np.maximum) * 2
        return _Limits(*(pick(a, b) for pick, a, b in zip(picks, self, other, strict=True)))


def bounds(result: Result) -> Bounds:
    """The end members and abundances that the data allow, and what can be claimed of each.

    They come from refits to resampled specimens under varied assumptions, and from the scatter that
    noise and varying sources give each specimen, widened until they held a known truth nine times
    in ten. They take K as right, and are not confidence intervals. The refits take a few seconds,
    once for each result.

    Parameters
    ----------
    result
        From `unmix` or `load`.

    Returns
    -------
    Bounds
        They always include the result itself. Read their `summary` first.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> found = bounds(unmix(simulate("two", noise=0.01, mixing=0).data, 2))
    >>> found.area < 0.2, bool(found.verdicts["trend"].min() > 0.95)
    (True, True)
    """
    if not isinstance(result, Result):
        raise InputError(f"bounds needs a result from unmix, not a {type(result).__name__}.")
    if result.known_bounds is None:
        if result.settings["method"] == "known":
            result.known_bounds = _of_given(result)
        elif too_few_specimens(result.data, len(result.end_members)):
            result.known_bounds = _of_shapes(result)
        else:
            result.known_bounds = _of_fitted(result)
    if result.known_bounds.claims is None:
        claims = _claims(result, result.known_bounds)
        result.known_bounds = replace(result.known_bounds, claims=claims)
    return result.known_bounds


def _claims(result: Result, found: Bounds) -> Array:
    """For bounds that came without: from their refits if they have any, or else their limits."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    log_edges = np.log(result.data.edges)
    if found.alternatives is not None and found.scatter is not None:
        refits = found.alternatives[1:]
        return evidence(result.data.values, S, refits, found.scatter, log_edges).claims()
    limits = found.lower, found.upper, found.abundance_lower, found.abundance_upper
    return claims_within(S, A, *(table.to_numpy() for table in limits), log_edges=log_edges)


def _of_given(result: Result) -> Bounds:
    """Two standard errors, with each class's squared residual standing for its variance."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    inverse = np.linalg.pinv(S - S.mean(axis=0), rcond=1e-10)
    # Where the sources vary, so much of a specimen is not its fixed curves' doing either.
    margin = 2 * np.sqrt((result.data.values - A @ S) ** 2 @ inverse**2)
    limits = _Limits(S, S, (A - margin).clip(0, 1), (A + margin).clip(0, 1))
    return _bounds(result, limits, summary.GIVEN, np.zeros(len(S)))


def _of_shapes(result: Result) -> Bounds:
    """For specimens too few to resample: the span of every parametric family's answer."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    limits = _Limits(S, S, A, A)
    for other in map_with_progress(lambda name: unmix(result.data, len(S), method=name), FAMILIES):
        order = match(S, other.end_members.to_numpy())[1]
        curves, shares = other.end_members.to_numpy()[order], other.abundances.to_numpy()[:, order]
        limits = limits.joined(_Limits(curves, curves, shares, shares))
    return _bounds(result, limits, summary.BY_SHAPE_ALONE)


def _of_fitted(result: Result) -> Bounds:
    """The bounds about the automatic answer, widened to those of the result's own method."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    task, automatic = problem(result.data, len(S)), result.settings["method"] == "auto"
    fixed = result.settings.get("fixed", [])
    with progress_between(0.0, 0.05):
        answer = task.automatic(result.settings.get("vary"), S[fixed] if fixed else None)
        order = match(S, answer.end_members)[1]
    with progress_between(0.05, 0.9 if automatic else 0.7):
        centre, refits = answer.end_members[order], automatic_refits(result.data, answer)[:, order]
    with progress_between(0.7, 0.9):
        repeats = refits[::2] if automatic else own_refits(result)
    lower, upper, scatter = _about(task, answer, order, refits)
    with progress_between(0.9, 1.0):
        own = None if result.varying is None else A
        limits = _Limits(lower, upper, *abundance_bounds(task.P, centre, refits, scatter, own))
    lower, upper = (S, S) if automatic else end_member_bounds(S, repeats, task.plane)
    limits = limits.joined(_Limits(lower, upper, A, A))
    limits.lower[fixed] = limits.upper[fixed] = S[fixed]

    against = evidence(task.P[~task.outlying], S, refits, scatter, task.log_edges)
    claims, areas = against.claims(), (limits.upper - limits.lower).sum(axis=1)
    claims[fixed, 1:3] = np.exp(tallest_class(S[fixed], task.log_edges).T)
    wording = summary.wording(task, against, claims, A, areas, result.data.has_sizes)
    movement = angles(repeats, S).mean(axis=0)
    return _bounds(result, limits, wording, movement, np.array([centre, *refits]), scatter, claims)


def _about(
    task: Problem, answer: Answer, order: Array, refits: Array
) -> tuple[Array, Array, Array]:
    """The bounds of the automatic end members, in this order, and the scatter of abundances."""
    P, S = task.P[~task.outlying], answer.end_members[order]
    if answer.fit is None or answer.model is None:
        scatter = abundance_scatter(P, S, task.plane, task.log_edges)
        return *end_member_bounds(S, refits, task.plane), scatter
    return *rough_bounds(S, refits), rough_scatter(P, S, answer.model.reordered(order))


def _bounds(result: Result, limits: _Limits, wording: str, *arrays: Array) -> Bounds:
    names = list(result.end_members.index)
    lower, least = labelled(result.data, limits.lower, limits.least, names)
    upper, most = labelled(result.data, limits.upper, limits.most, names)
    return Bounds(lower, upper, least, most, wording, *arrays)
