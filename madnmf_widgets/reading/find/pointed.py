"""Tables that the user describes, by the options `sizes` and `marks`.

They become a `Table` like any that was found, and take the same road from there.
"""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ...model.errors import InputError, listed
from ...parsing.headings import Heading, point
from ...parsing.totals import SIEVING_LOSS, adds_up, off_whole, reaches_whole, trend
from .. import vocabulary
from ..cells import Sheet, View
from ..decode.values import number
from ..layout import MOST_CHECKED, SAMPLE, Candidate, Evidence, Sighting, Table
from ..options import ROLES, Mark, Options
from . import series
from .codes import size_in
from .evidence import is_shuffled_series
from .meaning import HEADERLESS
from .size_lines import SizeLine, heading_at, read_headings
from .spellings import disorder
from .tables import cut_table, table_under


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
    numbers = view.numbers[first : first + MOST_CHECKED]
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
    headings = _for_classes(list(map(point, given.tolist())), len(columns))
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


def _for_classes(sizes: list[Heading], count: int) -> list[Heading]:
    """Headings for `count` classes, from a size for each or from all their edges."""
    if len(sizes) not in (count, count + 1):
        raise InputError(
            f"There are {len(sizes)} sizes for {count} classes. Check sizes and marks."
        )
    ranges = [low._replace(kind="range", second=high.first) for low, high in pairwise(sizes)]
    return sizes if len(sizes) == count else ranges


def corrected(sheet: Sheet, marks: list[Mark]) -> Sheet:
    """The sheet with the values that were typed for its cells, and blanks where it is ignored."""
    if not (marks := [mark for mark in marks if mark.is_value or mark.says == "ignore"]):
        return sheet
    numbers, texts, words, missing = map(
        np.copy, (sheet.numbers, sheet.texts, sheet.words, sheet.missing)
    )
    for where, says in marks:
        at = np.ix_(*where.covers(sheet.rows, sheet.columns))
        text = "" if says == "ignore" else says
        value = number(text, None)
        numbers[at], texts[at], missing[at] = value, text or None, False
        words[at] = bool(text) and np.isnan(value)
    return replace(sheet, numbers=numbers, texts=texts, words=words, missing=missing)


def marked_orientation(marks: list[Mark], found: str) -> str:
    """How the specimens lie, if the marks show it, or else as was `found`."""
    columns = {says for where, says in marks if where.is_columns}
    if {"name", "sizes"} <= columns:
        return "long"
    for where, says in marks:
        is_tall = where.bottom - where.top > where.right - where.left
        if says == "sizes":
            return "columns" if is_tall else "rows"
        if says not in ("amounts", "metadata") and found != "long":
            return "rows" if is_tall else "columns"
    return found


def marked_table(
    view: View, marks: list[Mark], found: Candidate | None, options: Options
) -> Sighting:
    """The table that was `found` in this view, if any, with each mark overruling what it covers.

    Columns are classes and rows are specimens, as everywhere in a view. A block of amounts is the
    whole table, and so are three or more classes of which none was found.
    """
    sheet = view.sheet
    rows: dict[str, list[int]] = defaultdict(list)
    columns: dict[str, list[int]] = defaultdict(list)
    blocks: dict[str, list[Array]] = defaultdict(list)
    for where, says in marks:
        down, across = where.covers(sheet.positions(view.cells)[0], sheet.positions(view.cells)[1])
        i, j = (np.flatnonzero((down & across).any(axis=k)).tolist() for k in (1, 0))
        if where.is_columns if view.flipped else where.is_rows:
            rows[says] += i
        elif says not in ("amounts", "sizes") or (
            where.is_rows if view.flipped else where.is_columns
        ):
            columns[says] += j
        elif i and j:
            blocks[says].append(np.array(np.meshgrid(i, j)).reshape(2, -1))
    typed = {
        j: _typed(says)
        for says in columns
        if says not in ROLES or says == "pan"
        for j in columns[says]
    }
    classes = {*typed, *columns["amounts"]}
    found = found if found and found.orientation == view.orientation else None
    known, lines = _found_in(view, found)
    if found and not found.is_firm and len(classes) >= len(known):
        found, known, lines = None, {}, set()
    if blocks["amounts"]:
        own_rows, own_columns = np.hstack(blocks["amounts"])
        lines, classes = set(own_rows), classes | set(own_columns)
    elif len(classes) < 3 or classes & known.keys():
        classes |= known.keys()
    ordered = np.array(sorted(classes - {*columns["name"], *columns["metadata"]}), dtype=int)
    if len(ordered) < 2:
        raise InputError("The marks leave no table. Mark its block of numbers as 'amounts'.")
    is_settled = bool(lines)
    numeric = np.flatnonzero(np.isfinite(view.numbers[:, ordered]).mean(axis=1) > 0.5)
    heads = rows["sizes"] or (
        found and np.nonzero(np.isin(view.cells, found.size_cells))[0].tolist()
    )
    head = heads[0] if heads else _head_row(view, ordered, int(min(lines or numeric, default=0)))
    lines = (lines or set(numeric[numeric > head])) | {*rows["amounts"]}
    lines -= {*rows["sizes"], *rows["name"], *rows["metadata"]}
    if not lines:
        raise InputError("The marks leave no specimen. Mark the table's numbers as 'amounts'.")
    sizes = SizeLine(head, head, ordered, [], view.cells[max(head, 0), ordered], "", "")
    if options.sizes is not None:
        given = _for_classes(list(map(point, _checked(options.sizes).tolist())), len(ordered))
        sizes = replace(sizes, headings=given)
    elif blocks["sizes"]:
        at = list(zip(*np.hstack(blocks["sizes"]).tolist(), strict=True))
        sizes = _read_sizes(view, sizes, at, {}, options.unit)
    else:
        settled = typed if rows["sizes"] else {j: h for j, h in known.items() if h} | typed
        sizes = _read_sizes(view, sizes, [(head, j) for j in ordered], settled, options.unit)
    headings = [typed.get(j, own) for j, own in zip(ordered, sizes.headings, strict=True)]
    if (wrong := disorder(headings)).size and not is_shuffled_series(
        replace(sizes, headings=headings)
    ):
        place = view.place(max(head, 0), ordered[wrong[0]])
        raise InputError(f"The size at {place} is out of order. Correct it, or the one before it.")
    earlier = found.tables[0] if found and found.tables else None
    sizes = replace(sizes, headings=headings, title=earlier.label if earlier else sizes.title)
    kept, fields = np.array(sorted(lines)), np.setdiff1d(np.arange(view.width), ordered)
    table = table_under(view, sizes, kept, fields, next(iter(columns["name"]), None))
    aside = view.cells[:, columns["metadata"]], view.cells[rows["metadata"]]
    inherited = (view.cells,) if blocks["amounts"] else earlier.aside if earlier else ()
    table = replace(table, aside=(*table.aside, *inherited, *aside), settled=is_settled)
    return Sighting(view.orientation, sizes.cells, frozenset({Evidence.WORDS}), lambda: [table])


