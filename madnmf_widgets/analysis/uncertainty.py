"""How far the data pin the answer down."""

from collections.abc import Callable

import numpy as np

from ..model.bounds import Bounds
from ..model.errors import InputError, counted
from ..model.result import Result, labelled
from ..solver.arrays import Array, angles, close, match
from ..solver.auto import auto
from ..solver.envelope import Envelope, envelope
from ..solver.progress import each
from ..solver.simplex import fcls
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


def range_of(result: Result, quantity: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Each specimen's least and most of `quantity`, which maps m × K abundances to m numbers."""
    ranges, A = bounds(result), result.abundances.to_numpy()
    tables = [A]
    if ranges.alternatives is not None:
        tables += [fcls(result.data.values, S) for S in ranges.alternatives]
    for limit in (ranges.abundance_lower.to_numpy(), ranges.abundance_upper.to_numpy()):
        for own in np.eye(A.shape[1]):
            tables.append(own * limit + close((A + 1e-12) * (1 - own)) * (1 - limit @ own)[:, None])
    with np.errstate(all="ignore"):
        values = [quantity(table) for table in tables]
    return np.fmin.reduce(values), np.fmax.reduce(values)


def _bounds(result: Result) -> Bounds:
    data, S, A = result.data, result.end_members.to_numpy(), result.abundances.to_numpy()
    if result.settings["method"] == "known":
        margin = 2 * _abundance_error(data.values - result.fitted, S)
        found = Envelope(S, S, (A - margin).clip(0, 1), (A + margin).clip(0, 1))
        summary = "The end members were given, so the abundances' ranges reflect misfit alone."
        alternatives = S[None]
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
        P, rng = task.P[~task.outlying], np.random.default_rng(0)

        def refit(_: int) -> Array:
            rows = np.r_[: len(P), rng.integers(len(P), size=len(P))]
            again = auto(P[rows], len(S), task.log_sizes, np.diff(task.log_edges))
            return again[match(S, again)[1]]

        alternatives = np.array(each(refit, range(3)))
    names = list(result.end_members.index)
    lower, least = labelled(data, found.lower, found.least, names)
    upper, most = labelled(data, found.upper, found.most, names)
    movement = angles(alternatives, alternatives.mean(axis=0)).mean(axis=0)
    scatter = np.zeros((len(S) + 1, len(S), len(S)))
    return Bounds(lower, upper, least, most, summary, movement, alternatives, scatter)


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
