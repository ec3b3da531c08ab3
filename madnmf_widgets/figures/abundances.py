"""Abundances: against the truth, and down the core."""

from typing import Any

from ..model.bounds import Bounds
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..solver.arrays import spaced
from .end_members import partners
from .specimens import pickable
from .theme import (
    GREY,
    Figure,
    axis,
    band,
    colour,
    figure,
    line,
    sampled,
    specimen_axis,
    text,
    there_and_back,
)

_MOST_POINTS = 1000
_MOST_LEVELS = 2000


def against_truth(result: Result, truth: Simulation) -> Figure:
    true, estimated = 100 * truth.abundances.to_numpy(), 100 * result.abundances.to_numpy()
    shown = spaced(len(true), _MOST_POINTS // true.shape[1])
    traces = [line([0, 100], [0, 100], {"color": GREY, "width": 1})]
    for i, k in sorted(partners(result, truth).items(), key=lambda pair: pair[1]):
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": true[shown, i],
                "y": estimated[shown, k],
                "name": text(result.abundances.columns[k]),
                "marker": {"color": colour(k, 0.7), "size": 4},
                "hovertemplate": "true %{x:.1f}%, estimated %{y:.1f}%",
            }
        )
    return figure(
        f"{METHOD_NAMES[result.settings['method']]}: abundances",
        traces,
        xaxis=axis("True abundance (%)", range=[0, 100]),
        yaxis=axis("Estimated abundance (%)", range=[0, 100]),
        showlegend=False,
        margin={"l": 54, "r": 16, "t": 36, "b": 44},
    )


def abundances(result: Result) -> Figure:
    down = specimen_axis(result.data)
    shown = spaced(len(down.y), _MOST_LEVELS)
    shares = 100 * result.abundances.to_numpy()[down.order[shown]]
    stacked = {"stackgroup": "all", "orientation": "h", "hovertemplate": "%{text}: %{x:.1f}%"}
    stacked |= pickable(result.data, down.order[shown])
    traces = [
        line(
            shares[:, k],
            down.y[shown],
            {"width": 0.5, "color": colour(k)},
            text(name),
            fillcolor=colour(k, 0.85),
            **stacked,
        )
        for k, name in enumerate(result.abundances.columns)
    ]
    return figure(
        sampled("Abundances", len(shown), len(down.y)),
        traces,
        xaxis=axis("Abundance (%)", range=[0, 100]),
        yaxis=down.layout,
    )


def abundance_bounds(result: Result, ranges: Bounds) -> Figure:
    """A panel for each end member, with its range shaded."""
    down, K = specimen_axis(result.data), len(result.end_members)
    shown = spaced(len(down.y), _MOST_LEVELS)
    rows, y = down.order[shown], down.y[shown]
    tables = (result.abundances, ranges.abundance_lower, ranges.abundance_upper)
    best, least, most = (100 * table.to_numpy()[rows].T for table in tables)
    hover = pickable(result.data, rows) | {"hovertemplate": "%{text}: %{x:.1f}%"}
    traces = []
    panels: dict[str, Any] = {}
    for k, name in enumerate(map(text, result.abundances.columns)):
        suffix = str(k + 1) if k else ""
        span = [k / K, (k + 0.86) / K]
        panels[f"xaxis{suffix}"] = axis(
            f"{name} (%)", domain=span, range=[0, 100], tickvals=[0, 50], tickangle=0
        )
        shading = band(there_and_back(least[k], most[k]), there_and_back(y, y), k)
        curve = line(best[k], y, {"color": colour(k), "width": 1.5}, name, **hover)
        traces += [trace | {"xaxis": f"x{suffix}"} for trace in (shading, curve)]
    title = sampled("Abundances and their bounds", len(shown), len(down.y))
    margin = {"l": 54, "r": 16, "t": 40, "b": 44}
    return figure(title, traces, yaxis=down.layout, showlegend=False, margin=margin, **panels)
