"""The figures that only the lessons draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.sizes import to_phi
from .geometry import TRUTH_LINE, edges
from .panels import side_by_side
from .size_axis import SizeAxis, log_ticks
from .theme import (
    CLEAR,
    GREY,
    METHOD_LINES,
    Figure,
    Trace,
    axis,
    band,
    colour,
    corner_note,
    figure,
    label,
    line,
    points,
    room_for,
)

_RED = "#D55E00"
_TAG = "#b04a00"  # dark enough for white type
_PURPLE = METHOD_LINES["mad"]["color"]
_RULE = {"color": _PURPLE, "width": 1.5}
_DOTTED = {"width": 1.5, "dash": "dot"}
_DURATIONS = {"minute": 60, "hour": 3600, "day": 86_400, "month": 2_630_000}  # seconds


def sources(sizes: SizeAxis, curves: pd.DataFrame, microns: float | None = None) -> Figure:
    """A curve for each row, with φ along the top and a rule at one size."""
    heights, frame = sizes.heights(curves), sizes.frame(curves.to_numpy())
    traces = [
        line(sizes.x, heights[k], {"color": colour(k), "width": 2.2}, name)
        for k, name in enumerate(curves.index)
    ]
    top = 1.2 * heights.max()
    if microns:
        traces.append(line([microns] * 2, [0, top], _RULE))
    phis = np.arange(0, 13, 2)
    ticks = {"tickvals": phis.tolist(), "ticktext": [f"{phi} φ" for phi in phis]}
    span = to_phi(10 ** frame["xaxis"]["range"])
    traces.append(line([], [], {}, xaxis="x2"))  # Plotly draws no axis that has no trace
    return figure(
        "Three sources",
        traces,
        **frame,
        xaxis2=axis("", overlaying="x", side="top", range=span, showgrid=False, **ticks),
        yaxis=axis(sizes.height_title, range=[0, top]),
        margin={"t": 50},
    )


def settling(sizes: SizeAxis, seconds: Array, marked: tuple[float, float]) -> Figure:
    """How long each size class takes to sink, with one pair of µm and seconds marked.

    The line ends at the mark, so that it does not give away what finer grains do.
    """
    coarser = sizes.x > marked[0]
    traced = np.r_[marked[0], sizes.x[coarser]], np.r_[marked[1], seconds[coarser]]
    ticks = {"tickvals": list(_DURATIONS.values()), "ticktext": list(_DURATIONS)}
    return figure(
        "Time to sink 10 m in still water",
        [
            line(*traced, {"color": GREY, "width": 2}),
            points({"color": _PURPLE, "size": 11}, x=marked[:1], y=marked[1:], hoverinfo="skip"),
        ],
        **sizes.frame(sizes.data.values),
        yaxis=axis("", type="log", range=[1.3, 7.5], **ticks),
    )


def mixture(sizes: SizeAxis, parts: Array, specimen: Array) -> Figure:
    """What each source gives to a mixture, their sum, and the specimen that it should match."""
    heights = sizes.heights(parts)
    traces = [band(sizes.x, 0 * part, part, colour(k, 0.35)) for k, part in enumerate(heights)]
    traces += [
        line(sizes.x, heights.sum(axis=0), {"color": _PURPLE, "width": 2.2}, "your mixture"),
        line(sizes.x, sizes.heights(specimen), {"color": GREY} | _DOTTED, "the specimen"),
    ]
    top = 10 * np.ceil(max(heights.sum(axis=0).max(), 45) / 10)
    yaxis = axis(sizes.height_title, range=[0, top])
    return figure("Your mixture", traces, **sizes.frame(sizes.data.values), yaxis=yaxis)


def draggable_plane(
    specimens: Array,
    outside: Array,
    corners: Array,
    negative: Array,
    allowed: Array,
    truth: Array | None,
) -> Figure:
    """All are places in the plane. `allowed` goes round the region where no curve is negative."""
    low, high = allowed.min(axis=0), allowed.max(axis=0)
    low, high = low - 0.07 * (high - low), high + 0.07 * (high - low)
    frame = np.array([low, [low[0], high[1]], high, [high[0], low[1]], low])
    # The frame runs clockwise and the region the other way, which leaves it as a hole.
    beyond = np.vstack([frame, allowed, allowed[:1], frame[:1]])
    shading = {"fill": "toself", "fillcolor": "rgba(213,94,0,0.13)", "hoverinfo": "skip"}
    traces = [line(beyond[:, 0], beyond[:, 1], {"width": 0}, "negative curves") | shading]
    for rows, marker, name in (
        (~outside, {"color": GREY, "size": 6, "opacity": 0.7}, "inside"),
        (outside, {"color": _RED, "size": 7, "symbol": "x"}, "outside"),
    ):
        # An empty trace would drop out of the legend, and the axes would jump.
        x, y = np.vstack([specimens[rows], 10 * high]).T
        traces.append(points(marker, name, x=x, y=y, hoverinfo="skip"))
    if truth is not None:
        traces.append(edges(truth, TRUTH_LINE, None))
    traces.append(edges(corners, {"color": _PURPLE, "width": 2}, None))
    hidden = {"visible": False, "fixedrange": True}
    drawn = figure(
        "Drag the corners",
        traces,
        xaxis=hidden | {"range": [low[0], high[0]]},
        yaxis=hidden | {"range": [low[1], high[1]]},
        margin={"l": 12, "r": 12, "t": 32, "b": 6},
        dragmode=False,
    )
    drawn["layout"]["meta"]["handles"] = [
        {"x": x, "y": y, "name": f"EM{k + 1}", "colour": colour(k), "flagged": bool(negative[k])}
        for k, (x, y) in enumerate(corners.tolist())
    ]
    return drawn


def error_by_sweep(errors: pd.Series, stop: int) -> Figure:
    """Degrees from the truth at each sweep, dashed after the one where the paper's rule stops."""
    before, after = errors.loc[:stop], errors.loc[stop:]
    sweeps = [0, 3, 10, 30, 100, 300, 1000]
    ticks = {"tickvals": [sweep + 1 for sweep in sweeps], "ticktext": list(map(str, sweeps))}
    # A logarithmic axis has no zero, so each sweep is drawn one further on.
    traces = [
        line(before.index.to_numpy() + 1, before.to_numpy(), {"color": _PURPLE, "width": 2}),
        line(after.index.to_numpy() + 1, after.to_numpy(), {"color": _PURPLE, "dash": "dash"}),
        points({"color": _PURPLE, "size": 10}, x=[stop + 1], y=[errors[stop]], hoverinfo="skip"),
    ]
    return figure(
        "Error, sweep by sweep",
        traces,
        xaxis=axis("Sweep", type="log", range=[-0.05, 3.05], **ticks),
        yaxis=axis("Error (°)", range=room_for(errors.max(), 45)),
        annotations=[corner_note("dot: the paper's stop")],
    )


