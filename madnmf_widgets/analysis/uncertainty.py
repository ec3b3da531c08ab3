"""How far the data pin the answer down."""

import numpy as np

from ..model.bounds import Bounds
from ..model.errors import InputError, counted
from ..model.result import Result, labelled
from ..solver.arrays import Array, match
from ..solver.envelope import Envelope, envelope
from .problem import problem


def bounds(result: Result) -> Bounds:
    """The range of end members, and of abundances, that the data and their noise allow.

    It is an envelope of answers that fit about equally well, not a confidence interval, and it
    takes K as right. It always includes the result itself.
    """
    if not isinstance(result, Result):
        raise InputError(f"bounds needs a result from unmix, not a {type(result).__name__}.")
    if result.known_bounds is None:
        result.known_bounds = _bounds(result)
    return result.known_bounds


def _bounds(result: Result) -> Bounds:
    data, S, A = result.data, result.end_members.to_numpy(), result.abundances.to_numpy()
    if result.settings["method"] == "known":
        margin = 2 * _abundance_error(data.values - result.fitted, S)
        found = Envelope(S, S, (A - margin).clip(0, 1), (A + margin).clip(0, 1))
        summary = "The end members were given, so the abundances' ranges reflect misfit alone."
    else:
        task = problem(data, len(S))
        found = envelope(task.P, task.automatic[match(S, task.automatic)[1]], task.outlying)
        found = Envelope(
            np.minimum(found.lower, S),
            np.maximum(found.upper, S),
            np.minimum(found.least, A),
            np.maximum(found.most, A),
        )
        summary = _summary(found, A, task.outlying, task.resolved)
    names = list(result.end_members.index)
    lower, least = labelled(data, found.lower, found.least, names)
    upper, most = labelled(data, found.upper, found.most, names)
    return Bounds(lower, upper, least, most, summary)


def _abundance_error(residual: Array, S: Array) -> Array:
    """Standard errors, with each class's squared residual standing for its variance."""
    return np.sqrt(residual**2 @ np.linalg.pinv(S - S.mean(axis=0), rcond=1e-10) ** 2)


def _summary(found: Envelope, A: Array, outlying: Array, resolved: bool) -> str:
    purest = A[~outlying].max(axis=0)
    area = (found.upper - found.lower).sum(axis=1).mean()
    points = np.maximum(found.most - A, A - found.least).mean(axis=0).max()
    if purest.min() >= 0.9:
        mixing = "Every end member has a nearly pure specimen"
    else:
        degree = "moderately" if purest.min() >= 0.7 else "highly"
        mixing = (
            f"The data are {degree} mixed: no specimen holds more than {purest.min():.0%} "
            f"of {{{purest.argmin()}}}"
        )
    if not resolved:
        trust = "K is more than the data resolve, so do not interpret these end members"
    elif len(A) < 3 * A.shape[1]:
        trust = "So few specimens cannot tell end members from noise"
    elif area < 0.2:
        trust = "The data pin the end members down well"
    elif area < 0.6:
        trust = "Trust peak positions and trends in abundance more than heights and tails"
    else:
        trust = "Quite different end members fit as well, so seek independent evidence for these"
    error = counted(max(round(100 * points), 1), "percentage point")
    return f"{mixing}. {trust}. An abundance may typically be off by up to {error}."
