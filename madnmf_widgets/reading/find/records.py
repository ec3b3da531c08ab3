"""Layouts that have no plain line of headings.

- Records that each spell out their sizes, in turn with the amounts or all before them.
- A list of sizes with its amounts further on, as in an instrument's own files.
- Shares under home-made headings, which are found by adding up.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import combinations, groupby

import numpy as np

from ...arrays import Array
from ...model.limits import check_limit
from ...parsing import series, vocabulary
from ...parsing.codes import is_pan
from ...parsing.headings import PAN, PAN_WORDS, point, units_in
from ...parsing.spellings import disorder, from_mesh
from ...parsing.totals import adds_up, reaches_whole, shares_among, trend
from ..cells import NOWHERE, View
from ..layout import SAMPLE, Evidence, Sighting, Table
from ..options import Mark, Options
from .pointed import marked_table
from .size_lines import SizeLine
from .tables import table_under

_STRIDES = (2, 3, 4, 5)  # cells for each class
_FEWEST = 5  # classes
_RECORDS_SEARCHED = 5
_GAP = 4  # cells that may part the sizes from their amounts


def repeated_sizes(view: View) -> Iterator[Sighting]:
    """The first record that spells out a series of sizes with amounts to go with it."""
    long_enough = np.isfinite(view.numbers[:300]).sum(axis=1) >= 2 * _FEWEST
    for row in np.flatnonzero(long_enough)[:_RECORDS_SEARCHED].tolist():
        for stride in _STRIDES:
            if (columns := _size_columns(view, row, stride)) is not None:
                yield _sighting(view, row, columns, range(1, stride))
                return
        if found := _size_block(view, row):
            yield _sighting(view, row, *found)
            return


def _size_block(view: View, row: int) -> tuple[Array, range] | None:
    """A series that the next record repeats, and how far along its amounts begin."""
    records = view.numbers[row : row + 3]
    same = np.flatnonzero((records == records[0]).all(axis=0) & (records[0] > 0))
    columns = max(np.split(same, np.flatnonzero(np.diff(same) > 1) + 1), key=len)
    if (
        len(records) < 2
        or len(columns) < _FEWEST
        or not series.regular(np.sort(records[0, columns]))
    ):
        return None
    for shift in range(len(columns), min(len(columns) + _GAP, view.width - columns[-1])):
        amounts = records[:, columns + shift]
        if np.isfinite(amounts).all() and (adds_up(amounts) | reaches_whole(amounts)).all():
            return columns, range(shift, shift + 1)
    return None


def _size_columns(view: View, row: int, stride: int) -> Array | None:
    """The longest series at every `stride`-th cell, if the cells between are not part of it."""
    numbers, runs = view.numbers[row], []
    for start in range(stride):
        steps = np.sign(np.diff(numbers[start::stride]))
        cuts = np.flatnonzero(np.r_[True, steps[1:] != steps[:-1], True])
        for k in np.flatnonzero((np.diff(cuts) >= _FEWEST - 1) & (np.abs(steps[cuts[:-1]]) == 1)):
            runs.append(start + stride * np.arange(cuts[k], cuts[k + 1] + 1))
    for run in sorted(runs, key=len, reverse=True)[:stride]:
        columns = _same_in_next_record(view, row, run)
        if len(columns) < _FEWEST or not series.regular(np.sort(numbers[columns])):
            continue
        steps = np.diff(view.numbers[row : row + 4, columns], axis=0)
        if steps.size and ((steps > 0).all() or (steps < 0).all()):
            continue  # one line of sizes, which a report wraps the other way
        between = numbers[columns[:-1] + 1]
        inside = (between - numbers[columns[:-1]]) * (between - numbers[columns[1:]]) <= 0
        headed = view.words[max(row - 1, 0), columns[0]] and vocabulary.names_sizes(
            view.texts[row - 1, columns[0]]
        )
        is_repeated = (
            row + 1 < view.height and (view.numbers[row + 1, columns] == numbers[columns]).all()
        )
        if np.isfinite(between).mean() > 0.5 and inside.mean() < 0.5 and (headed or is_repeated):
            return columns
    return None


def _same_in_next_record(view: View, row: int, columns: Array) -> Array:
    """Without the metadata at either end that happened to continue the order."""
    same = (view.numbers[row : row + 2, columns] == view.numbers[row, columns]).all(axis=0)
    return columns[same] if same.mean() > 0.7 else columns


def _sighting(view: View, row: int, columns: Array, shifts: range) -> Sighting:
    """Each quantity's amounts lie one of `shifts` beyond their sizes."""
    amounts = np.array([view.numbers[row, np.minimum(columns + k, view.width - 1)] for k in shifts])
    signs = {
        Evidence.WORDS: vocabulary.names_sizes(view.word(row - 1, columns[0])),
        Evidence.SERIES: True,
        Evidence.TOTALS: (adds_up(amounts) | reaches_whole(amounts)).any(),
        Evidence.POSITION: True,
    }
    evidence = frozenset(sign for sign, present in signs.items() if present)
    return Sighting(
        view.orientation,
        view.cells[row, columns],
        evidence,
        partial(_tables, view, row, columns, shifts),
        label_cell=view.cells[row - 1, columns[0]] if view.word(row - 1, columns[0]) else NOWHERE,
    )


