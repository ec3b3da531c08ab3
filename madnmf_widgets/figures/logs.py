"""What all figures that run down a core share: which groups are shown, and the depth axis."""

from collections.abc import Iterable, Sequence
from math import ceil, floor, log10
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.columns import UNGROUPED, depth_title, group_labels
from ..model.dataset import Dataset
from ..model.errors import InputError, counted, listed
from ..model.levels import cores_of, is_calendar, is_time
from ..solver.rows import spaced
from .colouring import commonest
from .panels import side_by_side
from .theme import Figure, Trace, axis, brief, column_title, figure, pickable, text

Groups = Iterable[object] | str | int | None

_MOST_GROUPS = 40  # narrower panels show nothing, even across a projector


class Core(NamedTuple):
    """One group's specimens, from the top down. Those at one depth make one level."""

    name: str
    rows: Array
    starts: Array  # where in `rows` each level starts
    kept: Array  # the levels that are drawn
    y: Array  # their depths

    @property
    def specimens(self) -> Array:
        """The first specimen of each level."""
        return self.rows[self.starts[self.kept]]

    @property
    def joined(self) -> bool:
        """Whether a line may run through it. Specimens of no group may come from anywhere."""
        return len(self.y) > 1 and self.name != UNGROUPED

    def mean(self, values: Array) -> Array:
        counts = np.diff(self.starts, append=len(self.rows))
        return (np.add.reduceat(values[self.rows], self.starts).T / counts).T[self.kept]

    def least(self, values: Array) -> Array:
        return np.minimum.reduceat(values[self.rows], self.starts)[self.kept]

    def most(self, values: Array) -> Array:
        return np.maximum.reduceat(values[self.rows], self.starts)[self.kept]


class Logs(NamedTuple):
    """Cores side by side, with what must be said of those and the specimens that are not."""

    data: Dataset
    cores: list[Core]
    y: Array  # of every specimen
    title: str
    notes: list[str]

    @property
    def span(self) -> tuple[float, float]:
        return min(core.y[0] for core in self.cores), max(core.y[-1] for core in self.cores)

    @property
    def thickness(self) -> float:
        """Of a level that stands alone."""
        top, base = self.span
        return (base - top) / 60 or 1.0

    def hover(self, core: Core, value: str) -> Trace:
        depth = f", {text(self.data.depth)} %{{y}}" if self.data.depth else ""
        return pickable(self.data, core.specimens) | {"hovertemplate": f"%{{text}}{depth}: {value}"}

    def figure(
        self,
        title: str,
        panels: Sequence[list[Trace]],
        axes: Sequence[dict[str, Any]],
        notes: Iterable[str] = (),
        *,
        headings: Sequence[str] = (),
        averaged: bool = True,
        **more: Any,
    ) -> Figure:
        """`panels` go core by core. `headings` name those of a lone core."""
        names = [brief(core.name) for core in self.cores if self.data.group]
        if headings and len(names) == 1:
            notes = [f"{text(self.data.group)}: {names.pop()}.", *notes]
        traces, layout = side_by_side(panels, axes, names or headings)
        said = [*self.notes, *notes]
        if averaged and any(len(core.starts) < len(core.rows) for core in self.cores):
            said.append("Specimens at one depth are averaged.")
        levels = [
            sum(len(core.kept) for core in self.cores),
            sum(len(core.starts) for core in self.cores),
        ]
        if levels[0] < levels[1]:
            said.append("{:,} of {:,} levels are drawn.".format(*levels))
        top, base = self.span
        ends = [base + self.thickness, top - self.thickness]
        upward = is_calendar(str(self.data.depth))  # the latest year belongs at the top
        down = axis(self.title, range=ends[:: -1 if upward else 1], exponentformat="none")
        return figure(
            title, traces, said, yaxis=down, meta={"heights": [460, 520]}, **layout, **more
        )


