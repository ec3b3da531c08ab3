"""Is no class missing, and none too many?"""

import re
from collections.abc import Iterator
from math import inf

import numpy as np

from ...arrays import Array
from ...model.errors import listed
from ...parsing import vocabulary
from ...parsing.totals import EXACTLY, ROUNDING, SIEVING_LOSS, trend
from ..cells import NOWHERE
from ..doubts import Answer, Doubt
from ..layout import MOST_CHECKED, Evidence
from ..missing import printed_totals
from ..options import WEIGHTS
from .lines import Findings, Lines

_TAIL = 0.01  # an end class with less shows that the distribution has ended there
_SOME = 0.01  # of the mass: a class with more on either side of it is seldom empty
_CLAY = 4.0  # µm: above it, a specimen may go on into a pan though its last sieve is empty
_MOST_GAPS = 12  # among the classes, that are looked into


def check_classes(lines: Lines) -> Findings:
    """Amounts that add up are all there. A curve reaches 100% however many points it has lost."""
    proof = _proof_by_totals(lines)
    if proof:
        yield proof
    if lines.layout.cumulative:
        loose_ends = [*_lost_points(lines), *_short_curves(lines)]
    else:
        loose_ends = [*([] if proof else _lost_classes(lines)), *_blanks(lines)]
    yield from loose_ends if proof or loose_ends else _unproven(lines)


def _proof_by_totals(lines: Lines) -> str | None:
    totals, sheet, cumulative = lines.totals[:MOST_CHECKED], lines.sheet, lines.layout.cumulative
    if lines.whole.mean() > 0.5 and cumulative != WEIGHTS:
        return "the curves reach 100%" if cumulative else "the amounts add up to 100%"
    if cumulative == WEIGHTS:
        totals = lines.given[:MOST_CHECKED].max(axis=1)
        if printed_totals(sheet, lines.layout.table):
            return "the totals beside them show what the last sieve let through"
    elif cumulative:
        return None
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


def _unproven(lines: Lines) -> Iterator[Doubt]:
    """Weights need no total where the sizes are plain and a pan has caught the rest."""
    totals, layout = lines.totals, lines.layout
    alike = len(totals) > 2 and np.median(np.abs(totals / np.median(totals) - 1)) < ROUNDING
    in_percent = vocabulary.PERCENT.search(f"{layout.table.label} {layout.table.titles[0]}")
    closed = layout.lower[0] == 0 and not lines.blank[:, 0].all() and not in_percent
    is_plain = lines.candidate.evidence & {Evidence.WORDS, Evidence.SERIES}
    if (alike and not layout.cumulative) or (closed and is_plain):
        return
    if layout.cumulative and layout.cumulative != WEIGHTS:
        yield Doubt(
            f"The curves in {lines.where} stop at {lines.given.max():.4g} or less, and were "
            "taken as short of 100%. If they are running totals of weight, set cumulative to "
            f"{WEIGHTS!r}. If not, set confirmed.",
            "cumulative",
            (Answer("They are weights", {"cumulative": WEIGHTS}),),
        )
        return
    fault = "reach" if layout.cumulative else f"add up to about {np.median(totals):.4g}, which is"
    mend = "If a class is missing, add it in marks. If none is, set confirmed."
    yield Doubt(f"The amounts in {lines.where} {fault} no total in the file. {mend}", "confirmed")


def _lost_classes(lines: Lines) -> Iterator[Doubt]:
    """Numbers that carry on where the classes end, or lie among them, and could be one more."""
    sheet, layout, cells, unread = (
        lines.sheet,
        lines.layout,
        lines.cells[:MOST_CHECKED],
        lines.unread,
    )
    if (cells == NOWHERE).any():
        return
    given, totals = lines.given[:MOST_CHECKED], lines.totals[:MOST_CHECKED]
    tapers = (given[:, [0, -1]] / totals[:, None]).mean(axis=0) < _TAIL
    beside = []
    if not (layout.lower[0] == 0 or (tapers[0] and layout.lower[0] < _CLAY)):
        beside.append((2 * cells[:, 0] - cells[:, 1], inf))  # a pan may outweigh all the sieves
    if not (layout.upper[-1] == inf or tapers[1]):
        beside.append((2 * cells[:, -1] - cells[:, -2], 1.0))
    own = np.sort(cells[0])
    between = np.setdiff1d(np.arange(own[0], own[-1], np.diff(own).min()), own)[:_MOST_GAPS]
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
                (*lines.marking("They are the pan", others[None], "pan"),) * (most == inf)
                + lines.marking("They are no class", others[None], "metadata"),
            )


