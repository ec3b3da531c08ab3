"""Tables that lack their size headings, which the option `sizes` supplies."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ...model.errors import InputError
from ...parsing.headings import Heading, point
from ...parsing.totals import SIEVING_LOSS, adds_up, off_whole, reaches_whole, trend
from .. import vocabulary
from ..layout import Evidence, Table
from . import series
from .meaning import HEADERLESS
from .size_lines import SizeLine
from .spellings import disorder
from .tables import cut_table
from .view import Sighting, View

_LINES_CHECKED = 200


def headerless(views: list[View], sizes: ArrayLike) -> list[Sighting]:
    """`sizes` is one for each class, or one more (the edges)."""
    given = _checked(sizes)
    unsure, found = None, []
    for view in views:
        numeric = np.flatnonzero(np.isfinite(view.numbers).mean(axis=0) >= 0.5)
        stretch = max(np.split(numeric, np.flatnonzero(np.diff(numeric) > 1) + 1), key=len)
        if len(stretch) < len(given) - 1:
            continue
        first = _first_line(view, stretch, given)
        if placed := _placed(view, first, stretch, len(given)):
            found.append(_sighting(view, first, *placed, given))
        elif len(stretch) < 2 * len(given):
            unsure = unsure or (len(stretch), view.sheet.range_of(view.cells[first:, stretch]))
    if unsure and not any(sighting.evidence for sighting in found):
        raise InputError(
            f"{len(given)} sizes were given, but each specimen in {unsure[1]} has {unsure[0]} "
            "numbers, and nothing shows which are the amounts. Give their range as cells."
        )
    if not found:
        raise InputError(f"{len(given)} sizes were given, but no specimen has that many values.")
    return [sighting for sighting in found if len(sighting.size_cells) > 2] or found


def _checked(sizes: ArrayLike) -> Array:
    try:
        given = np.array(sizes, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError("sizes must be a list of numbers.") from None
    if given.size < 3 or not np.isfinite(given).all():
        raise InputError("sizes must be a list of three or more numbers.")
    if disorder([point(size) for size in given]).size:
        raise InputError("sizes must ascend or descend, as the classes do in the file.")
    return given


def _first_line(view: View, stretch: Array, given: Array) -> int:
    """The first specimen, below any row that numbers the classes or holds sizes after all."""
    first = int((np.isfinite(view.numbers[:, stretch]).mean(axis=1) > 0.5).argmax())
    last = np.sort(view.numbers[first, stretch[1 - len(given) :]])
    is_data = (
        adds_up(last)
        or reaches_whole(last)
        or not trend(view.numbers[first, stretch[1 - len(given) :]])
    )
    is_head = series.counts(last) or (
        not is_data and (series.geometric(last) or series.phi_steps(last))
    )
    return first + 1 if is_head and first + 1 < view.height else first


def _placed(
    view: View, first: int, stretch: Array, count: int
) -> tuple[Array, bool, list[str]] | None:
    """The columns of the amounts, whether they add up, and notes. None where it is in doubt."""
    numbers = view.numbers[first : first + _LINES_CHECKED]
    if whole := _adding_up(numbers[:, stretch], count):
        return (stretch[whole[0]], True, []) if len(whole) == 1 else None
    if instrument := HEADERLESS.get((count, len(stretch))):
        return (
            stretch[:count],
            False,
            [f"The first {count} columns were taken as the amounts, as in {instrument} files."],
        )
    while len(stretch) >= count and _is_a_label(view, first, stretch[0], len(stretch) > count):
        stretch = stretch[1:]
    while len(stretch) >= count and vocabulary.NOT_SIZE.search(view.word(first - 1, stretch[-1])):
        stretch = stretch[:-1]
    if len(stretch) in (count, count - 1):
        return stretch, bool(reaches_whole(numbers[:, stretch]).mean() > 0.5), []
    return None


def _adding_up(numbers: Array, count: int) -> list[slice]:
    """The windows of `count` columns, or one fewer, that come nearest to 1 or 100."""
    sums = np.nancumsum(np.c_[np.zeros(len(numbers)), numbers], axis=1)
    errors: dict[tuple[int, int], float] = {}
    for width in (count, count - 1):
        totals = sums[:, width:] - sums[:, :-width]
        off = np.median(off_whole(totals), axis=0)
        errors |= {(start, width): error for start, error in enumerate(off) if error < SIEVING_LOSS}
    least = min(errors.values(), default=0)
    best = [window for window, error in errors.items() if error <= 3 * least + 1e-9]
    # Empty end classes let a window slide, so one that ends with the numbers has the better claim.
    widest = [window for window in best if window[1] == best[0][1]]
    flush = [(start, width) for start, width in widest if start + width == numbers.shape[1]]
    return [slice(start, start + width) for start, width in flush or widest]


def _is_a_label(view: View, first: int, j: int, one_too_many: bool) -> bool:
    """Whether a leading column is headed as something else, or runs in order as depths do."""
    heading, column = view.word(first - 1, j), view.numbers[first:, j]
    if vocabulary.NOT_SIZE.search(heading) and "%" not in heading:
        return True
    return one_too_many and len(column) > 3 and bool((np.diff(column) > 0).all())


def _sighting(
    view: View, first: int, columns: Array, whole: bool, notes: list[str], given: Array
) -> Sighting:
    sizes = given.tolist()
    headings = (
        list(map(point, sizes))
        if len(sizes) == len(columns)
        else [Heading("range", *pair) for pair in pairwise(sizes)]
    )
    head = SizeLine(first - 1, first - 1, columns, headings, columns[:0], "", "", tuple(notes))
    evidence = frozenset({Evidence.TOTALS} if whole else ())
    return Sighting(
        view.orientation, view.cells[first, columns], evidence, partial(_tables, view, head)
    )


def _tables(view: View, head: SizeLine) -> list[Table]:
    fields = np.setdiff1d(np.arange(view.width), head.columns)
    # Every other column was judged above not to be a class, so none is free to be one.
    table = cut_table(view, head, view.height, fields, np.zeros(view.width, dtype=bool))
    return [table] if table else []
