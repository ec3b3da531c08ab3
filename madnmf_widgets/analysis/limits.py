"""The limits of a result's curves and abundances, for each way in which a result is made."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..model.bounds import Bounds
from ..model.dataset import on_classes_of
from ..model.result import Result
from ..solver.bounds import Ellipses, Spread
from ..solver.consensus import aligned
from ..solver.parametric import FAMILIES, parametric
from ..solver.plane import rank
from ..solver.progress import map_with_progress, progress_between
from ..solver.resampling import subset
from ..solver.rows import angles, match, sum_to_one
from .known import class_shares
from .problem import problem
from .rivals import ensemble_of, paired
from .unmixing import unmix

OWN_FITS = 6  # budget: of a method other than the automatic one
_OWN_SPECIMENS = 2000  # budget


class Limits(NamedTuple):
    lower: Array  # of the end members
    upper: Array
    least: Array  # of the abundances
    most: Array
    movement: Array | None = None  # degrees, for each end member
    ellipses: Ellipses | None = None

    def widened(self, lower: Array, upper: Array, least: Array, most: Array) -> "Limits":
        return self._replace(
            lower=np.minimum(self.lower, lower),
            upper=np.maximum(self.upper, upper),
            least=np.minimum(self.least, least),
            most=np.maximum(self.most, most),
        )

    def holding(self, S: Array, A: Array) -> "Limits":
        return self.widened(S, S, A, A)


def of_given(result: Result) -> Limits:
    """Two standard errors, with each class's squared residual standing for its variance."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    inverse = np.linalg.pinv(S - S.mean(axis=0), rcond=1e-10)
    # Where the sources vary, so much of a specimen is not its fixed curves' doing either.
    margin = 2 * np.sqrt((result.data.values - A @ S) ** 2 @ inverse**2)
    return Limits(S, S, (A - margin).clip(0, 1), (A + margin).clip(0, 1), np.zeros(len(S)))


def of_shapes(result: Result) -> Limits:
    """For specimens too few to resample: the span of every parametric family's answer."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    limits = Limits(S, S, A, A)
    for other in map_with_progress(lambda name: unmix(result.data, len(S), method=name), FAMILIES):
        limits = limits.holding(*paired(result, other))
    return limits


def spread_of(result: Result) -> Spread:
    """The ensemble's fits about the result, or about the automatic answer for another method."""
    S, task = result.end_members.to_numpy(), problem(result.data, len(result.end_members))
    with progress_between(0.0, 0.05):
        ensemble = ensemble_of(result)
    centre, model = S, result.varying and result.varying.model
    with progress_between(0.05, 0.05 if result.settings["method"] == "auto" else 0.5):
        answer = ensemble.answer()
    if result.settings["method"] != "auto":
        order = match(S, answer.end_members)[1]
        centre, model = answer.end_members[order], answer.model and answer.model.reordered(order)
    with progress_between(0.05 if result.settings["method"] == "auto" else 0.5, 1.0):
        fits, weights = ensemble.members()
    fits = aligned(centre, fits)[0]
    return Spread(ensemble.P, centre, fits, weights, task.plane, task.log_edges, model)


def of_fitted(result: Result) -> Limits:
    """The bounds about the automatic answer, widened to those of the result's own method."""
    S, A = result.end_members.to_numpy(), result.abundances.to_numpy()
    automatic = result.settings["method"] == "auto"
    with progress_between(0.0, 0.9 if automatic else 0.7):
        spread = spread_of(result)
    ellipses, (lower, upper) = spread.ellipses(), spread.curve_bounds()
    if not automatic:
        with progress_between(0.7, 0.9):
            fits = aligned(S, _own_fits(result))[0]
        steady = np.outer([1, 0], np.full(len(fits), 1 / len(fits)))
        spread = spread._replace(S=S, fits=fits, weights=steady)
    with progress_between(0.9, 1.0):
        least, most = ellipses.bounds(result.data.values, None if result.varying is None else A)
    movement = spread.weights.sum(axis=0) @ angles(spread.fits, S)
    limits = Limits(lower, upper, least, most, movement, ellipses)
    limits = limits.widened(*spread.curve_bounds(), A, A)
    fixed = result.settings.get("fixed", [])
    limits.lower[fixed] = limits.upper[fixed] = S[fixed]
    return limits


def _own_fits(result: Result) -> Array:
    """The result's own method and settings, repeated on subsets of the specimens."""
    data, S, method = result.data, result.end_members.to_numpy(), result.settings["method"]

    def fit(number: int) -> Array:
        P = subset(data.values, np.log(data.edges), number, _OWN_SPECIMENS)
        P = P if rank(P.T @ P) >= len(S) else data.values
        if method in FAMILIES:
            return parametric(P, [S], np.log(data.edges), FAMILIES[method]).end_members
        # λ weighs against a misfit that grows with the specimens.
        settings = result.settings | {"lam": result.settings["lam"] * len(P) / len(data)}
        return unmix(on_classes_of(data, P, None), **settings).end_members.to_numpy()

    return np.array(map_with_progress(fit, range(OWN_FITS)))


def with_lent(limits: Limits, result: Result, lender: Result, theirs: Bounds) -> Limits:
    """The limits, once the end members that came from `lender` are as unsure as they were there."""
    S, A, K = result.end_members.to_numpy(), result.abundances.to_numpy(), len(result.end_members)
    at, rows = np.transpose([(k, row) for k, (by, row) in result.lent.items() if by is lender])
    given, moved = lender.end_members.to_numpy(), class_shares(lender.data, result.data)

    def placed(curves: Array) -> Array:
        """S, with the lent end members as far off as these are from the lender's."""
        changed = S.copy()
        changed[at] += (curves - given)[rows] @ moved
        return changed.clip(0, 1)

    lower, upper = placed(theirs.lower.to_numpy()), placed(theirs.upper.to_numpy())
    own = limits.ellipses or Ellipses(S, S[None], np.zeros(1), np.zeros((K + 1, K, K)))
    fits, weights, scatter = np.array([lower, upper]), np.full(2, 0.5), own.scatter
    if theirs.ellipses is not None:
        fits, weights = np.array([*map(placed, theirs.ellipses.fits)]), theirs.ellipses.weights
        if len(at) == K == len(given):
            scatter = theirs.ellipses.scatter[np.ix_([*rows, K], rows, rows)]
    ellipses = Ellipses(
        S, np.concatenate([own.fits, sum_to_one(fits)]), np.r_[own.weights, weights], scatter
    )
    movement = np.zeros(K) if limits.movement is None else limits.movement.copy()
    movement[at] = np.nan_to_num(theirs.stability.to_numpy()[rows])
    limits = limits.widened(lower, upper, *ellipses.bounds(result.data.values, A))
    return limits._replace(movement=movement, ellipses=ellipses)


def interchangeable(S: Array) -> Array:
    """A mask of the end members that others can stand in for, as a twin or a mixture can."""
    squares, directions = np.linalg.eigh(S @ S.T)
    return np.linalg.norm(directions[:, squares < 1e-8 * squares[-1]], axis=1) > 0.01
