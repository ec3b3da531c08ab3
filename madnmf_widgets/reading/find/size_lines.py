"""Which stretches of a row are the sizes of one table.

`size_lines` parses each cell, and parts the row into runs of like headings, stepping over
subtotals, blanks and padding.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...model.errors import InputError
from ...model.sizes import subtotals
from ...parsing import series, vocabulary
from ...parsing.codes import CODED, class_name, named_classes, size_in
from ...parsing.headings import Heading, limits, point, units_in
from ...parsing.spellings import (
    UnknownMeshError,
    comparable,
    disorder,
    from_mesh,
    respelled,
    with_numbered_pan,
    with_units,
)
from ...parsing.totals import EXACTLY, ROUNDING, SIEVING_LOSS, adds_up, off_whole, reaches_whole
from ..cells import View
from ..layout import SAMPLE

_LABEL_REACH = 4  # cells: the Coulter LS spreads "Channel Diameter (Lower) um" over four
_MOST_RUNS = 12  # that a search tries in one row, the longest first
_MOST_TURNS = 40  # more than the keys and values of a report above its sizes make


@dataclass(frozen=True, eq=False)
class SizeLine:
    row: int
    last_row: int  # below `row` where further rows give the same sizes in another way
    columns: Array  # where each class's amounts are
    headings: list[Heading]
    cells: Array  # that hold the sizes
    label: str  # the nearest words before them
    title: str  # all the words that lead up to them
    notes: tuple[str, ...] = ()
    fault: str | None = None
    by_name: bool = False

    @property
    def sizes(self) -> Array:
        """The distinct numbers in the headings, ascending. A pan has none."""
        numbers = np.unique(comparable(self.headings))
        return numbers[np.isfinite(numbers)]


def heading_at(view: View, i: int, j: int) -> Heading | None:
    if view.words[i, j]:
        return size_in(view.texts[i, j])
    return None if np.isnan(view.numbers[i, j]) else point(float(view.numbers[i, j]))


def size_lines(view: View, row: int, unit: str | None, reach: int | None = None) -> list[SizeLine]:
    """Each run of three or more sizes in the first `reach` cells of a row, from left to right."""
    width = min(view.width, reach or view.width)
    if _is_noise(view.numbers[row, :width]):
        return []
    found = {j: heading for j in range(width) if (heading := heading_at(view, row, j))}
    found = {j: heading for j, heading in found.items() if not _labels_its_row(view, row, j)}
    if found and any(
        vocabulary.TOTAL.fullmatch(view.word(i, max(found))) for i in range(min(row, 3))
    ):
        del found[max(found)]  # a spreadsheet's row of totals adds up the sizes too
    found = _with_plain_ends(found | _numbered_repeats(view, row, found))
    lines = _named(view, row, width, found)
    runs = sorted(_runs_of_a_kind(view, row, found), key=len, reverse=True)
    for run in runs[: _MOST_RUNS if reach else None]:
        lines += _lines(view, row, run, [found[j] for j in run], unit)
    taken = {j for line in lines for j in line.columns}
    for run in _runs_of_open_classes(view, row, {j: found[j] for j in found if j not in taken}):
        lines += _lines(view, row, run, [found[j] for j in run], unit)
    return sorted(lines, key=lambda line: line.columns[0])


def read_headings(
    headings: list[Heading], texts: list[str], label: str, unit: str | None
) -> tuple[list[Heading], list[int], list[str]]:
    """The classes that these cells stand for, the positions of those cells, and notes."""
    notes = []
    try:
        apertures = None if unit else from_mesh(headings, label)
    except UnknownMeshError as error:
        raise InputError(str(error)) from None
    if apertures:
        headings = apertures
        notes.append("The sieves are US (ASTM) mesh numbers, turned into apertures.")
    named = units_in(label) if not vocabulary.DEPTH_OR_AGE.search(label) else ()
    unit = unit or (named[0] if len(named) == 1 else None)
    headings, spelling = respelled(headings, texts)
    if disorder(stated := with_units(headings, unit)).size <= disorder(headings).size:
        headings = stated
    kept = _without_subtotals(headings, unit)
    if len(kept) < len(headings):  # they may have hidden the spelling of the rest
        headings, texts = [headings[k] for k in kept], [texts[k] for k in kept]
        headings, spelling = (headings, spelling) if spelling else respelled(headings, texts)
    return with_numbered_pan(headings), kept, notes + spelling


def _is_noise(numbers: Array) -> bool:
    """A quick way past one class's amounts in many specimens, which rise and fall at random."""
    numbers = numbers[np.isfinite(numbers)]
    steps = np.sign(np.diff(numbers))
    turns = int(np.count_nonzero(np.diff(steps[steps != 0])))
    return turns > max(_MOST_TURNS, len(numbers) / 4) and not series.geometric(np.unique(numbers))


