"""The last step, which guesses nothing: a layout's cells as amounts in size classes."""

import numpy as np

from ...arrays import Array
from ...model.errors import InputError, counted, listed
from ...model.headings import edges_of_ranges
from ...model.sizes import close_ends
from ..classes import bounded
from ..decode.sheet import Sheet
from ..layout import Layout
from ..options import NoTableError
from .checks import median_notes, total_notes
from .curves import differences
from .merge import Part
from .metadata import metadata_of
from .missing import incomplete

_SMALL_NEGATIVE = 0.05  # of a specimen's largest value: the noise of a settling tube's balance
_LASER_TAIL = 0.01  # more than this beyond a fine grid's end is not a tail, but was not measured


def extract(sheet: Sheet, layout: Layout, fallback_name: str) -> Part:
    """A lone specimen with no name gets `fallback_name`, and several are numbered."""
    table = layout.table
    names = [
        name or (fallback_name if len(table) == 1 else str(i + 1))
        for i, name in enumerate(table.names)
    ]
    given = sheet.numbers_at(table.amounts)
    lacking, missing_notes = incomplete(sheet, layout, given, names)
    given[lacking] = np.nan
    notes = [*table.notes, *missing_notes]
    if layout.cumulative:
        values, edges = differences(given, layout.lower, layout.upper, names)
    else:
        values, edges = _amounts(given, layout)
        notes += total_notes(table, given, names)
    blanks = np.isnan(given if layout.cumulative else values)
    if count := int(blanks[~blanks.all(axis=1)].sum()):
        filling = "interpolated" if layout.cumulative else "read as zero"
        notes.append(f"Blank cells were {filling} ({counted(count, 'cell')}).")
    if len(edges) < 3:
        raise InputError("Fewer than two size classes hold anything, so there is no distribution.")
    values = np.nan_to_num(values)
    notes += _negative_notes(values, edges, names)
    values = values.clip(0)
    kept = values.sum(axis=1) > 0
    if not kept.any():
        raise NoTableError(f"Every specimen is empty (all zero or blank): {listed(names)}.")
    if empty := [names[i] for i in np.flatnonzero(~kept & ~lacking)]:
        notes.append(f"Dropped {counted(len(empty), 'empty specimen')}: {listed(empty)}.")
    notes += median_notes(values[kept], edges, layout.medians[kept])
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
        metadata_of(sheet, table.with_lines(kept)),
        notes,
    )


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


def _negative_notes(values: Array, edges: Array, names: list[str]) -> list[str]:
    if (large := np.argwhere(values < -_SMALL_NEGATIVE * values.max(axis=1, keepdims=True))).size:
        i, j = large[0]
        raise InputError(
            f"Specimen {names[i]!r} has the negative value {values[i, j]:g} in the class from "
            f"{edges[j]:.4g} µm, too large to be noise. Correct it or, if it is no specimen, give "
            "the table's range as cells."
        )
    count = int((values < 0).sum())
    return [f"Clipped {counted(count, 'small negative value')} to zero."] if count else []