def logs(
    data: Dataset,
    groups: Groups = None,
    *,
    room: int = 5,
    most_levels: int = 2000,
    having: Array | None = None,
) -> Logs:
    """The `groups` asked for. By default all, or the largest if there is no `room` for all.

    `having` counts each specimen's values to draw. Only groups that reach its highest are offered.
    """
    labels = cores_of(data.metadata, data.group)
    y, title = _depths(data, labels)
    placed = np.isfinite(y)
    offered = placed if having is None else placed & (having == having[placed].max())
    names = _asked(data, groups, labels, placed) or _largest(labels[offered], room)
    notes, total = [], len(set(labels) - {UNGROUPED})
    if groups is None and len(names) < len(set(labels[placed])):
        largest = f"{len(names)} largest" if len(names) > 1 else "largest"
        which = "" if set(labels[offered]) == set(labels[placed]) else ", among those with values"
        notes.append(f"The {largest} of {total:,} groups, by {text(data.group)}{which}.")
    if unplaced := int((~placed & (np.isin(labels, names) | (groups is None))).sum()):
        lacking = "age" if is_time(str(data.depth)) else "depth"
        notes.append(f"Left out: {counted(unplaced, 'specimen')} with no {lacking}.")
    cores = []
    for name in names:
        rows = np.flatnonzero(placed & (labels == name))
        rows = rows[np.argsort(y[rows], kind="stable")]
        depths, starts = np.unique(y[rows], return_index=True)
        kept = spaced(len(starts), max(most_levels // len(names), 2))
        cores.append(Core(name, rows, starts, kept, depths[kept]))
    return Logs(data, cores, y, title, notes)


def two_ticks(low: float, high: float) -> list[float]:
    """The roundest two numbers for a narrow panel, clear of each other and of the next panel's.

    >>> two_ticks(0, 0.037), two_ticks(830, 3650), two_ticks(-4.2, 6.9)
    ([0.0, 0.02], [1500.0, 3000.0], [-2.0, 4.0])
    """
    span = high - low
    unit = 10.0 ** floor(log10(span))
    for step in (factor * unit for factor in (5, 2, 1, 0.5, 0.2, 0.1)):
        first = ceil((low + 0.12 * span) / step) * step if low else 0
        last = floor((high - 0.18 * span) / step) * step
        if last - first >= 0.45 * span:
            break
    return [float(f"{tick:.12g}") for tick in (first, last)]


def group_sizes(data: Dataset) -> dict[str, int]:
    """The groups that can be drawn as logs, largest first, with their numbers of specimens."""
    labels = cores_of(data.metadata, data.group)
    drawable = pd.Series(labels[np.isfinite(_depths(data, labels)[0])])
    counts = drawable.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    return counts.to_dict() if data.group else {}


def _depths(data: Dataset, labels: Array) -> tuple[Array, str]:
    if (depths := data.depths) is not None and np.isfinite(depths).any():
        return depths, column_title(depth_title(data.metadata[data.depth]))
    numbers = pd.Series(labels).groupby(labels).cumcount().to_numpy() + 1.0
    return numbers, "Specimen number" + " in its group" * bool(data.group)


def _largest(labels: Array, room: int) -> list[str]:
    # A few too many are squeezed in, rather than hidden.
    if len(set(labels)) <= 1.6 * room:
        return sorted(commonest(labels, len(labels)), key=lambda name: name == UNGROUPED)
    return commonest(labels[labels != UNGROUPED], room)


def _asked(data: Dataset, groups: Groups, labels: Array, placed: Array) -> list[str]:
    if groups is None:
        return []
    if data.group is None:
        raise InputError("These data have no groups. Name their column with data.with_group.")
    given = (
        list(groups) if isinstance(groups, Iterable) and not isinstance(groups, str) else [groups]
    )
    names = list(group_labels(pd.Series(given, dtype=object)).unique())
    if not 0 < len(names) <= _MOST_GROUPS:
        raise InputError(f"Choose from 1 to {_MOST_GROUPS} groups, not {len(names)}.")
    if unknown := [repr(name) for name in names if name not in labels]:
        there = listed(commonest(labels, len(labels)), 12)
        raise InputError(f"{data.group!r} has no group {listed(unknown)}. Its groups are: {there}.")
    if empty := [repr(name) for name in names if name not in labels[placed]]:
        raise InputError(f"No specimen of {listed(empty)} has a {data.depth!r}. Choose others.")
    return names
