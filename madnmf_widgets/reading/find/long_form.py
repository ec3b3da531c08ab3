"""Tables with one row for each specimen and size."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...model.dataset import unique
from ...model.errors import InputError, listed
from ...model.limits import check_limit
from ...parsing import series, vocabulary
from ...parsing.codes import CODED, class_name, named_classes, size_in
from ...parsing.headings import PAN, Heading, parse_heading, point, units_in
from ...parsing.spellings import comparable
from ...parsing.totals import adds_up, reaches_whole
from ..cells import NOWHERE, View
from ..doubts import Answer
from ..layout import SAMPLE, Evidence, Sighting, Table
from ..options import Mark
from .long_specimens import by_cycle, codes_of, combined, find_specimens, follows
from .size_lines import heading_at, read_headings
from .twins import summed_by

_WIDEST = 60  # columns: a wider table has its classes across
_ROWS_SEARCHED = 200
_MOST_SIZES = 100_000  # distinct ones, where each specimen has its own
_MARKED = {"name": "Sample", "sizes": "Size {}", "amounts": "Marked amounts"}
_TITLES = 3  # rows after a gap, among which a block's headings start
_MOST_BLOCKS = 60
_FOOTER = 5  # rows of remarks, after an empty one


class _Columns(NamedTuple):
    """The part that each column plays."""

    titles: list[str]
    size: int
    keys: list[int]  # that tell the specimens apart
    amount: int
    rows: Array  # that hold a size
    specimen: Array  # of each of those rows, numbered from 0
    classes: Array  # likewise
    headings: list[Heading]  # of each class
    notes: list[str]
    by_name: bool
    strays: Array  # which of the rows have another name than the rest of their specimen


def long_form(view: View, unit: str | None, marks: Sequence[Mark] = ()) -> Iterator[Sighting]:
    """A sighting for each block of the sheet that is in long form."""
    for block in islice(_blocks(view), _MOST_BLOCKS):
        if sighting := _sighting(block, unit, marks):
            yield sighting


def _blocks(view: View) -> Iterator[View]:
    """The sheet, cut where a gap is followed by other headings over another kind of row."""
    numeric = np.isfinite(view.numbers)
    has_numbers = numeric.any(axis=1)
    headed, data = (
        np.flatnonzero((view.words.sum(axis=1) >= 3) & ~has_numbers),
        np.flatnonzero(has_numbers),
    )
    starts, last = [0], None
    for gap in np.r_[0, np.flatnonzero(np.diff(view.rows) > 1) + 1].tolist():
        head, first = (rows[np.searchsorted(rows, gap) :][:1] for rows in (headed, data))
        if not (head.size and first.size and head[0] < gap + _TITLES):
            continue
        titles, row = view.texts[head[0]].tolist(), first[0]
        if last:  # a title over more of the same rows, which start with the same size, cuts nothing
            alike = (numeric[row] == numeric[last[1]]).all() and (
                view.numbers[row] == view.numbers[last[1]]
            ).any()
            if titles == last[0] or (
                alike and not any(vocabulary.names_sizes(x or "") for x in titles)
            ):
                continue
        starts, last = [*starts, gap] if gap else starts, (titles, row)
    for start, end in pairwise([*starts, view.height]):
        if end - start > 3:
            yield view if len(starts) == 1 else view.part(slice(start, end))


def _sighting(view: View, unit: str | None, marks: Sequence[Mark]) -> Sighting | None:
    """A marked column is taken to be titled as what it is said to hold."""
    if not (found := _header(view) if view.width <= _WIDEST else None) and not marks:
        return None
    header, titles = found or (-1, [""] * view.width)
    for where, says in marks:
        for j in np.flatnonzero(where.covers(*view.sheet.positions(view.cells[0]))[1]):
            units = " ".join(units_in(titles[j]))
            titles[j] = _MARKED[says].format(units) if says in _MARKED else titles[j]
    rows = np.arange(header + 1, view.height)
    footer = [i for i in rows[-_FOOTER:] if view.follows_a_gap(i)]
    if footer and np.isfinite(view.numbers[footer[0] :]).sum() < 3:
        rows = rows[rows < footer[0]]
    if len(rows) and vocabulary.SUMMARY.fullmatch(view.text(rows[-1], 0)):
        rows = rows[:-1]
    rows = rows[~_is_padding(view, rows)]
    if len(rows) < 3:
        return None
    codes = [codes_of(view, rows, j) for j in range(view.width)]
    for size in sorted(range(view.width), key=lambda j: not vocabulary.names_sizes(titles[j])):
        if columns := _with_sizes_in(view, rows, titles, codes, size, unit):
            sizes = np.unique(comparable(columns.headings))
            signs = {
                Evidence.WORDS: vocabulary.names_sizes(titles[size]),
                Evidence.SERIES: series.regular(sizes[np.isfinite(sizes)]),
                Evidence.TOTALS: _are_whole(view, columns.rows, columns.amount, columns.specimen),
                Evidence.POSITION: True,
            }
            evidence = frozenset(sign for sign, present in signs.items() if present)
            cut = partial(_tables, view, columns, np.setdiff1d(rows, columns.rows))
            return Sighting("long", view.cells[columns.rows, size], evidence, cut)
    return None


def _is_padding(view: View, rows: Array) -> Array:
    """Which rows are all zeros, or the row before over again."""
    numbers, words = np.nan_to_num(view.numbers[rows], nan=-1), view.words[rows]
    again = np.r_[False, (numbers[1:] == numbers[:-1]).all(axis=1)][: len(rows)]
    again[again] = (view.texts[rows[again]] == view.texts[rows[again] - 1]).all(axis=1)
    return again | (~words.any(axis=1) & (np.nan_to_num(view.numbers[rows]) == 0).all(axis=1))


def _header(view: View) -> tuple[int, list[str]] | None:
    """The last row of words above the numbers, and the columns' titles."""
    columns = range(view.width)
    for row in range(min(view.height - 3, _ROWS_SEARCHED)):
        titles = [view.text(row, j) for j in columns]
        sizes = sum(
            np.isfinite(view.numbers[row, j]) or bool(parse_heading(titles[j])) for j in columns
        )
        if sizes >= 3:
            break
        below = np.isfinite(view.numbers[row + 1 : row + SAMPLE]).sum(axis=1) > 0
        if sizes or not (below[:3].all() or (below[0] and below.mean() > 0.7 and all(titles))):
            continue
        full = max(3, sum(map(bool, titles)))
        if row and view.words[row - 1].sum() >= full:  # this row holds the units
            titles = [f"{view.text(row - 1, j)} {titles[j]}".strip() for j in columns]
        elif row > 1 and view.words[row - 2].sum() >= full and not view.follows_a_gap(row - 1):
            # Titles, then a few units, and in this row the types, as databases export them.
            titles = [f"{view.text(row - 2, j)} {view.word(row - 1, j)}".strip() for j in columns]
        if sum(map(bool, titles)) >= 3:
            return row, titles
    return None


