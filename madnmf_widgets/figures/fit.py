"""How well the end members explain each specimen."""

import numpy as np

from ..model.result import Result
from ..solver.arrays import spaced
from .specimens import by_specimen_and_size, pickable
from .theme import GREY, Figure, SizeAxis, axis, colour, figure, line, specimen_axis, text


def specimen_fit(result: Result, specimen: int = 0, *, phi: bool = False) -> Figure:
    data, sizes = result.data, SizeAxis(result.data, phi)
    shares = result.abundances.iloc[specimen]
    parts = sizes.heights(shares.to_numpy()[:, None] * result.end_members.to_numpy())
    traces = [
        line(
            sizes.x,
            parts[k],
            {"color": colour(k), "width": 1.5},
            f"{text(name)} {share:.0%}",
            fill="tozeroy",
            fillcolor=colour(k, 0.25),
        )
        for k, (name, share) in enumerate(shares.items())
    ]
    traces.append(line(sizes.x, parts.sum(axis=0), {"color": "#8b5fd6", "width": 2}, "fit"))
    dots = {"mode": "markers", "marker": {"color": GREY, "size": 5}}
    traces.append(line(sizes.x, sizes.heights(data.values[specimen]), {}, "measured", **dots))
    return figure(
        f"Specimen {text(data.names[specimen][:40])}: R² {result.fit['r2'].iloc[specimen]:.3f}",
        traces,
        xaxis=sizes.layout(data.values),
        yaxis=axis(sizes.height_title, rangemode="tozero"),
    )


def residuals(result: Result, *, phi: bool = False) -> Figure:
    sizes, difference = SizeAxis(result.data, phi), result.data.values - result.fitted
    reach = float(np.quantile(np.abs(sizes.heights(difference)), 0.998)) + 1e-9
    scale = {
        "colorscale": [[0, "#2166ac"], [0.5, "#f7f7f7"], [1, "#b2182b"]],
        "zmin": -reach,
        "zmax": reach,
    }
    return by_specimen_and_size("Residual", sizes, difference, **scale)


def angular_misfit(result: Result, specimen: int | None = None) -> Figure:
    down, fit = specimen_axis(result.data), result.fit
    angle, outlier = fit["angle"].to_numpy()[down.order], fit["outlier"].to_numpy()[down.order]
    # The worst always show, however many specimens there are.
    shown = np.union1d(spaced(len(angle), 5000), np.argsort(angle)[-50:])
    groups = {
        "specimen": (shown[~outlier[shown]], {"color": GREY, "size": 6}),
        "outlier": (np.flatnonzero(outlier), {"color": "#c62828", "size": 9, "symbol": "x"}),
        "picked": (np.flatnonzero(down.order == specimen), {"color": "#8b5fd6", "size": 12}),
    }
    points = {
        "type": "scatter",
        "mode": "markers",
        "hovertemplate": "%{text}: %{x:.2f}°<extra></extra>",
    }
    traces = [
        points
        | {"x": angle[rows], "y": down.y[rows], "name": name, "marker": marker}
        | pickable(result.data, down.order[rows])
        for name, (rows, marker) in groups.items()
        if rows.size
    ]
    xaxis = axis("Angle between specimen and fit (°)", rangemode="tozero")
    return figure("Misfit by specimen", traces, xaxis=xaxis, yaxis=down.layout)
