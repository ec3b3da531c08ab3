"""Classes beyond a line's last size: an unheaded pan, or gravel, silt and clay by name."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...model.errors import InputError
from ...parsing import series, vocabulary
from ...parsing.codes import CODED, class_name, is_pan
from ...parsing.headings import PAN, Heading, in_microns, point
from ...parsing.spellings import comparable, disorder
from ...parsing.totals import EXACTLY, ROUNDING, SIEVING_LOSS, adds_up, reaches_whole
from ..cells import POINT_AT_IT, View, shown
from .size_lines import SizeLine, heading_at

# Wentworth's limits of clay and of gravel, in each unit.
_CLAY, _GRAVEL = {"um": 3.9, "mm": 0.0039, "phi": 8}, {"um": 2000, "mm": 2, "phi": -1}
_LONGEST_GAP = 4  # spoiled headings in a row, as when a spreadsheet has made dates of 2-4 and 4-8


def with_end_classes(view: View, sizes: SizeLine, lines: Array, free: Array) -> SizeLine:
    """`lines` hold its amounts, and `free` marks the columns that no sizes head."""
    sizes = _with_named_ends(view, sizes, lines)
    sizes = _with_unheaded_pan(view, sizes, lines, free)
    _check_complete(view, sizes, lines, free)
    return sizes


def _with_named_ends(view: View, sizes: SizeLine, lines: Array) -> SizeLine:
    """Gravel, and silt and clay, beside the sieves for sand. With sand too, they are subtotals."""
    amounts = view.numbers[np.ix_(lines, sizes.columns)]
    if not (step := _towards_the_pan(sizes)) or _are_shares(amounts):
        return sizes
    columns, headings = sizes.columns[::step].tolist(), sizes.headings[::step]
    near = range(sizes.columns.min() - 3, sizes.columns.max() + 4)
    names = {j: class_name(view.word(sizes.row, j)) for j in near}
    if "sand" in names.values():
        return sizes
    guess = "phi" if _is_in_phi(sizes) else "um" if sizes.sizes[-1] >= 62 else "mm"
    top, last = headings[0], headings[-1]
    top_unit, last_unit = top.unit or guess, last.unit or guess
    gravel, fines = [columns[0] - step], [columns[-1] + step, columns[-1] + 2 * step]
    if names[gravel[0]] != "gravel" or not 1000 <= in_microns(top.first, top_unit) < 2000:
        gravel = []
    if [*map(names.get, fines)] != ["silt", "clay"] or in_microns(last.first, last_unit) > 75:
        fines = []
    in_percent = any("%" in view.word(sizes.row, j) for j in gravel + fines)
    named = view.numbers[lines][:, gravel + fines]
    if not np.isfinite(named).any() or (in_percent and not _completes(amounts, named)):
        return sizes
    headings = [point(_GRAVEL[top_unit], top.unit)] * len(gravel) + headings
    headings += [point(_CLAY[last_unit], last.unit), PAN] if fines else []
    note = "The classes that are only named were given Wentworth's limits (3.9 µm and 2 mm)."
    return replace(
        sizes,
        columns=np.array(gravel + columns + fines)[::step],
        headings=headings[::step],
        notes=(*sizes.notes, note),
    )


def _are_shares(amounts: Array) -> bool:
    return bool((adds_up(amounts, ROUNDING) | reaches_whole(amounts)).mean() > 0.5)


def _is_in_phi(sizes: SizeLine) -> bool:
    numbers = sizes.sizes
    return series.could_be_phi(numbers) and bool(numbers[0] < 0 or series.even(numbers))


def _with_unheaded_pan(view: View, sizes: SizeLine, lines: Array, free: Array) -> SizeLine:
    """The column beside the finest sieve may be the pan, with no heading or one of its own."""
    if not (step := _towards_the_pan(sizes)):
        return sizes
    j = sizes.columns[::step][-1] + step
    if not 0 <= j < view.width or not free[j] or view.words[lines, j].any():
        return sizes
    rest, amounts = view.numbers[lines, j], view.numbers[np.ix_(lines, sizes.columns)]
    totals = np.nansum(amounts, axis=1)
    if not np.isfinite(rest).any() or np.isclose(rest, totals, rtol=0.03).any():
        return sizes  # a total is no pan
    labels = [view.word(i, j) for i in range(sizes.last_row + 1)] + [
        shown(None, view.numbers[sizes.row, j])
    ]
    said = [label for label in labels if label.strip("-–— ") and not is_pan(label)]
    code = sizes.headings[1].words.removeprefix(CODED)
    # With it, lines make up 100% or a total beside them: some of them, as they may differ in kind.
    wholes = np.c_[view.numbers[lines][:, free], np.tile([1, 100], (len(lines), 1))]
    closes = np.isclose(wholes, (totals + rest)[:, None], rtol=3 * EXACTLY)[
        rest > ROUNDING * totals
    ]
    is_curve = reaches_whole(amounts).mean() > 0.5  # which adds up to nothing
    enough = closes.sum(axis=0).max() >= max(len(lines) / 8, 1) and not is_curve
    if _completes(amounts, rest[:, None]) or enough:
        found = not any(map(vocabulary.LOSS.search, said))
    elif said:  # among weights, only its heading can tell
        own = said[-1].lower().removeprefix(code)
        found = bool(vocabulary.FINES.fullmatch(own)) and not ("%" in own or _are_shares(amounts))
        found &= not vocabulary.FINES.fullmatch(view.word(sizes.row, j + step))  # silt, then clay
    else:
        found = step == 1 and (view.flipped or sizes.headings[0].first > sizes.headings[-1].first)
    if not found:
        return sizes
    return replace(
        sizes,
        columns=np.r_[sizes.columns[::step], j][::step],
        headings=[*sizes.headings[::step], PAN][::step],
        notes=(*sizes.notes, "The amounts beside the finest sieve were taken as the pan."),
    )


def _towards_the_pan(sizes: SizeLine) -> int:
    """1 or -1: the way in which a stack of sieves gets finer. 0 if it is none, or has its pan."""
    if any(h.kind not in ("point", ">") for h in sizes.headings):
        return 0
    numbers, (first, last) = sizes.sizes, comparable(sizes.headings)[[0, -1], 0]
    if _is_in_phi(sizes):
        has_pan = any(h.is_open for h in sizes.headings)
        return 0 if has_pan else int(np.sign(last - first))
    is_stack = numbers[0] > 0 and series.sieves_in_either_unit(numbers)
    return int(np.sign(first - last)) if is_stack else 0


def _check_complete(view: View, sizes: SizeLine, lines: Array, free: Array) -> None:
    """Amounts beside the table must not belong to it."""
    numbers = view.numbers[lines]
    free = free & np.isfinite(numbers).any(axis=0)
    sides = {
        -1: np.arange(sizes.columns.min() - 1, -1, -1),
        1: np.arange(sizes.columns.max() + 1, view.width),
    }
    sides = {step: side[free[side].cumprod() > 0] for step, side in sides.items()}
    sides = {
        step: side
        for step, side in sides.items()
        if side.size and not vocabulary.SUMMARY.fullmatch(view.text(sizes.row, side[0]))
    }
    amounts, both_ends = numbers[:, sizes.columns], [side[0] for side in sides.values()]
    for step, side in sides.items():
        j = side[0]
        if any(
            _completes(amounts, numbers[:, beside]) for beside in (side, both_ends[::-step])
        ) or _resumes(view, sizes, j, step):
            raise InputError(
                f"The amounts at {view.place(lines[0], j)} belong to the distribution, but their "
                f"heading {view.text(sizes.row, j)[:40]!r} at {view.place(sizes.row, j)} is not a "
                f"size. Correct it, as in 63 or <63. {POINT_AT_IT}"
            )


def _completes(values: Array, beside: Array) -> bool:
    """Whether the next columns make up what the specimens lack of 100%, every time."""
    totals = np.nansum(values, axis=1, keepdims=True)
    whole = 100 if np.median(totals) > 1.5 else 1
    lacking = whole - totals
    left = np.abs(lacking - np.nancumsum(beside, axis=1)).mean(axis=0)
    # Something must be lacking, and nine tenths of it made up, to within a sieve's loss.
    allowed = min(lacking.mean() / 10, SIEVING_LOSS * whole)
    return bool(lacking.mean() > EXACTLY * whole and left.min() < allowed)


def _resumes(view: View, sizes: SizeLine, gap: int, step: int) -> bool:
    """Whether the sizes carry on, in order, just beyond the column `gap`."""
    beyond = [j for k in range(1, _LONGEST_GAP + 1) if 0 <= (j := gap + k * step) < view.width]
    found = [heading_at(view, sizes.row, j) for j in beyond]
    own = sizes.headings[::step]
    if own[-1].kind == "range" and any(h and _lies_beyond(h, own) for h in found):
        return True
    more = [h for h in found[:2] if h and h.kind == own[-1].kind]
    more = [h for h in more if h.words == own[-1].words or (h.unit and own[-1].unit)]
    return len(more) == 2 and not disorder([*own, *more]).size


def _lies_beyond(heading: Heading, own: list[Heading]) -> bool:
    """Whether it is a range or an open class, spelled as these are, and past the last of them."""
    if heading.kind in ("point", "pan") or heading[3:] != own[-1][3:]:
        return False
    low, high = sorted(own[-1][1:3])
    return heading.first < low if own[-1].first < own[-2].first else heading.first > high
