"""A block of numbers as amounts in size classes, with a note for everything assumed or changed."""

from dataclasses import replace

import numpy as np

from ..model.errors import InputError, counted, listed
from ..model.headings import edges_of_ranges, limits
from ..model.sizes import UNITS, close_ends
from ..solver.arrays import Array
from . import signs
from .blocks import Block
from .conventions import classes, find_edge, find_unit
from .cumulative import differences, is_cumulative
from .lines import without_size_lines, without_summaries, without_twins
from .merge import Part
from .mesh import convert_mesh
from .options import NoTableError, Options

_SMALL_NEGATIVE = 0.05  # of a specimen's largest value
_SMALLEST, _LARGEST = 1e-4, 1e7  # µm
_OPEN_ABOVE = 1e6  # µm: the Camsizer's way to write infinity


def interpret(block: Block, options: Options, stem: str) -> Part:
    """Unnamed specimens are named after the file, `stem`."""
    block = without_summaries(without_size_lines(replace(block, notes=list(block.notes))))
    if not len(block.values):
        raise NoTableError("There are sizes, but no amounts beside them.")
    if not options.unit:
        convert_mesh(block)
    unit, why = (options.unit, "as set") if options.unit else find_unit(block)
    block.notes.append(f"Sizes are in {UNITS[unit]}, {why}.")
    lower, upper = _sorted_limits(block, unit)
    block, twin_edge = without_twins(block)
    blanks = np.isnan(block.values)
    sizes = None
    if is_cumulative(block) if options.cumulative is None else options.cumulative:
        values, edges = differences(block, lower, lower if twin_edge == "lower" else upper)
        block.notes.append("The values are cumulative curves, turned into amounts by class.")
        filling = "interpolated"
    else:
        values, edges, sizes = _amounts(block, lower, upper, options.edges, twin_edge)
        blanks, filling = np.isnan(values), "read as zero"
        _note_totals(block)
    if count := int(blanks[~blanks.all(axis=1)].sum()):
        block.notes.append(f"Blank cells were {filling} ({counted(count, 'cell')}).")
    if len(edges) < 3:
        raise InputError("Fewer than two size classes hold anything, so there is no distribution.")
    if edges[0] == 0 or edges[-1] == np.inf:
        edges = close_ends(edges)
        block.notes.append(
            f"An open end class was given its neighbour's width, so sizes span {edges[0]:.4g} to "
            f"{edges[-1]:.5g} µm."
        )
    return _part(block, np.nan_to_num(values), edges, sizes, stem)


def _sorted_limits(block: Block, unit: str) -> tuple[Array, Array]:
    """Put the block's classes in ascending order."""
    with np.errstate(over="ignore"):
        lower, upper = limits(block.headings, unit)
    upper[(upper >= _OPEN_ABOVE) & (lower < upper)] = np.inf
    real = np.r_[lower[lower != 0], upper[(upper != 0) & (lower < upper) & (upper < np.inf)]]
    if not real.size or real.min() < _SMALLEST or real.max() > _LARGEST or (upper == 0).sum() > 1:
        raise InputError(f"Read as {UNITS[unit]}, the sizes are not those of grains. Check unit.")
    order = np.lexsort((upper, lower))
    block.values = block.values[:, order]
    return lower[order], upper[order]


def _amounts(
    block: Block, lower: Array, upper: Array, edge: str | None, twin_edge: str | None
) -> tuple[Array, Array, Array | None]:
    """Values, class edges, and the centres where the file gives those."""
    if ((lower > 0) & (lower < upper) & (upper < np.inf)).any():
        block.notes.append("Each class has both its edges in the file.")
        return block.values, edges_of_ranges(lower, upper), None
    is_open = (lower == 0) | (upper == np.inf)
    if edge:
        why = "as set"
    elif twin_edge and not is_open.any():
        edge, why = twin_edge, "as the cumulative curve beside them shows"
    else:
        edge, why = find_edge(block, lower, upper)
    what = "centre" if edge == "centre" else f"{edge} edge"
    block.notes.append(f"Each size is the {what} of its class, {why}.")
    sizes = upper if edge == "upper" else lower
    contradicted = is_open.any() if edge == "centre" else edge == "upper" and sizes[0] == 0
    if contradicted or not (sizes[1:] > sizes[:-1]).all():
        raise InputError(
            f"The sizes cannot each be the {what} of a class: one is repeated, or a pan or an open "
            "class says otherwise. Check the headings, and the option edges."
        )
    return *classes(block.values, sizes, edge), sizes if edge == "centre" else None


def _note_totals(block: Block) -> None:
    totals = np.nansum(block.values, axis=1)
    closed, used = signs.closes(block.values), totals > 0
    if closed.sum() > used.sum() / 2:
        if odd := [f"{block.names[i]} ({totals[i]:.4g})" for i in np.flatnonzero(used & ~closed)]:
            block.notes.append(
                f"Unlike the rest, these do not add up, and were rescaled: {listed(odd)}."
            )
    elif used.any():
        block.notes.append(
            f"Totals run from {totals[used].min():.4g} to {totals.max():.4g}, so the values were "
            "taken as weights and rescaled."
        )


def _part(block: Block, values: Array, edges: Array, sizes: Array | None, stem: str) -> Part:
    names = [name or str(i + 1) for i, name in enumerate(block.names)]
    if len(names) == 1 and (not block.names[0] or signs.QUANTITY.search(names[0])):
        names = [stem]
    if (large := np.argwhere(values < -_SMALL_NEGATIVE * values.max(axis=1, keepdims=True))).size:
        i, j = large[0]
        raise InputError(
            f"Specimen {names[i]!r} has the negative value {values[i, j]:g} in the class from "
            f"{edges[j]:.4g} µm, too large to be noise. Correct it, or leave the cell blank."
        )
    if count := int((values < 0).sum()):
        block.notes.append(f"Clipped {counted(count, 'small negative value')} to zero.")
    kept = (values > 0).any(axis=1)
    if not kept.all():
        empty = [names[i] for i in np.flatnonzero(~kept)]
        block.notes.append(f"Dropped {counted(len(empty), 'empty specimen')}: {listed(empty)}.")
    if not kept.any():
        raise NoTableError(f"Every specimen is empty (all zero or blank): {listed(names)}.")
    names = [names[i] for i in np.flatnonzero(kept)]
    return Part(values[kept].clip(0), edges, sizes, names, block.metadata[kept], block.notes)
