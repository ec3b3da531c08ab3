"""How far the data pin the answer down."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array
from ..model.bounds import Bounds
from ..model.dataset import classes_of
from ..model.errors import InputError
from ..model.metrics import maem
from ..model.provenance import Provenance
from ..model.result import Result, labelled
from ..solver.progress import progress_between
from ..solver.verdicts import Evidence, claims_within, correlations, tallest_class
from . import summary
from .limits import Limits, interchangeable, of_fitted, of_given, of_shapes, with_lent
from .objections import objection
from .problem import problem, too_few_specimens
from .rivals import agreement, difference, paired, rivals_of
from .unmixing import unmix

_SAME_ANSWER = 10.0  # choice: the mean angle, in degrees, within which a stored answer is found
# A result's copies share its provenance, and so its bounds. They are freed with the last copy.
_remembered: WeakKeyDictionary[Provenance, dict[bytes, Bounds]] = WeakKeyDictionary()


def bounds(result: Result) -> Bounds:
    """The end members and abundances that the data allow, and what can be claimed of each.

    They come from fits to subsets of the specimens under varied assumptions, and from the scatter
    that noise and varying sources give each specimen, widened until they held a known truth nine
    times in ten. They take K as right, and are not confidence intervals. They may take a few
    seconds, once for each result.

    Parameters
    ----------
    result
        From `unmix` or `load`, or one of the `rivals` of another.

    Returns
    -------
    Bounds
        They always include the result itself, and its rivals. Read their `summary` first.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> found = bounds(unmix(simulate("two", noise=0.01, mixing=0).data, 2))
    >>> found.area < 0.2, bool(found.verdicts["trend"].min() > 0.95), found.rivals
    (True, True, [])
    """
    if not isinstance(result, Result):
        raise InputError(f"bounds needs a result from unmix, not a {type(result).__name__}.")
    if result.saved_bounds is not None:
        return result.saved_bounds
    kept, key = (
        _remembered.setdefault(result.provenance, {}),
        result.end_members.to_numpy().tobytes(),
    )
    if key not in kept:
        kept[key] = _bounds(result)
    if list(kept[key].lower.index) != (names := list(result.end_members.index)):
        kept[key] = kept[key].renamed(names)
    return kept[key]


def rival_like(result: Result, curves: Sequence[Sequence[float]] | Array) -> Result:
    """The rival whose end members were stored as `curves`, or else the result itself."""
    stored = np.asarray(curves, dtype=float)
    if stored.shape != result.end_members.shape:
        return result
    answers = [result, *bounds(result).rivals]
    apart = [maem(stored, answer.end_members.to_numpy()) for answer in answers]
    return answers[int(np.argmin(apart))] if min(apart) < _SAME_ANSWER else result


def claims_of(result: Result, limits: Limits) -> tuple[Array, Evidence | None]:
    """The verdicts' numbers: from other fits where there are any, or else from the limits alone."""
    S, A, log_edges = (
        result.end_members.to_numpy(),
        result.abundances.to_numpy(),
        np.log(result.data.edges),
    )
    if limits.ellipses is None:
        return claims_within(S, A, *limits[:4], log_edges=log_edges), None
    P, source = result.data.values, next((by for by, _ in result.lent.values()), result)
    if result.settings["method"] != "known":
        P, source = P[~problem(result.data, len(S)).outlying], result
    share = source.provenance.models.get("varying", 0.0)
    evidence = Evidence(P, S, limits.ellipses, log_edges, share)
    claims = evidence.claims()
    given = [k for k in result.settings.get("fixed", []) if k not in result.lent]
    claims[given, 1:3] = np.exp(tallest_class(S[given], log_edges).T)
    return claims, evidence


