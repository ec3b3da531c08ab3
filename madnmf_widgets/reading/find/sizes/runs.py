"""Which of a row's headings run together as the classes of one table. Runs are lists of columns."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ....arrays import Array
from ....model.cumulative import EXACTLY, ROUNDING, adds_up, off_whole
from ....model.headings import Heading
from ... import vocabulary
from ..view import SAMPLE, View
from .codes import CODED, size_in
from .spellings import disorder

_WIDEST_GAP = 6  # cells between two stretches of one line of sizes


def runs_of_a_kind(view: View, row: int, found: dict[int, Heading]) -> Iterator[list[int]]:
    """Plain sizes, or ranges, or sizes in one code, each with the open classes beside them."""
    for family, count in Counter(map(_family, found.values())).items():
        is_code = family and family != "range"
        if family is None or (is_code and count < (2 if vocabulary.SIZE.search(family) else 3)):
            continue
        members = {j: heading for j, heading in found.items() if _belongs(heading, family)}
        for run in _runs(view, row, members):
            if any(_family(members[j]) == family for j in run):
                yield from _parts(view, row, run, members)


def runs_of_open_classes(view: View, row: int, found: dict[int, Heading]) -> Iterator[list[int]]:
    """Such as "<2", "<4", "<8"."""
    members = {j: heading for j, heading in found.items() if heading.is_open}
    for run in _runs(view, row, members):
        yield from _parts(view, row, run, members)


def _parts(view: View, row: int, run: list[int], members: dict[int, Heading]) -> list[list[int]]:
    return [_without_strays(view, row, part, members) for part in _repeats_apart(run, members)]


def _family(heading: Heading) -> str | None:
    """Headings run together only with their like. Open classes, of no family, join any."""
    if heading.is_open:
        return None
    if heading.kind == "range":
        return "range"
    code = heading.words.removeprefix(CODED) if heading.words.startswith(CODED) else ""
    return "" if vocabulary.MESH.search(code) else code


def _belongs(heading: Heading, family: str) -> bool:
    if not heading.is_open:
        return _family(heading) == family
    # "Gravel >2 mm" beside a laser's sizes was measured in another way.
    about_another = heading.words.startswith(CODED) and vocabulary.SUBTOTAL.search(heading.words)
    return family == "range" or not about_another


def _runs(view: View, row: int, members: dict[int, Heading]) -> list[list[int]]:
    """Neighbouring cells, and those that carry on in order after a gap that holds no class."""
    columns = np.array(list(members), dtype=int)
    stretches = [
        part.tolist() for part in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    ]
    below = view.numbers[row + 1 : row + 1 + SAMPLE]
    runs = stretches[:1]
    for before, after in pairwise(stretches):
        gap = range(before[-1] + 1, after[0])
        ends = [members[j] for j in (*runs[-1][-2:], *after[:2])]
        carries_on = len(gap) <= _WIDEST_GAP and (
            ends[-1].kind == "range" or not disorder(ends).size
        )
        if carries_on and _is_aside(view, row, runs[-1], gap, after, members, below):
            runs[-1] = runs[-1] + after
        else:
            runs.append(after)
    return [run for run in runs if len(run) >= 3]


def _is_aside(
    view: View,
    row: int,
    before: list[int],
    gap: range,
    after: list[int],
    members: dict[int, Heading],
    below: Array,
) -> bool:
    """Whether the cells in a gap can be stepped over without losing a class."""
    labels = [view.text(row, j) for j in gap if np.isfinite(below[:, j]).any()]
    left, right = members[before[-1]], members[after[0]]
    alone = len(after) == 1 and before[-1] - 1 not in before[-2:]
    if "range" in (left.kind, right.kind) and {left.first, left.second} & {
        right.first,
        right.second,
    }:
        return True
    if len(before) > 1 and len(after) > 1 and labels and _exactly_whole(below[:, before + after]):
        return True
    if labels and not any(labels):  # spaced sizes, with amounts between them or several to each
        return alone and (len(before) == 1 or after[0] - before[-1] == before[-1] - before[-2])
    if not np.isfinite(below[:, before[-2:]]).any() or not np.isfinite(below[:, after[:2]]).any():
        return False
    if not labels:  # words alone, such as "Hydrometer" or a page's repeated heading
        return len(before) > 1 or not any(vocabulary.names_sizes(view.text(row, j)) for j in gap)
    return all(vocabulary.SUBTOTAL.search(text) or _is_other_heading(text, left) for text in labels)


def _is_other_heading(text: str, own: Heading) -> bool:
    """A subtotal such as "2-63" among plain sizes, or "63_g" between 63_pct and 125_pct."""
    other = size_in(text)
    return bool(other and (other.kind != "point" or (other.words and own.words)))


def _exactly_whole(values: Array) -> bool:
    totals = np.nansum(values, axis=1)
    return bool(np.median(off_whole(totals)) < EXACTLY)


def _repeats_apart(run: list[int], members: dict[int, Heading]) -> list[list[int]]:
    """Where sizes come again for a second quantity, after the first or in turn, part the two."""
    keys = [str(members[j][:3]) for j in run]
    counts = Counter(keys)
    if sum(count > 1 for count in counts.values()) < max(0.6 * len(counts), 3):
        return [run]
    seen: Counter[str] = Counter()
    parts: dict[int, list[int]] = defaultdict(list)
    turn = 0
    for j, key in zip(run, keys, strict=True):
        turn = seen[key] if counts[key] > 1 else turn
        seen[key] += 1
        parts[turn].append(j)
    return [part for part in parts.values() if len(part) >= 3]


def _without_strays(view: View, row: int, run: list[int], members: dict[int, Heading]) -> list[int]:
    """A few numbers out of order at an end, such as 10, 50, 90, where the rest make up 100%."""
    breaks = disorder([members[j] for j in run])
    if not 0 < len(breaks) <= 3:
        return run
    longest = max(np.split(np.array(run), breaks), key=len)
    strays, below = np.setdiff1d(run, longest), view.numbers[row + 1 : row + 1 + SAMPLE]
    if len(strays) > len(longest) / 4 or not np.nansum(below[:, strays]):
        return run
    below = below[np.isfinite(below[:, longest]).any(axis=1)]
    apart = adds_up(below[:, longest], ROUNDING) & ~adds_up(below[:, run])
    return longest.tolist() if apart.size and apart.mean() > 0.5 else run
