"""Abundances: against the truth, and down the core, alone or as proxies."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.comparing import Pairing, pair
from ..analysis.proxies import proxy_bounds
from ..arrays import Array
from ..model.bounds import Bounds
from ..model.methods import METHOD_NAMES
from ..model.proxies import FLOOR
from ..model.result import Result
from ..model.simulation import Simulation
from ..model.sizes import to_phi
from ..solver.rows import spaced
from .logs import Core, Groups, Logs, logs, two_ticks
from .theme import (
    GREY,
    Figure,
    Trace,
    axis,
    band,
    colour,
    figure,
    labels,
    line,
    pickable,
    points,
    text,
)

_MOST_POINTS = 1000
_MOST_MARKED = 100  # levels: more marks would run together
_MOST_CURVES = 12  # side by side
_MOST_MODES = 4  # whose numbers are longer
SPARE_COLOURS = (5, 8, 7, 9, 6)  # those that end members take last


def against_truth(result: Result, truth: Simulation) -> Figure:
    drawn = against(pair(result, truth), ("True", "Estimated"))
    drawn["layout"]["title"]["text"] = f"{METHOD_NAMES[result.settings['method']]}: abundances"
    return drawn


def against(pairing: Pairing, sides: tuple[str, str] | None = None) -> Figure:
    """Each pair's abundances against each other. `sides` name the axes."""
    result, theirs = pairing.result, pairing.other.abundances
    across, up = sides or (f"{text(pairing.label)}:", f"{pairing.own_label}:")
    ours, names = result.abundances.to_numpy(), labels(result)
    shown = spaced(len(ours), _MOST_POINTS // len(names))
    hover = f"%{{text}}: {across.lower()} %{{x:.1f}}%, {up.lower()} %{{y:.1f}}%"
    picks = pickable(result.data, shown) | {"hovertemplate": hover}
    traces = [line([0, 100], [0, 100], {"color": GREY, "width": 1})]
    if theirs is not None:
        for k, j in pairing.partners.items():
            where = {"x": 100 * theirs[shown, j], "y": 100 * ours[shown, k]}
            traces.append(points({"color": colour(k, 0.7), "size": 4}, names[k], **where, **picks))
    return figure(
        text(pairing.title),
        traces,
        xaxis=axis(f"{across} abundance (%)", range=[0, 100]),
        yaxis=axis(f"{up} abundance (%)", range=[0, 100]),
        showlegend=False,
    )


def percent_axis(panels: int) -> dict[str, Any]:
    """Between narrow panels, one's 100 would run into the next one's 0."""
    if panels == 1:
        return axis("Abundance (%)", range=[0, 100])
    ticks = {
        "tickvals": [0, 50, 100],
        "ticktext": ["0", "50", "100" if panels == 2 else ""],
        "tickangle": 0,
    }
    return axis("Abundance (%)", range=[0, 100], **ticks)


def abundances(result: Result, *, groups: Groups = None) -> Figure:
    """A panel for each core, with its end members stacked."""
    down, names = logs(result.data, groups), labels(result)
    panels, notes = [], []
    for core in down.cores:
        shares, hover = core.mean(100 * result.abundances.to_numpy()), down.hover(core, "%{x:.1f}%")
        panel = [
            _layer(core, shares[:, k], k, down.thickness)
            | {"name": name, "legendgroup": str(k), "orientation": "h"}
            | hover
            for k, name in enumerate(names)
        ]
        if core.joined and len(core.y) <= _MOST_MARKED:
            tick = {"symbol": "line-ew", "size": 4, "line": {"color": "#666", "width": 0.8}}
            edge = np.full(len(core.y), 100.0)
            panel.append(points(tick, x=edge, y=core.y, hoverinfo="skip", cliponaxis=False))
            notes = ["Ticks: sampled levels."]
        panels.append(panel)
    return down.figure("Abundances", panels, [percent_axis(len(panels))], notes, barmode="stack")


def _layer(core: Core, shares: Array, k: int, thickness: float) -> Trace:
    if core.joined:
        area = {"stackgroup": "all", "fillcolor": colour(k, 0.85)}
        return line(shares, core.y, {"width": 0.5, "color": colour(k)}, "layer", **area)
    marker = {"color": colour(k, 0.85), "line": {"width": 0}}
    return {"type": "bar", "x": shares, "y": core.y, "width": thickness, "marker": marker} | {
        "textposition": "none"
    }


class Curve(NamedTuple):
    """A value for each specimen, to be drawn down the core."""

    name: str
    colour: int
    values: Array
    limits: list[Array]  # lower and upper, if they are known
    unit: str = "%"


def abundance_bounds(
    result: Result, *, bounds: Bounds | None = None, groups: Groups = None
) -> Figure:
    """A panel for each end member of each core, with its range shaded once that is known."""
    tables = [result.abundances]
    tables += [bounds.abundance_lower, bounds.abundance_upper] if bounds else []
    best, *limits = (100 * table.to_numpy().T for table in tables)
    curves = [
        Curve(name, k, best[k], [limit[k] for limit in limits])
        for k, name in enumerate(labels(result))
    ]
    down = logs(result.data, groups, room=max(_MOST_CURVES // len(curves), 1))
    panels = [curve_log(down, core, curve) for core in down.cores for curve in curves]
    title = "Abundances and their bounds" if bounds else "Abundances by end member"
    return with_names(down, title, panels, [percent_axis(len(panels))], curves, [])


def modes(result: Result, *, phi: bool = False, groups: Groups = None) -> Figure:
    """A panel for each source of each core, with its mode in each specimen."""
    table = pd.DataFrame(result.modes)
    down = logs(result.data, groups, room=max(_MOST_MODES // table.shape[1], 1))
    curves, axes = [], []
    for k, (name, microns) in enumerate(zip(labels(result), table.to_numpy().T, strict=True)):
        values = to_phi(microns) if phi else microns
        curves.append(Curve(name, k, values, [], " φ" if phi else " µm"))
        least, most = (
            (np.nanmin(values), np.nanmax(values)) if np.isfinite(values).any() else (0, 1)
        )
        margin = max(0.08 * (most - least), 0.07 if phi else 0.05 * least)  # 5% is hardly a change
        ends = [least - margin, most + margin][:: -1 if phi else 1]
        title = f"Mode of the source ({'φ' if phi else 'µm'})"
        axes.append(axis(title, range=ends, tickvals=two_ticks(*sorted(ends)), tickangle=0))
    panels = [curve_log(down, core, curve) for core in down.cores for curve in curves]
    for (trace,) in panels:
        if trace["mode"] == "lines":  # or a value between two gaps would not show
            trace["mode"] = "lines+markers"
    gaps = ["A gap: the source is too scarce there to tell."] * bool(table.isna().any(axis=None))
    return with_names(down, "Each source's mode", panels, axes, curves, gaps)


def proxies(result: Result, *, bounds: Bounds | None = None, groups: Groups = None) -> Figure:
    """A panel for each proxy of each core, with its range shaded once that is known."""
    ranges = proxy_bounds(result) if bounds else None
    table, A = result.proxies, result.abundances.to_numpy()
    down = logs(result.data, groups, room=max(5 // table.shape[1], 2))
    curves, floors, axes = [], [], []
    for i, (proxy, name) in enumerate(zip(result.proxy_definitions, table, strict=True)):
        sides = [] if ranges is None else [ranges[f"{name} {side}"] for side in ("lower", "upper")]
        factor, unit = (1, "") if proxy.below else (100, "%")
        values, *limits = (factor * column.to_numpy() for column in (table[name], *sides))
        title = text(name) + " (%)" * bool(unit)
        curves.append(Curve(title, SPARE_COLOURS[i % len(SPARE_COLOURS)], values, limits, unit))
        floors.append(proxy.floored(A))
        drawn = np.concatenate([x[core.rows] for core in down.cores for x in (values, *limits)])
        margin = 0.06 * np.ptp(drawn) or 1
        scale = {"range": [drawn.min() - margin, drawn.max() + margin], "nticks": 5}
        axes.append(axis(title if table.shape[1] == 1 else "", **scale, zeroline=not unit))
        axes[-1] |= {"zerolinecolor": GREY, "tickangle": 0}
    panels, notes = [], []
    for core in down.cores:
        for curve, floored in zip(curves, floors, strict=True):
            panels.append(curve_log(down, core, curve))
            if (at_zero := core.most(floored)).any():
                ring = {"symbol": "circle-open", "size": 8, "color": colour(curve.colour)}
                x, y = core.mean(curve.values)[at_zero], core.y[at_zero]
                panels[-1].append(points(ring, x=x, y=y, hoverinfo="skip"))
                notes = [
                    f"Rings: a sum under {FLOOR:.1%} counts as {FLOOR:.1%}, as zero has no log."
                ]
    notes += ["Shaded: bounds."] * (bounds is not None)
    title = "Proxy" if len(curves) == 1 else "Proxies"
    return with_names(down, title, panels, axes, curves, notes)


def curve_log(down: Logs, core: Core, curve: Curve) -> list[Trace]:
    x, shade = core.mean(curve.values), colour(curve.colour)
    marked = len(core.y) <= _MOST_MARKED
    trace = line(x, core.y, {"color": shade, "width": 1.5}, curve.name, cliponaxis=False)
    trace |= down.hover(core, f"%{{x:.3~r}}{curve.unit}") | {"legendgroup": str(curve.colour)}
    trace["mode"] = ("lines+markers" if marked else "lines") if core.joined else "markers"
    trace["marker"] = {"color": shade, "size": 3 if core.joined else 6}
    if not curve.limits or np.isnan(x).all():
        return [trace]
    least, most = core.least(curve.limits[0]), core.most(curve.limits[1])
    if core.joined:
        y = np.where(np.isnan(x), np.nan, core.y)
        return [band(y, least, most, colour(curve.colour, 0.25), upright=True), trace]
    bars = {"array": most - x, "arrayminus": x - least, "thickness": 1, "width": 0, "color": shade}
    return [trace | {"error_x": bars}]


def with_names(
    down: Logs,
    title: str,
    panels: list[list[Trace]],
    axes: list[dict[str, Any]],
    curves: list[Curve],
    notes: list[str],
) -> Figure:
    """Curves are named over the panels of a lone core, and in a legend where there are several."""
    several, lone = len(curves) > 1, len(down.cores) == 1
    headings = [curve.name for curve in curves if several and lone]
    legend = several and not lone
    return down.figure(title, panels, axes, notes, headings=headings, showlegend=legend)
