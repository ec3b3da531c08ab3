"""Another table's columns, brought to the specimens: by their names, or else down each core."""

import re
from collections.abc import Collection, Mapping
from math import isfinite
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arrays import Array
from .columns import UNGROUPED, find_roles, group_labels
from .errors import InputError, counted, listed
from .levels import (
    Levels,
    age_columns,
    age_model,
    cores_of,
    dating_columns,
    depth_levels,
    is_time,
    labels_at,
    levels,
    numbers_at,
    reversal,
    with_thickness,
)

if TYPE_CHECKING:
    from .dataset import Dataset

Columns = dict[str, list[Any]]  # a table as plain data, which an edit and a saved analysis can hold

_NAMING = r"^\W*$|sample|specimen|name|label|probe|muestra|[ée]chantillon|样|(?<![a-z])id(?![a-z])"
_CORE = re.compile(r"(core|site|(bore)?hole)[ _]?(id|name)?", re.I)
_NUMBERED = re.compile(r" \(\d+\)$")  # how a repeated name was told apart
_MOSTLY = 0.8  # of a column's cells: a stray "<LOD" does not stop it from being numbers
_OTHER_UNIT = 6  # times as deep: most of the least step between units, from mm to cm


def plain_columns(table: object) -> Columns:
    """Cells become numbers, text or None. An index that means something becomes a column."""
    if not isinstance(table, pd.DataFrame | pd.Series | Mapping):
        raise InputError(f"Give a DataFrame or a file to join, not {table!r:.40}.")
    try:
        frame = pd.DataFrame(table)
    except ValueError as error:
        raise InputError(f"The columns to join do not make a table: {error}.") from None
    if frame.empty:
        raise InputError("The table to join is empty. Give it a row for each depth or specimen.")
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.rename_axis([name or "" for name in frame.index.names])
        frame = frame.reset_index(allow_duplicates=True)
    columns: Columns = {}
    for heading, column in frame.items():
        columns[_free(str(heading).strip(), columns)] = [*map(_plain, column.tolist())]
    return columns


def joined_columns(data: "Dataset") -> list[str]:
    return [name for name in data.metadata if name not in data.unedited.metadata]


