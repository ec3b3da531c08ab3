"""Scoring a student's reading of a mystery core, and saying what misled them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....model.result import Result
from ....model.simulation import Simulation
from .cores import PROCESSES, Bed, Core

POINTS = {"K": 20, "Processes": 30, "Events": 50}
LEEWAY = 4  # cm: a mark this near a bed counts as on it


class Mark(NamedTuple):
    """An event, where a student sees one."""

    depth: int
    event: str


class Score(NamedTuple):
    points: dict[str, int]  # under the headings of POINTS
    mistakes: list[str]  # a sentence for each, with its likely cause

    @property
    def total(self) -> int:
        return sum(self.points.values())


def score(core: Core, result: Result, names: Sequence[str], marks: Sequence[Mark]) -> Score:
    """`names` holds a process for each end member of `result`, or "" where none was chosen."""
    sources = nearest_sources(core, result)
    parts = [_k(core, sources), _processes(core, result, sources, names), _events(core, marks)]
    points = {
        heading: round(most * share)
        for (heading, most), (share, _) in zip(POINTS.items(), parts, strict=True)
    }
    return Score(points, [mistake for _, mistakes in parts for mistake in mistakes])


def nearest_sources(core: Core, result: Result) -> list[str]:
    """For each end member, the true source that peaks nearest to it.

    The peak decides, and not the whole curve, because that is what the student names it by.
    """
    apart = np.abs(np.log(np.divide.outer(modes(result), modes(core.truth))))
    return list(core.truth.end_members.index[apart.argmin(axis=1)])


def modes(fit: Result | Simulation) -> list[float]:
    """Where each end member peaks, in µm. A core's classes are all of one width."""
    return fit.end_members.idxmax(axis=1).tolist()


def in_a_row(items: Sequence[object]) -> str:
    """As a sentence lists them.

    >>> in_a_row([1, 2, 3]), in_a_row([1])
    ('1, 2 and 3', '1')
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def _k(core: Core, sources: list[str]) -> tuple[float, list[str]]:
    true = list(core.truth.end_members.index)
    if len(sources) == len(true):
        return 1, []
    if len(sources) < len(true):
        lost = in_a_row([name.lower() for name in true if name not in sources])
        cause = f"With too few, {lost} had to hide inside other end members."
    else:
        split = in_a_row([name.lower() for name in true if sources.count(name) > 1])
        cause = f"You split {split}: a source that varies can pass for two."
    return 0, [f"The core has {len(true)} sources, not {len(sources)}. {cause}"]


def _processes(
    core: Core, result: Result, sources: list[str], names: Sequence[str]
) -> tuple[float, list[str]]:
    """The share of the true sources that were named, less if there are end members to spare."""
    usual = {process.name: process.guide for process in PROCESSES}
    named, mistakes = set(), []
    for k, (source, name, mode) in enumerate(zip(sources, names, modes(result), strict=True)):
        if name == source:
            named.add(name)
            continue
        truth = f"EM{k + 1}, which peaks at {float(f'{mode:.2g}'):g} µm, is {source.lower()}."
        if name:
            low, high = usual[name]
            mistakes.append(f"{truth} {name} would peak at {low:g} to {high:g} µm.")
        else:
            mistakes.append(f"{truth} You left it unnamed.")
    return len(named) / max(len(sources), len(core.truth.end_members)), mistakes


def _events(core: Core, marks: Sequence[Mark]) -> tuple[float, list[str]]:
    """An event of the wrong kind earns half. A false mark weighs as much as a missed event.

    Several marks on one bed count as one, which is of the right kind only if they all are.
    """
    earned, mistakes = 0.0, []
    for bed in core.events:
        kinds = {mark.event for mark in marks if _is_on(mark, bed)}
        event, source = bed.process.event, bed.process.name.lower()
        place = f"the {event.lower()} at {bed.top} to {bed.base} cm"
        if kinds == {event}:
            earned += 1
        elif kinds:
            earned += 0.5
            wrong = " or ".join(sorted(kind.lower() for kind in kinds - {event}))
            mistakes.append(f"You took {place} for a {wrong}, but only {source} rose there.")
        else:
            shares = core.truth.abundances[bed.process.name]
            peak = shares[core.truth.data.metadata["Depth (cm)"].between(bed.top, bed.base)].max()
            rise = f"{source} rose from its usual {shares.median():.0%} to {peak:.0%}"
            mistakes.append(f"You missed {place}, where {rise}.")
    false = [mark for mark in marks if not any(_is_on(mark, bed) for bed in core.events)]
    in_lull = [mark for mark in false if core.lull and _is_on(mark, core.lull)]
    causes = {
        "Less mud arrived, and shares add up to 100%, so all the others rose together.": in_lull,
        "The sources only drifted there, as they do all down the core.": [
            mark for mark in false if mark not in in_lull
        ],
    }
    for cause, misled in causes.items():
        if misled:
            depths = in_a_row(sorted({mark.depth for mark in misled}))
            mistakes.append(f"There was no event at {depths} cm. {cause}")
    return earned / (len(core.events) + len(false)), mistakes


def _is_on(mark: Mark, bed: Bed) -> bool:
    return bed.top - LEEWAY <= mark.depth <= bed.base + LEEWAY
