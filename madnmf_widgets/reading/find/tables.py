"""Cutting out the table that a line of sizes heads.

`cut_table` finds the rows that hold its amounts and where they end, takes in an unheaded pan or
named end classes, and picks the names and metadata from the columns beside them.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...model.dataset import unique
from ...model.errors import InputError, counted, listed
from ...model.limits import check_limit
from ...parsing import vocabulary
from ...parsing.codes import CODED, is_pan, size_in
from ...parsing.spellings import disorder
from ...parsing.totals import NEARLY, ROUNDING, adds_up, reaches_whole
from ..cells import NOWHERE, POINT_AT_IT, View
from ..layout import MOST_CHECKED, SAMPLE, Table
from .end_classes import with_end_classes
from .evidence import is_shuffled_series, lines_above
from .size_lines import SizeLine


def cut_table(view: View, sizes: SizeLine, end: int, fields: Array, free: Array) -> Table | None:
    """The table that stops short of row `end`. `free` marks the columns that no sizes head."""
    check_sizes(view, sizes)
    rows = np.arange(sizes.last_row + 1, end)
    if not np.isfinite(view.numbers[sizes.last_row + 1 :, sizes.columns]).any():
        rows = lines_above(view, sizes)
    lines, notes = _data_lines(view, sizes, rows)
    if not lines.size:
        return None
    check_limit("specimens", len(lines))
    sizes = with_end_classes(view, sizes, lines[:MOST_CHECKED], free)
    table = table_under(view, sizes, lines, np.setdiff1d(fields, sizes.columns))
    table = replace(table, label=f"{table.label}\n{_quantity(view, sizes)}")
    if view.flipped and all(map(vocabulary.is_only_a_quantity, table.names)):
        table = _named_from_above(view, sizes, table, lines)
    return table.noting(*notes)


def check_sizes(view: View, sizes: SizeLine) -> None:
    """Raise if there are too many, or one is out of order."""
    check_limit("size classes", len(sizes.columns))
    if sizes.fault:
        raise InputError(sizes.fault)
    if (wrong := disorder(sizes.headings)).size and not is_shuffled_series(sizes):
        cell = sizes.cells[wrong[0]]
        raise InputError(
            f"The size {view.sheet.text(cell)} at {view.sheet.place(cell)} is repeated or out of "
            f"order. Correct that heading or the one before it. {POINT_AT_IT}"
        )


def _data_lines(view: View, sizes: SizeLine, rows: Array) -> tuple[Array, list[str]]:
    """The rows that hold amounts, and notes on those that do not."""
    block = np.ix_(rows, sizes.columns)
    values, words = view.numbers[block], view.words[block]
    traces = np.zeros_like(words)
    traces[words] = vocabulary.which_say(vocabulary.TRACE, view.texts[block][words].tolist())
    words[words] = [not is_pan(text) for text in view.texts[block][words]]
    filled, worded = (np.isfinite(values) | traces).sum(axis=1), (words & ~traces).sum(axis=1)
    enough = filled + view.missing[block].sum(axis=1) >= min(3, values.shape[1] - 1)
    is_data = (enough | adds_up(values)) & (filled > worded)
    foreign = _another_table(view, rows, values, is_data, worded)
    foreign |= _remarks(view, rows, sizes, filled, worded) & ~adds_up(values, ROUNDING)
    notes = []
    if (aside := np.flatnonzero(is_data & foreign)).size:
        stretches = np.split(rows[aside], np.flatnonzero(np.diff(aside) > 1) + 1)
        where = [view.sheet.range_of(view.cells[np.ix_(own, sizes.columns)]) for own in stretches]
        notes.append(f"The numbers in {listed(where)} were taken for no part of the table.")
    names = (
        view.word(i, sizes.columns[0] - 1 if view.flipped else 0)
        for i in rows[~is_data & (worded == 0)]
    )
    if skipped := [name for name in names if name]:
        notes.append(
            f"Skipped {counted(len(skipped), 'line')} with no distribution: {listed(skipped)}."
        )
    return rows[is_data & ~foreign], notes


def _remarks(view: View, rows: Array, sizes: SizeLine, filled: Array, worded: Array) -> Array:
    """Which rows hold only a few cells, typed beside the table: with words, or without a name."""
    before = np.ix_(rows, np.arange(sizes.columns.min())[-_TITLE_REACH:])
    named = (view.words[before] | np.isfinite(view.numbers[before])).any(axis=1)
    is_sparse = filled < np.where(worded, 0.6, 0.4) * filled.max(initial=0)
    return is_sparse & ((worded > 1) | (~named & named[~is_sparse].all()))


def _another_table(view: View, rows: Array, values: Array, is_data: Array, worded: Array) -> Array:
    """Which rows stand apart, after a gap or new headings, and are unlike the table's first."""
    foreign = np.zeros(len(rows), dtype=bool)
    headed = np.r_[False, (worded >= max(2, values.shape[1] / 4))[:-1] & ~is_data[:-1]][: len(rows)]
    starts = headed | (np.diff(view.rows[rows], prepend=view.rows[rows[:1]]) > 1)
    parts = [
        part
        for part in np.split(np.arange(len(rows)), np.flatnonzero(starts))
        if is_data[part].any()
    ]
    if len(parts) < 2:
        return foreign
    cover = np.isfinite(values).mean(axis=1)
    whole = reaches_whole(values) | adds_up(values)
    nearly = whole | adds_up(values, NEARLY) | (np.nansum(values, axis=1) == 0)
    first = parts[0][is_data[parts[0]]]
    for part in parts[1:]:
        own = part[is_data[part]]
        shorter = cover[own].max() < 0.7 * cover[first].min()
        if headed[part[0]]:
            foreign[part] = shorter or adds_up(values[own], ROUNDING).mean() <= 0.5
        else:
            unlike = whole[first].mean() > 0.5 and nearly[own].mean() < 0.5
            foreign[part] = unlike or (shorter and not whole[own].any())
    return foreign


