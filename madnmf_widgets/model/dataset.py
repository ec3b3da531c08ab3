"""A set of specimens on one grid of size classes."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..solver.arrays import Array
from .errors import InputError, check_number, counted, listed
from .sizes import centres, edges_around

_REPLICATE = re.compile(r"( \(\d+\)|[ _.-]+(rep|run|r)[ _.-]*\d+|(?<=\d)[ _.-]?[a-e])$", re.I)


class Dataset:
    """Grain-size distributions, one specimen to a row. Its methods return new data sets.

    Give the classes' centres as `sizes`, or their `edges`, in µm and ascending. With neither,
    classes are only numbered and `has_sizes` is False. Rows are rescaled to sum to one.
    `depth` names the column of `metadata` that holds depth or age.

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
        notes: Iterable[str] = (),
    ) -> None:
        table = _table(values)
        self.notes = list(notes)
        self.names, repeated = unique(range(1, len(table) + 1) if names is None else names)
        if repeated:
            self.notes.append(f"Repeated names were numbered, like 'name (2)': {listed(repeated)}.")
        self.metadata = pd.DataFrame(index=self.names) if metadata is None else metadata.copy()
        if not len(table) == len(self.names) == len(self.metadata):
            raise InputError(f"Give a name and a row of metadata for each of {len(table)} rows.")
        self.metadata.index = pd.Index(self.names, name="specimen")
        self.metadata.columns = pd.Index(unique(self.metadata.columns)[0], dtype=object)
        self.has_sizes = sizes is not None or edges is not None
        self.sizes, self.edges = _classes(table.shape[1], sizes, edges)
        self.values = self._fractions(table)
        self.depth = depth
        self.origins: tuple[Path | str, ...] = ()  # paths and fingerprints that `save` must spare
        if depth is not None:
            self._check_column(depth)
            if not pd.api.types.is_numeric_dtype(self.metadata[depth]):
                raise InputError(f"The column {depth!r} holds text, so it cannot be depth or age.")
        for array in (self.values, self.sizes, self.edges):
            array.flags.writeable = False  # fits cache what they compute from these

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        span = f", {self.edges[0]:.4g} to {self.edges[-1]:.5g} µm" if self.has_sizes else ""
        return f"<Dataset: {counted(len(self), 'specimen')}, {len(self.sizes)} classes{span}>"

    def to_frame(self) -> pd.DataFrame:
        """The values, with names as the index and sizes in µm as the columns."""
        return pd.DataFrame(self.values, self.metadata.index, self.sizes, copy=True)

    def drop(self, names: str | Iterable[str]) -> "Dataset":
        """Leave specimens out."""
        unwanted = [names] if isinstance(names, str) else [str(name) for name in names]
        if unknown := sorted(set(unwanted) - set(self.names)):
            raise InputError(f"No specimen is named {listed(unknown)}. Check the spelling.")
        kept = ~self.metadata.index.isin(unwanted)
        if not kept.any():
            raise InputError("That would leave every specimen out. Keep at least one.")
        note = f"Left out {counted(len(unwanted), 'specimen')}: {listed(unwanted)}."
        return changed(self, note, values=self.values[kept], metadata=self.metadata[kept])

    def trim(self, smallest: float | None = None, largest: float | None = None) -> "Dataset":
        """Keep the classes whose centres lie in this range of µm, and rescale to sum to one."""
        low = 0.0 if smallest is None else check_number("smallest", smallest, 0)
        high = np.inf if largest is None else check_number("largest", largest, 0)
        kept = np.flatnonzero((self.sizes >= low) & (self.sizes <= high))
        if kept.size < 2 or not self.has_sizes:
            raise InputError(f"Fewer than two classes lie in {low:g} to {high:g} µm. Widen it.")
        edges, values = self.edges[kept[0] : kept[-1] + 2], self.values[:, kept]
        lost = max(1 - values.sum(axis=1).min(), 0)
        note = (
            f"Trimmed to {edges[0]:.4g}–{edges[-1]:.5g} µm, cutting up to {lost:.1%} of a specimen."
        )
        return changed(self, note, values=values, sizes=self.sizes[kept], edges=edges)

    def average(self, by: str | None = None) -> "Dataset":
        """Average replicates: specimens that share a value in the metadata column `by`.

        By default they share a name, up to an ending such as " (2)", "_rep2" or the b of "12b".
        """
        names = self.metadata.index.to_series()
        if by is None:
            keys = names.map(lambda name: _REPLICATE.sub("", name))
            keys = keys.where(keys.duplicated(keep=False), names)
        else:
            self._check_column(by)
            keys = self.metadata[by].astype(str).where(self.metadata[by].notna(), names)
        groups = self.metadata.groupby(keys.to_numpy(), sort=False)
        metadata = groups.first()
        for column in self.metadata.select_dtypes("number"):
            metadata[column] = groups[column].mean()
        values = self.to_frame().groupby(keys.to_numpy(), sort=False).mean()
        note = f"Averaged {len(self):,} specimens into {len(values):,}, by {by or 'name'}."
        return changed(self, note, values=values, metadata=metadata)

    def with_depth(self, column: str | None) -> "Dataset":
        """Choose the metadata column that holds depth or age, or None for neither."""
        return changed(self, None, depth=column)

    def _check_column(self, column: str) -> None:
        if column not in self.metadata:
            there = listed(self.metadata.columns, 12) or "none"
            raise InputError(f"There is no metadata column {column!r}. The columns are: {there}.")

    def _fractions(self, table: Array) -> Array:
        for bad, what in ((~np.isfinite(table), "missing or infinite"), (table < 0, "negative")):
            if bad.any():
                row, column = np.argwhere(bad)[0]
                raise InputError(
                    f"Specimen {self.names[row]!r} has a {what} value ({table[row, column]}) in "
                    f"class {column + 1}. Correct it, or leave the specimen out."
                )
        totals = table.sum(axis=1, keepdims=True)
        if empty := [self.names[i] for i in np.flatnonzero(totals == 0)]:
            raise InputError(
                f"Some specimens are empty (all zero): {listed(empty)}. Leave them out."
            )
        # Rows that already sum to one stay bit for bit, so that a saved analysis reopens exactly.
        return table / np.where(np.abs(totals - 1) < 1e-12, 1.0, totals)


