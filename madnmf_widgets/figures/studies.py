"""Figures of many fits: by K, by λ and α, and by noise or mixing."""

from typing import Any

import numpy as np
import pandas as pd

from ..analysis.choosing import Suggestion
from ..analysis.tuning import NO_PUSH
from ..arrays import Array
from ..model.errors import counted
from ..model.methods import METHOD_NAMES
from .theme import Figure, axis, figure, line, method_line, points

BY_K = {
    "r2": (
        "Variance explained, by specimen",
        "R²",
        {"r2_specimen_median": "median", "r2_specimen_5th": "worst 5%", "r2": "whole set"},
    ),
    "r2_by_class": (
        "Variance explained, by size class",
        "R²",
        {"r2_class_median": "median", "r2_class_5th": "worst 5%"},
    ),
    "angle": ("Angular misfit", "Mean angle (°)", {"angle": "mean"}),
    "correlation": (
        "Likeness of end members (high: K too large)",
        "Largest R² between two",
        {"end_member_r2": "largest"},
    ),
}
_STYLES = (method_line("auto"), method_line("analysize") | {"dash": "dash"}, method_line("mad"))
_MEASURES = {"MAEM": "MAEM (°)", "misfit": "Misfit", "distance": "Distance term"}
_EDGED = {"line": {"color": "#111", "width": 1}}  # to show on any cell
_MARKS: dict[str, dict[str, Any]] = {
    "past the convexity bound": {"symbol": "x", "size": 7, "color": "#ff6b57"},
    "best": {"symbol": "star", "size": 14, "color": "#fff", **_EDGED},
    "suggested": {"symbol": "diamond", "size": 10, "color": "#E69F00", **_EDGED},
    "in use": {"symbol": "circle-open", "size": 20, "color": "#e0218a", "line": {"width": 2.5}},
}
_VARIED = {
    "noise": ("Noise level (%)", 100),
    "mixing": ("Mixing level (%)", 100),
    "variation": ("Variation of the sources (field sets show 2 to 5)", 1),
}


def by_k(suggestion: Suggestion, view: str) -> Figure:
    title, unit, columns = BY_K[view]
    table = suggestion.table
    ks = table.index.to_numpy()
    marked = {"mode": "lines+markers", "meta": {"ks": ks.tolist()}}
    traces = [
        line(ks, table[column].to_numpy(), style, name, **marked)
        for (column, name), style in zip(columns.items(), _STYLES, strict=False)
    ]
    place = {
        "x0": suggestion.k - 0.25,
        "x1": suggestion.k + 0.25,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
    }
    shade = {"type": "rect", "fillcolor": "rgba(128,128,128,0.15)", "line": {"width": 0}}
    return figure(
        title,
        traces,
        xaxis=axis("Number of end members, K (shaded: suggested)", dtick=1),
        yaxis=axis(unit, rangemode="normal" if view.startswith("r2") else "tozero"),
        shapes=[place | shade],
        showlegend=len(traces) > 1,
    )


def parameter_map(
    table: pd.DataFrame, measure: str, present: tuple[float, float] | None = None
) -> Figure:
    """Cells are placed by rank, so that a click names one exactly. `present` is a λ and an α."""
    values = table.pivot_table(measure, "alpha", "lam")
    lams, alphas = values.columns.to_numpy(), values.index.to_numpy()
    past = table[table["stop_reason"] == "convexity"]
    logs = np.log10(np.maximum(values.to_numpy(), 1e-12))
    ticks = [float(f"{tick:.2g}") for tick in np.logspace(logs.min(), logs.max(), 6)]
    bar = {"tickvals": np.log10(ticks).tolist(), "ticktext": [f"{tick:g}" for tick in ticks]}
    heat = {
        "type": "heatmap",
        "z": logs,
        "text": [
            [f"λ {lam:g}, α {alpha:g}: {value:.3g}" for lam, value in row.items()]
            for alpha, row in values.iterrows()
        ],
        "hovertemplate": "%{text}<extra></extra>",
        "colorscale": "Viridis",
        "reversescale": True,
        "colorbar": bar | {"thickness": 12, "outlinewidth": 0},
        "meta": {"lams": lams.tolist(), "alphas": alphas.tolist()},
    }
    spots = {"past the convexity bound": (past["lam"], past["alpha"])}
    if "MAEM" in table:
        spots["best"] = tuple(table.loc[table["MAEM"].idxmin(), ["lam", "alpha"]])
    suggested = table.attrs.get("suggested")
    spots |= {name: spot for name, spot in (("suggested", suggested), ("in use", present)) if spot}
    marks = [
        points(_MARKS[name], name, x=_rank(lam, lams), y=_rank(alpha, alphas), hoverinfo="skip")
        | {"cliponaxis": False, "showlegend": bool(np.size(lam))}
        for name, (lam, alpha) in spots.items()
    ]
    notes = (
        [f"The suggested λ is {suggested[0]:g}." if suggested[0] else NO_PUSH] if suggested else []
    )

    def ranks(title: str, levels: Any) -> dict[str, Any]:
        labels = {
            "tickvals": list(range(0, len(levels), 2)),
            "ticktext": [f"{v:g}" for v in levels[::2]],
        }
        return axis(title, showgrid=False, range=[-0.5, len(levels) - 0.5], **labels)

    return figure(
        f"{_MEASURES[measure]} by λ and α",
        [heat, *marks],
        notes,
        xaxis=ranks("λ", lams),
        yaxis=ranks("α", alphas),
        margin={"l": 54, "r": 70, "t": 58, "b": 44},
    )


def _rank(values: Any, levels: Array) -> Array:
    """Where values fall among the levels. One that is off the map sits at its edge."""
    last = len(levels) - 1
    return np.interp(np.atleast_1d(values), levels, range(last + 1), -0.25, last + 0.25)


def errors(table: pd.DataFrame) -> Figure:
    varied = next(name for name in _VARIED if name in table)
    title, factor = _VARIED[varied]
    traces, draws = [], counted(table["seed"].nunique(), "draw")
    for method, rows in table.groupby("method", sort=False):
        spread = rows.groupby(varied)["MAEM"].agg(["min", "median", "max"])
        least, median, most = spread.to_numpy().T
        bars = {"array": most - median, "arrayminus": median - least, "thickness": 1, "width": 4}
        style, name = method_line(str(method)), METHOD_NAMES[str(method)]
        traces.append(
            line(
                factor * spread.index.to_numpy(),
                median,
                style,
                name,
                mode="lines+markers",
                error_y=bars,
            )
        )
    return figure(
        f"Error against {varied}",
        traces,
        [f"Median and range of {draws}.", *table.attrs.get("notes", [])],
        xaxis=axis(title),
        yaxis=axis("MAEM (°)", rangemode="tozero"),
    )
