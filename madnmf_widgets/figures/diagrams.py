"""The sedimentologist's diagrams: sand-silt-clay, and Passega's C-M."""

from collections.abc import Callable

import pandas as pd

from ..model.dataset import Dataset, changed
from ..model.grain_statistics import statistics
from ..model.result import Result
from ..solver.arrays import spaced
from .specimens import pickable
from .theme import (
    GREY,
    Figure,
    Trace,
    axis,
    colour,
    corner_note,
    figure,
    line,
    log_ticks,
    sampled,
    text,
)

_MOST_POINTS = 5000


def ternary(data: Dataset, result: Result | None = None) -> Figure:
    def corners(table: pd.DataFrame) -> Trace:
        sand = (table["sand_percent"] + table["gravel_percent"]).to_numpy()
        silt, clay = table["silt_percent"].to_numpy(), table["clay_percent"].to_numpy()
        hover = "%{text}<br>sand %{a:.0f}%, clay %{b:.0f}%, silt %{c:.0f}%<extra></extra>"
        return {"type": "scatterternary", "a": sand, "b": clay, "c": silt, "hovertemplate": hover}

    def side(title: str) -> dict[str, object]:
        lines = {"gridcolor": "rgba(128,128,128,0.25)", "linecolor": GREY}
        return lines | {"title": {"text": title}, "dtick": 25}

    sides = {"aaxis": side("Sand and gravel (%)"), "baxis": side("Clay"), "caxis": side("Silt")}
    # Sands share a corner, where labels would overprint.
    chart = _points("Sand, silt and clay", data, result, corners, legend=True)
    chart["layout"] |= {
        "ternary": sides | {"sum": 100, "bgcolor": "rgba(0,0,0,0)"},
        "margin": {"l": 44, "r": 44, "t": 76, "b": 44},
        "legend": {"x": -0.1, "xanchor": "left", "y": 1.05, "bgcolor": "rgba(0,0,0,0)"},
    }
    return chart


def cm(data: Dataset, result: Result | None = None) -> Figure:
    def position(table: pd.DataFrame) -> Trace:
        hover = "%{text}<br>M %{x:.3~r} µm, C %{y:.3~r} µm<extra></extra>"
        median, coarsest = table["D50"].to_numpy(), table["D99"].to_numpy()
        return {"type": "scatter", "x": median, "y": coarsest, "hovertemplate": hover}

    chart = _points("C-M diagram", data, result, position, legend=False)
    ends = [
        min(trace["x"].min() for trace in chart["data"]),
        max(trace["y"].max() for trace in chart["data"]),
    ]
    chart["data"].append(line(ends, ends, {"color": GREY, "width": 1, "dash": "dot"}))
    empty_corner = {"x": 1, "xanchor": "right", "y": 0, "yanchor": "bottom"}
    scale = {"type": "log"} | log_ticks(*ends)
    chart["layout"] |= {
        "xaxis": axis("M, the median (µm)", **scale),
        "yaxis": axis("C, the coarsest percentile (µm)", **scale),
        "annotations": [corner_note("dotted: C = M") | empty_corner],
    }
    return chart


def _points(
    title: str,
    data: Dataset,
    result: Result | None,
    place: Callable[[pd.DataFrame], Trace],
    legend: bool,
) -> Figure:
    """End members are named in a legend, or else beside their points."""
    mode = "markers" if legend else "markers+text"
    shown = spaced(len(data), _MOST_POINTS)
    some = changed(data, None, values=data.values[shown], metadata=data.metadata.iloc[shown])
    dots = {
        "mode": "markers",
        "name": "specimens",
        "showlegend": False,
        "marker": {"color": GREY, "size": 5, "opacity": 0.6},
    }
    traces = [place(statistics(some, percentiles=(50, 99))) | dots | pickable(data, shown)]
    if result:
        table = statistics(result, percentiles=(50, 99))
        for k, name in enumerate(map(text, table.index)):
            marker = {"color": colour(k), "size": 13, "symbol": "diamond"}
            label = {"mode": mode, "name": name, "text": [name], "cliponaxis": False}
            label |= {"textposition": "top center"}
            traces.append(place(table.iloc[[k]]) | label | {"marker": marker})
    return figure(sampled(title, len(shown), len(data)), traces, showlegend=legend)
