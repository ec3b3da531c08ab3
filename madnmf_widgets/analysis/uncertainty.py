"""How far the data pin the answer down."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..model.bounds import Bounds
from ..model.errors import InputError, counted
from ..model.result import Result, labelled
from ..solver.bands import abundance_band, abundance_scatter, ellipse_ends, end_member_band, reach
from ..solver.progress import progress_between
from ..solver.rows import angles, match, sum_to_one
from .problem import Problem, problem
from .refits import REPEATS, automatic_refits, own_refits

UNSTABLE = 5.0  # degrees: more than the whole of the usual error on measured sediments


class _Ranges(NamedTuple):
    lower: Array
    upper: Array
    least: Array  # abundances
    most: Array

    def joined(self, other: "_Ranges") -> "_Ranges":
        picks = (np.minimum, np.maximum) * 2
        return _Ranges(*(pick(a, b) for pick, a, b in zip(picks, self, other, strict=True)))


def bounds(result: Result) -> Bounds:
    """The range of end members, and of abundances, that the data allow.

    It comes from refits to resampled specimens under varied assumptions, and from the scatter that
    noise and varying sources give each specimen. It takes K as right, and is not a confidence
    interval. The refits take a few seconds, once for each result.

    Parameters
    ----------
    result
        From `unmix` or `load`.

    Returns
    -------
    Bounds
        They always include the result itself.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> ranges = bounds(unmix(simulate("two", noise=0.01, mixing=0).data, 2))
    >>> ranges.area < 0.2
    True
    """
    if not isinstance(result, Result):
        raise InputError(f"bounds needs a result from unmix, not a {type(result).__name__}.")
    if result.known_bounds is None:
        given = result.settings["method"] == "known"
        result.known_bounds = _of_given(result) if given else _of_fitted(result)
    return result.known_bounds


def range_of(result: Result, quantity: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Each specimen's least and most of `quantity`, which maps m × K abundances to m numbers."""
    ranges, A = bounds(result), result.abundances.to_numpy()
    with np.errstate(all="ignore"):
        if ranges.alternatives is None or ranges.scatter is None:
            values = [quantity(table) for table in _one_at_a_limit(A, ranges)]
        else:
            centre, refits = ranges.alternatives[0], ranges.alternatives[1:]
            ellipses = ellipse_ends(result.data.values, centre, refits, ranges.scatter)
            values = list(reach(quantity, *ellipses))
        values.append(quantity(A))
    return np.fmin.reduce(values), np.fmax.reduce(values)


def _one_at_a_limit(A: Array, ranges: Bounds) -> list[Array]:
    """Tables with one abundance at a bound, and the others sharing the rest as they did."""
    return [
        own * limit + sum_to_one((A + 1e-12) * (1 - own)) * (1 - limit @ own)[:, None]
        for limit in (ranges.abundance_lower.to_numpy(), ranges.abundance_upper.to_numpy())
        for own in np.eye(A.shape[1])
    ]


def _of_given(result: Result) -> Bounds:
    """Two standard errors, with each class's squared residual standing for its variance."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    inverse = np.linalg.pinv(S - S.mean(axis=0), rcond=1e-10)
    margin = 2 * np.sqrt((result.data.values - result.fitted) ** 2 @ inverse**2)
    found = _Ranges(S, S, (A - margin).clip(0, 1), (A + margin).clip(0, 1))
    wording = "The end members were given, so the abundances' ranges reflect misfit alone."
    return _bounds(result, found, wording, np.zeros(len(S)))


def _of_fitted(result: Result) -> Bounds:
    """The ranges about the automatic answer, widened to those of the result's own method."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    task, automatic = problem(result.data, len(S)), result.settings["method"] == "auto"
    with progress_between(0.0, 0.05):
        order = match(S, task.automatic)[1]
    with progress_between(0.05, 0.9 if automatic else 0.7):
        centre, refits = task.automatic[order], automatic_refits(result.data, len(S))[:, order]
    with progress_between(0.7, 0.9):
        repeats = refits[:REPEATS] if automatic else own_refits(result)
    scatter = abundance_scatter(task.P[~task.outlying], centre, task.plane, task.log_edges)
    with progress_between(0.9, 1.0):
        shares = abundance_band(task.P, centre, refits, scatter)
    found = _Ranges(*end_member_band(centre, refits, task.plane), *shares)
    lower, upper = (S, S) if automatic else end_member_band(S, repeats, task.plane)
    found = found.joined(_Ranges(lower, upper, A, A))
    movement = angles(repeats, S).mean(axis=0)
    wording = _wording(task, found, A, movement)
    return _bounds(result, found, wording, movement, np.array([centre, *refits]), scatter)


def _bounds(result: Result, found: _Ranges, wording: str, *arrays: Array) -> Bounds:
    names = list(result.end_members.index)
    lower, least = labelled(result.data, found.lower, found.least, names)
    upper, most = labelled(result.data, found.upper, found.most, names)
    return Bounds(lower, upper, least, most, wording, *arrays)


def _wording(task: Problem, found: _Ranges, A: Array, movement: Array) -> str:
    """The summary, with {0}, {1}, ... for the end members' names."""
    if task.shifting:
        return (
            "The specimens look like a gradual shift, and not a mixture. Do not read these end "
            "members as sources, whatever their bounds."
        )
    points = np.maximum(found.most - A, A - found.least).mean(axis=0).max()
    error = counted(max(round(100 * points), 1), "percentage point")
    sentences = [
        _mixing(A[~task.outlying].max(axis=0)),
        _trust(task, (found.upper - found.lower).sum(axis=1).mean(), movement),
        *_unstable(movement),
        f"An abundance may typically be off by up to {error}",
    ]
    return ". ".join(sentences) + "."


def _mixing(purest: Array) -> str:
    if purest.min() >= 0.9:
        return "Every end member has a nearly pure specimen"
    degree = "moderately" if purest.min() >= 0.7 else "highly"
    return (
        f"The data are {degree} mixed: no specimen holds more than {purest.min():.0%} "
        f"of {{{purest.argmin()}}}"
    )


def _trust(task: Problem, area: float, movement: Array) -> str:
    if not task.resolved:
        return "K is more than the data resolve, so do not interpret these end members"
    if len(task.P) < 3 * task.k:
        return "So few specimens cannot tell end members from noise"
    if area < 0.2 and movement.max() < UNSTABLE:
        return "The data pin the end members down well"
    if area < 0.6:
        return "Trust peak positions and trends in abundance more than heights and tails"
    return "Quite different end members fit as well, so seek independent evidence for these"


def _unstable(movement: Array) -> list[str]:
    named = [f"{{{k}}} ({movement[k]:.0f}°)" for k in np.flatnonzero(movement >= UNSTABLE)]
    if not named:
        return []
    verb = "moves" if len(named) == 1 else "move"
    return [f"Do not rely on {', '.join(named)}, which {verb} that far on resampled specimens"]