def _with_sizes_in(
    view: View, rows: Array, titles: list[str], codes: list[Array], size: int, unit: str | None
) -> _Columns | None:
    """The parts that the other columns play if column `size` holds the sizes, or None."""
    title = titles[size]
    named = vocabulary.names_sizes(title)
    most = len(rows) - 3 if named else len(rows) / 1.5  # sizes recur from specimen to specimen
    if (
        vocabulary.NOT_SIZE.search(title)
        or (size_in(title) or PAN).unit
        or not 3 <= codes[size].max() + 1 <= most
    ):
        return None
    if vocabulary.QUANTITY.search(title) and not (named or view.words[rows, size].any()):
        return None
    distinct, firsts = np.unique(codes[size], return_index=True)
    examples = rows[firsts[distinct >= 0]]
    classes, notes, by_name = _classes(view, examples, size, title, unit)
    is_size = np.array([*(k in classes for k in range(len(examples))), False])[codes[size]]
    if len(classes) < 3 or is_size.mean() < (0.6 if named else 0.2):  # among other analytes
        return None
    others = {j: codes[j][is_size] for j in range(len(titles)) if j != size}
    of_row = np.searchsorted(list(classes), codes[size][is_size])
    keys, specimen = find_specimens(view, rows[is_size], others, titles, of_row)
    free = {j: others[j] for j in others if j not in keys}
    if not keys or (amount := _amount(view, rows[is_size], specimen, titles, free)) is None:
        return None
    specimen, strays = by_cycle(specimen, of_row)
    if not named and not (specimen.any() and _adds_up(view, rows[is_size], amount, specimen)):
        return None
    headings = list(classes.values())
    return _Columns(
        titles,
        size,
        keys,
        amount,
        rows[is_size],
        specimen,
        of_row,
        headings,
        notes,
        by_name,
        strays,
    )


