"""The third step, which guesses nothing: a layout's cells as amounts in size classes.

Cumulative curves become differences. Whatever is changed is noted.
"""

import re
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.errors import InputError, counted, listed
from ..model.sizes import UNITS, are_ranges, close_ends, edges_around, edges_of_ranges, to_microns
from ..parsing import vocabulary
from ..parsing.headings import PAN, parse_heading
from ..parsing.totals import adds_up, trend
from .cells import POINT_AT_IT, NoTableError, Sheet
from .layout import Layout, Percentile, Table
from .merge import Part
from .missing import incomplete, printed_totals
from .options import WEIGHTS

_SMALL_NEGATIVE = 0.05  # of a specimen's largest value: the noise of a settling tube's balance
_FEW_SPOILED = 0.1  # of the specimens: with more, it is the reading that is wrong
_LASER_TAIL = 0.01  # more than this beyond a fine grid's end is not a tail, but was not measured


def extract(sheet: Sheet, layout: Layout, fallback_name: str) -> Part:
    """A lone specimen with no name gets `fallback_name`, and several are numbered."""
    table = layout.table
    names = [
        name or (fallback_name if len(table) == 1 else str(i + 1))
        for i, name in enumerate(table.names)
    ]
    given, traces = sheet.numbers_at(table.amounts), _traces(sheet, table.amounts)
    given[traces] = 0
    lacking, missing_notes = incomplete(sheet, layout, given, names)
    given[lacking] = np.nan
    notes = [*table.notes, *missing_notes]
    if traces.any():
        notes.append(
            f"Traces, such as '<0.1', were read as zero ({counted(int(traces.sum()), 'cell')})."
        )
    if layout.cumulative:
        values, edges = _differences(given, layout, printed_totals(sheet, table))
    else:
        values, edges = _amounts(given, layout)
        notes += _total_notes(table, given, names)
    blanks = np.isnan(given if layout.cumulative else values)
    if count := int(blanks[~blanks.all(axis=1)].sum()):
        filling = "interpolated" if layout.cumulative else "read as zero"
        notes.append(f"Blank cells were {filling} ({counted(count, 'cell')}).")
    if len(edges) < 3 or not edges[1] > 0:
        raise InputError("Fewer than two size classes hold anything, so there is no distribution.")
    values = np.nan_to_num(values)
    spoiled, why = _spoiled(values, edges, names, bool(layout.cumulative))
    if why:
        notes.append(f"Left out {counted(int(spoiled.sum()), 'specimen')} with an error. {why}")
    values[spoiled], lacking = 0, lacking | spoiled
    if count := int((values < 0).sum()):
        notes.append(f"Clipped {counted(count, 'small negative value')} to zero.")
    values = values.clip(0)
    kept = values.sum(axis=1) > 0
    if not kept.any():
        raise NoTableError(f"Every specimen is empty (all zero or blank): {listed(names)}.")
    if empty := [names[i] for i in np.flatnonzero(~kept & ~lacking)]:
        notes.append(f"Dropped {counted(len(empty), 'empty specimen')}: {listed(empty)}.")
    open_below, open_above = _open_ends(layout, values, edges)
    if edges[0] == 0 or edges[-1] == np.inf:
        edges = close_ends(edges)
        notes.append(
            f"An end class with no outer edge was given its neighbour's width, so sizes span "
            f"{edges[0]:.4g} to {edges[-1]:.5g} µm."
        )
    return Part(
        values[kept],
        edges,
        layout.lower if layout.edge == "centre" else None,
        open_below,
        open_above,
        [names[i] for i in np.flatnonzero(kept)],
        _metadata_of(sheet, table.with_lines(kept)),
        notes,
        np.flatnonzero(kept),
    )


def _traces(sheet: Sheet, amounts: Array) -> Array:
    """Which cells say that there was too little to weigh. Any other text is an error."""
    traces = sheet.words_at(amounts)
    for cell in np.sort(amounts[traces]).tolist():
        if not (vocabulary.TRACE.search(text := sheet.text(cell)) or parse_heading(text) is PAN):
            raise InputError(
                f"{text[:40]!r} at {sheet.place(cell)} is not a number. Correct it, or leave the "
                f"cell blank. {POINT_AT_IT}"
            )
    return traces


def _amounts(given: Array, layout: Layout) -> tuple[Array, Array]:
    """Values and class edges, with 0 or ∞ where an end has no edge."""
    lower, upper, edge = layout.lower, layout.upper, layout.edge
    if edge is None:
        return given, edges_of_ranges(lower, upper)
    sizes = upper if edge == "upper" else lower
    has_open_class = lower[0] == 0 or upper[-1] == np.inf
    contradicted = has_open_class if edge == "centre" else edge == "upper" and sizes[0] == 0
    if contradicted or not (sizes[1:] > sizes[:-1]).all():
        raise InputError(
            f"The sizes cannot each be the {edge if edge == 'centre' else edge + ' edge'} of a "
            "class: one is repeated, or a pan or an open class says otherwise. Check the headings, "
            "and the option edges."
        )
    if sizes[-1] == np.inf:  # ">2000" after upper edges
        return given, np.r_[0, sizes]
    return bounded(given, sizes, edge, layout.keeps_empty_end)


