"""Abundances on a map. It needs no tiles: a site is small enough to be drawn as flat."""

import re
from math import ceil
from typing import Any, cast

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.errors import counted
from ..model.positions import Positions, find_positions
from ..model.result import Result
from .panels import suffix
from .theme import (
    GREY,
    Figure,
    axis,
    colour_bar,
    column_title,
    figure,
    heading,
    labels,
    line,
    points,
    text,
)

_METRES_PER_DEGREE = 111_195.0  # of latitude, on a sphere of the Earth's mean radius
_WIDEST_FLAT = 10  # degrees of latitude: over more, one scale no longer serves


def abundance_map(result: Result) -> Figure:
    """A panel for each end member. A place shows the mean of its specimens."""
    positions = cast(Positions, find_positions(result.data.metadata))
    east, north, means, picks, notes = _places(result, positions)
    # The length of a step east, where a step north is 1.
    stretch = max(np.cos(np.radians((north.min() + north.max()) / 2)), 0.01)
    stretch = stretch if positions.in_degrees else 1.0
    x_range, y_range = _ranges(east, north, stretch, 0.002 if positions.in_degrees else 200)
    if positions.in_degrees and np.ptp(north) > _WIDEST_FLAT:
        notes.append(f"The scale is true at latitude {(north.min() + north.max()) / 2:.0f}° only.")
    names, shape = labels(result), np.ptp(x_range) * stretch / np.ptp(y_range)
    bar = _scale_bar(positions, x_range, y_range, stretch)
    titles = ("Longitude (°)", "Latitude (°)") if positions.in_degrees else positions.columns
    marker = {
        "size": 8 if len(east) < 50 else 6 if len(east) < 500 else 4,
        "coloraxis": "coloraxis",
    }
    rim = {"line": {"color": "rgba(60,60,60,0.6)", "width": 0.5}}
    hover = picks | {"hovertemplate": "%{text}: %{marker.color:.0f}%<extra></extra>"}
    traces, layout, headings = [], {}, []
    for k, name in enumerate(names):
        x, y = f"x{suffix(k)}", f"y{suffix(k)}"
        on = {"xaxis": x, "yaxis": y}
        dots = points(marker | rim | {"color": means[:, k]}, x=east, y=north, **hover)
        traces += [dots | on | {"name": name}, bar | on]
        # However the panels are arranged, the first is at the left and the last at the bottom.
        across, up = (
            _axis(titles[0], x_range, k == len(names) - 1),
            _axis(titles[1], y_range, k == 0),
        )
        layout[f"xaxis{suffix(k)}"] = across
        layout[f"yaxis{suffix(k)}"] = up | {"scaleanchor": x, "scaleratio": 1 / stretch}
        headings.append(heading(name, 0.5) | {"xref": f"{x} domain", "yref": f"{y} domain"})
    return figure(
        "Abundances by place",
        traces,
        notes,
        coloraxis={"colorscale": "Viridis", "cmin": 0, "cmax": 100}
        | {"colorbar": colour_bar("Abundance (%)")},
        annotations=headings,
        margin={"l": 58 if positions.in_degrees else 76, "r": 70, "t": 50},
        grid={
            "rows": 1,
            "columns": len(names),
            "pattern": "independent",
            "xgap": 0.06,
            "ygap": 0.2,
        },
        meta=_arrangement(len(names), shape),
        showlegend=False,
        **layout,
    )


