"""Series down a core: where their rows lie, by depth or age, and their values at other levels."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..parsing.vocabulary import DEPTH_WORDS
from .columns import as_depths, as_ranges, depth_choices, group_labels, is_age, stated_unit

_YEARS = r"(?<![A-Za-z])(cal[ ._]?)?(?:BP|bp|b2k)(?![a-z])"
_TIME = r"(time[ _(]*)?(ka|kyr|yrs?|years)\)?"
_CALENDAR = r"(?<![A-Za-z])(AD|CE)(?![A-Za-z])|(?i:_(ad|ce)$|^(calendar )?year$)"
SPREAD = (
    r"lower|upper|error|uncert|sigma|±|\+/-|%|(?<![a-z])(min|max|m..imum|err|sd|from|to)(?![a-z])"
)
# What Bacon and clam write beside the depth, with the number that a repeated heading is given.
_OF_AGE_MODEL = re.compile(r"((min|max)(\d\d[%.]?)?|median|mean|best|acc\.?rate)( \(\d+\))?")
_PRESENT = 1950  # the year that BP counts from
_TOP, _BASE = "top|upper|from|min|start", "bottom|base|bot|lower|to|max|end"
_LIMIT = r"(?<![a-z])(?:{})(?![a-z])"
_HAIR = 1e-9  # of a depth: 0.1 m is not exactly 10 cm once converted
_DENSE = 2  # values within a specimen's interval


class Levels(NamedTuple):
    """The middle of each row, and its thickness, which is 0 where none is stated."""

    columns: tuple[str, ...]  # one, or a top and a base
    middles: Array
    thickness: Array
    unit: str  # empty if none is stated
    size: float  # of the unit, in metres or years

    def of(self, rows: Array) -> "Levels":
        return self._replace(middles=self.middles[rows], thickness=self.thickness[rows])

    def in_unit_of(self, other: "Levels") -> "Levels":
        # Rounded, since 0.07 m would be a hair more than 7 cm.
        middles, thickness = (np.round(x * self.size / other.size, 9) for x in self[1:3])
        return Levels(self.columns, middles, thickness, other.unit, other.size)

    def like(self, other: "Levels") -> "Levels":
        """Calendar years as ages before 1950, or the reverse, where the other has those."""
        if is_calendar(self.columns[0]) == is_calendar(other.columns[0]):
            return self
        years = _PRESENT - self.middles * self.size
        return Levels(self.columns, years, self.thickness * self.size, "yr", 1.0)

    def reach(self) -> tuple[float, float]:
        """From the top of the first row to the base of the last."""
        half = self.thickness / 2
        return np.nanmin(self.middles - half), np.nanmax(self.middles + half)

    def span(self) -> str:
        return f"{np.nanmin(self.middles):g} to {np.nanmax(self.middles):g} {self.unit}".strip()


def is_time(name: str) -> bool:
    """Whether a heading names ages or calendar years.

    >>> [is_time(name) for name in ("age_ka", "cal BP", "Year AD", "Ce", "Flux (g/m2/yr)")]
    [True, True, True, False, False]
    """
    dated = re.search(_YEARS, name) or re.fullmatch(_TIME, name, re.I)
    dated = dated or (re.search("year|yr", name, re.I) if is_calendar(name) else None)
    return is_age(name) or bool(dated and not re.search(DEPTH_WORDS, name, re.I))


def is_calendar(name: str) -> bool:
    """Such years fall down a core, where ages rise."""
    return bool(re.search(_CALENDAR, name))


def age_columns(table: pd.DataFrame) -> list[str]:
    """Those that hold ages, and not their errors or limits."""
    named = [name for name in table if is_time(name) and not re.search(SPREAD, name, re.I)]
    return [name for name in named if as_depths(table[name]) is not None]


def dating_columns(names: Collection[str]) -> set[str]:
    """Those that hold ages, their limits, or whatever else an age model wrote."""
    times = set(filter(is_time, names))
    return times | {name for name in names if times and _OF_AGE_MODEL.fullmatch(name)}


def age_model(table: pd.DataFrame) -> tuple[str, str, str, str] | None:
    """If Bacon or clam wrote the table: which, and its columns of ages and of their two limits."""
    own = [name for name in table if _OF_AGE_MODEL.fullmatch(name)]
    low, high = ([name for name in own if name.startswith(end)] for end in ("min", "max"))
    if low and high and depth_levels(table) and not age_columns(table):
        for program, age in (("Bacon", "median"), ("clam", "best")):
            if age in own and len(table.drop(columns=own).select_dtypes("number").columns) <= 2:
                return program, age, low[0], high[0]
    return None


def depth_levels(table: pd.DataFrame, *preferred: str | None) -> Levels | None:
    """By the first of the `preferred` columns that is no age, or else by the likeliest."""
    names = [*(name for name in preferred if name in table), *depth_choices(table)]
    names += [name for name in table if re.search(DEPTH_WORDS, name, re.I)]  # of one value
    names += [name for name in table if _base_of(name, table)]  # "Top (cm)" and "Base (cm)"
    for name in names:
        if name and not is_time(name) and as_depths(table[name]) is not None:
            return levels(table, name, ages=False)
    return None


def levels(table: pd.DataFrame, name: str, *, ages: bool) -> Levels:
    ranges = as_ranges(table[name])
    middles, thickness = np.full((2, len(table)), np.nan) if ranges is None else ranges.T
    stated = stated_unit(table[name], ages)
    if ages and not stated and (re.search(_YEARS, name) or is_calendar(name)):
        stated = "yr", 1.0
    unit, size = stated or ("", 1.0 if ages else 0.01)
    if not ages and (base := _base_of(name, table)):
        height = np.nan_to_num(levels(table, base, ages=False).middles - middles)
        return Levels((name, base), middles + height / 2, np.abs(height), unit, size)
    return Levels((name,), middles, thickness, unit, size)


def cores_of(table: pd.DataFrame, group: str | None) -> Array:
    if group is None:
        return np.full(len(table), "", dtype=object)
    return group_labels(table[group]).to_numpy()


def by_level(depths: Array, values: Array) -> tuple[Array, Array]:
    """The distinct depths that have a value, from the top down, and the mean value at each."""
    known = np.isfinite(depths) & np.isfinite(values)
    distinct, level = np.unique(depths[known], return_inverse=True)
    return distinct, np.bincount(level, values[known]) / np.bincount(level)


def reversal(name: str, depths: Array, ages: Array, cores: Array) -> str | None:
    """A sentence on the first place where the sediment gets younger downward, if there is one."""
    for core in dict.fromkeys(cores):
        z, t = by_level(depths[cores == core], ages[cores == core])
        # A tolerance, since the mean of equal ages can differ from them in its last digit.
        younger = np.diff(-t if is_calendar(name) else t) < -1e-9 * np.abs(t[1:])
        if younger.any():
            i, where = younger.argmax(), f" in {core}" if core else ""
            return (
                f"The ages in {name!r} reverse{where}: {t[i]:g} at depth {z[i]:g}, but "
                f"{t[i + 1]:g} at {z[i + 1]:g}. Leave out the date that is wrong, or use an age "
                "model. If they are calendar years, put AD or CE in their heading."
            )
    return None


def with_thickness(specimens: Levels, cores: Array) -> Levels:
    """One of no stated thickness reaches halfway to its nearest neighbour, but across no gap."""
    thickness = specimens.thickness.copy()
    for core in set(cores):
        here = (cores == core) & np.isfinite(specimens.middles)
        depths, level = np.unique(specimens.middles[here], return_inverse=True)
        if len(depths) > 1:
            steps = np.diff(depths)
            nearest = np.minimum(np.r_[steps, np.inf], np.r_[np.inf, steps]).clip(
                0, np.median(steps)
            )
            thickness[here] = np.where(thickness[here] > 0, thickness[here], nearest[level])
    return specimens._replace(thickness=thickness)


def numbers_at(
    specimens: Levels, rows: Levels, values: Array, *, points: bool
) -> tuple[Array, bool]:
    """Each specimen's value, and whether any is the mean over its interval.

    A sparse series is interpolated linearly, and so are `points` such as ages, however dense.
    """
    depths, means = by_level(rows.middles, values)
    if not len(depths):
        return np.full(len(specimens.middles), np.nan), False
    known, z = rows.of(np.isfinite(values)), specimens.middles
    top, base = (known._replace(thickness=0 * known.thickness) if points else known).reach()
    found = np.where((z >= top) & (z <= base), np.interp(z, depths, means), np.nan)
    if points or len(depths) < _DENSE:
        return found, False
    counts, sums = (
        _within(specimens, depths, np.ones(len(depths))),
        _within(specimens, depths, means),
    )
    dense = (counts >= _DENSE) & np.isfinite(found)
    found[dense] = sums[dense] / counts[dense]
    # A line drawn across a gap in a scan would pass for measurements.
    found[(counts == 0) & (specimens.thickness >= _DENSE * np.median(np.diff(depths)))] = np.nan
    return found, bool(dense.any())


def labels_at(specimens: Levels, rows: Levels, labels: Array) -> Array:
    """Words cannot be interpolated. A specimen takes those of the row that it lies in or holds."""
    found = np.full(len(specimens.middles), None, dtype=object)
    known = np.array([isinstance(label, str) for label in labels], bool) & np.isfinite(rows.middles)
    rows, labels = rows.of(known), labels[known]
    for i, (depth, own) in enumerate(zip(specimens.middles, specimens.thickness, strict=True)):
        reach = np.where(rows.thickness > 0, rows.thickness, own) / 2 + _HAIR * abs(depth)
        apart = np.abs(rows.middles - depth)
        if (near := np.flatnonzero(apart <= reach)).size:
            found[i] = labels[near[apart[near].argmin()]]
    return found


def _within(specimens: Levels, depths: Array, values: Array) -> Array:
    """The sum in each interval. A value on the boundary of two counts half in each."""
    running, hair = np.r_[0, values.cumsum()], _HAIR * np.abs(depths).max()

    def above(limits: Array) -> Array:
        return running[np.searchsorted(depths, [limits - hair, limits + hair])].mean(axis=0)

    half = specimens.thickness / 2
    return above(specimens.middles + half) - above(specimens.middles - half)


def _base_of(name: str, table: pd.DataFrame) -> str | None:
    """The column of bases that goes with a column of tops, as depth_max goes with depth_min."""
    rest, count = re.subn(_LIMIT.format(_TOP), "", name.lower())
    if count and re.fullmatch(rf"[\W_]*({DEPTH_WORDS})?[\W_]*[a-z]{{0,4}}\W*", rest):
        for other in table:
            if re.subn(_LIMIT.format(_BASE), "", other.lower()) == (rest, 1):
                return str(other) if re.search(rf"{DEPTH_WORDS}|top|from", name, re.I) else None
    return None
