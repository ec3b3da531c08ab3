"""The unit of a table's sizes: as the file states it, or as their range suggests."""

import re

import numpy as np

from ...arrays import Array
from ...model.errors import InputError
from ...parsing import series, vocabulary
from ...parsing.headings import ANY_UNIT, units_in
from ..layout import Table
from .report import Report

GUESSED = "though their range fits another unit too"
_COARSEST_IN_MM = 130  # the largest common sieve is 125 mm
_BOULDERS = 630  # mm: the last limit in ISO 14688
_FINEST_IN_MICRONS = 0.005  # the finest laser class starts at 0.01 µm


def find_unit(table: Table, report: Report) -> tuple[str, str]:
    """The unit, and the reason for it."""
    label = table.label.partition("\n")[0]
    stated = [heading.unit for heading in table.headings if heading.unit]
    about_units = [
        line
        for line in report.lines
        if re.search(r"unit|einheit", line, re.I) and not vocabulary.DEPTH_OR_AGE.search(line)
    ]
    is_about_sizes = vocabulary.SIZE.search(label) and not vocabulary.DEPTH_OR_AGE.search(label)
    own = units_in(label) if is_about_sizes or not vocabulary.NOT_SIZE.search(label) else ()
    if is_about_sizes and not own:
        own = tuple(unit for unit, named in vocabulary.OTHER_UNITS.items() if named.search(label))
    for units in (stated[:1], own, _except_cm(about_units)):
        if len(units) == 1:
            return units[0], "as the file says"
    sizes = np.unique([(h.first, h.second) for h in table.headings if h.kind != "pan"])
    sizes = sizes[np.isfinite(sizes)]
    has_ends = any(heading.kind != "point" for heading in table.headings)
    if sizes[0] < 0 and series.could_be_phi(sizes):
        return "phi", "as some are negative"
    if not series.counts(sizes) or sizes[0] > 1 or has_ends:
        if series.phi_steps(sizes):
            return "phi", "assumed from their even steps"
        if len(units := _except_cm(list(filter(vocabulary.names_sizes, report.lines)))) == 1:
            return units[0], "assumed from the words above the table"
        if unit := _from_range(sizes):
            return unit, "assumed from their range"
        if not series.counts(sizes):
            in_mm = sizes[-1] < 20 or {64, 128} <= {*sizes} or sizes[0] < 0.3
            return "mm" if in_mm else "um", GUESSED
    raise InputError(
        f"The sizes run from {sizes[0]:g} to {sizes[-1]:g} with no unit. Set unit to 'um', 'mm' or "
        "'phi'. If they only number the classes, replace them with the real sizes."
    )


def _except_cm(lines: list[str]) -> list[str]:
    """Away from the sizes' heading, cm is the unit of depth, and "2 mm" is about another thing."""
    text = re.sub(rf"\d ?(?:{ANY_UNIT})(?![a-z])", "", " ".join(lines))
    return [unit for unit in units_in(text) if unit != "cm"]


def _from_range(sizes: Array) -> str | None:
    finest = sizes[sizes > 0][0]
    if {64, 128} <= {*sizes} and sizes[-1] <= 512:  # a count of pebbles, unless it is not
        return "mm" if finest < 0.3 else None
    if sizes[-1] > _COARSEST_IN_MM and finest >= _FINEST_IN_MICRONS:
        has_cobbles = sizes[-1] <= _BOULDERS and finest < 0.1 and len(sizes) < 35
        return None if has_cobbles or series.counts(sizes) else "um"  # years, or numbered runs
    if (
        finest < _FINEST_IN_MICRONS
        or (finest < 0.2 and sizes[-1] <= 8 and len(sizes) < 35)
        or (finest < 1 and series.sieves(1000 * sizes))
    ):
        return "mm"
    return "um" if finest < 1 and len(sizes) > 35 and sizes[-1] > 20 else None