def changed(data: Dataset, note: str | None, **changes: Any) -> Dataset:
    """A copy with some parts replaced. The index of the metadata gives the names."""
    parts: dict[str, Any] = {"values": data.values, "metadata": data.metadata, "depth": data.depth}
    if data.has_sizes:
        parts |= {"sizes": data.sizes, "edges": data.edges}
    parts |= changes
    notes = [*data.notes, note] if note else data.notes
    copy = Dataset(**parts, names=parts["metadata"].index, notes=notes)
    copy.origins = data.origins
    return copy


def on_classes_of(data: Dataset, values: ArrayLike, names: Iterable[object] | None) -> Dataset:
    """Other distributions on the same size classes."""
    sizes, edges = (data.sizes, data.edges) if data.has_sizes else (None, None)
    return Dataset(values, sizes, edges=edges, names=names)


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


def _table(values: ArrayLike) -> Array:
    try:
        table = np.ascontiguousarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The data must be a table of numbers: {error}.") from None
    if table.ndim != 2 or len(table) == 0 or table.shape[1] < 2:
        raise InputError(
            "The data must be a table with a row for each specimen and two or more size classes; "
            f"this one is {'empty' if table.size == 0 else f'of shape {table.shape}'}."
        )
    return table


def _classes(n: int, sizes: ArrayLike | None, edges: ArrayLike | None) -> tuple[Array, Array]:
    if edges is not None:
        limits = _ascending("edges", edges, n + 1)
        return centres(limits) if sizes is None else _ascending("sizes", sizes, n), limits
    if sizes is not None:
        middles = _ascending("sizes", sizes, n)
        return middles, edges_around(middles)
    # Numbered classes count as equally wide, spanning as much as a laser sizer's.
    return np.arange(1.0, n + 1), np.geomspace(0.2, 2000, n + 1)


def _ascending(name: str, given: ArrayLike, count: int) -> Array:
    try:
        sizes = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be numbers, in µm.") from None
    if sizes.shape != (count,):
        raise InputError(f"These data need {count} {name}, not {sizes.size}.")
    if not (np.isfinite(sizes).all() and sizes[0] > 0 and (np.diff(sizes) > 0).all()):
        raise InputError(f"The {name} must be positive, in µm, and ascend without repeats.")
    return sizes
