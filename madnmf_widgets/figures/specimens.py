"""The measured distributions."""

from typing import Any

import numpy as np

from ..model.dataset import Dataset
from ..solver.arrays import Array, spaced
from .theme import Figure, SizeAxis, Trace, axis, figure, line, sampled, specimen_axis, text

_MOST_CURVES = 150
_MOST_BANDS = 600


def backdrop(x: Array, curves: Array, opacity: float) -> Trace:
    """Many curves as one trace, broken by gaps: far quicker to draw than one trace each."""
    gaps = np.full((len(curves), 1), np.nan)
    xs = np.tile(np.r_[x, np.nan], len(curves))
    return line(
        xs, np.hstack([curves, gaps]).ravel(), {"color": f"rgba(125,132,142,{opacity})", "width": 1}
    )


def distributions(data: Dataset, *, phi: bool = False, specimen: int | None = None) -> Figure:
    sizes = SizeAxis(data, phi)
    result = _curves("Distributions", sizes, sizes.x, sizes.heights, specimen)
    result["layout"]["yaxis"] = axis(sizes.height_title, rangemode="tozero")
    return result


def cumulative(data: Dataset, *, phi: bool = False, specimen: int | None = None) -> Figure:
    def finer(values: Array) -> Array:
        return 100 * np.insert(values.cumsum(axis=-1), 0, 0, axis=-1)

    sizes = SizeAxis(data, phi)
    x = sizes.at(data.edges) if data.has_sizes else np.arange(len(data.edges)) + 0.5
    result = _curves("Cumulative curves", sizes, x, finer, specimen)
    result["layout"]["yaxis"] = axis("Finer than (%)", range=[0, 101])
    return result


def _curves(title: str, sizes: SizeAxis, x: Array, heights: Any, specimen: int | None) -> Figure:
    data = sizes.data
    shown = spaced(len(data), _MOST_CURVES)
    traces = [
        backdrop(x, heights(data.values[shown]), 0.45),
        line(x, heights(data.values.mean(axis=0)), {"color": "#a9713a", "width": 2.5}, "mean"),
    ]
    if specimen is not None:
        style = {"color": "#8b5fd6", "width": 2.5}
        traces.append(line(x, heights(data.values[specimen]), style, text(data.names[specimen])))
    return figure(sampled(title, len(shown), len(data)), traces, xaxis=sizes.layout(data.values))


def heat_map(data: Dataset, *, phi: bool = False) -> Figure:
    sizes = SizeAxis(data, phi)
    return by_specimen_and_size("Density", sizes, data.values, colorscale="Viridis", zmin=0)


def by_specimen_and_size(title: str, sizes: SizeAxis, values: Array, **scale: Any) -> Figure:
    data, down = sizes.data, specimen_axis(sizes.data)
    shown = spaced(len(data), _MOST_BANDS)
    unit = "% per φ" if data.has_sizes else "%"
    trace = {
        "type": "heatmap",
        "x": sizes.at(data.edges) if data.has_sizes else data.sizes,
        "y": down.y[shown],
        "z": sizes.heights(values[down.order[shown]]),
        "meta": {"specimens": down.order[shown].tolist()},
        "colorbar": {"title": {"text": unit, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"size %{{x}}, at %{{y}}: %{{z:.2f}} {unit}<extra></extra>",
    }
    return figure(
        sampled(f"{title} by size class", len(shown), len(data)),
        [trace | scale],
        xaxis=sizes.layout(data.values) | {"showgrid": False},
        yaxis=down.layout | {"showgrid": False},
        margin={"l": 60, "r": 70, "t": 40, "b": 44},
    )


def pickable(data: Dataset, shown: Array) -> Trace:
    """What makes a trace's points name their specimens, and answer a click."""
    return {"text": [text(data.names[i]) for i in shown], "meta": {"specimens": shown.tolist()}}
