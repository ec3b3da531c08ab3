"""Signs that a size heading is broken, which would otherwise shift or lose a class unnoticed."""

import numpy as np

from ..model.errors import InputError
from ..solver.arrays import Array
from . import signs
from .axis import Axis, runs
from .grid import Grid

_LINES_CHECKED = 200


def check_order(grid: Grid, axis: Axis) -> None:
    """Headings may be shuffled only if, once sorted, they form a plain series."""
    sizes, wrong = np.sort(axis.sizes), axis.disorder()
    if wrong is None:
        return
    steps = np.diff(np.log(sizes) if sizes[0] > 0 and signs.geometric(sizes) else sizes)
    if not (steps.min() > 0 and steps.max() < 1.3 * steps.min()):
        j = axis.columns[wrong]
        raise InputError(
            f"The size {grid.label(axis.row, j)} at {grid.place(axis.row, j)} is repeated or out "
            "of order. Correct that heading or the one before it."
        )


def check_complete(grid: Grid, axis: Axis, lines: Array) -> None:
    """Amounts beside the table must not belong to it."""
    numbers = grid.numbers[lines[:_LINES_CHECKED]]
    if not len(numbers):
        return
    for step, end in ((-1, axis.columns[0]), (1, axis.columns[-1])):
        beside = np.arange(end + step, numbers.shape[1] if step > 0 else -1, step)
        beside = beside[np.isfinite(numbers[:, beside]).any(axis=0).cumprod() > 0]
        if not beside.size or signs.SUMMARY.fullmatch(grid.label(axis.row, beside[0])):
            continue
        if _completes(numbers[:, axis.columns], numbers[:, beside]) or _resumes(
            grid, axis, beside[0], step
        ):
            raise InputError(
                f"The amounts at {grid.place(lines[0], beside[0])} belong to the distribution, but "
                f"their heading {grid.label(axis.row, beside[0])[:40]!r} at "
                f"{grid.place(axis.row, beside[0])} is not a size. Correct it, as in 63 or <63."
            )


def _completes(values: Array, beside: Array) -> bool:
    """Whether the next columns make up what the specimens lack of 100%, every time."""
    totals = np.nansum(values, axis=1, keepdims=True)
    lacking = (100 if np.median(totals) > 1.5 else 1) - totals
    left = np.abs(lacking - np.nancumsum(beside, axis=1)).mean(axis=0)
    return bool(lacking.mean() > 2e-4 * totals.mean() and left.min() < 0.1 * lacking.mean())


def _resumes(grid: Grid, axis: Axis, gap: int, step: int) -> bool:
    """Whether the sizes carry on, in order, just beyond the column `gap`."""
    for other in runs(grid, axis.row, gap + 10 if step > 0 else gap):
        if gap + step in other.columns:
            first, second = (axis, other)[::step]
            return axis._replace(headings=first.headings + second.headings).disorder() is None
    return False
