"""The mass of sediment that reached each level, by area and time."""

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from .checking import check_column
from .errors import InputError, counted, listed
from .levels import (
    SPREAD,
    age_columns,
    by_level,
    cores_of,
    depth_levels,
    is_calendar,
    levels,
    reversal,
)

if TYPE_CHECKING:
    from .dataset import Dataset

# Headings that are plain enough to be taken unasked. A density not called dry may be wet, and the
# rate of one component, such as "TOC MAR", is not the whole sediment's.
_RATE = r"^\W*((bulk|total|dry|sediment)[ _]*)*(b?mar|mass[ _]accumulation)(?![a-z])"
_DRY_DENSITY = r"dry[ _-]*(bulk[ _-]*)?dens|(?<![a-z])dbd(?![a-z])|trocken\w*dichte"
_DENSEST = 5.5  # g/cm³: solid magnetite has 5.2


class Rate(NamedTuple):
    values: Array  # for each specimen: NaN where it cannot be told
    unit: str  # empty if the heading of a given rate states none
    columns: tuple[str, ...]  # that it came from: a rate, or an age and a density
    method: str  # as a phrase
    notes: list[str]  # what was assumed, and which specimens have no rate


def rate_of(
    data: "Dataset", rate: str | None = None, age: str | None = None, density: str | None = None
) -> Rate:
    """From these columns. With none, from those of `with_rate`, or those with plain headings."""
    metadata, axes = data.metadata, (data.depth, data.unedited.depth)
    if (rate, age, density) == (None, None, None):
        rate, age, density = dict(data.edits).get("with_rate", (None, None, None))
    for column in (rate, age, density):
        if column is not None:
            check_column(metadata, column)
    if rate and (age or density):
        raise InputError("Give either rate, or age and density, and not both.")
    if not (rate or age or density):
        rate = _headed(metadata, _RATE)
    if rate:
        unit = re.search(r"[(\[](.+)[)\]]|[ _]((?:[mk]?g)[ _/].+)", rate)
        stated = (unit[1] or unit[2].replace("_", "/")) if unit else ""
        found = Rate(_amounts(metadata, rate), stated, (rate,), f"given as {rate}", [])
    else:
        ages = sorted(age_columns(metadata), key=lambda name: name not in axes)
        age, density = age or next(iter(ages), None), density or _headed(metadata, _DRY_DENSITY)
        if not (age and density):
            raise InputError(
                "Fluxes need a column of mass accumulation rates, or of ages and dry densities, "
                f"and no {'dry density' if age else 'age'} was named or found. Join a table that "
                f"has it, or name it among: {listed(metadata.columns, 12) or 'none'}."
            )
        found = _from_ages(metadata, data.group, axes, age, density)
    if np.isnan(found.values).all():
        raise InputError(
            f"No specimen has a rate from {listed(found.columns)}. A core needs values at two "
            "depths or more, with different ages."
        )
    if blank := int(np.isnan(found.values).sum()):
        found.notes.append(f"No rate could be told for {counted(blank, 'specimen')}.")
    return found


def _headed(metadata: pd.DataFrame, words: str) -> str | None:
    named = (name for name in metadata if re.search(words, name, re.I))
    return next((name for name in named if not re.search(SPREAD, name, re.I)), None)


def _from_ages(
    metadata: pd.DataFrame, group: str | None, axes: tuple[str | None, ...], age: str, density: str
) -> Rate:
    depths, ages = depth_levels(metadata.drop(columns=age), *axes), levels(metadata, age, ages=True)
    if depths is None:
        raise InputError("A rate from ages needs depths too. Choose their column with with_depth.")
    cores = cores_of(metadata, group)
    if fault := reversal(age, depths.middles, ages.middles, cores):
        raise InputError(fault)
    years = ages.middles * ages.size * (-1 if is_calendar(age) else 1)
    centimetres, speed = 100 * depths.size * depths.middles, np.full(len(metadata), np.nan)
    for core in set(cores):
        dated = (cores == core) & np.isfinite(years + centimetres)
        speed[dated] = _sedimentation(centimetres[dated], years[dated])
    grams = _amounts(metadata, density) / (1000 if re.search("kg.*[^dc]m", density) else 1)
    if (grams > _DENSEST).any():
        raise InputError(
            f"{density!r} reaches {np.nanmax(grams):g}, which no sediment does in g/cm³. If it is "
            "in kg/m³, say so in its heading."
        )
    assumed = ((depths, "cm"), (ages, "years"))
    notes = [f"{x.columns[0]} was taken to be in {unit}." for x, unit in assumed if not x.unit]
    if not re.search(_DRY_DENSITY, density, re.I):
        notes.append(f"{density} was taken to be the dry bulk density.")
    method = (
        f"{density} times the sedimentation rate between the neighbouring levels, from "
        f"{depths.columns[0]} and {age}"
    )
    return Rate(grams * speed, "g/cm²/yr", (age, density), method, notes)


def _sedimentation(depths: Array, years: Array) -> Array:
    """Thickness over time, from the level above each to the level below.

    Each level so stands for the core halfway to its neighbours, and the rates add up to its mass.
    """
    z, t = by_level(depths, years)
    if len(z) < 2:
        return np.full(len(depths), np.nan)
    time = np.gradient(t)
    time[time <= 1e-9 * np.abs(t)] = np.nan  # a bed laid down at once has no rate
    return (np.gradient(z) / time)[np.searchsorted(z, depths)]


def _amounts(metadata: pd.DataFrame, name: str) -> Array:
    values = pd.to_numeric(metadata[name], errors="coerce").to_numpy(float, na_value=np.nan)
    if np.isnan(values).all():
        raise InputError(f"The column {name!r} holds no numbers. Choose another.")
    if (bad := (values < 0) | np.isinf(values)).any():
        raise InputError(
            f"{name!r} is {values[bad][0]:g} for {metadata.index[bad][0]!r}, which cannot be. "
            "Correct it, or leave it blank."
        )
    return values
