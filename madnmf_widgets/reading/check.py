"""The fourth step: does the file bear a reading out?

The check knows no layout, instrument or language. It sees only which cells were read and what they
came to, and asks the same questions of every reading. That lets it catch a kind of file that nobody
has seen.

- Proofs: do the amounts add up to 1, 100 or a printed total? Does a printed percentile come out?
- Is every number that touches the table used or explained, and is no larger table left unread?
- Is each specimen one of its own, and not a copy, a sum or a workings of others?
- Do the curves look like sediment?
- Does a guess that `find` had to make matter, and has no proof settled it?
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import inf, nan

import numpy as np

from ..arrays import Array
from ..model.errors import InputError, counted, listed
from ..model.sizes import centres
from ..parsing.totals import (
    EXACTLY,
    NEARLY,
    ROUNDING,
    SIEVING_LOSS,
    adds_up,
    are_flat,
    reaches_whole,
    same_shares,
    shares_among,
    sums_among,
    trend,
)
from . import vocabulary
from .cells import NOWHERE, Sheet, View
from .extract import class_width, percentile_errors
from .layout import MOST_CHECKED, Candidate, Doubt, Evidence, Layout, Percentile
from .merge import Part

_TAIL = 0.01  # an end class with less shows that the distribution has ended there
_CLAY = 4.0  # µm: above it, a specimen may go on into a pan though its last sieve is empty
_COARSE_CLASS = np.log(1.25)  # from here on, the wrong edge moves a size by more than a tenth
_SAME_PERCENTILE = 0.04, 0.4  # in log size, or of a class: what ways of interpolating differ by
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
        self.given = sheet.numbers_at(self.cells)
        self.totals = np.nansum(self.given, axis=1)
        self.whole = (reaches_whole if layout.cumulative else adds_up)(self.given)
        self.where = sheet.range_of(self.cells)
        self.width = class_width(part.values, part.edges)

    def named(self, lines: Array) -> str:
        """The first few of these specimens, each with its cells."""
        said = [
            f"{self.part.names[i][:30]!r} ({self.sheet.range_of(self.cells[i])})" for i in lines[:3]
        ]
        return ", ".join(said) + (f" and {len(lines) - 3:,} more" if len(lines) > 3 else "")


def check(view: View, candidate: Candidate, parts: list[Part]) -> Checked:
    """The proofs that the cells of `view` give of a reading, and the doubts that they leave."""
    sheet = view.sheet
    unread = np.zeros(sheet.numbers.size, dtype=bool)
    unread[view.cells] = np.isfinite(view.numbers)
    for table in candidate.tables:
        for cells in (table.amounts, table.size_cells, table.name_cells, *table.aside):
            unread[cells[cells != NOWHERE]] = False
    proofs: list[str] = []
    doubts: list[Doubt] = []
    for layout, part in islice(zip(candidate.layouts, parts, strict=True), _MOST_TABLES):
        lines = _Lines(sheet, layout, part)
        complete, off = _proof_by_totals(lines), _percentile_error(lines)
        sized = off is not None and abs(off) < max(
            _SAME_PERCENTILE[0], _SAME_PERCENTILE[1] * lines.width
        )
        proofs += [complete] if complete else []
        if layout.percentile and sized:
            proofs.append(f"the printed D{layout.percentile.percent:g} comes out")
        elif layout.percentile and off is not None:
            doubts.append(_other_percentile(lines, layout.percentile, off))
        doubts += [doubt for doubt in layout.table.doubts if _stands(doubt, lines, sized)]
        doubts += [
            *_unlike_sediment(lines),
            *_odd_specimens(lines),
            *_lost_specimens(lines, unread),
        ]
        if not complete:
            loose_ends = list(_lost_classes(lines, unread))
            doubts += loose_ends or ([] if sized else _unproven(lines, candidate))
    doubts += _unread_table(sheet, candidate, unread, bool(proofs))
    kinds = {re.sub(r"'.*'|[A-Z]*[\d.]+", "", doubt.text): doubt for doubt in reversed(doubts)}
    return Checked(candidate, parts, list(dict.fromkeys(proofs)), [*kinds.values()][::-1])


def _proof_by_totals(lines: _Lines) -> str | None:
    """What shows that no class is missing, and none too many."""
    totals, sheet = lines.totals[:MOST_CHECKED], lines.sheet
    if lines.whole.mean() > 0.5:
        return "the curves reach 100%" if lines.layout.cumulative else "the amounts add up to 100%"
    if lines.layout.cumulative:
        totals = np.nanmax(lines.given[:MOST_CHECKED], axis=1)
    for cells in lines.layout.table.metadata.values():
        printed = sheet.numbers_at(cells[lines.part.lines[:MOST_CHECKED]])
        if (np.abs(printed / totals - 1) < _slack(totals)).mean() > 0.5:
            return "the amounts add up to the totals beside them"
    if len(totals) == 1:
        same = np.flatnonzero(np.abs(sheet.numbers / totals[0] - 1) < ROUNDING)
        rows, columns = sheet.positions(same := np.setdiff1d(same, lines.cells))
        top, left, bottom, right = lines.where
        in_line = (rows == top) & (top == bottom) | (columns == left) & (left == right)
        if (in_line | sheet.words_at(same - 1) & ((rows < top) | (rows > bottom))).any():
            return "the amounts add up to a total in the file"
    return None


def _slack(totals: Array) -> float:
    """How near a printed total must be: sieving loses a little of the weight that went in."""
    return SIEVING_LOSS if len(totals) > 2 else ROUNDING


def _percentile_error(lines: _Lines) -> float | None:
    """The log of the typical ratio of our percentile to the printed one, if there is one."""
    part, printed = lines.part, lines.layout.percentile
    if printed is None:
        return None
    edges = part.edges.copy()
    edges[0], edges[-1] = 0 if part.open_below else edges[0], inf if part.open_above else edges[-1]
    errors = percentile_errors(
        part.values[:MOST_CHECKED], edges, printed, part.lines[:MOST_CHECKED]
    )
    return float(np.nanmedian(errors)) if np.isfinite(errors).any() else None


def _other_percentile(lines: _Lines, printed: Percentile, off: float) -> Doubt:
    option = "edges" if lines.layout.edge and abs(off) < 1.5 * lines.width else "unit"
    return Doubt(
        f"The D{printed.percent:g} of the amounts is {np.exp(min(off, 50)):.3g} times the one "
        f"printed in {lines.sheet.range_of(printed.cells)}. Check that both are by volume or mass, "
        f"and set {option}.",
        option,
    )


def _stands(doubt: Doubt, lines: _Lines, sized: bool) -> bool:
    """Whether a guess of `find` is still open. A printed percentile settles those about sizes."""
    if sized and (doubt.option in ("unit", "edges", "cumulative") or lines.layout.table.by_name):
        return False
    return doubt.option != "edges" or lines.width > _COARSE_CLASS


def _unproven(lines: _Lines, candidate: Candidate) -> list[Doubt]:
    """Weights need no total where the sizes are plain and a pan has caught the rest."""
    totals, layout = lines.totals, lines.layout
    alike = len(totals) > 2 and np.median(np.abs(totals / np.median(totals) - 1)) < ROUNDING
    in_percent = vocabulary.PERCENT.search(f"{layout.table.label} {layout.table.titles[0]}")
    closed = layout.lower[0] == 0 and not in_percent
    if alike or (closed and candidate.evidence & {Evidence.WORDS, Evidence.SERIES}):
        return []
    fault = (
        "reach no" if layout.cumulative else f"add up to about {np.median(totals):.4g}, and to no"
    )
    mend = f"If a class is missing, add it in marks. If none is, give {candidate.cells} as cells."
    return [
        Doubt(f"The amounts in {lines.where} {fault} total that the file gives. {mend}", "cells")
    ]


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
    given, totals = np.nan_to_num(lines.given), lines.totals
    if len(given) == 1 or lines.layout.table.settled:
        return
    found = {}
    if not lines.layout.cumulative:
        exact = adds_up(given, ROUNDING)
        flat = ~lines.whole & are_flat(given)
        one_way = ~lines.whole & (trend(given) != 0) & (given.shape[1] > 5)
        one_way &= (np.diff(given) != 0).mean(axis=1) > 0.5
        found = {
            "do not add up, as the rest do": ~adds_up(given, NEARLY) & (exact.mean() >= 1 / 3),
            "weigh about the same in every class": flat & (flat.mean() <= 0.5),
            "only rise or only fall, unlike the rest": one_way
            & (len(given) <= _FEW)
            & ~one_way.all(),
        }
    if len(given) <= _FEW:
        found["are a sum or a difference of others"] = np.isin(
            range(len(given)), [*map(max, sums_among(given))]
        )
        scaled = ~np.isclose(totals, totals[:, None], rtol=SIEVING_LOSS) | (len(given) <= 3)
        found["repeat another"] = np.tril(same_shares(given, given) & scaled, -1).any(axis=1)
    for what, odd in found.items():
        if odd.any():
            yield Doubt(
                f"Some lines may be no specimens, as they {what}: "
                f"{lines.named(np.flatnonzero(odd))}. In marks, call each 'ignore' or 'amounts'.",
                "marks",
            )
            return


def _lost_specimens(lines: _Lines, unread: Array) -> Iterator[Doubt]:
    """Lines under the same classes that were not read, though they look like those that were.

    Those that only repeat what was read are struck from `unread`.
    """
    sheet, cells = lines.sheet, lines.cells[lines.cells.min(axis=1).argmax()]
    grid: Array = np.arange(sheet.numbers.size).reshape(sheet.numbers.shape)
    rows, columns = np.divmod(cells, grid.shape[1])
    left_out = np.delete(lines.layout.table.amounts, lines.part.lines, axis=0)
    if (count := (sheet.numbers_at(left_out) > 0).any(axis=1).sum()) > len(lines.cells) / 4:
        yield Doubt(
            f"Missing values kept out {counted(count, 'specimen')} in {sheet.range_of(left_out)}. "
            "Fill them in, with 0 if there was nothing, or give the range to read as cells.",
            "cells",
        )
    if (cells == NOWHERE).any() or (np.ptp(rows) and np.ptp(columns)):
        return
    grid, rows, columns = (grid.T, columns, rows) if np.ptp(rows) else (grid, rows, columns)
    others, further = grid[:, columns], grid[rows[0], unread[grid[rows[0]]]]
    times = sheet.numbers_at(further).sum() / lines.totals[0]
    if len(further) >= len(cells) and lines.whole[0] and abs(times - max(round(times), 1)) < 0.02:
        mend = "If they are further specimens, mark the columns of names, sizes and amounts."
        yield Doubt(
            f"The numbers in {sheet.range_of(further)} add up too, but were not read. {mend}",
            "cells",
        )
    others = others[unread[others].mean(axis=1) > 0.6][: 5 * MOST_CHECKED]
    if not len(others):
        return
    numbers, given = np.nan_to_num(sheet.numbers_at(others)), np.nan_to_num(lines.given)
    read = np.vstack([given[: 5 * MOST_CHECKED], given.sum(axis=0)])
    running = [np.diff(numbers, **{end: 0}) for end in ("prepend", "append")]
    running += [
        np.diff(numbers, **{end: numbers.max(axis=1, keepdims=True)})
        for end in ("prepend", "append")
    ]
    repeats = np.any(
        [same_shares(np.abs(own), read).any(axis=1) for own in (numbers, *running)], axis=0
    )
    unread[others[repeats]] = False
    if lines.layout.cumulative:
        alike = reaches_whole(numbers) & (trend(numbers) == np.sign(trend(given).sum()))
    else:
        low, high = np.array([1 - NEARLY, 1 + NEARLY] if lines.whole.mean() > 0.5 else [1 / 3, 3])
        ratios = numbers.sum(axis=1) / np.median(lines.totals)
        alike = (low < ratios) & (ratios < high) & (numbers.min(axis=1) >= 0)
        alike &= (trend(numbers) == 0) & ~are_flat(numbers)
    if (lost := others[alike & ~repeats]).size:
        yield Doubt(
            f"The numbers in {listed([sheet.range_of(line) for line in lost], 3)} look like "
            "further specimens, but were not read. In marks, call them 'amounts' or 'ignore'.",
            "marks",
        )


def _lost_classes(lines: _Lines, unread: Array) -> Iterator[Doubt]:
    """Numbers that carry on where the classes end, or lie among them, and could be one more."""
    sheet, layout, cells = lines.sheet, lines.layout, lines.cells[:MOST_CHECKED]
    if layout.cumulative or (cells == NOWHERE).any():
        return
    given, totals = np.nan_to_num(lines.given[:MOST_CHECKED]), lines.totals[:MOST_CHECKED]
    tapers = (given[:, [0, -1]] / totals[:, None]).mean(axis=0) < _TAIL
    beside = []
    if not (layout.lower[0] == 0 or (tapers[0] and layout.lower[0] < _CLAY)):
        beside.append((2 * cells[:, 0] - cells[:, 1], inf))  # a pan may outweigh all the sieves
    if not (layout.upper[-1] == inf or tapers[1]):
        beside.append((2 * cells[:, -1] - cells[:, -2], 1.0))
    own = np.sort(cells[0])
    between = np.setdiff1d(np.arange(own[0], own[-1], np.diff(own).min()), own)[:_FEW]
    beside += [(cells[:, 0] + cell - cells[0, 0], 1.0) for cell in between]
    sums = np.c_[np.zeros(len(given)), given.cumsum(axis=1)]
    rows, columns = sheet.positions(cells[:, 0])
    for others, most in beside:
        if others.min() < 0 or others.max() >= len(unread) or unread[others].mean() < 0.5:
            continue
        its_rows, its_columns = sheet.positions(others)
        shares = np.nan_to_num(sheet.numbers_at(others)) / totals
        in_line = (its_rows == rows) | (its_columns == columns)
        steps = np.abs(sums[:3, :, None] - sums[:3, None]) / totals[:3, None, None]
        is_subtotal = (np.abs(steps - shares[:3, None, None]).max(axis=0) < 5 * EXACTLY).any()
        if in_line.all() and shares.min() >= 0 and 0 < shares.mean() < most and not is_subtotal:
            share = shares.mean() / (1 + shares.mean())
            yield Doubt(
                f"The numbers in {sheet.range_of(others)} touch the table but were not read as a "
                f"class. As one, they would hold {share:.0%} of the mass. In marks, call them "
                "'pan' or 'metadata', or give their size.",
                "marks",
            )


def _unread_table(sheet: Sheet, candidate: Candidate, unread: Array, proven: bool) -> list[Doubt]:
    """Shares in far more classes, even among the metadata, or just far more numbers."""
    (specimens, classes), grid = (
        candidate.shape,
        np.arange(len(unread)).reshape(sheet.numbers.shape),
    )
    left = np.where(unread.reshape(grid.shape), sheet.numbers, nan)
    blocks = [
        cells[np.ix_(*at)]
        for numbers, cells in ((left, grid), (left.T, grid.T))
        if (at := shares_among(numbers))
    ]
    larger = [block for block in blocks if block.size > 1.5 * specimens * classes]
    for cells in (cells for table in candidate.tables for cells in table.metadata.values()):
        unread[cells[cells != NOWHERE]] = False
    if larger:
        what = f"The numbers in {sheet.range_of(larger[0])} add up, and are more than were read"
    elif unread.sum() > max(specimens * classes, 20) * (3 if proven else 1):
        what = f"Most of the numbers in {sheet.range_of(np.flatnonzero(unread))} were not read"
    else:
        return []
    mend = f"Give the range of the right table as cells, or {candidate.cells} to keep this one."
    return [Doubt(f"{what}. {mend}", "cells")]
