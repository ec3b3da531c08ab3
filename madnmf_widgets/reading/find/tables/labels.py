"""What stands beside the amounts: the specimens' names, titles and metadata."""

import numpy as np

from ....arrays import Array
from ....model.dataset import unique
from ... import vocabulary
from ...decode.sheet import NOWHERE
from ...layout import Table
from ..sizes.lines import SizeLine
from ..view import View

_MOST_FIELDS = 200
_TITLE_REACH = 4  # cells before the first amount


def table_under(view: View, sizes: SizeLine, lines: Array, fields: Array) -> Table:
    """The amounts in these `lines`, with their names, titles and metadata from among `fields`."""
    header, start = range(sizes.row, sizes.last_row + 1), sizes.columns.min()
    fields = fields[np.argsort(np.abs(fields - start), kind="stable")[:_MOST_FIELDS]]
    block = np.ix_(lines, fields)
    filled = (np.isfinite(view.numbers[block]) | view.texts[block].astype(bool)).any(axis=0)
    headings = {j: _heading(view, header, j) for j in sorted(fields[filled].tolist())}
    named = _name_field(view, lines, headings, start)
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
    )


def _heading(view: View, header: range, j: int) -> str:
    rows = [*header, header.start - 1, header.start - 2]
    return next((word.rstrip(": ") for i in rows if (word := view.word(i, j))), "")


def _name_field(view: View, lines: Array, headings: dict[int, str], start: int) -> int | None:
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
    wordy = [j for j in wordy if not vocabulary.STATISTIC.search(headings[j])]  # "117.8(µm)"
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
