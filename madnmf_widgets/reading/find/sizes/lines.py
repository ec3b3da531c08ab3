"""The stretches of a row whose cells read as sizes."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ....arrays import Array
from ....model.errors import InputError
from ....model.headings import Heading, limits, point, subtotals, units_in
from ... import vocabulary
from ..view import View
from . import series
from .class_names import class_name, named_classes
from .codes import CODED, size_in
from .runs import runs_of_a_kind, runs_of_open_classes
from .spellings import comparable, disorder, from_mesh, respelled, with_numbered_pan, with_units

_LABEL_REACH = 4  # cells: the Coulter LS spreads "Channel Diameter (Lower) um" over four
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
    found = _with_plain_ends(found | _numbered_repeats(view, row, found))
    lines = _named(view, row, width, found)
    for run in runs_of_a_kind(view, row, found):
        lines += _lines(view, row, run, [found[j] for j in run], unit)
    taken = {j for line in lines for j in line.columns}
    for run in runs_of_open_classes(view, row, {j: found[j] for j in found if j not in taken}):
        lines += _lines(view, row, run, [found[j] for j in run], unit)
    return sorted(lines, key=lambda line: line.columns[0])


def read_headings(
    headings: list[Heading], texts: list[str], label: str, unit: str | None
) -> tuple[list[Heading], list[int], list[str]]:
    """The classes that these cells stand for, the positions of those cells, and notes."""
    notes = []
    if not unit and (apertures := from_mesh(headings, label)):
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
    columns = line.columns[kept]
    return _spaced(
        view,
        replace(
            line, columns=columns, headings=headings, cells=line.cells[kept], notes=tuple(notes)
        ),
    )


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
