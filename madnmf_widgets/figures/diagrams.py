"""The sedimentologist's diagrams: Folk's triangles, and Passega's C-M."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.classification import FITTED_TRACE, MEASURED_TRACE
from ..model.dataset import Dataset, changed
from ..model.errors import counted, listed
from ..model.grain_statistics import statistics
from ..model.result import Result
from ..solver.rows import spaced
from .colouring import specimen_points
from .folk import GRAVEL_SAND_MUD, SAND_SILT_CLAY, Triangle, key
from .size_axis import log_ticks
from .theme import GREY, Figure, Trace, axis, colour, figure, labels, line, points, sampled, text

_MOST_POINTS = 5000
_IN_THE_CORNER = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top", "len": 0.55, "nticks": 4}


def ternary(data: Dataset, result: Result | None = None, *, by: str | None = None) -> Figure:
    """Sand, silt and clay, leaving gravel aside; and gravel, sand and mud where there is gravel."""
    shown, tables = _statistics(data, result)
    triangles, notes = _triangles(tables)
    traces: list[Trace] = []
    panels: dict[str, Any] = {}
    for cell, (triangle, rows) in enumerate(triangles):
        name = f"ternary{cell + 1 if cell else ''}"
        panels[name] = triangle.layout() | {"domain": {"row": 0, "column": cell}}
        top, left, right = (corner.lower() for corner in triangle.corners)
        hover = f"%{{text}}<br>{top} %{{a:.1f}}%, {left} %{{b:.1f}}%, {right} %{{c:.1f}}%"
        kind: Trace = {"type": "scatterternary", "hovertemplate": f"{hover}<extra></extra>"}
        kind["cliponaxis"] = False
        place = _corners(triangle, tables[0][rows[0]])
        drawn = specimen_points(data, shown[rows[0]], by, place, **kind) + triangle.fields()
        if result:
            drawn += _end_members(result, _corners(triangle, tables[1]), rows[1], **kind)
        traces += [trace | {"subplot": name} for trace in drawn]
    for trace in traces:
        trace.get("marker", {}).get("colorbar", {}).update(_IN_THE_CORNER)
    held = zip(*(rows for _, rows in triangles), strict=True)
    notes += _left_out(tables, [np.any(rows, axis=0) for rows in held], "a limit of sand")
    title = "Sand, silt and clay"
    title = "Gravel, sand and mud" if triangles[-1][0] is GRAVEL_SAND_MUD else title
    return figure(
        sampled(title, len(shown), len(data)),
        traces,
        [key([triangle for triangle, _ in triangles]), *notes],
        grid={"rows": 1, "columns": len(triangles), "xgap": 0.16, "ygap": 0.16},
        margin={"l": 22, "r": 22, "t": 48, "b": 30},
        meta={
            "heights": [740, 440] if len(triangles) == 2 else [410, 620],
            "across": [1, len(triangles)],
            "panels": len(triangles),
            "shape": 2 / 3**0.5,
        },
        **panels,
    )


def _triangles(tables: list[pd.DataFrame]) -> tuple[list[tuple[Triangle, list[Array]]], list[str]]:
    """The triangles that the specimens call for, each with its rows of each table, and notes."""
    fine = [_known(table, "sand", "silt", "clay") for table in tables]
    coarse = [_known(table, "gravel", "sand") for table in tables]
    gravel = [table["gravel_percent"].fillna(0).to_numpy() for table in tables]
    # The second triangle also takes what was sieved, whose mud is not split into silt and clay.
    sieved = [known & ~split for known, split in zip(coarse, fine, strict=True)]
    most, any_sieved = float(gravel[0].max()), bool(sieved[0].any())
    if most < FITTED_TRACE and not any_sieved:  # all would lie on the second triangle's base
        aside = [f"Gravel, {most:.2g}% at most, is left aside."] if most >= MEASURED_TRACE else []
        return [(SAND_SILT_CLAY, fine)], aside
    notes = ["Silt and clay lie together in an open class."] if any_sieved else []
    if not fine[0].any():
        return [(GRAVEL_SAND_MUD, coarse)], notes
    parts = zip(coarse, gravel, sieved, (MEASURED_TRACE, FITTED_TRACE), strict=False)
    held = [known & (share >= trace) | whole for known, share, whole, trace in parts]
    return [(SAND_SILT_CLAY, fine), (GRAVEL_SAND_MUD, held)], notes


def _known(table: pd.DataFrame, *parts: str) -> Array:
    """The rows in which these shares are all known, and not all zero."""
    shares = table[[f"{part}_percent" for part in parts]].to_numpy()
    return np.isfinite(shares).all(axis=1) & (shares.any(axis=1) | ("gravel" in parts))


def _corners(triangle: Triangle, table: pd.DataFrame) -> dict[str, Array]:
    mud = (100 - table["sand_percent"] - table["gravel_percent"]).clip(0)
    columns = [f"{corner.lower()}_percent" for corner in triangle.corners]
    shares = table.assign(mud_percent=mud)[columns].to_numpy().T
    return dict(zip("abc", 100 * shares / shares.sum(axis=0).clip(1e-12), strict=True))


def cm(data: Dataset, result: Result | None = None, *, by: str | None = None) -> Figure:
    shown, tables = _statistics(data, result)
    places = [{"x": table["D50"].to_numpy(), "y": table["D99"].to_numpy()} for table in tables]
    known = [np.isfinite(place["x"] * place["y"]) for place in places]
    hover = {"hovertemplate": "%{text}<br>M %{x:.3~r} µm, C %{y:.3~r} µm<extra></extra>"}
    traces = specimen_points(
        data,
        shown[known[0]],
        by,
        {letter: at[known[0]] for letter, at in places[0].items()},
        **hover,
    )
    if result:
        traces += _end_members(result, places[1], known[1], **hover)
    axes = {}
    for letter, title in (("x", "M, median (µm)"), ("y", "C, coarsest 1% (µm)")):
        sizes = np.concatenate([trace[letter] for trace in traces] or [data.sizes])
        low, high = sizes.min() / 1.4, sizes.max() * 1.4
        scale = {"type": "log", "range": np.log10([low, high])} | log_ticks(low, high)
        axes[f"{letter}axis"] = axis(title, **scale)
    ends = data.edges[[0, -1]] * [0.5, 2]
    style = {"color": GREY, "width": 1, "dash": "dot"}
    traces.append(line(ends, ends, style, "C = M", hoverinfo="skip", legendrank=2000))
    notes = _left_out(tables, known, "C or M")
    return figure(sampled("C-M diagram", len(shown), len(data)), traces, notes, **axes)


def _statistics(data: Dataset, result: Result | None) -> tuple[Array, list[pd.DataFrame]]:
    """The specimens to show, with a table of them and another of any end members."""
    shown = spaced(len(data), _MOST_POINTS)
    some = changed(data, None, values=data.values[shown], metadata=data.metadata.iloc[shown])
    return shown, [statistics(each, percentiles=(50, 99)) for each in (some, result) if each]


def _end_members(result: Result, place: dict[str, Array], rows: Array, **more: Any) -> list[Trace]:
    marker = {"size": 11, "symbol": "diamond", "line": {"color": "#222", "width": 1}}
    return [
        points(marker | {"color": colour(k)}, name, text=[name], **more)
        | {"legendgroup": f"end member {k}", "legendrank": k + 1}
        | {letter: values[[k]] for letter, values in place.items()}
        for k, name in enumerate(labels(result))
        if rows[k]
    ]


def _left_out(tables: list[pd.DataFrame], drawn: list[Array], what: str) -> list[str]:
    names = [counted(int((~drawn[0]).sum()), "specimen")] if not drawn[0].all() else []
    if len(tables) > 1:
        names += list(tables[1].index[~drawn[1]])
    return [f"Left out, as {what} lies in an open class: {text(listed(names))}."] if names else []