def _labels_its_row(view: View, row: int, j: int) -> bool:
    """Whether a cell is one of a column of headings, each with its numbers beside it."""
    if not view.words[row, j] or j + 1 == view.width or np.isnan(view.numbers[row, j + 1]):
        return False
    near = slice(max(row - 2, 0), row + 3)
    return bool((view.words[near, j] & np.isfinite(view.numbers[near, j + 1])).sum() >= 3)


def _numbered_repeats(view: View, row: int, found: dict[int, Heading]) -> dict[int, Heading]:
    """pandas writes a repeated heading as 500.1, 0.5.1 or pan.1."""
    texts = {j: text for j, text in enumerate(view.texts[row, : max(found, default=0) + 2]) if text}
    firsts = {texts[j]: heading for j, heading in found.items() if j in texts}
    stems = {j: text[:-2] for j, text in texts.items() if text.endswith((".1", ".2"))}
    repeats = {j: firsts[stem] for j, stem in stems.items() if stem in firsts}
    in_a_row = sum(j + 1 in repeats and repeats[j] != repeats[j + 1] for j in repeats)
    return repeats if in_a_row >= 3 else {}


def _with_plain_ends(found: dict[int, Heading]) -> dict[int, Heading]:
    """A plain size that closes a run of ranges is an open class: "+500, -500+250" or "1-2, 2"."""
    ends = {}
    for j, heading in found.items():
        for step in (-1, 1) if heading.kind == "point" else ():
            beside, beyond = found.get(j + step), found.get(j + 2 * step)
            if beside and beyond and beside.kind == beyond.kind == "range":
                size, outer = abs(heading.first), {*beside[1:3]} - {*beyond[1:3]}
                if outer == {size} and heading.words in ("", beside.words):
                    ends[j] = Heading("<" if size < beyond.first else ">", size, size, heading.unit)
    return found | ends


