"""The fourth step: does the file bear a reading out?

The check knows no layout or instrument, and no word but that for percent. It sees only which cells
were read and what they came to, and asks the same questions of every reading. That lets it catch a
kind of file that nobody has seen.

- Proofs: do the amounts add up to 1, 100 or a printed total? Does a printed percentile come out?
- Is every number that touches the table used or explained, and is no larger table left unread?
- Is each specimen one of its own, and not a copy, a sum or a workings of others?
- Do the curves look like sediment?
- Does a guess that `find` had to make matter, and has no proof settled it?
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from math import inf, nan, prod

import numpy as np

from ..arrays import Array
from ..model.errors import InputError, listed
from ..model.sizes import centres
from ..parsing import vocabulary
from ..parsing.totals import (
    EXACTLY,
    NEARLY,
    ROUNDING,
    SIEVING_LOSS,
    adds_up,
    are_flat,
    reaches_whole,
    restate,
    same_shares,
    shares_among,
    sums_among,
    trend,
)
from .cells import NOWHERE, Sheet, View
from .doubts import Doubt
from .extract import class_width, percentile_errors
from .layout import MOST_CHECKED, Candidate, Evidence, Layout
from .merge import Part

_TAIL = 0.01  # an end class with less shows that the distribution has ended there
_CLAY = 4.0  # µm: above it, a specimen may go on into a pan though its last sieve is empty
_COARSE_CLASS = np.log(1.25)  # from here on, the wrong edge moves a size by more than a tenth
_SAME_SIZE, _SAME_CLASS = 0.04, 0.4  # in log size, and of a class: as ways of interpolating differ
_SEDIMENT = 0.1, 500_000  # µm: no typical specimen peaks outside these
_FEW = 12  # lines, up to which each is compared with every pair of others
_MOST_TABLES = 30  # of a reading whose specimens have grids of their own


@dataclass(frozen=True, eq=False)
class Checked:
    """A candidate with what it came to, or the error that stopped it."""

    candidate: Candidate
    parts: Sequence[Part] = ()
    proofs: Sequence[str] = ()
    doubts: Sequence[Doubt] = ()
    error: InputError | None = None

    @property
    def is_plausible(self) -> bool:
        return not any(doubt.grave for doubt in self.doubts)


class _Lines:
    """One table of a reading, with its numbers as the file has them. A line is a specimen."""

    def __init__(self, sheet: Sheet, layout: Layout, part: Part) -> None:
        self.sheet, self.layout, self.part = sheet, layout, part
        self.cells = layout.table.amounts[part.lines]
        given = sheet.numbers_at(self.cells)
        self.whole = (reaches_whole if layout.cumulative else adds_up)(given)
        self.given, self.totals = np.nan_to_num(given), np.nansum(given, axis=1)
        self.where = sheet.range_of(self.cells)
        self.width = class_width(part.values, part.edges)


def check(view: View, candidate: Candidate, parts: list[Part]) -> Checked:
    """The proofs that the cells of `view` give of a reading, and the doubts that they leave."""
    unread = np.zeros(view.sheet.numbers.size, dtype=bool)
    unread[view.cells] = np.isfinite(view.numbers)
    for table in candidate.tables:
        for cells in (table.amounts, table.size_cells, table.name_cells, *table.aside):
            unread[cells[cells != NOWHERE]] = False
    proofs: list[str] = []
    doubts: list[Doubt] = []
    for layout, part in islice(zip(candidate.layouts, parts, strict=True), _MOST_TABLES):
        lines = _Lines(view.sheet, layout, part)
        complete, (sized, mismatch) = _proof_by_totals(lines), _proof_by_percentile(lines)
        proofs += filter(None, (complete, sized))
        doubts += mismatch + [own for own in layout.table.doubts if _stands(own, lines, sized)]
        doubts += chain(_unlike_sediment(lines), _odd_specimens(lines), _left_out(lines))
        doubts += _lost_specimens(lines, unread)
        if not complete:
            loose_ends = list(_lost_classes(lines, unread))
            doubts += loose_ends or ([] if sized else _unproven(lines, candidate))
    doubts += _unread_table(view.sheet, candidate, unread, bool(proofs))
    kinds = {re.sub(r"'.*'|[A-Z]*[\d.]+", "", doubt.text): doubt for doubt in reversed(doubts)}
    return Checked(candidate, parts, list(dict.fromkeys(proofs)), [*kinds.values()][::-1])


def _proof_by_totals(lines: _Lines) -> str | None:
    """What shows that no class is missing, and none too many."""
    totals, sheet = lines.totals[:MOST_CHECKED], lines.sheet
    if lines.whole.mean() > 0.5:
        return "the curves reach 100%" if lines.layout.cumulative else "the amounts add up to 100%"
    if lines.layout.cumulative:
        totals = lines.given[:MOST_CHECKED].max(axis=1)
    slack = SIEVING_LOSS if len(totals) > 2 else ROUNDING  # with few, chance would often match
    for cells in lines.layout.table.metadata.values():
        printed = sheet.numbers_at(cells[lines.part.lines[:MOST_CHECKED]])
        if (np.abs(printed / totals - 1) < slack).mean() > 0.5:
            return "the amounts add up to the totals beside them"
    if len(totals) == 1:
        same = np.flatnonzero(np.abs(sheet.numbers / totals[0] - 1) < ROUNDING)
        rows, columns = sheet.positions(same := np.setdiff1d(same, lines.cells))
        top, left, bottom, right = lines.where
        in_line = (rows == top) & (top == bottom) | (columns == left) & (left == right)
        if (in_line | sheet.words_at(same - 1) & ((rows < top) | (rows > bottom))).any():
            return "the amounts add up to a total in the file"
    return None


def _proof_by_percentile(lines: _Lines) -> tuple[str | None, list[Doubt]]:
    """A printed percentile proves the unit and the edges, or else puts them in doubt."""
    part, printed, first = lines.part, lines.layout.percentile, slice(MOST_CHECKED)
    if printed is None:
        return None, []
    edges = part.edges.copy()
    edges[0], edges[-1] = 0 if part.open_below else edges[0], inf if part.open_above else edges[-1]
    errors = percentile_errors(part.values[first], edges, printed, part.lines[first])
    if np.isnan(errors).all():
        return None, []
    off, name = float(np.nanmedian(errors)), f"D{printed.percent:g}"
    if abs(off) < max(_SAME_SIZE, _SAME_CLASS * lines.width):
        return f"the printed {name} comes out", []
    option = "edges" if lines.layout.edge and abs(off) < 1.5 * lines.width else "unit"
    said = f"The {name} of the amounts is {np.exp(min(off, 50)):.3g} times the one printed"
    mend = f"Check that both are by volume or mass, and set {option}."
    return None, [Doubt(f"{said} in {lines.sheet.range_of(printed.cells)}. {mend}", option)]


def _stands(doubt: Doubt, lines: _Lines, sized: str | None) -> bool:
    """Whether a guess of `find` is still open. A printed percentile settles those about sizes."""
    if sized and (doubt.option in ("unit", "edges", "cumulative") or lines.layout.table.by_name):
        return False
    return doubt.option != "edges" or lines.width > _COARSE_CLASS


def _unproven(lines: _Lines, candidate: Candidate) -> list[Doubt]:
    """Weights need no total where the sizes are plain and a pan has caught the rest."""
    totals, layout = lines.totals, lines.layout
    alike = len(totals) > 2 and np.median(np.abs(totals / np.median(totals) - 1)) < ROUNDING
    in_percent = vocabulary.PERCENT.search(f"{layout.table.label} {layout.table.titles[0]}")
    closed = layout.lower[0] == 0 and not (in_percent or layout.cumulative)
    if alike or (closed and candidate.evidence & {Evidence.WORDS, Evidence.SERIES}):
        return []
    fault = "reach" if layout.cumulative else f"add up to about {np.median(totals):.4g}, which is"
    mend = "If a class is missing, add it in marks. If none is, set confirmed."
    return [Doubt(f"The amounts in {lines.where} {fault} no total in the file. {mend}", "cells")]


def _unlike_sediment(lines: _Lines) -> Iterator[Doubt]:
    values, count = lines.part.values[:MOST_CHECKED], len(lines.part.edges) - 1
    flat = (are_flat(lines.given) & ~lines.whole)[:MOST_CHECKED]
    peaks = np.abs(np.diff(values)).sum(axis=1) / (2 * values.max(axis=1))
    mode = np.median(centres(lines.part.edges)[values.argmax(axis=1)])
    mend = "If the amounts are elsewhere, give their range as cells."
    if flat.mean() > 0.5:
        said = "weigh about the same in every class, as empty sieves do and sediment does not"
        yield Doubt(f"The numbers in {lines.where} {said}. {mend}", "cells", grave=True)
    elif np.median(peaks) > max(3, count / 10):
        said = "jump up and down from class to class, as sediment does not"
        yield Doubt(f"The numbers in {lines.where} {said}. {mend}", "cells", grave=True)
    if not _SEDIMENT[0] < mode < _SEDIMENT[1]:
        said = f"peak at {mode:.3g} µm, which is no size for sediment"
        yield Doubt(f"The specimens in {lines.where} {said}. Set unit.", "unit")


def _odd_specimens(lines: _Lines) -> Iterator[Doubt]:
    """Lines that were read as specimens, but look like something else."""
    given, totals, signs = lines.given, lines.totals, {}
    if not lines.layout.cumulative:
        flat, exact = ~lines.whole & are_flat(given), adds_up(given, ROUNDING)
        signs["do not add up, as the rest do"] = ~adds_up(given, NEARLY) & (exact.mean() >= 1 / 3)
        signs["weigh about the same in every class"] = flat & (flat.mean() <= 0.5)
    if len(given) <= _FEW:
        curves = np.isclose(given.max(axis=1)[:, None], [1, 100, *totals], rtol=0.1).any(axis=1)
        curves &= ~lines.whole & (trend(given) != 0) & (given.shape[1] > 5)
        signs["run one way to a total"] = curves & ~(curves.all() | lines.layout.cumulative)
        sums = [max(three) for three in sums_among(given)]
        signs["are a sum or a difference of others"] = np.isin(range(len(given)), sums)
        scaled = ~np.isclose(totals, totals[:, None], rtol=SIEVING_LOSS) | (len(given) <= 3)
        signs["repeat another"] = np.tril(same_shares(given, given) & scaled, -1).any(axis=1)
    for what, odd in signs.items():
        if (odd := odd & ~np.isin(lines.cells[:, 0], lines.layout.table.vouched)).any():
            where = listed([lines.sheet.range_of(line) for line in lines.cells[odd][:999]], 3)
            mend = "In marks, call them 'ignore' or 'amounts'."
            yield Doubt(f"The lines {where} may be no specimens, as they {what}. {mend}", "marks")
            return


def _left_out(lines: _Lines) -> Iterator[Doubt]:
    """A specimen that says a value is unknown needs no doubt, unless many do."""
    cells = np.delete(lines.layout.table.amounts, lines.part.lines, axis=0)
    cells = cells[(lines.sheet.numbers_at(cells) > 0).any(axis=1)]
    if len(cells) > len(lines.cells) / 4 or not lines.sheet.missing_at(cells).any(axis=1).all():
        where = listed([lines.sheet.range_of(line) for line in cells[:999]], 3)
        mend = "Correct them, or call them 'ignore' in marks."
        yield Doubt(
            f"The specimens in {where} were left out, as the notes explain. {mend}", "marks"
        )


def _lost_specimens(lines: _Lines, unread: Array) -> Iterator[Doubt]:
    """Numbers that look like further specimens: under the same classes, or on along the line.

    Those that only repeat what was read are struck from `unread`.
    """
    sheet, cells = lines.sheet, lines.cells[lines.cells.min(axis=1).argmax()]
    grid: Array = np.arange(sheet.numbers.size).reshape(sheet.numbers.shape)
    rows, columns = np.divmod(cells, grid.shape[1])
    if (cells == NOWHERE).any() or (np.ptp(rows) and np.ptp(columns)):
        return
    grid, rows, columns = (grid.T, columns, rows) if np.ptp(rows) else (grid, rows, columns)
    lost, further = [], grid[rows[0], unread[grid[rows[0]]]]
    times = sheet.numbers_at(further).sum() / lines.totals[0]
    if len(further) >= len(cells) and lines.whole[0] and abs(times - max(round(times), 1)) < 0.02:
        lost.append(further)
    if len(others := grid[:, columns][unread[grid[:, columns]].mean(axis=1) > 0.6][:MOST_CHECKED]):
        numbers, read = np.nan_to_num(sheet.numbers_at(others)), lines.given[: 5 * MOST_CHECKED]
        again = restate(numbers, np.vstack([read, lines.given.sum(axis=0)]))
        unread[others[again]] = False
        if lines.layout.cumulative:
            alike = reaches_whole(numbers) & (trend(numbers) == np.sign(trend(read).sum()))
        else:
            most = 1 + NEARLY if lines.whole.mean() > 0.5 else 3
            ratios = numbers.sum(axis=1) / np.median(lines.totals)
            alike = (1 / most < ratios) & (ratios < most) & (numbers.min(axis=1) >= 0)
            alike &= (trend(numbers) == 0) & ~are_flat(numbers)
        lost += list(others[alike & ~again])
    if lost:
        where = listed([sheet.range_of(line) for line in lost], 3)
        mend = "In marks, call them 'amounts' or 'ignore'."
        yield Doubt(
            f"The numbers in {where} look like further specimens, left out. {mend}", "marks"
        )


def _lost_classes(lines: _Lines, unread: Array) -> Iterator[Doubt]:
    """Numbers that carry on where the classes end, or lie among them, and could be one more."""
    sheet, layout, cells = lines.sheet, lines.layout, lines.cells[:MOST_CHECKED]
    if layout.cumulative or (cells == NOWHERE).any():
        return
    given, totals = lines.given[:MOST_CHECKED], lines.totals[:MOST_CHECKED]
    tapers = (given[:, [0, -1]] / totals[:, None]).mean(axis=0) < _TAIL
    beside = []
    if not (layout.lower[0] == 0 or (tapers[0] and layout.lower[0] < _CLAY)):
        beside.append((2 * cells[:, 0] - cells[:, 1], inf))  # a pan may outweigh all the sieves
    if not (layout.upper[-1] == inf or tapers[1]):
        beside.append((2 * cells[:, -1] - cells[:, -2], 1.0))
    own = np.sort(cells[0])
    between = np.setdiff1d(np.arange(own[0], own[-1], np.diff(own).min()), own)[:_FEW]
    beside += [(cells[:, 0] + cell - cells[0, 0], 1.0) for cell in between]
    sums = (np.c_[np.zeros(len(given)), given.cumsum(axis=1)] / totals[:, None])[:3]
    subtotals, slack = np.abs(sums[:, :, None] - sums[:, None]), EXACTLY * len(sums) ** 2
    rows, columns = sheet.positions(cells[:, 0])
    for others, most in beside:
        if others.min() < 0 or others.max() >= len(unread) or unread[others].mean() < 0.5:
            continue
        its_rows, its_columns = sheet.positions(others)
        shares = np.nan_to_num(sheet.numbers_at(others)) / totals
        in_line = (its_rows == rows) | (its_columns == columns)
        is_subtotal = np.abs(subtotals - shares[:3, None, None]).max(axis=0).min() < slack
        if in_line.all() and shares.min() >= 0 and 0 < shares.mean() < most and not is_subtotal:
            yield Doubt(
                f"The numbers in {sheet.range_of(others)} touch the table but were not read as a "
                f"class. As one, they would hold {1 - 1 / (1 + shares.mean()):.0%} of the mass. In "
                "marks, call them 'pan' or 'metadata', or give their size.",
                "marks",
            )


def _unread_table(sheet: Sheet, candidate: Candidate, unread: Array, proven: bool) -> list[Doubt]:
    """Shares in far more cells, even among the metadata, or just far more numbers."""
    read, mend = prod(candidate.shape), "Give the right table's range as cells, or set confirmed."
    grid = np.arange(len(unread)).reshape(sheet.numbers.shape)
    left = np.where(unread[grid], sheet.numbers, nan)
    for numbers, cells in ((left, grid), (left.T, grid.T)):
        if (at := shares_among(numbers)) and (block := cells[np.ix_(*at)]).size > 1.5 * read:
            said = f"The numbers in {sheet.range_of(block)} add up, and are more than were read."
            return [Doubt(f"{said} {mend}", "cells")]
    for cells in (cells for table in candidate.tables for cells in table.metadata.values()):
        unread[cells[cells != NOWHERE]] = False
    if unread.sum() <= max(read, 20) * (3 if proven else 1):
        return []
    where = sheet.range_of(np.flatnonzero(unread))
    return [Doubt(f"Most of the numbers in {where} were not read. {mend}", "cells")]
