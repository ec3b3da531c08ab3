"""Tables that lack their size headings."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..model.errors import InputError
from ..solver.arrays import Array
from .axis import Axis, runs
from .grid import Grid


def with_sizes(grid: Grid, sizes: ArrayLike, orientation: str | None) -> tuple[Grid, Axis]:
    """Head the last columns of numbers with `sizes`: one for each class, or one more (edges)."""
    try:
        given = np.array(sizes, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError("sizes must be a list of numbers.") from None
    if given.size < 3 or not np.isfinite(given).all():
        raise InputError("sizes must be a list of three or more numbers.")
    fits = []
    for name, view in (("rows", grid), ("columns", grid.flip())):
        numeric = np.flatnonzero(np.isfinite(view.numbers).mean(axis=0) >= 0.5)
        stretch = max(np.split(numeric, np.flatnonzero(np.diff(numeric) > 1) + 1), key=len)
        for count in (given.size, given.size - 1):
            if orientation in (None, name) and count <= len(stretch):
                totals = view.numbers[:, stretch[-count:]].sum(axis=1)
                totals = totals[totals > 0]
                # The right columns add up alike in every specimen.
                spread = round(totals.std() / totals.mean(), 3) if totals.size else np.inf
                if spread < 0.03 or len(stretch) < 2 * count:
                    fits.append(((spread, len(stretch) - count), view, stretch[-count:]))
    if not fits:
        raise InputError(f"{given.size} sizes were given, but no specimen has that many values.")
    _, view, columns = min(fits, key=lambda fit: fit[0])
    return _headed(view, columns, given)


def _headed(grid: Grid, columns: Array, sizes: Array) -> tuple[Grid, Axis]:
    start = int((np.isfinite(grid.numbers[:, columns]).mean(axis=1) > 0.5).argmax())
    numbers = np.insert(grid.numbers, start, np.nan, axis=0)
    texts = np.insert(grid.texts, start, np.array(None), axis=0)
    if len(sizes) == len(columns):
        numbers[start, columns] = sizes
    else:
        texts[start, columns] = [f"{a!r} to {b!r}" for a, b in pairwise(sizes.tolist())]
    headed = grid._replace(numbers=numbers, texts=texts, rows=np.insert(grid.rows, start, 0))
    return headed, runs(headed, start)[0]
