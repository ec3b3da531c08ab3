"""Tables with one row for each specimen and size."""

from itertools import combinations

import numpy as np
import pandas as pd

from ..model.errors import InputError
from ..model.headings import PAN, parse_heading
from ..solver.arrays import Array
from . import signs
from .blocks import Block
from .fields import field_values
from .grid import Grid, is_missing
from .limits import check_limit

_WIDEST = 40


def long_blocks(grid: Grid, demanded: bool) -> list[Block]:
    """A block for each grid of sizes, or nothing if the table is not in long form."""
    if grid.numbers.shape[1] <= _WIDEST and (found := _header(grid)):
        header, titles = found
        for size in sorted(range(len(titles)), key=lambda j: not signs.names_sizes(titles[j])):
            if blocks := _with_sizes_in(grid, header, titles, size):
                return blocks
    if demanded:
        raise InputError(
            "Long form needs headed columns for the specimen, the size and the amount."
        )
    return []


def _header(grid: Grid) -> tuple[int, list[str]] | None:
    """The last row of words above the numbers, and the columns' titles."""
    columns = range(grid.numbers.shape[1])
    for row in range(min(len(grid.numbers) - 3, 200)):
        titles = [grid.label(row, j) for j in columns]
        sizes = sum(parse_heading(grid.cell(row, j)) is not None for j in columns)
        if sizes >= 3:
            break
        if sizes or not np.isfinite(grid.numbers[row + 1 : row + 4]).any(axis=1).all():
            continue
        if row and grid.words(row - 1, columns).sum() >= max(3, sum(map(bool, titles))):
            # This row holds the units, and the one above holds the titles.
            titles = [f"{grid.label(row - 1, j)} {titles[j]}".strip() for j in columns]
        if sum(map(bool, titles)) >= 3:
            return row, titles
    return None


def _with_sizes_in(grid: Grid, header: int, titles: list[str], size: int) -> list[Block]:
    named = signs.names_sizes(titles[size])
    if signs.NOT_SIZE.search(titles[size]) or (signs.QUANTITY.search(titles[size]) and not named):
        return []
    rows = np.arange(header + 1, len(grid.numbers))
    if signs.SUMMARY.fullmatch(grid.label(rows[-1], 0)):
        rows = rows[:-1]
    codes, cells = pd.factorize(pd.Series([grid.cell(i, size) for i in rows], dtype=object))
    if not 3 <= len(cells) <= (len(rows) - 3 if named else len(rows) / 1.5):
        return []
    headings = [parse_heading(cell) for cell in cells]
    is_size = np.array([heading is not None for heading in headings])[codes]
    if is_size.mean() < 0.7:
        return []
    others, rows, codes = rows[~is_size], rows[is_size], codes[is_size]
    fields = {j: field_values(grid, rows, j) for j in range(len(titles)) if j != size}
    keys, specimen = _specimens(fields, titles, codes)
    if not keys:
        return []
    amount = _amount(grid, rows, specimen, titles, [j for j in fields if j not in keys])
    if amount is None or not (named or _adds_up(grid.numbers[rows, amount], specimen)):
        return []
    _check_cells(grid, rows, others, size, amount)
    if (twice := pd.MultiIndex.from_arrays([specimen, codes]).duplicated()).any():
        raise InputError(
            f"The size at {grid.place(rows[twice.argmax()], size)} appears twice for one specimen. "
            "Give each replicate its own name."
        )
    firsts = np.unique(specimen, return_index=True)[1]
    if (counts := np.bincount(specimen)).min() == 1:
        row = rows[firsts[counts.argmin()]]
        raise InputError(
            f"The specimen {grid.label(row, keys[0])[:40]!r} at {grid.place(row, keys[0])} has "
            "only one size. Check the spelling of its name, or remove the row."
        )
    check_limit("specimens", len(firsts))
    check_limit("cells", len(firsts) * len(cells))
    values = np.full((len(firsts), len(cells)), np.nan)
    values[specimen, codes] = grid.numbers[rows, amount]
    present = np.zeros(values.shape, dtype=bool)
    present[specimen, codes] = True
    constant = [
        j for j in fields if j != amount and fields[j].groupby(specimen).nunique().max() == 1
    ]
    described = [j for j in constant if keys != [j] or fields[j].dtype == float]
    whole = Block(
        [heading or PAN for heading in headings],
        titles[size],
        values,
        [" ".join(grid.label(i, j) for j in keys) for i in rows[firsts]],
        [titles[amount]] * len(firsts),
        pd.DataFrame({titles[j]: fields[j] for j in described}, range(len(rows))).iloc[firsts],
        notes=[f"Long form: specimens in {titles[keys[0]]!r}, amounts in {titles[amount]!r}."],
    )
    return _by_grid(whole, present)


