"""A missing value is not zero: it counts as one only where the total leaves no room for more."""

import numpy as np

from ..arrays import Array
from ..model.errors import InputError, counted
from ..parsing import vocabulary
from ..parsing.totals import SIEVING_LOSS, adds_up, last_digit, trend
from .cells import NOWHERE, Sheet
from .layout import Layout, Table

_LEAST_ROOM, _MOST_ROOM = 5e-4, 0.01  # of a total: the shortfall that rounding may explain


def incomplete(
    sheet: Sheet, layout: Layout, values: Array, names: list[str]
) -> tuple[Array, list[str]]:
    """Which specimens lack a value and must be left out, and notes that name the cells."""
    cells = layout.table.amounts
    unknown = sheet.missing_at(cells)
    if layout.cumulative:
        lacking = _unfinished(values, unknown)
    else:
        unknown &= ~_unused_ends(sheet, cells, unknown)
        unknown |= _holes(values, printed_totals(sheet, layout.table)) & (cells != NOWHERE)
        lacking = unknown.sum(axis=1) > 0
        lacking[lacking] = ~_is_whole(sheet, layout, values, lacking)

    def first_cells(lines: Array) -> list[str]:
        firsts = [(i, cells[i][unknown[i]].min()) for i in np.flatnonzero(lines)[:5]]
        said = [
            f"{names[i][:40]!r} has {sheet.text(cell) or 'a blank'} at {sheet.place(cell)}"
            for i, cell in firsts
        ]
        return said + [f"and {lines.sum() - len(said):,} more"] * int(lines.sum() > len(said))

    if lacking.all():
        raise InputError(
            f"Every specimen lacks a value that its total does not show to be zero: "
            f"{'; '.join(first_cells(lacking))}. Fill it in, with 0 if there was nothing, or "
            "leave that class out of cells. For formulas, open the workbook and save it again."
        )
    notes = []
    if lacking.any():
        notes.append(
            f"Left out {counted(int(lacking.sum()), 'specimen')} with a missing value, which the "
            f"total does not show to be zero: {'; '.join(first_cells(lacking))}."
        )
    if (harmless := unknown.any(axis=1) & ~lacking).any():
        notes.append(
            f"The totals show that nothing is lost where {'; '.join(first_cells(harmless))}."
        )
    return lacking, notes


def _unused_ends(sheet: Sheet, cells: Array, unknown: Array) -> Array:
    """End classes that no specimen has a value for were not measured, unless a formula failed."""
    failed = np.array([sheet.text(cell).startswith("#") for cell in cells[0]])
    unused = unknown.all(axis=0) & ~failed & (len(cells) > 2)
    return (unused.cumprod() | unused[::-1].cumprod()[::-1]).astype(bool)


def _holes(values: Array, printed: list[Array]) -> Array:
    """Blanks in a specimen that falls short of its printed total, or of the others' 100%."""
    blank, totals = np.isnan(values), np.nansum(values, axis=1)
    short = np.zeros(len(values), dtype=bool)
    for wholes in (np.array(100), np.array(1), *printed):
        reached = np.abs(totals - wholes) < SIEVING_LOSS * wholes
        if reached.sum() >= max((totals > 0).sum() / 2, 1):
            short |= ~reached & (totals > 0) & (totals < wholes)
    return blank & ~blank.all(axis=0) & short[:, None]


def printed_totals(sheet: Sheet, table: Table) -> list[Array]:
    """The numbers in each column of metadata that is headed as a total."""
    headed = (cells for key, cells in table.metadata.items() if vocabulary.TOTAL.fullmatch(key))
    return [sheet.numbers_at(cells) for cells in headed]


def _is_whole(sheet: Sheet, layout: Layout, values: Array, lines: Array) -> Array:
    """Which of these lines reach their printed total or, in a table of shares, 1 or 100."""
    totals = np.nansum(values[lines], axis=1)
    wholes = [printed[lines] for printed in printed_totals(sheet, layout.table)]
    if lines.all() or adds_up(values[~lines]).mean() > 0.5:
        wholes = [np.where(totals > 1.5, 100.0, 1.0)]
    # Each value may be out by half its last digit, and these errors add as a random walk does.
    rounding = last_digit(values[lines]) * np.sqrt(values.shape[1]) / 2
    found = np.zeros(len(totals), dtype=bool)
    for whole in wholes:
        short = whole - totals
        found |= (short <= np.clip(rounding, _LEAST_ROOM * whole, _MOST_ROOM * whole)) & (
            short > -SIEVING_LOSS * whole
        )
    return found


def _unfinished(curves: Array, unknown: Array) -> Array:
    """Which curves are unknown beyond a point where they had not yet reached nothing, or all."""
    whole = 100 if np.nanmax(curves, initial=0) > 1.5 else 1
    rising = trend(curves).sum() >= 0
    curves, unknown = (curves, unknown) if rising else (curves[:, ::-1], unknown[:, ::-1])
    low, high = np.fmin.reduce(curves, axis=1) / whole, np.fmax.reduce(curves, axis=1) / whole
    shared = unknown.all(axis=0)  # the pan's cell, in a table of percent passing
    own = unknown[:, ~shared] if not shared.all() else unknown
    return (own[:, 0] & ~(low <= _LEAST_ROOM)) | (own[:, -1] & ~(high >= 1 - _LEAST_ROOM))