def _places(
    result: Result, positions: Positions
) -> tuple[Array, Array, Array, dict[str, Any], list[str]]:
    """Each place's coordinates and mean abundances, what picks its top specimen, and notes."""
    data, east = result.data, positions.east
    if positions.in_degrees and _spread(east % 360) < _spread(east) - 1:
        east = east % 360  # the site straddles the 180th meridian
    elif positions.in_degrees and _spread((east + 180) % 360) < _spread(east) - 1:
        east = (east + 180) % 360 - 180
    depths = np.zeros(len(data)) if data.depths is None else data.depths
    table = pd.DataFrame({"east": east, "north": positions.north}).iloc[
        depths.argsort(kind="stable")
    ]
    rows = table.dropna().index.to_numpy()
    places, first, where, counts = np.unique(
        table.dropna(), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    sums = np.zeros((len(places), len(result.end_members)))
    np.add.at(sums, where.ravel(), result.abundances.to_numpy()[rows])
    names = [
        text(data.names[top]) + f" and {count - 1:,} more" * (count > 1)
        for top, count in zip(rows[first].tolist(), counts.tolist(), strict=True)
    ]
    notes = ["A place with several depths or specimens shows their mean."] * int(counts.max() > 1)
    if len(rows) < len(data):
        notes.append(f"Left out: {counted(len(data) - len(rows), 'specimen')} with no position.")
    picks = {"text": names, "meta": {"specimens": rows[first].tolist()}}
    return places[:, 0], places[:, 1], 100 * sums / counts[:, None], picks, notes


def _spread(values: Array) -> float:
    return float(np.nanmax(values) - np.nanmin(values))


def _ranges(east: Array, north: Array, stretch: float, lone: float) -> tuple[Array, Array]:
    """Room for every place and for the scale bar below, in a frame that is never a sliver."""
    sides = np.array([np.ptp(east) * stretch, np.ptp(north)])
    longer = sides.max() or lone
    width, height = np.maximum(sides, longer / 2) + 0.16 * longer
    x_range = (east.min() + east.max()) / 2 + np.array([-0.5, 0.5]) * width / stretch
    return x_range, (north.min() + north.max()) / 2 + np.array([-0.68, 0.5]) * height


def _scale_bar(
    positions: Positions, x_range: Array, y_range: Array, stretch: float
) -> dict[str, Any]:
    """A bar of a round length, as a trace so that it stays true in a zoom."""
    per_step = _METRES_PER_DEGREE * stretch if positions.in_degrees else 1.0
    most = 0.4 * np.ptp(x_range) * per_step
    power = 10 ** np.floor(np.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
    unit = _unit(positions)
    words = f"{length / 1000:g} km" if unit == "m" and length >= 1000 else f"{length:g} {unit}"
    x = x_range[0] + 0.06 * np.ptp(x_range) + np.array([0, length / per_step])
    y = np.full(2, y_range[0] + 0.08 * np.ptp(y_range))
    caption: dict[str, Any] = {
        "text": ["", f" {words}"],
        "textposition": "middle right",
        "textfont": {"size": 10},
    }
    return line(x, y, {"color": GREY, "width": 3}, mode="lines+text", **caption) | {
        "name": "scale bar"
    }


def _unit(positions: Positions) -> str:
    """Eastings are in metres unless their heading says otherwise. A bare x could be in anything."""
    name = positions.columns[0].lower()
    if positions.in_degrees:
        return "m"
    if stated := re.search(r"(?<![a-z])(km|cm|m|ft|feet)(?![a-z])", name):
        return stated[1]
    return "m" if re.search("east|utm|wert", name) else "units"


def _arrangement(panels: int, shape: float) -> dict[str, Any]:
    """In print: two panels across one column, and three across two, unless that strands one."""
    across = [1 if panels == 2 else 2, 2 if panels in (2, 4) else 3]
    needed = [
        ceil(panels / count) * (width / count / shape + 20)
        for width, count in zip((240, 630), across, strict=True)
    ]
    heights = [round(90 + min(height, 720)) for height in needed]
    return {"heights": heights, "across": across, "panels": panels, "shape": shape}


def _axis(title: str, limits: Array, numbered: bool) -> dict[str, Any]:
    return axis(
        column_title(title) if numbered else "",
        range=limits,
        constrain="domain",
        mirror=True,
        nticks=5,
        tickformat="~f",
        tickfont={"size": 10},
        showticklabels=numbered,
    )