def _bounds(result: Result) -> Bounds:
    data, S, A = result.data, result.end_members.to_numpy(), result.abundances.to_numpy()
    lenders = {by: bounds(by) for by, _ in result.lent.values()}
    objected = next(filter(None, [objection(result), *(b.objection for b in lenders.values())]), "")
    limits, rivals = _limits_and_rivals(result, lenders)
    claims, evidence = claims_of(result, limits)
    others = [paired(result, rival) for rival in rivals]
    for curves, shares in others:
        limits, claims = (
            limits.holding(curves, shares),
            _allowing_for(claims, result, curves, shares),
        )
    for k, (lender, row) in result.lent.items():
        claims[k] = _no_surer(claims[k], lenders[lender].claims[row])
    loose = interchangeable(S)
    limits.least[:, loose], limits.most[:, loose] = 0, 1
    claims = _withheld(claims, result, loose | bool(objected), bool(objected))

    differences, agreed = [difference(result, rival) for rival in rivals], agreement(result, rivals)
    if objected:
        sentences, agreed = [objected, *differences], ""
    elif evidence is None:
        sentences = [summary.GIVEN]
    else:
        areas = (limits.upper - limits.lower).sum(axis=1)
        sentences = [
            *([summary.REUSED] if lenders else []),
            *summary.claimed(
                claims,
                A[~result.fit["outlier"]] if len(result.outliers) < len(A) else A,
                data.has_sizes,
            ),
            *differences,
            agreed,
            summary.next_step(evidence, claims[:, 3], areas, A, [shares for _, shares in others]),
        ]
    names = list(result.end_members.index)
    lower, least = labelled(data, limits.lower, limits.least, names)
    upper, most = labelled(data, limits.upper, limits.most, names)
    wording = " ".join(filter(None, sentences))
    return Bounds(
        lower,
        upper,
        least,
        most,
        claims,
        wording,
        limits.movement,
        limits.ellipses,
        rivals=rivals,
        differences=differences,
        agreed=agreed,
        objection=objected,
    )


def _limits_and_rivals(
    result: Result, lenders: dict[Result, Bounds]
) -> tuple[Limits, list[Result]]:
    data, k, rivals = result.data, len(result.end_members), []
    if result.settings["method"] == "known":
        limits = of_given(result)
    elif too_few_specimens(data, k):
        limits = of_shapes(result)
    else:
        with progress_between(0.0, 0.9):
            limits = of_fitted(result)
        with progress_between(0.9, 1.0):
            rivals = rivals_of(result)
    for lender, theirs in lenders.items():
        with progress_between(1.0, 1.0):
            limits = with_lent(limits, result, lender, theirs)
            if len(lenders) == 1 and len(result.lent) == len(lender.end_members) == k:
                rivals = [_applied(rival, result) for rival in theirs.rivals]
    return limits, rivals


def _applied(rival: Result, result: Result) -> Result:
    """A rival of a reused result, on the specimens that the result was reused for."""
    applied = unmix(result.data, end_members=rival, vary=result.settings.get("vary"))
    place = {"rank": rival.provenance.rank, "support": rival.provenance.support}
    return replace(applied, provenance=replace(applied.provenance, **place))


def _allowing_for(claims: Array, result: Result, curves: Array, shares: Array) -> Array:
    """The claims that would hold as well if these end members and abundances were the truth."""
    A, classes = (
        result.abundances.to_numpy(),
        np.exp(tallest_class(curves, np.log(result.data.edges))),
    )
    trend, level = correlations(A, shares).clip(0), np.abs((shares - A).mean(axis=0))
    return _no_surer(claims.T, np.array([claims[:, 0], *classes, trend, level])).T


def _no_surer(claims: Array, others: Array) -> Array:
    """The weaker of each claim. The first axis is `verdicts.COLUMNS`."""
    picks = (np.minimum, np.maximum) * 2
    return np.array(
        [claims[0], *map(lambda pick, *pair: pick(*pair), picks, claims[1:], others[1:])]
    )


def _withheld(claims: Array, result: Result, unfounded: Array, objected: bool) -> Array:
    """The claims, less those that the data cannot bear. An unknown size is NaN."""
    data, mean = result.data, result.abundances.mean().to_numpy()
    claims[unfounded, 3], claims[unfounded, 4] = 0, np.maximum(mean, 1 - mean)[unfounded]
    if objected:
        claims[:, 1:3] = data.edges[[0, -1]]
    # Nothing is known inside an open class, so a range that enters one ends at its real edge.
    least, most = classes_of(data).measured
    mode, low, high = claims[:, :3].T
    claims[:, 0] = np.where((least < mode) & (mode < most), mode, np.nan)
    claims[:, 1] = np.where(low < least * (1 - 1e-9), np.nan, np.minimum(low, most))
    claims[:, 2] = np.where(high > most * (1 + 1e-9), np.nan, np.maximum(high, least))
    return claims