class Join:
    """One table, joined to the specimens' `metadata`. `notes` then say what was done."""

    def __init__(self, data: "Dataset") -> None:
        metadata, axes = data.metadata, (data.depth, data.unedited.depth)
        self.metadata, self.group = metadata.copy(), data.group
        self.cores = cores_of(metadata, data.group)
        self.depths = depth_levels(metadata, *axes)
        self.ages = sorted(age_columns(metadata), key=lambda name: name not in axes)
        self.notes: list[str] = []

    def add(self, columns: Columns, group: str | None) -> str:
        """Add the table, or give it to one `group`. Returns what was added and how, as a phrase."""
        table = self._with_age(pd.DataFrame(columns))
        table, cores = self._without_cores(table, group)
        if self.depths and depth_levels(table):  # else row numbers may be all there is to go by
            table = table.drop(columns=[x for x in table if self._counts_rows(table[x])])
        key = self._name_column(table, cores)
        if key is None:
            new, how = self._down_core(table, cores)
        else:
            new, how = self._by_name(table, key, cores), "name"
        if new.isna().all(axis=None):
            raise InputError(
                f"No specimen gets a value by {how}. Check that the table has values beside them."
            )
        added = [self._merge(name, column) for name, column in new.items()]
        self._count_blanks(added, self.cores == group if group else slice(None))
        return f"by {how}: {listed(added, 12)}"

    def _with_age(self, table: pd.DataFrame) -> pd.DataFrame:
        """An age model's headings do not say that they are ages, so one that does is added."""
        if not ((model := age_model(table)) and (depths := depth_levels(table))):
            return table
        program, age, low, high = model
        years = pd.to_numeric(table[age], errors="coerce")
        falls = len(table) > 1 and years.cov(pd.Series(depths.middles)) < 0  # both can write AD
        name = f"Age (yr {'AD' if falls else 'BP'})"
        self.notes.append(
            f"It is {program}'s age model: {name!r} is its {age!r}, and the range runs from "
            f"{low!r} to {high!r}."
        )
        own = self.depths
        if own and own.unit and not depths.unit and _far_apart(own, depths):
            self.notes.append(f"Its depths were taken to be in cm, as {program}'s are by default.")
            table = table.rename(columns={depths.columns[0]: "depth (cm)"})
        return pd.concat([years.rename(name), table], axis=1)

    def _without_cores(
        self, table: pd.DataFrame, group: str | None
    ) -> tuple[pd.DataFrame, Array | None]:
        """The table without its column of cores, and each row's core if that is known."""
        own = set(self.cores) - {"", UNGROUPED}
        if group is not None and group not in own:
            there = listed(sorted(own), 12) or "none"
            raise InputError(f"There is no group {group!r}. The groups are: {there}.")
        place = find_roles(table).group
        named = [name for name in table if name.casefold() == str(self.group).casefold()]
        texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
        alike = [name for name in (place, *texts) if name and own & set(cores_of(table, name))]
        if column := next(iter(named + alike), None):
            cores = cores_of(table, column)
            if not own & set(cores):
                raise InputError(
                    f"The table's {column!r} holds {listed(dict.fromkeys(cores))}, but the "
                    f"specimens' holds {listed(sorted(own))}. Spell the cores alike."
                )
            kept = cores == group if group else slice(None)
            return table[kept].drop(columns=column), cores[kept]
        if place in self.metadata:  # a table of several cores, and specimens of one
            self.cores = cores_of(self.metadata, place)
            return table.drop(columns=place), cores_of(table, place)
        lone = [name for name in texts if _CORE.fullmatch(name) and table[name].nunique() == 1]
        table = table.drop(columns=lone)  # it only names the one core that the table is of
        return table, None if group is None else np.full(len(table), group, dtype=object)

    def _counts_rows(self, column: pd.Series) -> bool:
        """Row numbers would match numbered specimens by chance."""
        heading, numbers = str(column.name), pd.to_numeric(column, errors="coerce")
        if not (re.search(_NAMING, heading, re.I) and (numbers.diff()[1:] == 1).all()):
            return False
        return numbers.iloc[0] in (0, 1) and not (heading and len(column) == len(self.metadata))

    def _name_column(self, table: pd.DataFrame, cores: Array | None) -> str | None:
        """The column that names most specimens, unless depth is the better guide."""
        depths = depth_levels(table)
        hits = {
            name: np.isin(*self._keys(table[name], cores))
            for name, column in table.items()
            if not (is_time(name) or (depths and name in depths.columns))
            and (re.search(_NAMING, name, re.I) or not pd.api.types.is_numeric_dtype(column))
        }
        key = max(hits, key=lambda name: hits[name].sum(), default=None)
        if key is None or not hits[key].any():
            return None
        if depths and self.depths and age_columns(table) and not hits[key].all():
            return None  # a few dates are for interpolating
        return key

    def _keys(self, names: pd.Series, cores: Array | None) -> tuple[list[str], list[str]]:
        """What the specimens and the table's rows are matched on."""
        own, theirs = list(self.metadata.index), list(group_labels(names))
        if len({*map(_loose, own)}) == len(own):
            own, theirs = [*map(_loose, own)], [*map(_loose, theirs)]
        there = set(theirs)
        own = [name if name in there else _NUMBERED.sub("", name) for name in own]
        if cores is None:
            return own, theirs
        return (
            [f"{core}\0{name}" for core, name in zip(self.cores, own, strict=True)],
            [f"{core}\0{name}" for core, name in zip(cores, theirs, strict=True)],
        )

    def _by_name(self, table: pd.DataFrame, key: str, cores: Array | None) -> pd.DataFrame:
        own, theirs = self._keys(table[key], cores)
        values = self._values(table.drop(columns=key))
        rows, used = values.groupby(np.array(theirs, dtype=object)), np.isin(theirs, own)
        new = rows.first()
        for name in values.select_dtypes("number"):
            new[name] = rows[name].mean()
        if pd.Series(theirs)[used].duplicated().any():
            self.notes.append("Rows with the same name were averaged.")
        if strangers := list(group_labels(table[key])[~used]):
            self.notes.append(f"No specimen is named {listed(strangers)}.")
        new = new.reindex(own).set_axis(self.metadata.index)
        if self.depths:
            for name in age_columns(new):
                ages = levels(new, name, ages=True).middles
                self.notes += filter(None, [reversal(name, self.depths.middles, ages, self.cores)])
            if depth_levels(table) and not set(own) <= set(theirs):
                self.notes.append(f"To interpolate by depth instead, leave out its {key!r}.")
        return new

    def _down_core(self, table: pd.DataFrame, cores: Array | None) -> tuple[pd.DataFrame, str]:
        own, theirs, how = self._axes(table)
        own_cores = self.cores
        if cores is None:
            if how == "depth":  # a record in time may come from anywhere, but a depth is one core's
                self._check_one_core(table, own)
            own_cores, cores = np.zeros(len(own_cores), int), np.zeros(len(table), int)
        theirs = self._in_unit_of(own, theirs, np.isin(own_cores, cores), how)
        table = self._values(table.drop(columns=list(theirs.columns)))
        for name in age_columns(table) if how == "depth" else []:
            table[name] = levels(table, name, ages=True).middles
            if fault := reversal(name, theirs.middles, table[name].to_numpy(), cores):
                raise InputError(fault)
        own = with_thickness(own, self.cores)
        dates, new, averaged = dating_columns(table.columns), {}, []
        for name, column in table.items():
            numeric = pd.api.types.is_numeric_dtype(column)
            values = np.full(len(own_cores), np.nan, dtype=float if numeric else object)
            for core in set(cores) & set(own_cores):
                here, there = own_cores == core, cores == core
                places = own.of(here), theirs.of(there), column.to_numpy()[there]
                if numeric:
                    values[here], is_mean = numbers_at(*places, points=name in dates)
                    averaged += [name] * (is_mean and name not in averaged)
                else:
                    values[here] = labels_at(*places)
            new[name] = values
        means = f"averaged over each specimen's interval where dense ({listed(averaged)}), or else "
        self.notes.append(
            f"Its {how}s run from {theirs.span()}. Values were {means if averaged else ''}"
            "interpolated linearly, and none was extrapolated."
        )
        return pd.DataFrame(new, self.metadata.index), how

    def _axes(self, table: pd.DataFrame) -> tuple[Levels, Levels, str]:
        """The specimens' depths and the table's or, failing that, their ages."""
        depths, ages = depth_levels(table), age_columns(table)
        if self.depths and depths:
            return self.depths, depths, "depth"
        if self.ages and ages:
            own = levels(self.metadata, self.ages[0], ages=True)
            return own, levels(table, ages[0], ages=True).like(own), "age"
        lack = "the specimens have no depths" if depths else "no column headed depth has any"
        raise InputError(
            f"The table matches nothing: none of its columns ({listed(table.columns)}) holds the "
            f"specimens' names ({listed(self.metadata.index, 3)}), and {lack}. Add one of the two."
        )

    def _check_one_core(self, table: pd.DataFrame, own: Levels) -> None:
        if place := find_roles(table).group:
            raise InputError(
                f"The table holds several cores in {place!r} ({listed(table[place].unique())}), "
                "and none is a group of the specimens. Keep the rows of their core."
            )
        spans = pd.Series(own.middles).groupby(self.cores).agg(["min", "max"]).sort_values("min")
        if (spans["min"].to_numpy()[1:] < spans["max"].to_numpy()[:-1]).any():  # not successive
            raise InputError(
                f"The specimens are of {len(spans)} cores ({listed(spans.index)}), and the table "
                f"does not say whose depths it has. Give it a column {self.group!r}, or name its "
                "group."
            )

    def _in_unit_of(self, own: Levels, theirs: Levels, reached: Array, how: str) -> Levels:
        """The table's levels in the specimens' unit, unless the two cannot be of one core."""
        own, stated = own.of(reached), own.unit and theirs.unit
        if not (np.isfinite(own.middles).any() and np.isfinite(theirs.middles).any()):
            raise InputError(f"The table's cores have no specimen with a {how}. Check their names.")
        both = f"The table's {how}s run from {theirs.span()}, and the specimens' from {own.span()}"
        if stated and own.size != theirs.size:
            self.notes.append(f"Its {how}s were converted from {theirs.unit} to {own.unit}.")
            theirs = theirs.in_unit_of(own)
        if not stated and _far_apart(own, theirs):
            example = "Depth (cm)" if how == "depth" else "Age (ka)"
            raise InputError(
                f"{both}, so they seem to be in different units. State the unit in both headings, "
                f"as in {example!r}, and they are converted."
            )
        top, base = theirs.reach()
        if not ((own.middles >= top) & (own.middles <= base)).any():
            raise InputError(
                f"{both}, so no specimen lies among them. Check the unit and the core."
            )
        if _far_apart(own, theirs):
            self.notes.append(f"The specimens lie at {own.span()}, so check the table's unit.")
        return theirs

    def _values(self, table: pd.DataFrame) -> pd.DataFrame:
        """Without empty columns, and with those that are mostly numbers as numbers."""
        table = table.dropna(axis=1, how="all").copy()
        for name in table.select_dtypes(exclude="number"):
            numbers, filled = pd.to_numeric(table[name], errors="coerce"), table[name].notna()
            if numbers.notna().sum() >= _MOSTLY * filled.sum() and not re.search(_NAMING, name):
                if words := list(table[name][filled & numbers.isna()].unique()):
                    self.notes.append(f"In {name!r}, {listed(words)} counted as blank.")
                table[name] = numbers.astype(float)
        return table

    def _merge(self, name: str, new: pd.Series) -> str:
        """A column may fill the blanks of its namesake, as a second core's does, but no more."""
        name = name or "Label"
        if name in self.metadata:
            old = self.metadata[name]
            both = old.notna() & new.notna()
            if all(map(_same, old[both], new[both])):
                new = old.astype(object).where(old.notna(), new.astype(object)).infer_objects()
            else:
                taken, name = name, _free(name, self.metadata)
                self.notes.append(f"The data have another {taken!r}, so this one is {name!r}.")
        self.metadata[name] = new
        return name

    def _count_blanks(self, added: list[str], among: Array | slice) -> None:
        blank = self.metadata[added][among].isna()
        columns_by_lack: dict[tuple[str, ...], list[str]] = {}
        for name in added:
            columns_by_lack.setdefault(tuple(blank.index[blank[name]]), []).append(name)
        for names, columns in columns_by_lack.items():
            of = f" of {listed(columns)}" if len(columns) < len(added) else ""
            if names:
                self.notes.append(
                    f"{counted(len(names), 'specimen')} got no value{of}: {listed(names)}."
                )


def _far_apart(one: Levels, other: Levels) -> bool:
    """Whether their numbers differ as much as another unit would make them."""
    least, most = sorted(np.nanmax(np.abs(side.middles)) for side in (one, other))
    return bool(most > _OTHER_UNIT * least)


def _plain(cell: object) -> float | str | None:
    if isinstance(cell, float | Real) and not isinstance(cell, bool):  # float is the quicker test
        return float(cell) if isfinite(cell) else None
    return None if pd.isna(cell) is True else str(cell).strip() or None


def _loose(name: str) -> str:
    """So that "lc 01" is "LC 01", and "7" is "7.0"."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(name.casefold().split()))


def _same(one: object, other: object) -> bool:
    if isinstance(one, Real) and isinstance(other, Real):
        return bool(np.isclose(float(one), float(other), rtol=1e-9, atol=0))
    return str(one) == str(other)


def _free(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} ({n})" for n in range(2, len(list(taken)) + 3))
    return next(own for own in (name, *numbered) if own not in taken)