def _without_subtotals(headings: list[Heading], unit: str | None = None) -> list[int]:
    """The positions of the classes proper."""
    if all(heading.kind == "point" for heading in headings):
        return list(range(len(headings)))
    unit = next((heading.unit for heading in headings if heading.unit), unit)
    lower, upper = limits(headings, unit or ("phi" if any(h.first < 0 for h in headings) else "um"))
    # Of a class that is named twice, the one that is worded like the others, or else the last.
    usual = headings[len(headings) // 2].words.removeprefix(CODED)
    ranked = sorted(
        range(len(headings)), key=lambda k: headings[k].words.removeprefix(CODED) == usual
    )
    best = {(lower[k], upper[k]): k for k in ranked if headings[k].kind != "point"}
    again = [h.kind != "point" and best[lower[k], upper[k]] != k for k, h in enumerate(headings)]
    return np.flatnonzero(~subtotals(lower, upper) & ~np.array(again)).tolist()


def _named(view: View, row: int, width: int, sized: dict[int, Heading]) -> list[SizeLine]:
    worded = np.flatnonzero(view.words[row, :width])
    names = {int(j): name for j in worded if (name := class_name(view.texts[row, j]))}
    if len(names.keys() & sized) > len(names) / 2:  # "Fine sand (125-250 µm)" needs no scale
        return []
    if not (found := named_classes(list(names.values()))):
        return []
    headings, note = found
    kept = sorted(
        _without_subtotals(headings), key=lambda k: headings[k].first + headings[k].second
    )
    columns = np.array(list(names))[kept]
    step = 1 if columns[0] < columns[-1] else -1
    line = _line(view, row, columns[::step], [headings[k] for k in kept[::step]])
    return [replace(line, notes=(note,), by_name=True)] if len(kept) >= 4 else []


def _line(view: View, row: int, columns: Array, headings: list[Heading]) -> SizeLine:
    start = columns.min()
    words = [word for j in range(start - _LABEL_REACH, start) if (word := view.word(row, j))]
    if words and (before := size_in(words[-1])):
        closes_a_twin = before[:4] == headings[-1][:4]  # "Number % 900 µm", then by volume
        if closes_a_twin or not vocabulary.NOT_SIZE.search(words[-1]):
            words = []  # another class, and no label
    # Beside columns of metadata, only the last words can be about the sizes.
    title = " ".join(words if view.flipped else words[-1:])
    return SizeLine(
        row, row, columns, headings, view.cells[row, columns], "".join(words[-1:]), title
    )


def _lines(
    view: View, row: int, run: list[int], headings: list[Heading], unit: str | None
) -> list[SizeLine]:
    """One run of headings as lines of sizes: several, if each size heads several columns."""
    if sum(heading.kind != "pan" for heading in headings) < 2:
        return []
    line = _line(view, row, np.array(run), headings)
    if "cm" in units_in(line.title) and not view.flipped and not vocabulary.names_sizes(line.title):
        line = replace(line, title="")
    try:
        headings, kept, notes = read_headings(
            headings, [view.text(row, j) for j in run], line.title, unit
        )
    except InputError as error:
        return [replace(line, fault=str(error))]
    if len(kept) < 3:
        return []
    line = replace(
        line,
        columns=line.columns[kept],
        headings=headings,
        cells=line.cells[kept],
        notes=tuple(notes),
    )
    return _spaced(view, _without_repeats(view, line))


def _without_repeats(view: View, line: SizeLine) -> SizeLine:
    """A size may come twice, at a page break or where two methods meet, and add nothing new."""
    wrong = disorder(line.headings).tolist()
    again = [k for k in wrong if line.headings[k][:4] == line.headings[k - 1][:4]]
    if not wrong or again != wrong or len(wrong) > len(line.headings) / 4:
        return line
    below, spare = _down_to_a_gap(view, line.row)[:, line.columns], []
    slack = (
        SIEVING_LOSS * np.nanmax(below, initial=0) * (reaches_whole(below).sum() > len(below) / 2)
    )
    for k in again:
        idle = [
            a for a, b in ((k, k - 1), (k - 1, k)) if _adds_nothing(below[:, a], below[:, b], slack)
        ]
        if not idle:
            return line
        spare.append(idle[0])
    note = f"The size at {view.sheet.name(line.cells[spare[0]])} is there twice, and was read once."
    kept = np.delete(np.arange(len(line.columns)), spare)
    headings = [line.headings[k] for k in kept]
    return replace(line, columns=line.columns[kept], headings=headings, notes=(*line.notes, note))


def _down_to_a_gap(view: View, row: int) -> Array:
    """The numbers under a row, short of any other table."""
    gaps = np.flatnonzero(np.diff(view.rows[row + 1 :]) > 1)
    return view.numbers[row + 1 : row + 2 + gaps[0] if gaps.size else None]


def _adds_nothing(amounts: Array, beside: Array, slack: float = 0) -> bool:
    """Whether each is blank, zero, or the same as the one beside it."""
    return bool(((np.nan_to_num(amounts) == 0) | (np.abs(amounts - beside) <= slack)).all())


def _spaced(view: View, line: SizeLine) -> list[SizeLine]:
    """Sizes with blanks between them have amounts between their edges, or several to each."""
    columns, steps = line.columns, np.diff(line.columns)
    between = np.setdiff1d(np.arange(columns[0], columns[-1]), columns)
    if steps.min() < 2 or np.ptp(steps) or any(view.text(line.row, j) for j in between):
        return [line]
    next_line = np.isfinite(view.numbers[line.row + 1 : line.row + 2])
    if steps[0] == 2 and next_line[:, between].all() and not next_line[:, columns].any():
        pairs = pairwise(line.headings)
        ranges = [first._replace(kind="range", second=second.first) for first, second in pairs]
        return [replace(line, columns=between, headings=ranges)]
    shifts = [k for k in range(steps[0]) if columns[-1] + k < view.width]
    return [replace(line, columns=columns + k) for k in shifts]


_WIDEST_GAP = 6  # filled cells between two stretches of one line of sizes


def _runs_of_a_kind(view: View, row: int, found: dict[int, Heading]) -> Iterator[list[int]]:
    """Plain sizes, or ranges, or sizes in one code, each with the open classes beside them."""
    for family, count in Counter(map(_family, found.values())).items():
        is_code = family and family != "range"
        if family is None or (is_code and count < (2 if vocabulary.SIZE.search(family) else 3)):
            continue
        members = {j: heading for j, heading in found.items() if _belongs(heading, family)}
        for run in _runs(view, row, members):
            if any(_family(members[j]) == family for j in run):
                yield from _parts(view, row, run, members)


def _runs_of_open_classes(view: View, row: int, found: dict[int, Heading]) -> Iterator[list[int]]:
    """Such as "<2", "<4", "<8"."""
    members = {j: heading for j, heading in found.items() if heading.is_open}
    for run in _runs(view, row, members):
        yield from _parts(view, row, run, members)


def _parts(view: View, row: int, run: list[int], members: dict[int, Heading]) -> list[list[int]]:
    run = _without_padding(view, row, run, members)
    return [_without_strays(view, row, part, members) for part in _repeats_apart(run, members)]


def _without_padding(
    view: View, row: int, run: list[int], members: dict[int, Heading]
) -> list[int]:
    """A program may fill its table to a fixed length, with zeros or with its last line again."""
    below = _down_to_a_gap(view, row)
    for _ in ("one end", "the other"):
        run = run[::-1]
        sizes = [members[j].first if members[j].kind == "point" else np.nan for j in run]
        has_zeros, finest = sizes.count(0) > 1, min((x for x in sizes if x > 0), default=0)
        while len(run) > 3:
            third, second, last = sizes[len(run) - 3 : len(run)]
            is_zero = last == 0 and (has_zeros or second > max(third, 0))  # and is no pan
            is_filler = is_zero or last == second > finest  # the finest may just be rounded alike
            if not (is_filler and _adds_nothing(below[:, run[-1]], below[:, run[-2]])):
                break
            run.pop()
    return run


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
    used = view.words[row] | np.isfinite(view.numbers[row]) | np.isfinite(below).any(axis=0)
    runs = stretches[:1]
    for before, after in pairwise(stretches):
        gap = range(before[-1] + 1, after[0])
        ends = [members[j] for j in (*runs[-1][-2:], *after[:2])]
        carries_on = used[gap].sum() <= _WIDEST_GAP and (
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
    if not any(
        view.text(row, j) for j in gap
    ):  # blanks part nothing, though a form has unused sizes
        return not labels and bool(np.isfinite(below[:, before]).any() or len(before) < 3)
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
    turn, in_turn = 0, sum(a == b for a, b in pairwise(keys)) > len(keys) / 4
    for j, key, last in zip(run, keys, ["", *keys], strict=False):
        if in_turn or key != last:  # or else it is one size twice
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
    if len(strays) <= 3 < len(longest) and np.isnan(below[:, strays]).all():
        return longest.tolist()  # with no amounts, they are remarks
    if len(strays) > len(longest) / 4 or not np.nansum(below[:, strays]):
        return run
    below = below[np.isfinite(below[:, longest]).any(axis=1)]
    apart = adds_up(below[:, longest], ROUNDING) & ~adds_up(below[:, run])
    return longest.tolist() if apart.size and apart.mean() > 0.5 else run
