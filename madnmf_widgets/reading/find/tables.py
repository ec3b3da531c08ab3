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
from ...parsing import series, vocabulary
from ...parsing.codes import CODED, class_name, is_pan, size_in
from ...parsing.headings import PAN, Heading, in_microns, point
from ...parsing.spellings import comparable, disorder
from ...parsing.totals import EXACTLY, NEARLY, ROUNDING, SIEVING_LOSS, adds_up, reaches_whole
from ..cells import NOWHERE, POINT_AT_IT, View, shown
from ..layout import MOST_CHECKED, Table
from .evidence import is_shuffled_series, lines_above
from .size_lines import SizeLine, heading_at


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
    sizes = _with_end_classes(view, sizes, lines[:MOST_CHECKED], free)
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
    notes = []
    if (aside := rows[is_data & foreign]).size:
        where = view.sheet.range_of(view.cells[np.ix_(aside, sizes.columns)])
        notes.append(f"The numbers in {where} were taken for another table, and left out.")
    names = (
        view.word(i, sizes.columns[0] - 1 if view.flipped else 0)
        for i in rows[~is_data & (worded == 0)]
    )
    if skipped := [name for name in names if name]:
        notes.append(
            f"Skipped {counted(len(skipped), 'line')} with no distribution: {listed(skipped)}."
        )
    return rows[is_data & ~foreign], notes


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
        return next(proper, max(varied or before, default=None))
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
    return not (view.flipped and has_words and vocabulary.names_sizes(heading))


# Wentworth's limits of clay and of gravel, in each unit.
_CLAY, _GRAVEL = {"um": 3.9, "mm": 0.0039, "phi": 8}, {"um": 2000, "mm": 2, "phi": -1}
_LONGEST_GAP = 4  # spoiled headings in a row, as when a spreadsheet has made dates of 2-4 and 4-8


def _with_end_classes(view: View, sizes: SizeLine, lines: Array, free: Array) -> SizeLine:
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
    if _completes(amounts, rest[:, None]) or closes.sum(axis=0).max() >= max(len(lines) / 8, 1):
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
