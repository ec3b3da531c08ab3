"""The measured distributions."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..model.dataset import Dataset
from ..solver.rows import spaced
from .logs import Core, Groups, logs
from .panels import suffix
from .size_axis import SizeAxis
from .theme import Figure, Trace, axis, brief, colour_bar, figure, line, sampled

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
    result = _curves(
        "Distributions", sizes, sizes.x, sizes.heights, specimen, **sizes.frame(data.values)
    )
    result["layout"]["yaxis"] = axis(sizes.height_title, rangemode="tozero")
    return result


def cumulative(data: Dataset, *, phi: bool = False, specimen: int | None = None) -> Figure:
    def finer(values: Array) -> Array:
        return 100 * np.insert(values.cumsum(axis=-1), 0, 0, axis=-1)[..., known]

    # An open class has no outer edge for the curve to reach.
    known = slice(int(data.open_below), -1 if data.open_above else None)
    sizes = SizeAxis(data, phi)
    x = sizes.at(data.edges) if data.has_sizes else np.arange(len(data.edges)) + 0.5
    result = _curves(
        "Cumulative curves", sizes, x[known], finer, specimen, xaxis=sizes.layout(data.values)
    )
    result["layout"]["yaxis"] = axis("Finer than (%)", range=[0, 101])
    return result


def _curves(
    title: str, sizes: SizeAxis, x: Array, heights: Any, specimen: int | None, **layout: Any
) -> Figure:
    data = sizes.data
    shown = spaced(len(data), _MOST_CURVES)
    traces = [
        backdrop(x, heights(data.values[shown]), 0.45),
        line(x, heights(data.values.mean(axis=0)), {"color": "#a9713a", "width": 2.5}, "mean"),
    ]
    if specimen is not None:
        style = {"color": "#8b5fd6", "width": 2.5}
        traces.append(line(x, heights(data.values[specimen]), style, brief(data.names[specimen])))
    return figure(sampled(title, len(shown), len(data)), traces, **layout)


def heat_map(data: Dataset, *, phi: bool = False, groups: Groups = None) -> Figure:
    scale = {"colorscale": "Viridis", "cmin": 0}
    return by_specimen_and_size("Density", SizeAxis(data, phi), data.values, groups, scale)


def by_specimen_and_size(
    title: str, sizes: SizeAxis, values: Array, groups: Groups, scale: dict[str, Any]
) -> Figure:
    data, down = sizes.data, logs(sizes.data, groups, room=3, most_levels=_MOST_BANDS)
    unit = "% per φ" if data.has_sizes else "%"
    panels = [
        [
            {
                "type": "heatmap",
                "x": sizes.at(data.edges) if data.has_sizes else data.sizes,
                "coloraxis": "coloraxis",
                "hovertemplate": f"size %{{x}}, at %{{y}}: %{{z:.2f}} {unit}<extra></extra>",
            }
            | _bands(core, sizes.density(core.mean(values)), down.thickness)
        ]
        for core in down.cores
    ]
    frame = sizes.frame(data.values)
    across = frame["xaxis"] | {"showgrid": False}
    if len(panels) > 2:
        across |= {key: across[key][::2] for key in ("tickvals", "ticktext") if key in across}
    chart = down.figure(
        f"{title} by size class",
        panels,
        [across],
        frame["notes"],
        shapes=[rule for i in range(len(panels)) for rule in _rules(sizes, f"x{suffix(i)}")],
        coloraxis=scale | {"colorbar": colour_bar(f"{title} ({unit})")},
    )
    chart["layout"]["yaxis"]["showgrid"] = False
    return chart


def _rules(sizes: SizeAxis, across: str) -> list[dict[str, Any]]:
    """Lines that part the open classes from those that have a density."""
    limits = sizes.at(sizes.data.edges[[1, -2]])[[sizes.data.open_below, sizes.data.open_above]]
    rule = {"type": "line", "xref": across, "yref": "paper", "y0": 0, "y1": 1}
    return [rule | {"x0": x, "x1": x, "line": {"color": "white", "width": 3}} for x in limits]


def _bands(core: Core, z: Array, thickness: float) -> Trace:
    """Each level reaches halfway to the next or, if they may not be joined, stands alone."""
    if core.joined:
        return {"y": core.y, "z": z, "meta": {"specimens": core.specimens.tolist()}}
    half = 0.45 * np.diff(core.y).min(initial=thickness)
    spaced_out = np.insert(z, np.arange(1, len(z)), np.nan, axis=0)
    picks = {"meta": {"specimens": core.specimens.repeat(2).tolist()}, "hoverongaps": False}
    return {"y": np.add.outer(core.y, [-half, half]).ravel(), "z": spaced_out} | picks
