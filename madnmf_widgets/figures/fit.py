"""How well the end members explain each specimen."""

import numpy as np

from ..arrays import Array
from ..model.errors import counted
from ..model.result import Result, sources_in
from ..solver.rows import spaced
from .logs import Groups, logs
from .panels import suffix
from .size_axis import SizeAxis
from .specimens import by_specimen_and_size
from .theme import (
    GREY,
    Figure,
    axis,
    band,
    brief,
    colour,
    figure,
    labels,
    line,
    pickable,
    points,
    text,
)

WORST = 10  # specimens that are always drawn and listed
_MOST_POINTS = 5000
_LOGS_WIDTH = 0.7  # of the misfit figure; the worst specimens take the rest
_FLAGGED, _PICKED = "#c62828", "#8b5fd6"


def specimen_fit(result: Result, specimen: int = 0, *, phi: bool = False) -> Figure:
    data, sizes = result.data, SizeAxis(result.data, phi)
    shares = result.abundances.iloc[specimen]
    # A source that varies peaks elsewhere here than its end member does.
    names = [*map(text, shares.index)] if result.varying else labels(result)
    parts = sizes.heights(shares.to_numpy()[:, None] * sources_in(result, specimen))
    traces = [band(sizes.x, 0 * part, part, colour(k, 0.25)) for k, part in enumerate(parts)]
    traces += [
        line(sizes.x, parts[k], {"color": colour(k), "width": 1.5}, f"{name} {share:.0%}")
        for k, (name, share) in enumerate(zip(names, shares, strict=True))
    ]
    traces.append(line(sizes.x, parts.sum(axis=0), {"color": GREY, "width": 2}, "fit"))
    dots = {"mode": "markers", "marker": {"color": GREY, "size": 6, "symbol": "circle-open"}}
    traces.append(line(sizes.x, sizes.heights(data.values[specimen]), {}, "measured", **dots))
    frame = sizes.frame(data.values)
    frame["notes"] += ["Each source is drawn as this specimen holds it."] * bool(result.varying)
    return figure(
        f"Specimen {brief(data.names[specimen], 40)}: R² {result.fit['r2'].iloc[specimen]:.3f}",
        traces,
        **frame,
        yaxis=axis(sizes.height_title, rangemode="tozero"),
    )


def residuals(result: Result, *, phi: bool = False, groups: Groups = None) -> Figure:
    sizes, difference = SizeAxis(result.data, phi), result.data.values - result.fitted
    reach = float(np.quantile(np.abs(sizes.density(difference)), 0.998)) + 1e-9
    scale = {
        "colorscale": [[0, "#2166ac"], [0.5, "#f7f7f7"], [1, "#b2182b"]],
        "cmin": -reach,
        "cmax": reach,
    }
    return by_specimen_and_size("Residual", sizes, difference, groups, scale)


def worst_first(result: Result, count: int = WORST) -> Array:
    """The rows of the specimens with the largest misfit."""
    return np.argsort(-result.fit["angle"].to_numpy(), kind="stable")[:count]


def angular_misfit(result: Result, specimen: int | None = None, *, groups: Groups = None) -> Figure:
    """Misfit down each core, beside the worst specimens of all cores in order."""
    data = result.data
    down = logs(data, groups, most_levels=len(data) ** 2)  # no level is thinned out
    angle, outlier = result.fit["angle"].to_numpy(), result.fit["outlier"].to_numpy()
    # The worst always show, however many specimens there are.
    shown = np.zeros(len(data), bool)
    shown[np.r_[spaced(len(data), _MOST_POINTS), worst_first(result, 50)]] = True
    kinds = {
        "specimen": (shown & ~outlier, {"color": GREY, "size": 6}),
        "outlier": (outlier, {"color": _FLAGGED, "size": 9, "symbol": "x"}),
        "picked": (np.arange(len(data)) == specimen, {"color": _PICKED, "size": 12}),
    }
    hover = {"hovertemplate": "%{text}: %{x:.2f}°<extra></extra>"}
    panels = [
        [
            points(marker, name, x=angle[rows], y=down.y[rows], legendgroup=name, **hover)
            | pickable(data, rows)
            | {"showlegend": name != "specimen"}
            for name, (wanted, marker) in kinds.items()
            if (rows := core.rows[wanted[core.rows]]).size
        ]
        for core in down.cores
    ]
    drawn = np.concatenate([core.rows for core in down.cores])
    unseen = outlier.copy()
    unseen[np.r_[drawn, worst_first(result)]] = False
    notes = ["The fit lets the sources vary."] * bool(result.varying)
    notes += [f"Not shown: {counted(int(unseen.sum()), 'outlier')}."] * bool(unseen.any())
    across = axis("Angle between specimen and fit (°)", nticks=3 if len(panels) > 1 else 0)
    chart = down.figure(
        "Misfit by specimen",
        panels,
        [across | {"range": [0, 1.08 * angle[drawn].max(initial=1e-6)]}],
        notes,
        averaged=False,
    )
    return _with_the_worst(chart, len(panels), result, specimen)


def _with_the_worst(chart: Figure, panels: int, result: Result, picked: int | None) -> Figure:
    """Narrow the logs, and rank the worst beside them, whatever their core and depth."""
    layout, rows = chart["layout"], worst_first(result)
    for i in range(panels):
        across = layout[f"xaxis{suffix(i)}"]
        across["domain"] = [_LOGS_WIDTH * end for end in across.get("domain", (0, 1))]
    for note in layout["annotations"]:
        note["x"] *= _LOGS_WIDTH
    fit, own = result.fit.iloc[rows], suffix(panels)
    shades = np.where(rows == picked, _PICKED, np.where(fit["outlier"], _FLAGGED, GREY))
    ranks, angles = np.arange(1.0, len(rows) + 1), fit["angle"].to_numpy()
    place = {"xaxis": f"x{own}", "yaxis": "y2", "y": ranks, "showlegend": False}
    bars = {"type": "bar", "orientation": "h", "x": angles, "textposition": "none"}
    bars |= {"marker": {"color": shades.tolist(), "opacity": 0.4}}
    bars |= {"hovertemplate": "%{text}: %{x:.2f}°<extra></extra>"} | pickable(result.data, rows)
    names = {"type": "scatter", "mode": "text", "x": 0 * ranks, "hoverinfo": "skip"}
    names |= {"text": [f" {brief(name, 18)}" for name in fit.index], "textfont": {"size": 10}}
    chart["data"] += [bars | place, names | place | {"textposition": "middle right"}]
    scale = {"range": [0, 1.05 * max(angles[0], 1e-6)], "nticks": 4, "showgrid": False}
    domain = [_LOGS_WIDTH + 0.05, 1]
    layout[f"xaxis{own}"] = axis("The worst (°)", domain=domain, anchor="y2", **scale)
    layout["yaxis2"] = {"visible": False, "anchor": f"x{own}", "range": [len(rows) + 0.6, 0.4]}
    return chart
