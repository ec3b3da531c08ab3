"""Is each specimen there, and only once?"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...arrays import Array
from ...model.averages import runs_and_averages
from ...model.errors import listed
from ...parsing import vocabulary
from ...parsing.totals import (
    NEARLY,
    ROUNDING,
    SIEVING_LOSS,
    adds_up,
    are_flat,
    reaches_whole,
    restate,
    same_shares,
    sums_among,
    trend,
)
from ..doubts import Doubt, choices
from ..layout import MOST_CHECKED
from ..merge import repeats
from .lines import Findings, Lines

_FEW = 12  # lines, up to which each is compared with every pair of others
_NO_CHANCE = 8  # classes: two measurements do not agree in so many to the last digit


def check_specimens(lines: Lines) -> Findings:
    """No total can prove this, so there are only doubts."""
    yield from _odd_specimens(lines)
    yield from _left_out(lines)
    yield from _lost_specimens(lines)
    yield from _given_again(lines)


def _given_again(lines: Lines) -> Iterator[Doubt]:
    """A table that holds the specimens of another, on other classes."""
    names = lines.part.names  # one specimen may be like another by chance, but not all of several
    twins = [one for one in lines.earlier if one.names == names or len(one.names) == len(names) > 2]
    if any(repeats(lines.part, twin) for twin in twins):
        said = f"The specimens in {lines.where} repeat those of another table, and count twice."
        yield Doubt(f"{said} Call one 'ignore' in marks.", "marks", lines.ignoring(lines.cells))


def averages_among(values: Array, names: Sequence[str]) -> list[Doubt]:
    """A doubt, if there are averages beside the runs that they are made of."""
    if not (averages := runs_and_averages(values, names)[1]).any():
        return []
    said = listed([repr(names[i]) for i in np.flatnonzero(averages).tolist()], 3)
    return [
        Doubt(
            f"Some specimens are averages of others, which therefore count twice: {said}. Set keep "
            "to 'runs' or 'averages'.",
            "keep",
            choices("keep"),
        )
    ]


def copies(values: Array) -> Array:
    """Which rows repeat an earlier one to the last digit, in more classes than chance allows."""
    hashes = pd.util.hash_pandas_object(pd.DataFrame(values), index=False)
    varied = (np.diff(values) != 0).sum(axis=1) > _NO_CHANCE
    return np.asarray(hashes.duplicated().to_numpy() & varied)


def _odd_specimens(lines: Lines) -> Iterator[Doubt]:
    """Lines that were read as specimens, but look like something else."""
    given, totals, signs = lines.given, lines.totals, {}
    if not lines.layout.cumulative:
        flat, exact = ~lines.whole & are_flat(given), adds_up(given, ROUNDING)
        signs["do not add up, as the rest do"] = ~adds_up(given, NEARLY) & (exact.mean() >= 1 / 3)
        signs["weigh about the same in every class"] = flat & (flat.mean() <= 0.5)
    signs["repeat another"] = copies(given)
    if len(given) <= _FEW:
        curves = np.isclose(given.max(axis=1)[:, None], [1, 100, *totals], rtol=0.1).any(axis=1)
        curves &= ~lines.whole & (trend(given) != 0) & (given.shape[1] > 5)
        signs["run one way to a total"] = curves & ~(curves.all() | bool(lines.layout.cumulative))
        sums = [max(three) for three in sums_among(given)]
        signs["are a sum or a difference of others"] = np.isin(range(len(given)), sums)
        scaled = ~np.isclose(totals, totals[:, None], rtol=SIEVING_LOSS) | (len(given) <= 3)
        signs["repeat another"] |= np.tril(same_shares(given, given) & scaled, -1).any(axis=1)
    for what, odd in signs.items():
        if len(cells := lines.cells[odd & ~np.isin(lines.cells[:, 0], lines.layout.table.vouched)]):
            yield Doubt(
                f"The lines {lines.listed(cells)} may be no specimens, as they {what}. In marks, "
                "call them 'ignore' or 'amounts'.",
                "marks",
                lines.ignoring(cells) + lines.marking("They are specimens", cells, "amounts"),
            )
            return


def _left_out(lines: Lines) -> Iterator[Doubt]:
    """Specimens that lack a value, or have one that cannot be."""
    cells = np.delete(lines.layout.table.amounts, lines.part.lines, axis=0)
    if len(cells := cells[(lines.sheet.numbers_at(cells) > 0).any(axis=1)]):
        yield Doubt(
            f"The specimens in {lines.listed(cells)} were left out, as the notes explain. Correct "
            "them, or call them 'ignore' in marks.",
            "marks",
            lines.ignoring(cells),
        )


def _lost_specimens(lines: Lines) -> Iterator[Doubt]:
    """Numbers that look like further specimens: under the same classes, or on along the line.

    Those that only repeat what was read are struck from `unread`.
    """
    if not lines.grid:
        return
    sheet, unread, (grid, row, columns) = lines.sheet, lines.unread, lines.grid
    further = grid[row, unread[grid[row]]]
    times = sheet.numbers_at(further).sum() / lines.totals[0]
    if len(further) >= len(columns) and lines.whole[0] and abs(times - max(round(times), 1)) < 0.02:
        said = (
            f"The numbers in {lines.listed(further[None])} look like further specimens, left out."
        )
        yield Doubt(
            f"{said} If they are, give their table as cells. If not, set confirmed.", "cells"
        )
    block = grid[:, columns]
    counts, inside = unread[block].sum(axis=1), _under_the_sizes(lines, grid, columns)
    rows = np.flatnonzero((counts > 0.6 * len(columns)) | (inside & (counts > 1)))[:MOST_CHECKED]
    if not len(others := block[rows]):
        return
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
    alike |= inside[rows] & (numbers.min(axis=1) >= 0) & numbers.any(axis=1) & ~are_flat(numbers)
    if len(lost := others[alike & ~again]):
        yield Doubt(
            f"The numbers in {lines.listed(lost)} look like further specimens, left out. In marks, "
            "call them 'amounts' or 'ignore'.",
            "marks",
            lines.marking("They are specimens", lost, "amounts") + lines.ignoring(lost),
        )


def _under_the_sizes(lines: Lines, grid: Array, columns: Array) -> Array:
    """Which rows have a new name among the specimens', with no other headings in between."""
    sheet, table = lines.sheet, lines.layout.table
    inside = np.zeros(len(grid), dtype=bool)
    is_read = np.isin(grid[:, columns[0]], lines.cells)
    names = grid[:, (grid[is_read.argmax()] == table.name_cells[lines.part.lines[0]])]
    if not names.size:
        return inside
    headed = sheet.words_at(grid[:, columns]).mean(axis=1) > 0.5
    sections = (headed & ~np.isin(grid[:, columns[0]], table.size_cells)).cumsum()
    open_rows = np.isin(sections, sections[is_read]) & (is_read.cumsum() > 0) & ~is_read
    known = {"", *table.names, *map(sheet.text, names[: is_read.argmax(), 0][-MOST_CHECKED:])}
    for row in np.flatnonzero(open_rows)[:MOST_CHECKED]:
        name = sheet.text(names[row, 0])
        inside[row] = not (name in known or vocabulary.is_no_name(name))
    return inside