def _classes(
    view: View, examples: Array, size: int, title: str, unit: str | None
) -> tuple[dict[int, Heading], list[str], bool]:
    """Each distinct cell's class, by its code; notes; and whether the classes are only named."""
    texts = [view.text(i, size) for i in examples]
    names = {k: name for k, text in enumerate(texts[:50]) if (name := class_name(text))}
    if scale := named_classes(list(names.values())):
        found, notes = dict(zip(names, scale[0], strict=True)), [scale[1]]
    else:
        cells = enumerate(examples[:_MOST_SIZES])
        found, notes = {k: h for k, i in cells if (h := heading_at(view, i, size))}, []
    coded = [
        h for h in found.values() if h.words.startswith(CODED) and h.kind == "point" and not h.unit
    ]
    are_names = coded and not series.regular(np.unique([h.first for h in coded]))  # S1, S2, S3
    if len(found) < 3 or (are_names and not vocabulary.names_sizes(title)):
        return {}, [], False
    if len(found) > 2000:  # each specimen has sizes of its own
        return found, notes, False
    headings, kept, more = read_headings(
        list(found.values()), [texts[k] for k in found], title, unit
    )
    classes = dict(zip(np.array(list(found))[kept].tolist(), headings, strict=True))
    return classes, notes + more, bool(scale)


def _amount(
    view: View, rows: Array, specimen: Array, titles: list[str], free: dict[int, Array]
) -> int | None:
    """The likeliest column of amounts, among those that vary within a specimen."""

    def likelihood(j: int) -> tuple[bool, ...]:
        title = titles[j]
        wanted = not (vocabulary.BY_COUNT.search(title) or vocabulary.NOT_AMOUNTS.search(title))
        is_marked, titled = title == _MARKED["amounts"], bool(vocabulary.QUANTITY.search(title))
        return is_marked, wanted, _adds_up(view, rows, j, specimen), titled

    numeric = [j for j in free if np.isfinite(view.numbers[rows, j]).any()]
    varying = [
        j
        for j in numeric
        if not follows(free[j], specimen) and not vocabulary.names_sizes(titles[j])
    ]
    return max(varying, key=likelihood, default=None)


def _adds_up(view: View, rows: Array, amount: int, specimen: Array) -> bool:
    totals = np.bincount(specimen, np.nan_to_num(view.numbers[rows, amount]))
    return bool(adds_up(totals[:, None]).mean() > 0.8)


def _are_whole(view: View, rows: Array, amount: int, specimen: Array) -> bool:
    """Whether the specimens add up to 100% or, to go by the first few, rise to it."""
    curves = (view.numbers[rows[specimen == k], amount] for k in range(min(specimen.max() + 1, 5)))
    return _adds_up(view, rows, amount, specimen) or all(map(reaches_whole, curves))


def _tables(view: View, columns: _Columns, unsized: Array) -> list[Table]:
    """A table for each grid of sizes."""
    titles, size, keys, amount, rows, specimen, classes, headings, notes, by_name, strays = columns
    firsts = rows[~strays][np.unique(specimen[~strays], return_index=True)[1]]
    _check_rows(view, columns, unsized, firsts)
    check_limit("specimens", len(firsts))
    check_limit("cells", len(firsts) * len(headings))
    amounts = np.full((len(firsts), len(headings)), NOWHERE, dtype=np.int32)
    amounts[specimen, classes] = view.cells[rows, amount]
    described = [
        j
        for j in range(view.width)
        if j not in (size, amount)
        and follows(codes_of(view, rows[~strays], j), specimen[~strays])
        and (keys != [j] or not view.words[rows, j].any())
    ]
    names = [" ".join(view.text(i, j) for j in keys) for i in firsts]
    fields = unique(titles[j] for j in described)[0]
    whole = Table(
        _with_other_edge(view, columns),
        view.cells[rows, size],
        titles[size],
        amounts,
        names,
        view.cells[firsts, keys[0]],
        [" ".join([titles[amount], *(view.word(i, j) for j in keys[1:])]) for i in firsts],
        {field: view.cells[firsts, j] for field, j in zip(fields, described, strict=True)},
        (f"Long form: specimens in {titles[keys[0]]!r}, amounts in {titles[amount]!r}.", *notes),
        by_name,
        aside=(view.cells[rows],),  # such as a number for each row
    )
    if strays.any():
        slips = {
            view.sheet.name(view.cells[row, j]): view.text(first, j)
            for row, first in zip(rows[strays][:SAMPLE], firsts[specimen[strays]], strict=False)
            for j in keys
        }
        whole = whole.doubting(
            f"The names at {listed(slips, 3)} differ from those of the rows around them, and were "
            "taken for slips. Correct them in marks.",
            "marks",
            Answer("They are slips", {"marks": slips}),
        )
    return [own for table in _by_grid(whole) for own in _with_curves(view, table, columns)]