def _specimens(
    fields: dict[int, pd.Series], titles: list[str], sizes: Array
) -> tuple[list[int], Array]:
    """The one or two fields that tell specimens apart, and each row's specimen."""
    is_name = {j: any(pattern.fullmatch(titles[j]) for pattern in signs.NAME) for j in fields}
    few = [
        j
        for j, column in fields.items()
        if 0 < column.nunique() <= len(sizes) / 3 and not signs.QUANTITY.search(titles[j])
    ]
    few.sort(key=lambda j: (not is_name[j], fields[j].dtype != object))
    for keys in [*combinations(few, 1), *combinations(few[:6], 2)]:
        # A name may be written once, at the top of its rows.
        specimen = pd.MultiIndex.from_arrays([fields[j].ffill() for j in keys]).factorize()[0]
        distinct = not pd.MultiIndex.from_arrays([specimen, sizes]).duplicated().any()
        if distinct and np.median(np.bincount(specimen)) >= 3:
            return list(keys), specimen
    if named := [j for j in few if is_name[j]]:
        return named[:1], fields[named[0]].ffill().factorize(use_na_sentinel=False)[0]
    return [], sizes


def _amount(
    grid: Grid, rows: Array, specimen: Array, titles: list[str], free: list[int]
) -> int | None:
    def likelihood(j: int) -> tuple[bool, bool]:
        return _adds_up(grid.numbers[rows, j], specimen), bool(signs.QUANTITY.search(titles[j]))

    varying = [
        j
        for j in free
        if pd.Series(grid.numbers[rows, j]).groupby(specimen).nunique().max() > 1
        and not signs.names_sizes(titles[j])
    ]
    return max(varying, key=likelihood, default=None)


def _adds_up(amounts: Array, specimen: Array) -> bool:
    return signs.closes(np.bincount(specimen, np.nan_to_num(amounts))[:, None]).mean() > 0.8


def _check_cells(grid: Grid, rows: Array, others: Array, size: int, amount: int) -> None:
    unsized = [i for i in others if np.isfinite(grid.numbers[i, amount])]
    bad = [(i, size) for i in unsized if not signs.SUMMARY.fullmatch(grid.label(i, size))]
    bad += [
        (i, amount) for i in rows[grid.words(rows, amount)] if not is_missing(grid.label(i, amount))
    ]
    if bad:
        raise InputError(
            f"{grid.label(*bad[0])[:40]!r} at {grid.place(*bad[0])} is not a number. Correct it."
        )


def _by_grid(whole: Block, present: Array) -> list[Block]:
    """Sizes from one even series share a grid, where a missing row means zero."""
    used = present.sum(axis=0) > 0
    sizes = np.unique([h.first for h, wanted in zip(whole.headings, used, strict=True) if wanted])
    if len(sizes) > 20 and (signs.geometric(sizes) or signs.even(sizes)):
        present = np.broadcast_to(used, present.shape)
    # Each block is a stretch of neighbours, which keeps the specimens in the file's order.
    starts = np.flatnonzero(np.r_[True, (present[1:] != present[:-1]).any(axis=1)])
    blocks = []
    for lines in np.split(np.arange(len(present)), starts[1:]):
        classes = np.flatnonzero(present[lines[0]])
        check_limit("size classes", len(classes))
        block = whole.keep(lines)
        block.headings = [whole.headings[j] for j in classes]
        block.values = block.values[:, classes]
        blocks.append(block)
    return blocks