def error_by_lambda(errors: pd.Series, chosen: dict[str, float]) -> Figure:
    """Degrees from the truth at each λ, with the two `chosen` values marked."""
    marks = ({"symbol": "circle-open", "size": 16}, {"symbol": "diamond", "size": 10})
    traces = [line(errors.index.to_numpy(), errors.to_numpy(), {"color": GREY, "width": 2})]
    traces += [
        points(mark | {"color": _PURPLE}, name, x=[lam], y=[errors[lam]], hoverinfo="skip")
        for (name, lam), mark in zip(chosen.items(), marks, strict=True)
    ]
    return figure(
        "Error against λ",
        traces,
        xaxis=axis("λ", type="log", **log_ticks(errors.index.min(), errors.index.max())),
        yaxis=axis("Error (°)", range=room_for(errors.max(), 20)),
    )


def versions(sizes: SizeAxis, curves: Array, k: int) -> Figure:
    """One source, as several specimens hold it."""
    style = {"color": colour(k, 0.45), "width": 1}
    return figure(
        f"One source in {len(curves)} specimens",
        [line(sizes.x, curve, style) for curve in sizes.heights(curves)],
        **sizes.frame(sizes.data.values),
        yaxis=axis(sizes.height_title, range=room_for(sizes.density(curves).max(), 130)),
    )