def _with_curves(view: View, table: Table, columns: _Columns) -> list[Table]:
    """The table and, if another column holds its cumulative curves, those too."""
    order = np.argsort(np.nan_to_num(comparable(table.headings)[:, 0]))
    amounts = view.sheet.numbers_at(table.amounts[:SAMPLE, order])
    if columns.titles[columns.amount] == _MARKED["amounts"] or reaches_whole(amounts).mean() > 0.5:
        return [table]
    for j in sorted(set(range(view.width)) - {columns.size, columns.amount, *columns.keys}):
        shift = view.cells[0, j] - view.cells[0, columns.amount]
        cells = np.where(table.amounts == NOWHERE, NOWHERE, table.amounts + shift)
        beside, title = view.sheet.numbers_at(cells[:SAMPLE, order]), columns.titles[j]
        signs = reaches_whole(beside), *summed_by(amounts, beside).values()
        if max(sign.mean() for sign in signs) > 0.5 and not vocabulary.names_sizes(title):
            return [table, replace(table, amounts=cells, titles=[title] * len(table), doubts=())]
    return [table]


def _check_rows(view: View, columns: _Columns, unsized: Array, firsts: Array) -> None:
    """Raise for amounts with no size, a size given twice, or a specimen of one row."""
    _, size, keys, amount, rows, specimen, classes, *_ = columns
    unsized = unsized[np.isfinite(view.numbers[unsized, amount])]
    asides = (vocabulary.SUMMARY.fullmatch, vocabulary.SUBTOTAL.search, size_in)
    unsized = unsized[np.unique(codes_of(view, unsized, size), return_index=True)[1]]
    bad = [(i, size) for i in unsized if not any(aside(view.text(i, size)) for aside in asides)]
    if bad and not _adds_up(view, rows, amount, specimen):
        raise InputError(
            f"{view.text(*bad[0])[:40]!r} at {view.place(*bad[0])} is not a number. Correct it."
        )
    if (twice := pd.Index(combined(specimen, classes)).duplicated()).any():
        raise InputError(
            f"The size at {view.place(rows[twice.argmax()], size)} appears twice for one specimen. "
            "Give each replicate its own name."
        )
    if (counts := np.bincount(specimen)).min() == 1:
        row = firsts[counts.argmin()]
        raise InputError(
            f"The specimen {view.text(row, keys[0])[:40]!r} at {view.place(row, keys[0])} has "
            "only one size. Check the spelling of its name, or remove the row."
        )


def _with_other_edge(view: View, columns: _Columns) -> list[Heading]:
    """Ranges, where the next column holds each class's other edge."""
    headings, j = columns.headings, columns.size + 1
    if j == view.width or any(h != point(h.first) for h in headings):
        return headings
    own = np.array([heading.first for heading in headings])
    other = view.numbers[columns.rows[np.unique(columns.classes, return_index=True)[1]], j]
    first, second = own[np.argsort(own)], other[np.argsort(own)]
    meet = np.allclose(first[1:], second[:-1], rtol=0.02) or np.allclose(
        first[:-1], second[1:], rtol=0.02
    )
    if not (meet and np.isfinite(other).all()):
        return headings
    return [Heading("range", a, b) for a, b in zip(own.tolist(), other.tolist(), strict=True)]


def _by_grid(whole: Table) -> list[Table]:
    """Sizes from one even series share a grid, where a missing row means zero."""
    present = whole.amounts != NOWHERE
    sizes = np.unique([h.first for h in whole.headings if h.kind != "pan"])
    if len(sizes) > 20 and (series.geometric(sizes) or series.even(sizes)):
        return [whole]
    # Each table is a stretch of neighbours, which keeps the specimens in the file's order.
    starts = np.flatnonzero((present[1:] != present[:-1]).any(axis=1)) + 1
    tables: list[Table] = []
    for lines in np.split(np.arange(len(present)), starts):
        classes = np.flatnonzero(present[lines[0]])
        check_limit("size classes", len(classes))
        table = whole.with_lines(lines).with_classes(classes)
        tables.append(replace(table, size_cells=table.size_cells[:0]) if tables else table)
    return tables
