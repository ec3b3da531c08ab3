"""Abundances compared between the values of a metadata column."""

from html import unescape
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..model.errors import counted
from ..model.result import Result
from .abundances import percent_axis
from .colouring import Column, column, commonest
from .panels import side_by_side
from .theme import (
    Figure,
    Trace,
    axis,
    brief,
    colour,
    column_title,
    figure,
    labels,
    pickable,
    points,
    text,
)

_MOST_VALUES = 16
_RANGES = 5  # into which a column of numbers is cut
_FEWEST_FOR_A_BOX = 5  # quartiles of fewer specimens would mislead


def comparison(result: Result, by: str | None = None) -> Figure:
    """A panel for each end member, with a box for each value of the column `by`, or each group."""
    by = by or str(result.data.group)
    values = column(result.data, by)
    sets, notes = _sets(values), []
    if (distinct := len(set(values.values[~values.blank]))) > len(sets) and not values.numeric:
        notes.append(f"The {len(sets)} commonest of {distinct:,} values.")
    if blank := int(values.blank.sum()):
        notes.append(f"Left out: {counted(blank, 'specimen')} with no {text(by)}.")
    notes.append("Boxes: median and quartiles. Whiskers: 5% to 95%. In brackets: specimens.")
    names = labels(result)
    panels = [_boxes(result, k, list(sets.values())) for k in range(len(names))]
    traces, layout = side_by_side(panels, [percent_axis(len(names))], names)
    ticks = [f"{brief(name, 20)} ({len(rows):,})" for name, rows in sets.items()]
    scale = {
        "range": [len(sets) - 0.4, -0.6],
        "tickvals": list(range(len(sets))),
        "ticktext": ticks,
    }
    layout["margin"]["l"] = 30 + 6.5 * max((len(unescape(tick)) for tick in ticks), default=0)
    return figure(
        f"Abundances by {text(by)}",
        traces,
        notes,
        yaxis=axis(column_title(by), **scale, showgrid=False),
        meta={"heights": [170 + 20 * len(sets), 150 + 26 * len(sets)]},
        showlegend=False,
        **layout,
    )


def _sets(by: Column) -> dict[str, Array]:
    """The specimens of each common value or, for numbers, of ranges that hold about as many."""
    known = by.values[~by.blank]
    if not by.numeric:
        return {word: np.flatnonzero(by.values == word) for word in commonest(known, _MOST_VALUES)}
    parts = min(_RANGES, len(np.unique(known)))
    cuts = [-np.inf, *np.quantile(known, np.arange(1, parts) / parts), np.inf]
    sets = [np.flatnonzero((by.values > low) & (by.values <= high)) for low, high in pairwise(cuts)]
    return {_range(by.values[rows], np.ptp(known)): rows for rows in sets if rows.size}


def _range(values: Array, spread: float) -> str:
    decimals = max(3 - int(np.log10(spread or 1)), 0)
    low, high = (f"{round(end, decimals):.10g}" for end in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _boxes(result: Result, k: int, sets: list[Array]) -> list[Trace]:
    shares, traces = 100 * result.abundances.to_numpy()[:, k], []
    boxed = [i for i, rows in enumerate(sets) if len(rows) >= _FEWEST_FOR_A_BOX]
    if boxed:
        marks = np.array([np.percentile(shares[sets[i]], [5, 25, 50, 75, 95]) for i in boxed])
        parts = ("lowerfence", "q1", "median", "q3", "upperfence")
        traces.append(
            {"type": "box", "orientation": "h", "y": boxed, "width": 0.6, "hoverinfo": "x"}
            | {"line": {"color": colour(k), "width": 1.2}, "fillcolor": colour(k, 0.3)}
            | {"name": labels(result)[k], "xhoverformat": ".1f"}
            | dict(zip(parts, marks.T, strict=True))
        )
    if few := [(row, i) for i, rows in enumerate(sets) if i not in boxed for row in rows]:
        rows, levels = np.array(few).T
        hover = pickable(result.data, rows) | {"hovertemplate": "%{text}: %{x:.1f}%<extra></extra>"}
        marker = {"color": colour(k), "size": 5}
        traces.append(points(marker, x=shares[rows], y=levels, cliponaxis=False, **hover))
    return traces
