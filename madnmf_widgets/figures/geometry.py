"""The picture that explains the method: specimens as points, end members as corners."""

from itertools import combinations
from typing import Any

import numpy as np

from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..solver.arrays import Array, spaced
from ..solver.plane import spectrum
from .specimens import pickable
from .theme import Figure, Trace, axis, colour, corner_note, figure, line, method_line

_MOST_POINTS = 600
_TRUTH_LINE = {"color": "rgba(125,132,142,0.9)", "width": 1.2, "dash": "dot"}


def plane(results: list[Result], truth: Simulation | None = None) -> Figure:
    data, K = results[0].data, len(results[0].end_members)
    shown = spaced(len(data), _MOST_POINTS)
    # The truth does not move with the sliders, so a view fixed on it stands still.
    anchors = data.values[shown] if truth is None else truth.end_members.to_numpy()
    origin = anchors.mean(axis=0)
    axes = spectrum((anchors - origin).T @ (anchors - origin))[1][:, :2]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]])
    flat = (K if truth is None else len(anchors)) == 2

    def place(curves: Array, level: float) -> Array:
        points = 100 * (curves - origin) @ axes
        # On a line, each simplex gets its own level, or they would hide each other.
        return np.column_stack([points[:, 0], np.full(len(points), level)]) if flat else points

    x, y = place(data.values[shown], 0).T
    specimens = {"type": "scatter", "mode": "markers", "x": x, "y": y, "showlegend": False}
    specimens |= {"marker": {"color": "rgba(125,132,142,0.55)", "size": 4}, "hoverinfo": "text"}
    traces = [specimens | pickable(data, shown)]
    if truth:
        traces.append(_edges(place(anchors, 1), _TRUTH_LINE, "truth"))
    for level, result in enumerate(results):
        traces += _simplex(result, place(result.end_members.to_numpy(), -1 - level))
    extent = place(anchors, 0)
    step = 0.5 * np.array([extent.min(axis=0), extent.max(axis=0)]) + [[-1e-9], [1e-9]]
    # Without a truth the view grows to hold the corners, in whole steps so that it seldom moves.
    corners = extent if truth else place(results[0].end_members.to_numpy(), 0)
    ranges = (step * np.ceil(1.05 * (corners[:, None] / step).max(axis=0)).clip(3)).T
    levels = axis("", range=[-3, 2], visible=False)
    return figure(
        "Specimens on their line" if flat else "Specimens in their plane",
        traces,
        xaxis=axis("First principal axis (%)", range=ranges[0]),
        yaxis=levels if flat else axis("Second principal axis (%)", range=ranges[1]),
        annotations=[corner_note(f"projected from {K - 1} dimensions")] if K > 3 else [],
    )


def _edges(corners: Array, style: dict[str, Any], name: str) -> Trace:
    gap = np.full(2, np.nan)
    x, y = np.array([point for pair in combinations(corners, 2) for point in (*pair, gap)]).T
    return line(x, y, style, name, hoverinfo="skip")


def _simplex(result: Result, corners: Array) -> list[Trace]:
    method = result.settings["method"]
    style = method_line(method) | {"width": 1.6}
    marker = {"color": [colour(k) for k in range(len(corners))], "size": 9}
    return [
        _edges(corners, style, METHOD_NAMES[method]),
        line(corners[:, 0], corners[:, 1], {}, mode="markers", marker=marker),
    ]
