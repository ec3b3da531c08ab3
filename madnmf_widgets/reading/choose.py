"""The last step: of the checked candidates, the one to read.

1. A table gives way to a fuller one, as sand, silt and clay do to a laser's hundred classes.
2. One that is firmly headed by sizes, and looks like sediment, beats the rest.
3. Then one with proof beats one without, and then the more signs and classes the better.

A rival that the checks cannot rule out becomes a doubt. Nothing is refused for having rivals.
"""

from .cells import parse_ranges
from .check import Checked
from .layout import Candidate, Evidence
from .merge import repeats


def ranked(readings: list[Checked]) -> list[Checked]:
    """The best first. It may be one that cannot be read, whose error is then the true cause."""

    def worth(reading: Checked) -> tuple[int, ...]:
        own = reading.candidate
        return (
            not any(_summarises(own, other.candidate) for other in readings if other.is_plausible),
            own.is_firm and reading.is_plausible,
            (bool(reading.proofs) or Evidence.TOTALS in own.evidence) and reading.is_plausible,
            len(own.evidence),
            reading.error is None,
            bool(reading.proofs),
            -len(reading.doubts),
            own.shape[1],
        )

    return sorted(readings, key=worth, reverse=True)


def is_rival(other: Checked, best: Checked) -> bool:
    """Whether a reading that lost may still be the one that was meant."""
    own, chosen = other.candidate, best.candidate
    if not other.is_plausible or _summarises(own, chosen):
        return False
    if other.parts and all(
        any(repeats(part, its) for its in best.parts[:5]) for part in other.parts[:5]
    ):
        return False
    # Long form with a fault still passes for nameless tables, one under another.
    as_good = len(own.evidence) >= len(chosen.evidence) or (
        own.orientation == "long" and own.is_firm
    )
    if not best.proofs:
        return as_good or bool(other.proofs)
    if overlap(own, chosen):
        return as_good and bool(other.proofs or other.error)
    return own.is_firm and (as_good or not other.error or own.shape[1] > chosen.shape[1])


def _summarises(coarse: Candidate, fine: Candidate) -> bool:
    """Whether one table may be only a digest of the other: the same specimens in fewer classes."""
    (specimens, classes), (its_specimens, its_classes) = coarse.shape, fine.shape
    credible = fine.is_firm or (fine.evidence > {Evidence.POSITION} and not fine.fault)
    covers = fine.fault is not None or specimens <= its_specimens
    crosses = coarse.orientation != fine.orientation and overlap(coarse, fine)
    fuller = its_classes >= 2 * classes or (
        coarse.by_name and not fine.by_name and its_classes >= 5
    )
    outranks = (crosses or fine.fault is not None) and len(coarse.evidence) > len(fine.evidence)
    if fine.fault and coarse.is_firm and Evidence.TOTALS in coarse.evidence and classes >= 10:
        return False  # a long column of anything may pass for sizes with a fault in them
    return credible and covers and fuller and not outranks


def overlap(first: Candidate, second: Candidate) -> bool:
    (a,), (b,) = parse_ranges(first.cells), parse_ranges(second.cells)
    return a.overlaps(b)
