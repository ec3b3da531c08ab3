"""Tables that the user describes, by the options `sizes` and `marks`.

They become a `Table` like any that was found, and take the same road from there.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ...model.errors import InputError, listed
from ...parsing import series, vocabulary
from ...parsing.codes import size_in
from ...parsing.headings import PAN, Heading, point
from ...parsing.spellings import disorder
from ...parsing.totals import SIEVING_LOSS, adds_up, off_whole, reaches_whole, trend
from ..cells import Range, Sheet, View
from ..decode.values import number
from ..doubts import Doubt
from ..layout import MOST_CHECKED, SAMPLE, Candidate, Evidence, Sighting, Table
from ..options import ROLES, Mark, Options
from .size_lines import SizeLine, heading_at, read_headings
from .tables import check_sizes, cut_table, table_under

# Exports with no headings: (size classes, columns in all). The classes come first.
_HEADERLESS = {(32, 42): "LISST-100X", (36, 61): "LISST-200X"}
_Known = dict[int, Heading | None]  # by column: the class that was found there, if it was read


def headerless(views: list[View], sizes: ArrayLike) -> list[Sighting]:
    """`sizes` is one for each class, or one more (the edges)."""
    given = _checked(sizes)
    unsure, found = None, []
    for view in views:
        numeric = np.flatnonzero(np.isfinite(view.numbers).mean(axis=0) >= 0.5)
        stretch = max(np.split(numeric, np.flatnonzero(np.diff(numeric) > 1) + 1), key=len)
        if len(stretch) < len(given) - 1:
            continue
        first = int((np.isfinite(view.numbers[:, stretch]).mean(axis=1) > 0.5).argmax())
        first += first + 1 < view.height and _is_a_head(
            view.numbers[first, stretch[1 - len(given) :]]
        )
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


def _is_a_head(numbers: Array) -> bool:
    """Whether a table's first row of numbers only numbers its classes, or holds sizes after all."""
    ordered = np.sort(numbers)
    is_data = adds_up(numbers) or reaches_whole(numbers) or not trend(numbers)
    return series.counts(ordered) or (not is_data and series.regular(ordered))


def _placed(
    view: View, first: int, stretch: Array, count: int
) -> tuple[Array, bool, list[str]] | None:
    """The columns of the amounts, whether they add up, and notes. None where it is in doubt."""
    numbers = view.numbers[first : first + MOST_CHECKED]
    if whole := _adding_up(numbers[:, stretch], count):
        return (stretch[whole[0]], True, []) if len(whole) == 1 else None
    if instrument := _HEADERLESS.get((count, len(stretch))):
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
    fields = np.setdiff1d(np.arange(view.width), columns)

    def cut() -> list[Table]:  # every other column was judged to be no class, so none is free
        table = cut_table(view, head, view.height, fields, np.zeros(view.width, dtype=bool))
        return [table] if table else []

    evidence = frozenset({Evidence.TOTALS} if whole else ())
    return Sighting(view.orientation, view.cells[first, columns], evidence, cut)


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


def stray_marks(sheet: Sheet, marks: list[Mark]) -> list[Doubt]:
    """A mark that reaches no cell is doubted. If the table's shape hangs on it, it is an error."""
    filled = Range(0, 0, int(sheet.rows[-1]), int(sheet.columns[-1]))
    for mark in marks:
        rows, columns = mark.where.covers(sheet.rows, sheet.columns)
        said = (
            f"The mark {mark.says[:40]!r} for {mark.where.name} lies outside the rows and columns "
            f"that hold anything, which are within {filled}."
        )
        sets_aside, is_stray = (
            mark.says in ("ignore", "metadata"),
            not (rows.any() and columns.any()),
        )
        if is_stray and not (sets_aside or mark.is_value):
            raise InputError(f"{said} Correct it.")
        if not mark.where.overlaps(filled) or (is_stray and not sets_aside):
            return [Doubt(f"{said} Correct it, or set confirmed.", "marks")]
    return []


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


class _Marked:
    """Marks in the terms of a view, in which rows are specimens and columns are classes."""

    def __init__(self, view: View, marks: list[Mark]) -> None:
        self.rows: dict[str, list[int]] = defaultdict(list)
        self.columns: dict[str, list[int]] = defaultdict(list)
        self.blocks: dict[str, list[Array]] = defaultdict(list)  # each as its cells' two indices
        self.typed: dict[int, Heading] = {}
        for where, says in marks:
            inside = np.logical_and(*where.covers(*view.sheet.positions(view.cells)))
            along, across = (where.is_rows, where.is_columns)[:: -1 if view.flipped else 1]
            columns = np.flatnonzero(inside.any(axis=0)).tolist()
            if says == "pan" or says not in ROLES:
                if along or not (heading := size_in(says)):
                    raise InputError(
                        f"The mark {says[:40]!r} is neither a size of a class, such as '63 um', "
                        f"nor one of: {listed(ROLES, 9)}. Classes run across the specimens."
                    )
                self.typed |= dict.fromkeys(columns, heading._replace(words=""))
            elif along:
                self.rows[says] += np.flatnonzero(inside.any(axis=1)).tolist()
            elif across or says not in ("amounts", "sizes"):
                self.columns[says] += columns
            elif columns:
                self.blocks[says].append(np.array(np.nonzero(inside)))