def _tables(view: View, first: int, columns: Array, shifts: range) -> list[Table]:
    """A table for each quantity, and for each stretch of records that share their sizes."""
    check_limit("size classes", len(columns))
    sizes, stride = view.numbers[:, columns], shifts.stop
    records = first + np.flatnonzero(np.isfinite(sizes[first:]).sum(axis=1) >= _FEWEST)
    fields = np.r_[: columns[0], columns[-1] + stride : view.width]
    label, tables = view.word(first - 1, columns[0]), []
    for _, alike in groupby(records.tolist(), key=lambda row: sizes[row].tobytes()):
        lines = np.array(list(alike))
        own = columns[np.isfinite(sizes[lines[0]])]
        headings = [point(size) for size in view.numbers[lines[0], own].tolist()]
        if is_pan(view.word(lines[0], own[-1] + stride)):
            own, headings = np.r_[own, own[-1] + stride], [*headings, PAN]
            fields = fields[(fields < own[-1]) | (fields >= own[-1] + stride)]
        for k in (k for k in shifts if own[-1] + k < view.width):
            title = f"{label}\n{view.word(first - 1, own[0] + k)}"
            cells = view.cells[np.ix_(lines, own)].ravel()
            head = SizeLine(first - 1, first - 1, own + k, headings, cells, label, title)
            tables.append(table_under(view, head, lines, fields))
    return tables


def detached_sizes(view: View, options: Options) -> Iterator[Sighting]:
    """A long series down the first column and, further down, as many amounts or one fewer."""
    filled = np.flatnonzero(np.isfinite(view.numbers[0]))
    runs = [
        run for run in np.split(filled, np.flatnonzero(np.diff(filled) > 1) + 1) if len(run) > 15
    ]
    for sizes, amounts in combinations(runs[:SAMPLE], 2):
        numbers = view.numbers[0, sizes]
        if (
            len(sizes) - len(amounts) in (0, 1)
            and trend(numbers)
            and series.geometric(np.sort(numbers))
        ):
            spans = (view.sheet.range_of(view.cells[0, run]) for run in (sizes, amounts))
            marks = list(map(Mark, spans, ("sizes", "amounts")))
            if not trend(view.numbers[0, amounts]):
                yield marked_table(view, marks, None, options)._replace(
                    evidence=frozenset({Evidence.SERIES})
                )


def loosely_headed(view: View) -> Iterator[Sighting]:
    """Columns that add up, whose headings each hold a number in order: "2_MediumSand_45"."""
    if not (block := shares_among(view.numbers)):
        return
    rows, columns = block
    texts = [view.word(rows[0] - 1, j) for j in columns]
    numbers = [re.findall(r"\d+(?:[.,]\d+)?", text) or ["nan"] for text in texts]
    for place in (-1, 0):
        headings = [
            point(float(own[place].replace(",", ".")), *units_in(text)[:1])
            for own, text in zip(numbers, texts, strict=True)
        ]
        for end in (0, -1):
            if re.search(PAN_WORDS, texts[end], re.I):
                headings[end] = PAN
        sizes = np.array([heading.first for heading in headings if heading is not PAN])
        if np.isfinite(sizes).all() and not (
            disorder(headings).size or series.counts(np.sort(sizes))
        ):
            headings = from_mesh(headings, "") or headings
            cells = view.cells[rows[0] - 1, columns]
            line = SizeLine(rows[0] - 1, rows[0] - 1, columns, headings, cells, "", "")
            table = table_under(
                view, line, rows, np.setdiff1d(np.arange(view.width), columns)
            ).doubting(
                f"The headings in {view.sheet.range_of(cells)} are not plain sizes, so "
                "a number was picked from each. Check the classes, or give their sizes in marks.",
                "marks",
            )
            yield Sighting(
                view.orientation,
                cells,
                frozenset({Evidence.TOTALS, Evidence.POSITION}),
                partial(list, [table]),
            )
            return