def _typed(text: str) -> Heading:
    if heading := size_in(text):
        return heading._replace(words="")
    raise InputError(
        f"The mark {text[:40]!r} is neither a size, such as '63 um', nor one of: "
        f"{listed(ROLES, 9)}."
    )


def _found_in(view: View, found: Candidate | None) -> tuple[dict[int, Heading | None], set[int]]:
    """The view's columns that are a candidate's classes, and its rows that are its specimens."""
    if found is None:
        return {}, set()
    if not found.tables:  # it failed on its sizes
        return dict.fromkeys(np.nonzero(np.isin(view.cells, found.size_cells))[1].tolist()), set()
    table, inside = found.tables[0], np.isin(view.cells, found.tables[0].amounts)
    if len(found.tables) > 1 or inside.any(axis=0).sum() != len(table.headings):
        raise InputError("Marks apply to one table, and here are several. Give one as cells.")
    first = view.cells[(view.cells == table.amounts[0, 0]).any(axis=1)][0]
    columns = np.searchsorted(first, table.amounts[0]).tolist()
    return dict(zip(columns, table.headings, strict=True)), set(np.flatnonzero(inside.any(axis=1)))


def _head_row(view: View, columns: Array, first: int) -> int:
    """The nearest row above `first` that has sizes, or `first` itself if it is a series."""
    numbers = np.sort(view.numbers[first, columns])
    numbers = numbers[np.isfinite(numbers)]
    if (
        trend(view.numbers[first, columns])
        and not reaches_whole(numbers)
        and (series.regular(numbers) or series.counts(numbers))
    ):
        return first
    above = range(first - 1, max(first - SAMPLE, -1), -1)
    sized = (i for i in above if np.mean([bool(heading_at(view, i, j)) for j in columns]) > 0.5)
    return next(sized, first - 1)


def _read_sizes(
    view: View,
    sizes: SizeLine,
    at: list[tuple[int, int]],
    settled: dict[int, Heading],
    unit: str | None,
) -> SizeLine:
    """With the headings in the cells `at`, except in the columns where they are `settled`."""
    unsettled = [(i, j) for i, j in at if j not in settled]
    found = [heading for i, j in unsettled if i >= 0 and (heading := heading_at(view, i, j))]
    if len(found) < len(unsettled):
        i, j = next((i, j) for i, j in unsettled if i < 0 or not heading_at(view, i, j))
        raise InputError(
            f"The class at {view.place(max(i, 0), j)} has no size. Give it one in marks."
        )
    title = view.word(at[0][0], at[0][1] - 1)
    if len(found) > 2:
        respelt, kept, _ = read_headings(
            found, [view.text(*cell) for cell in unsettled], title, unit
        )
        found = respelt if len(kept) == len(found) else found
    fresh = iter(found)
    headings = _for_classes([settled.get(j) or next(fresh) for _, j in at], len(sizes.columns))
    cells = np.array([view.cells[i, j] for i, j in at if i >= 0], dtype=int)
    return replace(sizes, headings=headings, cells=cells, title=title)