def _blanks(lines: Lines) -> Iterator[Doubt]:
    """Blanks that were read as zero, though no total says so and grains lie beside them."""
    finer = lines.given.cumsum(axis=1) / lines.totals[:, None]
    odd = lines.blank & (finer > _SOME) & (finer < 1 - _SOME) & (lines.cells != NOWHERE)
    if lines.layout.lower[0] == 0 and not lines.blank[:, 0].all():  # a pan that others have
        odd[:, 0] = lines.blank[:, 0] & (finer[:, 1] > _SOME) & (lines.cells[:, 0] != NOWHERE)
    if lines.blank.sum() == 1 or (lines.given == 0)[~lines.blank].any():  # not its way to write 0
        top = lines.blank[:, -1] & ~lines.blank[:, -1].all() & (lines.cells[:, -1] != NOWHERE)
        odd[:, -1] = top & (lines.given[:, -2] > _SOME * lines.totals)
    odd[lines.whole] = False
    for printed in printed_totals(lines.sheet, lines.layout.table):
        odd[lines.totals > (1 - SIEVING_LOSS) * printed[lines.part.lines]] = False
    if names := [lines.sheet.name(cell) for cell in lines.cells[odd][:MOST_CHECKED]]:
        yield Doubt(
            f"The blanks at {listed(names, 3)} lie among the grains, and were read as zero. In "
            "marks, give their values, or call those specimens 'ignore'.",
            "marks",
            (
                Answer("They are zero", {"marks": dict.fromkeys(names, "0")}),
                *lines.ignoring(lines.cells[odd.any(axis=1)]),
            ),
        )


def _lost_points(lines: Lines) -> Iterator[Doubt]:
    """Numbers that carry the curves on, or fit among their points, and are headed by no word."""
    if not lines.grid or not (size_cells := lines.layout.table.size_cells).size:
        return
    sheet, (grid, _, columns) = lines.sheet, lines.grid
    heads = grid[(grid[:, columns] == size_cells[0]).any(axis=1)]
    rows = np.flatnonzero(np.isin(grid[:, columns[0]], lines.cells[:MOST_CHECKED]))
    if not len(heads) or len(rows) < min(len(lines.cells), MOST_CHECKED):
        return  # long form, where every row with a size is read
    free = np.flatnonzero(lines.unread[grid[rows]].any(axis=0))
    first, last = np.searchsorted(free, [columns.min(), columns.max()])
    for j in free[max(first - 1, 0) : last + 1][:_MOST_GAPS]:
        longer = sheet.numbers_at(grid[np.ix_(rows, np.sort(np.r_[columns, j]))])
        own = sheet.numbers_at(grid[rows, j])
        known = np.isfinite(own)
        is_new = (
            np.nanmin(np.abs(lines.given[: len(rows)] - own[:, None])[known], axis=1) > 0
        ).any()
        fits = trend(longer[known]).all() and 0 <= own[known].min() <= own[known].max() <= 102
        heading = sheet.text(heads[0, j])
        is_unnamed = not heading or re.search(r"\d", heading) or sheet.missing_at(heads[0, [j]])[0]
        if is_new and fits and is_unnamed:
            yield Doubt(
                f"The numbers in {sheet.range_of(grid[rows, j])} fit on the curves but were not "
                "read. In marks, give their size or call them 'metadata'.",
                "marks",
                lines.marking("They are no class", grid[None, rows, j], "metadata"),
            )


def _short_curves(lines: Lines) -> Iterator[Doubt]:
    """Curves that break off before the others, as where only some specimens were pipetted."""
    blank = lines.blank[:, ~lines.blank.all(axis=0)]
    amounts: Array = lines.part.values / lines.part.values.sum(axis=1, keepdims=True)
    piled = amounts[:, 0] * lines.part.open_below, amounts[:, -1] * lines.part.open_above
    short = (blank[:, 0] & (piled[0] > _TAIL)) | (blank[:, -1] & (piled[1] > _TAIL))
    if short.any():
        yield Doubt(
            f"The curves in {lines.listed(lines.cells[short])} end before the others do, and all "
            "the rest was put in the end class. Call them 'ignore' in marks, or give as cells only "
            "the sizes that they all have.",
            "marks",
            lines.ignoring(lines.cells[short]),
        )
