"""Further rows that give a table's classes again, by their other edge or in another unit."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...parsing import series, vocabulary
from ...parsing.headings import Heading, units_in
from ...parsing.spellings import (
    disorder,
)
from ...parsing.totals import adds_up, trend
from ..cells import View
from .size_lines import SizeLine, heading_at, size_lines

_MOST_ROWS = 6  # as in: class number, mesh, lower edge, upper edge, centre, φ
_PRINTED = 0.06  # in log size: 0.06 mm is 63 µm, to one figure


def with_second_sizes(view: View, first: SizeLine, unit: str | None) -> SizeLine:
    """The plainest statement of the sizes, reaching down over the rows that repeat them."""
    lines, last_row = [first], first.row
    for row in range(first.row + 1, min(first.row + 1 + _MOST_ROWS, view.height)):
        numbers = view.numbers[row, first.columns]
        spelled = sum(
            bool(heading_at(view, row, j)) for j in first.columns[view.words[row, first.columns]]
        )
        if not spelled and not np.isfinite(numbers).any():
            continue  # such as the classes' names
        if spelled < 3 and not trend(numbers):
            break
        beside = size_lines(view, row, unit, first.columns[-1] + 2)
        other = max(
            beside, key=lambda line: np.isin(line.columns, first.columns).sum(), default=None
        )
        if other is None or np.isin(other.columns, first.columns).sum() < 2:
            break
        if not np.isfinite(numbers).any() and len(other.sizes) < 2:
            continue  # a code that is the same for all, such as a method's
        if joined := next(filter(None, (_other_edge(view, line, other) for line in lines)), None):
            lines.insert(0, joined)
        elif units := _units_of_pair(view, first, other):
            lines = [_in_unit(line, units[0]) if line is first else line for line in lines]
            lines.append(_in_unit(other, units[1]))
        elif view.follows_a_gap(row) and spelled < 3:
            break
        elif _looks_like_sizes(first) and (spelled >= 3 or _says_sizes(view, first, other)):
            lines.append(other)
        else:
            break
        last_row = row
    if len(lines) == 1:
        return first
    best = max(lines, key=_plainness)
    cells = np.concatenate([line.cells for line in lines])
    return replace(best, row=first.row, last_row=last_row, cells=cells)


def _plainness(line: SizeLine) -> tuple[bool, ...]:
    """In order of worth. Among equals the first is taken."""
    has_unit = any(heading.unit for heading in line.headings) or bool(units_in(line.title))
    by_mesh = any(heading.words == "sieve" for heading in line.headings)
    return (
        line.fault is None,
        not line.by_name,
        has_unit or not series.counts(line.sizes),
        any(heading.kind == "range" for heading in line.headings),
        not by_mesh,
        has_unit,
    )


def _other_edge(view: View, line: SizeLine, other: SizeLine) -> SizeLine | None:
    """Both edges of each class, where one row is the other moved along by one."""
    columns = np.union1d(line.columns, other.columns)
    own, second = view.numbers[line.row, columns], view.numbers[other.row, columns]
    if np.isfinite(own + second).sum() < 2 or np.nanmean(np.isclose(own, second, rtol=0.02)) > 0.5:
        return None
    pairs = ((second[:-1], own[1:]), (second[1:], own[:-1]))
    if not any(_meet(*pair) for pair in pairs):
        return None
    unit = next((heading.unit for heading in line.headings if heading.unit), None)
    low, high = (own, second) if np.nanmean(second - own) > 0 else (second, own)
    top = np.nanmax([low, high])
    headings = [_between(a, b, top, unit) for a, b in zip(low.tolist(), high.tolist(), strict=True)]
    cells, title = np.r_[line.cells, other.cells], f"{line.title} {other.title}"
    return replace(line, columns=columns, headings=headings, cells=cells, title=title)


def _meet(ends: Array, starts: Array) -> bool:
    """An open class may lack one of the two."""
    known = np.isfinite(ends + starts)
    enough = known[1:-1].all() and known.sum() > 1
    return bool(enough) and np.allclose(ends[known], starts[known], rtol=0.02)


def _between(low: float, high: float, top: float, unit: str | None) -> Heading:
    """A class with one edge is open. The largest size may stand in either column, after a ">"."""
    if np.isfinite(low + high):
        return Heading("range", low, high, unit)
    size = float(np.fmax(low, high))
    return Heading(">" if np.isnan(high) or size == top else "<", size, size, unit)


def _shared(view: View, first: SizeLine, other: SizeLine) -> tuple[Array, Array]:
    pairs = view.numbers[[first.row, other.row]][:, first.columns]
    own, second = pairs[:, np.isfinite(pairs).all(axis=0)]
    return own, second


def _units_of_pair(view: View, first: SizeLine, other: SizeLine) -> tuple[str, str] | None:
    """The two units, where the rows are the same sizes."""
    own, second = _shared(view, first, other)
    with np.errstate(all="ignore"):
        logs = [
            {"um": np.log(x), "mm": np.log(1000 * x), "phi": np.log(1000) - x * np.log(2)}
            for x in (own, second)
        ]
        for a, b in ((a, b) for a in logs[0] for b in logs[1] if a != b):
            if len(own) >= 3 and (np.abs(logs[0][a] - logs[1][b]) < _PRINTED).mean() > 0.7:
                return a, b
    return None


def _in_unit(line: SizeLine, unit: str) -> SizeLine:
    if units_in(line.title) or any(heading.unit for heading in line.headings):
        return line
    return replace(
        line, headings=[h if h.kind == "pan" else h._replace(unit=unit) for h in line.headings]
    )


def _looks_like_sizes(line: SizeLine) -> bool:
    """A specimen must not take the heading of the next table for its own."""
    spelled = any(heading.unit or heading.kind == "pan" for heading in line.headings)
    regular = series.regular(line.sizes) and not disorder(line.headings).size
    return spelled or regular or vocabulary.names_sizes(line.title)


def _says_sizes(view: View, first: SizeLine, other: SizeLine) -> bool:
    """Whether a row is titled as sizes, numbers the classes, or lies between the first's sizes."""
    own, second = _shared(view, first, other)
    if vocabulary.names_sizes(other.title) and not adds_up(second):
        return not (vocabulary.QUANTITY.search(other.title) and not units_in(other.title))
    if len(own) < 6:
        return False
    within = [((x - own[:-1]) * (x - own[1:]) < 0).all() for x in (second[:-1], second[1:])]
    return any(within) or (series.counts(np.sort(second)) and second.min() <= 1)
