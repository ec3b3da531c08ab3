"""How far the data pin the answer down."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array
from ..model.bounds import Bounds
from ..model.errors import InputError
from ..model.metrics import maem
from ..model.provenance import Provenance
from ..model.result import Result, labelled
from ..solver.progress import progress_between
from .claims import allowing_for, claims_of, weaker, withheld
from .limits import Limits, interchangeable, of_fitted, of_given, of_shapes, with_lent
from .objections import objection
from .problem import too_few_specimens
from .rivals import agreement, difference, paired, rivals_of
from .summary import wording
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


def _bounds(result: Result) -> Bounds:
    lenders = {by: bounds(by) for by, _ in result.lent.values() if bounds(by).area}
    objections = [objection(result), *(theirs.objection for theirs in lenders.values())]
    objected = next(filter(None, objections), "")
    limits, rivals = _limits_and_rivals(result, lenders)
    claims, evidence = claims_of(result, limits)
    for rival in rivals:
        limits = limits.holding(*paired(result, rival))
        claims = allowing_for(claims, result, rival)
    for k, (lender, row) in result.lent.items():
        if lender in lenders:
            claims[k] = weaker(claims[k], lenders[lender].claims[row])
    loose = interchangeable(result.end_members.to_numpy())
    limits.least[:, loose], limits.most[:, loose] = 0, 1

    names = list(result.end_members.index)
    lower, least = labelled(result.data, limits.lower, limits.least, names)
    upper, most = labelled(result.data, limits.upper, limits.most, names)
    found = Bounds(
        lower,
        upper,
        least,
        most,
        claims=withheld(claims, result, loose, bool(objected)),
        wording="",
        movement=limits.movement,
        ellipses=limits.ellipses,
        rivals=rivals,
        differences=[difference(result, rival) for rival in rivals],
        agreed="" if objected else agreement(result, rivals),
        objection=objected,
    )
    return replace(found, wording=wording(result, found, evidence))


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
    rank, support = rival.provenance.rank, rival.provenance.support
    return replace(applied, provenance=replace(applied.provenance, rank=rank, support=support))