def marked_table(
    view: View, marks: list[Mark], found: Candidate | None, options: Options
) -> Sighting:
    """The table that was `found` in this view, if any, with each mark overruling what it covers.

    A block of amounts is the whole table, and so are three or more classes that were not found.
    """
    marked = _Marked(view, marks)
    rows, columns, blocks = marked.rows, marked.columns, marked.blocks["amounts"]
    classes = {*marked.typed, *columns["amounts"]}
    known, lines = _found_in(view, found)
    if not (found and known and (found.is_firm or len(classes) < len(known))):
        found, known, lines = None, {}, set()
    if blocks:
        lines, classes = set(np.hstack(blocks)[0]), classes | set(np.hstack(blocks)[1])
    elif len(classes) < 3 or classes & known.keys():
        classes |= known.keys()
    ordered = np.array(sorted(classes - {*columns["name"], *columns["metadata"]}), dtype=int)
    if len(ordered) < 2:
        raise InputError("The marks leave no table. Mark its block of numbers as 'amounts'.")
    numeric = np.flatnonzero(np.isfinite(view.numbers[:, ordered]).mean(axis=1) > 0.5).tolist()
    heads = rows["sizes"] or np.nonzero(np.isin(view.cells, found.size_cells if found else []))[0]
    head = heads[0] if len(heads) else _head_row(view, ordered, min(lines or numeric, default=0))
    kept = (lines or {i for i in numeric if i > head}) | {*rows["amounts"]}
    if not (kept := kept - {*rows["sizes"], *rows["name"], *rows["metadata"]}):
        raise InputError("The marks leave no specimen. Mark the table's numbers as 'amounts'.")
    sizes = _marked_sizes(view, marked, head, ordered, {} if rows["sizes"] else known, options)
    fields, name = np.setdiff1d(np.arange(view.width), ordered), next(iter(columns["name"]), None)
    table = table_under(view, sizes, np.array(sorted(kept)), fields, name)
    aside = [
        view.cells if blocks else view.cells[:, columns["metadata"]],
        view.cells[rows["metadata"]],
    ]
    for earlier in found.tables if found else ():
        table = replace(table, label=earlier.label, aside=(*table.aside, *earlier.aside))
    vouched = view.cells[sorted(kept) if blocks else rows["amounts"]].ravel().tolist()
    table = replace(table, aside=(*table.aside, *aside), settled=bool(lines), vouched=vouched)
    return Sighting(view.orientation, sizes.cells, frozenset({Evidence.WORDS}), lambda: [table])


def _found_in(view: View, found: Candidate | None) -> tuple[_Known, set[int]]:
    """The view's columns that are a candidate's classes, and its rows that are its specimens."""
    if found is None or found.orientation != view.orientation:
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
    """The nearest row above `first` that has sizes, unless `first` is itself the headings."""
    above = range(first - 1, max(first - SAMPLE, -1), -1)
    sized = (i for i in above if np.mean([bool(heading_at(view, i, j)) for j in columns]) > 0.5)
    return first if _is_a_head(view.numbers[first, columns]) else next(sized, first - 1)


def _marked_sizes(
    view: View, marked: _Marked, head: int, columns: Array, known: _Known, options: Options
) -> SizeLine:
    """Each class's size: as typed, given in `sizes`, marked as a block, known, or in row `head`."""
    at, title = [(head, j) for j in columns.tolist()], view.word(head, columns[0] - 1)
    if options.sizes is not None:
        headings = list(map(point, _checked(options.sizes).tolist()))
    else:
        settled = known | marked.typed
        if blocks := marked.blocks["sizes"]:
            at, settled, title = list(zip(*np.hstack(blocks).tolist(), strict=True)), {}, ""
        unsettled = [(i, j) for i, j in at if not settled.get(j)]
        if bare := [(max(i, 0), j) for i, j in unsettled if i < 0 or not heading_at(view, i, j)]:
            raise InputError(f"The class at {view.place(*bare[0])} has no size. Mark it with one.")
        own = [heading_at(view, *cell) or PAN for cell in unsettled]
        if len(own) > 2:
            respelt = read_headings(
                own, [view.text(*cell) for cell in unsettled], title, options.unit
            )
            own = respelt[0] if len(respelt[0]) == len(own) else own
        headings = [settled.get(j) or own.pop(0) for _, j in at]
    pairs = zip(columns.tolist(), _for_classes(headings, len(columns)), strict=True)
    cells = np.array([view.cells[max(i, 0), j] for i, j in at])
    sizes = SizeLine(
        head, head, columns, [marked.typed.get(*pair) for pair in pairs], cells, "", title
    )
    if len(sizes.sizes) < 2 or sum(own.kind == "pan" for own in sizes.headings) > 1:
        raise InputError("The marks must leave two or more sizes, and no more than one pan.")
    check_sizes(view, sizes)
    return sizes