def _open_ends(layout: Layout, values: Array, edges: Array) -> tuple[bool, bool]:
    """A pan and a top sieve's catch are open. A laser's end classes only lack an edge."""
    stated = layout.lower[0] == 0, layout.upper[-1] == np.inf
    unbounded = edges[0] == 0, edges[-1] == np.inf
    totals = values.sum(axis=1)
    beyond = [
        layout.cumulative and (values[:, end] > _LASER_TAIL * totals).any() for end in (0, -1)
    ]
    below, above = (
        bool(unbounded[k] and (stated[k] or beyond[k] or not layout.laser)) for k in (0, 1)
    )
    return below, above


def _spoiled(values: Array, edges: Array, names: list[str], is_curve: bool) -> tuple[Array, str]:
    """Which specimens are too negative for noise, and why. More than a few are an error."""
    too_low = values < (-_DIP if is_curve else -_SMALL_NEGATIVE * values.max(axis=1, keepdims=True))
    if not (spoiled := too_low.sum(axis=1) > 0).any():
        return spoiled, ""
    i, j = np.argwhere(too_low)[0]
    if is_curve:
        size = edges[min(j + 1, len(edges) - 2)]
        why = f"The cumulative curve of {names[i]!r} turns back at {size:g} µm."
        mend = "if these are amounts by class, set cumulative to False"
    else:
        why = (
            f"Specimen {names[i]!r} has the negative value {values[i, j]:g} from {edges[j]:.4g} µm."
        )
        mend = "if it is no specimen, ignore it in marks"
    if spoiled.mean() > _FEW_SPOILED:
        raise InputError(f"{why} That is too much for noise. Correct it or, {mend}.")
    return spoiled, why


def bounded(
    values: Array, sizes: Array, edge: str, keep_empty: bool = False
) -> tuple[Array, Array]:
    """Values and class edges, with 0 or ∞ for the end that has none. If empty, that end goes."""
    if edge == "centre":
        return values, edges_around(sizes)
    end = 0 if edge == "upper" else -1
    if len(sizes) > 2 and not keep_empty and not np.nansum(np.abs(values[:, end])):
        return np.delete(values, end, axis=1), sizes
    return values, np.r_[0, sizes] if edge == "upper" else np.r_[sizes, np.inf]


def percentile_errors(values: Array, edges: Array, printed: Percentile, lines: Array) -> Array:
    """The log of each specimen's percentile over the printed one, or NaN where either is unknown.

    `values` are those of the table's `lines`. The printed sizes may be counted from either end,
    and in any unit unless they state one, so they are taken in whichever way comes nearest.
    """
    finer = np.c_[np.zeros(len(values)), values.cumsum(axis=1)]
    logs, sizes = np.log(close_ends(edges)), printed.sizes[lines]
    shares = np.array([printed.percent, 100 - printed.percent]) / 100
    with np.errstate(all="ignore"):
        ours = np.array([np.interp(shares, row / row[-1], logs) for row in finer]).T
        ours[(ours < logs[1]) & (edges[0] == 0) | (ours > logs[-2]) & (edges[-1] == np.inf)] = nan
        theirs = np.log([to_microns(sizes, unit) for unit in UNITS if printed.unit in (None, unit)])
        errors = (ours[:, None] - theirs).reshape(-1, len(values))
    usable = [np.where(np.isinf(own), nan, own) for own in errors if np.isfinite(own).any()]
    return min(usable, key=lambda own: np.nanmedian(np.abs(own)), default=np.full(len(values), nan))


def class_width(values: Array, edges: Array) -> float:
    """In log size, of the classes that hold the grains: what the wrong edge shifts them by."""
    widths = np.diff(np.log(close_ends(edges)))
    return float(values.sum(axis=0) @ widths / (values.sum() or 1))


_DIP = 0.02  # what rounding, or joining sieves to a hydrometer, may take off a curve
_SHORT_OF_WHOLE = 5e-4  # a curve that ends at 99.95% or more has ended


