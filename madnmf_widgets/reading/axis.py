"""Finding the line of sizes. Grids are flipped as needed, so that it always runs along a row."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.errors import InputError
from ..model.headings import Heading, parse_heading
from ..solver.arrays import Array
from . import signs
from .grid import Grid
from .options import NoTableError

_LINES_SEARCHED = 200
_CELLS_SEARCHED = 2500
_BODY_SAMPLE = 40
_ENOUGH = 2.0


class Axis(NamedTuple):
    row: int
    columns: Array
    headings: list[Heading]
    label: str

    @property
    def sizes(self) -> Array:
        """The numbers in the headings. A pan has none."""
        return np.array([h.first for h in self.headings if h.kind != "pan"])

    def disorder(self) -> int | None:
        """The first heading that breaks the order, if any does."""
        mixed = any(heading.unit == "um" for heading in self.headings)
        step = {"<": -1e-9, ">": 1e-9}
        kept = [i for i, heading in enumerate(self.headings) if heading.kind != "pan"]
        scales = [1000 if h.unit == "mm" and mixed else 1 for h in self.headings]
        keys = [
            (h.first + h.second) * scale + step.get(h.kind, 0)
            for h, scale in zip(self.headings, scales, strict=True)
        ]
        directions = np.sign(np.diff([keys[i] for i in kept]))
        wrong = np.flatnonzero(directions != (1 if directions.sum() >= 0 else -1))
        return kept[wrong[0] + 1] if wrong.size else None


def find_axis(grid: Grid, orientation: str | None) -> tuple[Grid, Axis]:
    """The likeliest line of sizes, and the grid turned so that specimens are its rows."""
    views = {"rows": grid, "columns": grid.flip()}
    best = []
    for name, view in views.items():
        if orientation in (None, name):
            found = [(_score(view, axis), view, axis) for axis in _candidates(view)]
            best += sorted(found, key=lambda entry: -entry[0])[:1]
    best.sort(key=lambda entry: -entry[0])
    if not best or best[0][0] < (_ENOUGH if orientation is None else 1):
        raise NoTableError(
            "No size distribution found: no row or column of sizes has amounts beside it. "
            "Percentiles alone cannot be unmixed, so export the amount in each size class. "
            "If only the size headings are missing, give them with the option sizes."
        )
    if len(best) == 2 and best[0][0] - best[1][0] < 0.5:
        raise InputError(
            "Both a row and a column could be the sizes. Set orientation to 'rows' if each "
            "specimen is a row, or to 'columns'."
        )
    return best[0][1:]


def runs(grid: Grid, row: int, most: int | None = None) -> list[Axis]:
    """Each stretch of three or more size headings in a row."""
    found: list[Axis] = []
    columns: list[int] = []
    headings: list[Heading] = []
    width = min(grid.numbers.shape[1], most or grid.numbers.shape[1])
    for j in range(width + 1):
        if j < width and (heading := parse_heading(grid.cell(row, j))):
            columns.append(j)
            headings.append(heading)
        elif columns:
            before = [grid.label(row, c) for c in range(max(columns[0] - 4, 0), columns[0])]
            label = next((text for text in reversed(before) if text), "")
            axis = Axis(row, np.array(columns), headings, label)
            found += [axis] if not found else _joined(found.pop(), axis)
            columns, headings = [], []
    return [axis for axis in found if len(axis.sizes) >= 2 and len(axis.headings) >= 3]


def _joined(first: Axis, second: Axis) -> list[Axis]:
    """Sizes that carry on after their heading is repeated, as at a page break, are one run."""
    both = Axis(
        first.row,
        np.r_[first.columns, second.columns],
        first.headings + second.headings,
        first.label,
    )
    repeated = first.label and first.label == second.label
    return [both] if repeated and both.disorder() is None else [first, second]


def labels(grid: Grid, axis: Axis) -> str:
    """The words that lead up to the sizes, which a heading may spread over several cells."""
    start = axis.columns[0]
    cells = [j for j in range(max(start - 4, 0), start) if grid.words(axis.row, j)]
    # Beside columns of metadata, only the last label can be about the sizes.
    return " ".join(grid.label(axis.row, j) for j in cells[0 if grid.flipped else -1 :])


def _candidates(grid: Grid) -> Iterator[Axis]:
    height = len(grid.numbers)
    for row in sorted({*range(min(height, _LINES_SEARCHED)), height - 1}):
        numbers = grid.numbers[row, :_CELLS_SEARCHED]
        # A line of specimen values, neither first nor in order, need not be parsed cell by cell.
        if row > 3 and np.isfinite(grid.numbers[row - 1, :_CELLS_SEARCHED]).mean() > 0.8:
            steps = np.sign(np.diff(numbers))
            if abs(np.nansum(steps)) < 0.8 * np.isfinite(steps).sum():
                continue
        yield from runs(grid, row, _CELLS_SEARCHED)


def _score(grid: Grid, axis: Axis) -> float:
    row, columns, sizes = axis.row, axis.columns, axis.sizes
    above = grid.numbers[max(row - _BODY_SAMPLE, 0) : row, columns]
    below = grid.numbers[row + 1 : row + 1 + _BODY_SAMPLE, columns]
    above, below = (part[np.isfinite(part).mean(axis=1) > 0.3] for part in (above, below))
    body = below if len(below) else above
    if not len(body):
        return -np.inf
    shares = signs.closes(body) | signs.accumulates(body)
    ordered = np.unique(sizes)
    sieves = not signs.even(ordered) and signs.sieves_in_either_unit(ordered)
    regular = sieves or signs.geometric(ordered)
    counting = bool((np.abs(np.diff(sizes)) == 1).all() and ordered[0] >= 0)
    phi = signs.phi_steps(ordered)
    spelled = np.mean([h.kind != "point" or h.unit is not None for h in axis.headings])
    named = signs.names_sizes(axis.label) or signs.names_sizes(labels(grid, axis))
    # A one-specimen export has many other columns, so one line of shares counts for much.
    closure = max(shares.mean(), 0.6 * (shares.any() and (named or regular or phi or spelled > 0)))

    profile = np.nansum(body, axis=0)
    tapers = len(sizes) >= 8 and max(profile[0], profile[-1]) < 0.2 * profile.max()

    score = 3 * closure + 2 * regular + (phi and not counting) + 2 * named + 1.5 * (spelled > 0)
    score += 1.5 * (tapers and (phi or regular)) + (-1.5 if len(above) else 1.0)
    score += not len(above) and ordered[-1] > 7 * ordered[0] > 0  # sizes span a wide range
    score -= 1.0 * (counting and not phi) + 0.5 * counting
    if not (regular or spelled):
        own = grid.numbers[row, columns]
        score -= 3 * bool(
            signs.closes(own) or (signs.accumulates(own) and shares.any() and not named)
        )
    # The first cell of a header row heads the column under it, and says nothing of the row.
    denied = signs.NOT_SIZE.search(axis.label) and (grid.flipped or len(above))
    if denied and not (shares.mean() > 0.5 or regular or (phi and tapers)):
        score -= 4.5
    if row and grid.words(row - 1, columns).mean() > 0.8 and not (regular or named):
        score -= 1.5  # numbers under a heading each are a specimen's, not sizes
    if axis.disorder() is not None:
        score -= 1.5 if regular or named else 4
    return score + 0.1 * np.log(len(sizes))
