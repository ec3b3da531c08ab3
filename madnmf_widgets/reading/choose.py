"""The third step: one candidate, or an error that names the rivals.

The options have already ruled out what they can. Then:

1. A table gives way to a fuller one, as sand, silt and clay do to a laser's hundred classes.
2. A firm candidate beats the rest. Two firm ones are rivals.
3. With none firm, the one with the most signs is taken. A tie makes rivals.
"""

from ..model.errors import InputError, counted
from .cells import parse_ranges
from .layout import Candidate, Evidence
from .options import NoTableError


class RivalsError(InputError):
    """Several readings stand, and they differ."""


def choose(candidates: list[Candidate]) -> tuple[Candidate, list[str]]:
    """The candidate to read, fault and all, and notes on it and on those passed over."""
    if not candidates:
        raise NoTableError(
            "No size distribution found: no row or column of sizes has amounts beside it. If there "
            "is one, give its range as cells or, if it has no size headings, give sizes. "
            "Percentiles alone cannot be unmixed, so export the amount in each size class."
        )
    standing = [
        one for one in candidates if not any(_summarises(one, other) for other in candidates)
    ]
    standing = [one for one in standing if _is_firm(one)] or standing
    best = max(standing, key=lambda one: len(one.evidence))
    rivals = [
        one
        for one in standing
        if len(one.evidence) == len(best.evidence) or (_is_firm(one) and not _overlap(one, best))
    ]
    if len(rivals) > 1 and not all(one.fault for one in rivals):
        raise RivalsError(_dilemma(rivals))
    notes = (
        []
        if best.orientation == "long"
        else [f"Specimens are in {best.orientation}, in {best.cells}."]
    )
    passed = [one for one in candidates if one is not best and _is_firm(one)]
    return best, notes + [
        f"Passed over a lesser table in {one.cells}. To read it, give that as cells."
        for one in passed
    ]


def _is_firm(candidate: Candidate) -> bool:
    """Two signs besides its place, which any table's first row has."""
    return len(candidate.evidence - {Evidence.POSITION}) >= 2


def _summarises(coarse: Candidate, fine: Candidate) -> bool:
    (specimens, classes), (its_specimens, its_classes) = coarse.shape, fine.shape
    credible = _is_firm(fine) or (fine.evidence > {Evidence.POSITION} and not fine.fault)
    covers = fine.fault is not None or specimens <= its_specimens
    crosses = coarse.orientation != fine.orientation and _overlap(coarse, fine)
    fuller = its_classes >= 2 * classes or (
        coarse.by_name and not fine.by_name and its_classes >= 5
    )
    return (
        credible
        and covers
        and fuller
        and not (crosses and len(coarse.evidence) > len(fine.evidence))
    )


def _overlap(first: Candidate, second: Candidate) -> bool:
    (a,), (b,) = parse_ranges(first.cells), parse_ranges(second.cells)
    return a.top <= b.bottom and b.top <= a.bottom and a.left <= b.right and b.left <= a.right


def _dilemma(rivals: list[Candidate]) -> str:
    shared = frozenset.intersection(*(one.evidence for one in rivals))

    def described(one: Candidate) -> str:
        signs = "; ".join(sign.value for sign in Evidence if sign in one.evidence - shared)
        size = counted(one.shape[1], "class")
        return f"{one.cells}, with specimens in {one.orientation} and {size}" + (
            f" ({signs})" if signs else ""
        )

    mend = "Give the range of the right one as cells"
    if len({one.orientation for one in rivals}) > 1:
        mend += ", or set orientation to 'rows' if each specimen is a row, or to 'columns'"
    return f"The table could be {', or '.join(map(described, rivals[:3]))}. {mend}."