def _quantity(view: View, sizes: SizeLine) -> str:
    """What the headings, or the words just over or under the first, say that the amounts are."""
    j, first = sizes.columns[0], sizes.headings[len(sizes.headings) // 2]
    around = [view.word(sizes.row - 1, j), view.word(sizes.last_row + 1, j)]
    around = [word for word in around if not (view.flipped and size_in(word))]
    return " ".join([first.words.removeprefix(CODED), *around]).strip()


def _named_from_above(view: View, sizes: SizeLine, table: Table, lines: Array) -> Table:
    """A specimen's name may be written over its two columns of sizes and amounts."""
    i, j = sizes.row, sizes.columns[0] - 2
    name = view.word(i, j)
    if name and not any(view.text(line, j) for line in lines) and not vocabulary.names_sizes(name):
        return replace(
            table, names=[name] * len(table), name_cells=np.full(len(table), view.cells[i, j])
        )
    return table if len(set(table.names)) > 1 else replace(table, names=[""] * len(table))


_MOST_FIELDS = 200
_TITLE_REACH = 4  # cells before the first amount


def table_under(
    view: View, sizes: SizeLine, lines: Array, fields: Array, named: int | None = None
) -> Table:
    """The amounts in these `lines`, with their names, titles and metadata from among `fields`."""
    header, start = range(sizes.row, sizes.last_row + 1), sizes.columns.min()
    fields = fields[np.argsort(np.abs(fields - start), kind="stable")[:_MOST_FIELDS]]
    block = np.ix_(lines, fields)
    filled = (np.isfinite(view.numbers[block]) | view.texts[block].astype(bool)).any(axis=0)
    headings = {j: _heading(view, header, j) for j in sorted(fields[filled].tolist())}
    if view.flipped and len(lines) > 1:
        headings = _without_reports(view, lines, headings)
    named = _name_field(view, lines, headings, start) if named is None else named
    near = [j for j in headings if start - _TITLE_REACH <= j < start]
    texts = np.where(view.words[np.ix_(lines, near)], view.texts[np.ix_(lines, near)], "")
    described = [j for j in headings if _is_metadata(view, lines, j, headings[j], j == named)]
    keys = unique(headings[j] or "unnamed" for j in described)[0]
    return Table(
        sizes.headings,
        sizes.cells,
        sizes.title,
        view.cells[np.ix_(lines, sizes.columns)],
        names=_names(view, lines, named, start),
        name_cells=np.full(len(lines), NOWHERE) if named is None else view.cells[lines, named],
        titles=[" ".join(filter(None, row)) for row in texts.tolist()],
        metadata={key: view.cells[lines, j] for key, j in zip(keys, described, strict=True)},
        notes=sizes.notes,
        by_name=sizes.by_name,
        aside=tuple(
            view.cells[lines, j] for j in headings if vocabulary.NO_CLASS.search(headings[j])
        ),
    )


def _without_reports(view: View, lines: Array, headings: dict[int, str]) -> dict[int, str]:
    """Above a table of several runs, a report for each one fills the first run's column alone."""
    rest = {j: any(view.text(i, j) for i in lines[1:SAMPLE]) for j in headings}
    keys = [heading for j, heading in headings.items() if heading and not rest[j]]
    is_stacked = len(set(keys)) <= len(keys) / 2
    return {j: heading for j, heading in headings.items() if rest[j] or not is_stacked}


def _heading(view: View, header: range, j: int) -> str:
    rows = [*header, header.start - 1, header.start - 2]
    return next((word.rstrip(": ") for i in rows if (word := view.word(i, j))), "")


def _name_field(view: View, lines: Array, headings: dict[int, str], start: int) -> int | None:
    """The column of the specimens' names: one titled so, or else the likeliest before `start`."""
    for pattern in vocabulary.NAME:
        if named := [j for j in headings if pattern.fullmatch(headings[j])]:
            return named[0]
    before = [j for j in headings if j < start]
    if view.flipped:  # the line just above the numbers, unless it only repeats a unit
        measures = (vocabulary.QUANTITY, vocabulary.STATISTIC, vocabulary.TOTAL)
        before = [
            j
            for j in before
            if view.words[lines, j].any() or not any(m.search(headings[j]) for m in measures)
        ]
        labels = {j: [view.text(i, j) for i in lines] for j in before}
        varied = [j for j in before if len(set(labels[j])) > 1]
        varied.sort(key=lambda j: (view.words[lines, j].any(), len(set(labels[j])) == len(lines)))
        proper = (j for j in reversed(varied) if _mostly_names(labels[j]))
        last = max(varied or before, default=None)
        if not varied and last is not None and not view.words[lines, last].any():
            # A number between the headings and the sizes is more likely a class than a name.
            last = max((j for j in before if vocabulary.names_sizes(headings[j])), default=last)
        return next(proper, last)
    wordy = [j for j in headings if view.words[lines, j].any()]
    wordy = [j for j in wordy if not vocabulary.STATISTIC.search(headings[j])]
    measured = [j for j in wordy if vocabulary.MEASUREMENT.fullmatch(view.text(lines[0], j))]
    wordy, before = ([j for j in own if j not in measured] for own in (wordy, before))
    distinct = [j for j in before if j in wordy and len(set(view.texts[lines, j])) == len(lines)]
    return min(distinct or before or wordy, default=None)


def _mostly_names(labels: list[str]) -> bool:
    given = [label for label in labels if label and not vocabulary.names_sizes(label)]
    titles = sum(bool(vocabulary.QUANTITY.search(x) or vocabulary.SPREAD.search(x)) for x in given)
    return len(given) - titles > max(len(given) / 2, 1)


def _names(view: View, lines: Array, named: int | None, start: int) -> list[str]:
    names = ["" if named is None else view.text(i, named) for i in lines]
    spans = view.flipped and named is not None and named < start - 1  # merged over "g" and "%"
    for k in (k for k, name in enumerate(names) if not name):
        first = view.word(lines[k], 0)  # a footer puts its "Mean" here, wherever the names are
        if vocabulary.SUMMARY.fullmatch(first) or vocabulary.SPREAD.search(first):
            names[k] = first
        elif spans and k:
            names[k] = names[k - 1]
    return names


def _is_metadata(view: View, lines: Array, j: int, heading: str, holds_names: bool) -> bool:
    has_words = view.words[lines, j].any()
    if holds_names:  # specimens that are named by their depth have it too
        numbered = not (has_words or view.flipped) and vocabulary.NOT_SIZE.search(heading)
        return bool(numbered or vocabulary.DEPTH_OR_AGE.search(heading))
    if not (view.flipped and has_words):
        return True
    is_title = vocabulary.OF_SIZES.fullmatch(heading) and vocabulary.QUANTITY.search(
        view.text(lines[0], j)
    )
    return not (is_title or vocabulary.names_sizes(heading))
