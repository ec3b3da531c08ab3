"""A set of specimens on one grid of size classes."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Array
from .averages import averaged
from .checking import as_table, check_column, fractions, sizes_and_edges
from .columns import as_depths, group_labels
from .display import card
from .errors import InputError, check_number, counted, listed
from .joining import Join, plain_columns
from .rates import rate_of
from .rebinning import rebinned, wanted_classes
from .sizes import Classes

Edit = tuple[str, tuple[Any, ...]]  # a method of `Dataset`, and its arguments


class Dataset:
    """Grain-size distributions, one specimen to a row. Its methods return new data sets.

    Parameters
    ----------
    values
        Amounts by class, not cumulative. Each row is rescaled to sum to one.
    sizes, edges
        The classes' centres, or their edges, in µm and ascending. With neither, the classes are
        only numbered and `has_sizes` is False.
    names
        The specimens' names; by default, numbers from 1.
    metadata
        Other columns, with a row for each specimen.
    depth
        The column of `metadata` that holds depth or age.
    group
        The column of `metadata` that tells cores, sites or sections apart.
    open_below, open_above
        Whether the first class (a pan) or the last (the top sieve) has no outer limit. Its outer
        edge is then nominal, and `statistics` claims nothing inside it.
    notes
        What was assumed or changed, in sentences.
    doubts
        What the file left open about its own reading: sentences that each name the cells and the
        option of `read` that settles it. Empty when the file bears the reading out.

    Examples
    --------
    >>> Dataset([[1, 3], [2, 2]], edges=[1, 4, 16]).to_frame().loc["1"].to_dict()
    {2.0: 0.25, 8.0: 0.75}
    """

    def __init__(
        self,
        values: ArrayLike,
        sizes: ArrayLike | None = None,
        *,
        edges: ArrayLike | None = None,
        names: Iterable[object] | None = None,
        metadata: pd.DataFrame | None = None,
        depth: str | None = None,
        group: str | None = None,
        open_below: bool = False,
        open_above: bool = False,
        notes: Iterable[str] = (),
        doubts: Iterable[str] = (),
    ) -> None:
        table = as_table(values)
        self.notes, self.doubts = list(notes), list(doubts)
        self.names, repeated = unique(range(1, len(table) + 1) if names is None else names)
        if repeated:
            self.notes.append(f"Repeated names were numbered, like 'name (2)': {listed(repeated)}.")
        self.metadata = pd.DataFrame(index=self.names) if metadata is None else metadata.copy()
        if not len(table) == len(self.names) == len(self.metadata):
            raise InputError(f"Give a name and a row of metadata for each of {len(table)} rows.")
        self.metadata.index = pd.Index(self.names, name="specimen")
        self.metadata.columns = pd.Index(unique(self.metadata.columns)[0], dtype=object)
        self.has_sizes = sizes is not None or edges is not None
        self.sizes, self.edges = sizes_and_edges(table.shape[1], sizes, edges)
        self.values = fractions(table, self.names)
        if (open_below or open_above) and not self.has_sizes:
            raise InputError("Only classes with sizes can be open. Give their sizes or edges.")
        self.open_below, self.open_above = bool(open_below), bool(open_above)
        self.notes = classes_of(self).noted(self.notes, self.values)
        self.depth, self.group = depth, group
        self.origins: tuple[Path | str, ...] = ()  # paths and fingerprints that `save` must spare
        self.reading: dict[str, Any] = {}  # the files and options of `read`, as they were resolved
        self.edits: tuple[Edit, ...] = ()  # the calls that made these data from `unedited`
        self._unedited: Dataset | None = None
        for column in (depth, group):
            if column is not None:
                check_column(self.metadata, column)
        if depth is not None and self.depths is None:
            raise InputError(
                f"The column {depth!r} holds text, so it cannot be depth or age. Choose one with "
                "cells like 12, 12 cm or 10-12."
            )
        for array in (self.values, self.sizes, self.edges):
            array.flags.writeable = False  # fits cache what they compute from these

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Dataset: {self._outline()}>"

    def _repr_html_(self) -> str:
        facts = []
        if self.group:
            groups = counted(group_labels(self.metadata[self.group]).nunique(), "group")
            facts.append(f"{groups}, by {self.group}.")
        if (depths := self.depths) is not None and np.isfinite(depths).any():
            facts.append(f"{self.depth}: {np.nanmin(depths):g} to {np.nanmax(depths):g}.")
        facts.append(f"Names: {listed(self.names, 3)}.")
        if self.metadata.shape[1]:
            facts.append(f"Metadata: {listed(self.metadata.columns, 8)}.")
        doubts = [f"In doubt: {doubt}" for doubt in self.doubts]
        return card(f"Dataset: {self._outline()}", " ".join(facts), [*doubts, *self.notes])

    @property
    def unedited(self) -> "Dataset":
        """The data as they were read or made, before `drop`, `trim` and the other `edits`."""
        return self if self._unedited is None else self._unedited

    @property
    def depths(self) -> Array | None:
        """The depth or age column as numbers, or None if there is none.

        A range gives its middle, and a blank gives NaN.

        Examples
        --------
        >>> cuts = pd.DataFrame({"depth": ["0-1", "10–12 cm"]})
        >>> Dataset([[1, 3], [2, 2]], metadata=cuts, depth="depth").depths.tolist()
        [0.5, 11.0]
        """
        return None if self.depth is None else as_depths(self.metadata[self.depth])

    def to_frame(self) -> pd.DataFrame:
        """The values as a table.

        Returns
        -------
        DataFrame
            A copy, with the names as its index and the sizes in µm as its columns.

        Examples
        --------
        >>> Dataset([[1, 3]], [10, 20], names=["top"]).to_frame().loc["top"].to_dict()
        {10.0: 0.25, 20.0: 0.75}
        """
        return pd.DataFrame(self.values, self.metadata.index, self.sizes, copy=True)

    def drop(self, names: str | Iterable[str]) -> "Dataset":
        """Leave specimens out.

        Parameters
        ----------
        names
            One specimen's name, or several.

        Returns
        -------
        Dataset
            A copy without them.

        Examples
        --------
        >>> Dataset([[1, 3], [2, 2]], names=["top", "base"]).drop("top").names
        ['base']
        """
        unwanted = [names] if isinstance(names, str) else [str(name) for name in names]
        if unknown := sorted(set(unwanted) - set(self.names)):
            raise InputError(f"No specimen is named {listed(unknown)}. Check the spelling.")
        kept = ~self.metadata.index.isin(unwanted)
        if not kept.any():
            raise InputError("That would leave every specimen out. Keep at least one.")
        note = f"Left out {counted(len(unwanted), 'specimen')}: {listed(unwanted)}."
        edit = "drop", (unwanted,)
        return changed(self, note, edit, values=self.values[kept], metadata=self.metadata[kept])

    def trim(self, smallest: float | None = None, largest: float | None = None) -> "Dataset":
        """Keep the classes whose centres lie in a range of sizes.

        Parameters
        ----------
        smallest, largest
            In µm. Either may be left out.

        Returns
        -------
        Dataset
            A copy, rescaled to sum to one. Its notes say how much was cut.

        Examples
        --------
        >>> Dataset([[1, 3, 4]], [10, 100, 1000]).trim(largest=500).values.tolist()
        [[0.25, 0.75]]
        """
        low = 0.0 if smallest is None else check_number("smallest", smallest, 0)
        high = np.inf if largest is None else check_number("largest", largest, 0)
        kept = np.flatnonzero((self.sizes >= low) & (self.sizes <= high))
        if kept.size < 2 or not self.has_sizes:
            raise InputError(f"Fewer than two classes lie in {low:g} to {high:g} µm. Widen it.")
        values = self.values[:, kept]
        classes = Classes(
            self.edges[kept[0] : kept[-1] + 2],
            self.open_below and kept[0] == 0,
            self.open_above and kept[-1] == len(self.sizes) - 1,
        )
        lost = max(1 - values.sum(axis=1).min(), 0)
        note = f"Trimmed to {classes.span()}, cutting up to {lost:.1%} of a specimen."
        edit = "trim", (None if smallest is None else low, None if largest is None else high)
        return changed(self, note, edit, values=values, sizes=self.sizes[kept], **classes._asdict())

    def rebin(self, edges: ArrayLike | str) -> "Dataset":
        """Put the specimens on other size classes, conserving mass.

        Within a class, mass is taken as even in log size. An open class is never split. What lies
        beyond the new edges goes into the first or last class, which is then open.

        Parameters
        ----------
        edges
            The new edges in µm, ascending; 0 or infinity makes an end open. Or a step such as
            "0.25 phi", for the classes of that scale that span the data.

        Returns
        -------
        Dataset
            A copy on the new classes.

        Examples
        --------
        >>> data = Dataset([[2, 6]], edges=[62.5, 250, 1000])
        >>> data.rebin([62.5, 500, 1000]).values.round(3).tolist()
        [[0.625, 0.375]]
        >>> data.rebin("1 phi").edges.tolist()
        [62.5, 125.0, 250.0, 500.0, 1000.0]
        """
        if not self.has_sizes:
            raise InputError("Rebinning needs sizes. Give the data their sizes or edges.")
        wanted = wanted_classes(edges, self.edges)
        values, classes, remarks = rebinned(self.values, classes_of(self), wanted)
        note = f"Rebinned from {len(self.sizes)} to {values.shape[1]} classes, conserving mass."
        note = " ".join([note, *remarks])
        grid = edges if isinstance(edges, str) else ", ".join(map(str, np.asarray(edges, float)))
        edit = "rebin", (grid,)
        return changed(self, note, edit, values=values, sizes=None, **classes._asdict())

    def average(self, by: str | None = None) -> "Dataset":
        """Average replicates. Specimens of different groups are never averaged together.

        An instrument's own average is left out where its runs are there too.

        Parameters
        ----------
        by
            The metadata column whose value replicates share. By default they share a name, up to
            an ending such as " (2)", "_rep2" or the b of "12b".

        Returns
        -------
        Dataset
            A copy with a specimen for each set of replicates. Its metadata are the mean of
            numbers, and the first of anything else.

        Examples
        --------
        >>> Dataset([[1, 3], [3, 1], [2, 2]], names=["12a", "12b", "13"]).average().names
        ['12', '13']
        """
        values, metadata, note = averaged(self, by)
        return changed(self, note, ("average", (by,)), values=values, metadata=metadata)

    def with_depth(self, column: str | None) -> "Dataset":
        """Choose what the specimens are drawn against.

        Parameters
        ----------
        column
            The metadata column that holds depth or age, or None for neither.

        Returns
        -------
        Dataset
            A copy with that `depth`.

        Examples
        --------
        >>> dated = Dataset([[1, 3], [2, 2]], metadata=pd.DataFrame({"age": [120, 950]}))
        >>> dated.with_depth("age").depths.tolist()
        [120.0, 950.0]
        """
        return changed(self, None, ("with_depth", (column,)), depth=column)

    def with_group(self, column: str | None) -> "Dataset":
        """Choose what tells cores, sites or sections apart. All are still unmixed together.

        Parameters
        ----------
        column
            The metadata column that names each specimen's group, or None for no groups.

        Returns
        -------
        Dataset
            A copy with that `group`.

        Examples
        --------
        >>> cores = Dataset([[1, 3], [2, 2]], metadata=pd.DataFrame({"lake": ["A", "B"]}))
        >>> cores.with_group("lake").group
        'lake'
        """
        return changed(self, None, ("with_group", (column,)), group=column)

    def join(
        self,
        table: pd.DataFrame | Mapping[str, Any] | str | os.PathLike[str] | IO[Any],
        group: object = None,
        name: str | None = None,
    ) -> "Dataset":
        """Bring in another table of the core: an age model, densities, or a scanner's log.

        Rows are matched by specimen name, or else by depth within each core, or else by age. A
        sparse series is interpolated linearly, and a dense one is averaged over each specimen's
        interval. Nothing is extrapolated or overwritten.

        Parameters
        ----------
        table
            A DataFrame, a dictionary of columns, or a text or Excel file. Depths are converted if
            both headings state a unit. The output of Bacon or clam also gives "Age (yr BP)".
        group
            The core that the table belongs to, if there are several and no column says so.
        name
            What the notes call the table. By default, its file's name.

        Returns
        -------
        Dataset
            A copy with the table's columns as metadata. Its last note says how they were matched,
            and which specimens got no value.

        Examples
        --------
        >>> cuts = pd.DataFrame({"depth": [10, 20, 40]})
        >>> data = Dataset([[1, 3], [2, 2], [3, 1]], metadata=cuts, depth="depth")
        >>> data.join({"depth": [0, 30], "age": [0, 600]}).metadata["age"].tolist()
        [200.0, 400.0, nan]
        """
        file: dict[Any, Any] = {}
        if isinstance(table, str | os.PathLike) or hasattr(type(table), "read"):
            from ..reading.plain import plain_table  # which itself builds on this module

            table = plain_table(cast("IO[Any]", table))
            file = table.attrs
        name = file.get("name") if name is None else str(name)
        core = None if group is None else group_labels(pd.Series([group]))[0]
        join = Join(self)
        try:
            columns = plain_columns(table)
            added = join.add(columns, core)
        except InputError as error:
            raise InputError(f"{name}: {error}" if name else str(error)) from None
        what = f"Joined {name or 'a table'}{f' to {core}' if core else ''} {added}."
        note = " ".join([what, *file.get("notes", []), *join.notes])
        copy = changed(self, note, ("join", (columns, core, name)), metadata=join.metadata)
        copy.origins += file.get("origins", ())
        return copy

    def with_rate(
        self, rate: str | None = None, age: str | None = None, density: str | None = None
    ) -> "Dataset":
        """Choose the columns that fluxes come from, in figures and saved files.

        Without it, columns with plain headings are taken, such as "MAR" or "Dry density".

        Parameters
        ----------
        rate, age, density
            Metadata columns, as in `fluxes`: the rate, or else the age and the dry density.

        Returns
        -------
        Dataset
            A copy whose results have those fluxes.

        Examples
        --------
        >>> data = Dataset([[1, 3], [2, 2]], metadata=pd.DataFrame({"supply": [0.2, 0.3]}))
        >>> data.with_rate("supply").edits
        (('with_rate', ('supply', None, None)),)
        """
        rate_of(self, rate, age, density)
        return changed(self, None, ("with_rate", (rate, age, density)))

    def _outline(self) -> str:
        span = f", {classes_of(self).span()}" if self.has_sizes else ""
        return f"{counted(len(self), 'specimen')}, {len(self.sizes)} classes{span}"


def changed(data: Dataset, note: str | None, edit: Edit | None = None, **changes: Any) -> Dataset:
    """A copy with some parts replaced. The index of the metadata gives the names."""
    parts: dict[str, Any] = {"values": data.values, "metadata": data.metadata}
    parts |= {"depth": data.depth, "group": data.group} | _class_arguments(data) | changes
    notes = [*data.notes, note] if note else data.notes
    copy = Dataset(**parts, names=parts["metadata"].index, notes=notes, doubts=data.doubts)
    copy.origins, copy.reading = data.origins, data.reading
    if edit:
        copy.edits, copy._unedited = (*data.edits, edit), data.unedited
    return copy


def on_classes_of(data: Dataset, values: ArrayLike, names: Iterable[object] | None) -> Dataset:
    """Other distributions on the same size classes."""
    return Dataset(values, names=names, **_class_arguments(data))


def classes_of(data: Dataset) -> Classes:
    return Classes(data.edges, data.open_below, data.open_above)


def unique(names: Iterable[object]) -> tuple[list[str], list[str]]:
    """The names with repeats numbered, and which were repeated."""
    texts = [str(name) for name in names]
    taken = set(texts)
    if len(taken) == len(texts):
        return texts, []
    seen: Counter[str] = Counter()
    for i, text in enumerate(texts):
        seen[text] += 1
        if seen[text] > 1:
            while f"{text} ({seen[text]})" in taken:
                seen[text] += 1
            texts[i] = f"{text} ({seen[text]})"
            taken.add(texts[i])
    return texts, [text for text, count in seen.items() if count > 1]


def _class_arguments(data: Dataset) -> dict[str, Any]:
    return {"sizes": data.sizes, **classes_of(data)._asdict()} if data.has_sizes else {}