def gathered_draws(errors: pd.DataFrame, printed: Sequence[float]) -> Figure:
    """A row of dots for each column of `errors`, and the paper's value for the first few."""
    # Steps of the golden ratio spread any number of dots evenly, and none moves as more come.
    scatter = 0.36 * ((np.arange(len(errors)) * 0.618 + 0.5) % 1 - 0.5)
    traces: list[Trace] = []
    names = []
    for row, (name, column) in enumerate(errors.items()):
        marker = {"color": GREY if row else _PURPLE, "size": 8, "opacity": 0.6}
        hover = "draw %{customdata}: %{x:.1f}°<extra></extra>"
        place = {"x": column.to_numpy(), "y": row + scatter, "customdata": errors.index.tolist()}
        traces.append(points(marker, **place, hovertemplate=hover))
        names.append(label(str(name), 0.01, row - 0.38, yref="y", xanchor="left"))
    diamond = {"color": _RED, "size": 13, "symbol": "diamond-open", "line": {"width": 2}}
    place = {"x": list(printed), "y": list(range(len(printed)))}
    traces.append(points(diamond, "the paper's value", **place, hoverinfo="x"))
    between_rows = {"tickvals": np.arange(len(names)) - 0.6, "showticklabels": False, "ticks": ""}
    return figure(
        "Error in each draw",
        traces,
        xaxis=axis("Error (°)", range=[-0.5, room_for(errors.to_numpy().max(), 20)[1]]),
        yaxis=axis("", range=[len(names) - 0.6, -0.6], fixedrange=True) | between_rows,
        annotations=names,
        margin={"l": 16},
        showlegend=True,
    )


def core_logs(depths: Array, shares: pd.DataFrame, truths: Sequence[Array | None] = ()) -> Figure:
    """Each end member's abundance down a core, with the true one dotted where it is given."""
    clicks = _picked_by_depth(depths, "%{x:.0f}%")
    panels = [
        [
            band(depths, 0 * share, share, colour(k, 0.25), upright=True),
            line(share, depths, {"color": colour(k), "width": 1.8}) | clicks,
        ]
        for k, share in enumerate(100 * shares.to_numpy().T)
    ]
    for panel, true in zip(panels, truths, strict=False):
        if true is not None:
            panel.append(line(100 * true, depths, {"color": GREY} | _DOTTED))
    across = axis("Abundance (%)", range=[0, 100], tickvals=[0, 50], fixedrange=True)
    traces, layout = side_by_side(panels, [across], list(shares.columns))
    return figure("Down the core", traces, **layout, yaxis=_depth_axis(depths), hovermode="y")


def median_log(depths: Array, medians: Array) -> Figure:
    """The median size down a core, which is all that many studies draw."""
    trace = line(medians, depths, {"color": GREY, "width": 1.8})
    return figure(
        "Median size down the core",
        [trace | _picked_by_depth(depths, "%{x:.0f} µm")],
        xaxis=axis("Median size (µm)", type="log", range=[0.4, 3], **log_ticks(2.5, 1000)),
        yaxis=_depth_axis(depths),
        hovermode="y",
    )


def _depth_axis(depths: Array) -> dict[str, Any]:
    return axis("Depth (cm)", range=[depths[-1], 0], fixedrange=True)


def _picked_by_depth(depths: Array, hover: str) -> Trace:
    """With `hovermode="y"`, a click anywhere at a specimen's depth picks it."""
    meta = {"specimens": list(range(len(depths)))}
    return {"meta": meta, "hovertemplate": f"{hover}<extra></extra>", "hoverinfo": "all"}


def add_cursor(drawn: Figure, depth: float) -> None:
    _add_across(drawn, {"type": "line", "line": _RULE}, depth, depth)


def add_mark(drawn: Figure, depth: float, words: str) -> None:
    """A dashed rule, with its name on a tag at the left."""
    style = {"color": _TAG, "width": 1.2, "dash": "dash"}
    _add_across(drawn, {"type": "line", "line": style}, depth, depth)
    tag = {"bgcolor": _TAG, "font": {"size": 11, "color": "white"}, "borderpad": 0}
    drawn["layout"]["annotations"].append(label(words, 0, depth, yref="y", xanchor="left", **tag))


def add_bed(drawn: Figure, top: float, base: float, words: str, *, event: bool = True) -> None:
    """A strip with its name at the right: shaded for an event, and otherwise only outlined."""
    shaded = {"fillcolor": "rgba(128,128,128,0.2)", "line": {"width": 0}}
    outlined = {"fillcolor": CLEAR, "line": {"color": GREY, "width": 1, "dash": "dash"}}
    _add_across(drawn, {"type": "rect"} | (shaded if event else outlined), top, base)
    name = label(words, 1, (top + base) / 2, yref="y", xanchor="right")
    drawn["layout"]["annotations"].append(name)


def _add_across(drawn: Figure, shape: dict[str, Any], top: float, base: float) -> None:
    place = {"xref": "paper", "x0": 0, "x1": 1, "yref": "y", "y0": top, "y1": base}
    drawn["layout"].setdefault("shapes", []).append(shape | place)