def _differences(curves: Array, layout: Layout, totals: list[Array]) -> tuple[Array, Array]:
    """Amounts by class, and the classes' edges, with 0 or ∞ for an open end."""
    measured = np.flatnonzero(np.isfinite(curves).any(axis=0))  # a form has sizes to spare
    used = slice(measured[0], measured[-1] + 1) if len(measured) else slice(None)
    curves, lower, upper = curves[:, used], layout.lower[used], layout.upper[used]
    rising = trend(curves).sum() >= 0
    ends_in_pan = not rising and lower[0] == 0 and bool((curves[:, 0] > 0).all())
    # A curve is read where its class ends; an open class, at its one real edge.
    at, other = (upper, lower) if rising else (lower, upper)
    ranges = are_ranges(lower, upper)
    sizes = at if ranges else np.where((at == 0) | (at == np.inf), other, at)
    usable = (sizes > 0) & (sizes < np.inf)
    if not ranges and len(np.unique(sizes[usable])) < usable.sum():
        usable &= sizes == at  # "<63" beside 63 is the pan
    whole = _whole(curves, layout.cumulative == WEIGHTS, ends_in_pan, totals)
    sizes, shares = sizes[usable], (curves / whole)[:, usable]
    empty = ~(np.nansum(shares, axis=1) > 0)
    finer = shares if rising else 1 - shares
    for i in np.flatnonzero(np.isnan(finer).any(axis=1) & ~empty):
        known = np.isfinite(finer[i])
        finer[i] = np.interp(np.log(sizes), np.log(sizes[known]), finer[i, known])
    amounts = np.diff(finer, axis=1, prepend=0, append=1)
    amounts[empty] = 0
    amounts[np.abs(amounts) < 1e-12] = 0
    ends = (other[usable][0], np.inf) if rising else (0, other[usable][-1])
    edges = np.r_[ends[0] if ranges else 0, sizes, ends[1] if ranges else np.inf]
    first = int(not amounts[:, 0].any() and edges[0] == 0)
    last = amounts.shape[1] - int(amounts[:, -1].max() < _SHORT_OF_WHOLE and edges[-1] == np.inf)
    return amounts[:, first:last], edges[first : last + 1]


def _whole(curves: Array, are_weights: bool, ends_in_pan: bool, totals: list[Array]) -> Array:
    """100 or 1. Where a pan ends it, each curve's top. For weights, that or a printed total."""
    tops = np.fmax.reduce(curves, axis=1)
    if not (are_weights or ends_in_pan):
        tops[:] = 100 if np.nanmax(curves, initial=0) > 1.5 else 1
    elif totals and not ends_in_pan:
        tops = np.fmax(tops, totals[0])
    return np.where(tops, tops, 1)[:, None]


# Workbooks' dates arrive in this form. 01/02/2024 stays text, as it may be either of two days.
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?")
_PADDED = re.compile(r"0\d+")


def _metadata_of(sheet: Sheet, table: Table) -> pd.DataFrame:
    columns = {heading: _column(sheet, cells) for heading, cells in table.metadata.items()}
    filled = {heading: column for heading, column in columns.items() if column.notna().any()}
    return pd.DataFrame(filled, index=range(len(table)))


def _column(sheet: Sheet, cells: Array) -> "pd.Series[Any]":
    numbers = sheet.numbers_at(cells)
    spelled = filter(None, sheet.texts.ravel()[cells[np.isfinite(numbers)]])
    if not sheet.words_at(cells).any() and not any(map(_PADDED.fullmatch, spelled)):
        return pd.Series(numbers)
    texts = pd.Series([sheet.text(cell) or None for cell in cells], dtype=object)
    dated = texts[~sheet.missing_at(cells)].dropna()
    if all(map(_ISO_DATE.fullmatch, dated)):
        dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
        if dates.count() == len(dated):
            return dates
    return texts


def _total_notes(table: Table, values: Array, names: list[str]) -> list[str]:
    """What was rescaled, if the totals are not all 1 or 100."""
    totals = np.nansum(values, axis=1)
    closed, used = adds_up(values), totals > 0
    if closed.sum() > used.sum() / 2:
        odd = [f"{names[i]} ({totals[i]:.4g})" for i in np.flatnonzero(used & ~closed)]
        note = f"Unlike the rest, these do not add up, and were rescaled: {listed(odd)}."
        return [note] if odd else []
    if not used.any():
        return []
    least, most = f"{totals[used].min():.6g}", f"{totals.max():.6g}"
    span = f"Totals are {most}" if least == most else f"Totals run from {least} to {most}"
    said = f"{table.label} {table.titles[0]}"
    stated = vocabulary.PERCENT.search(said)
    if stated and 1.5 < totals.max() < 100:
        return [f"{span}, short of 100%. They were rescaled, and so describe only these classes."]
    if stated and np.median(totals[used]) > 1000:
        return [
            f"{span}, far too large for the percentages that the file says they are. A decimal "
            "mark may have been taken for a thousands mark when the file was made, which spoils "
            "only some values. Check them: they were rescaled as they stand."
        ]
    return [f"{span}, so the values were taken as weights and rescaled."]
