"""How well the end members explain each specimen."""

import numpy as np

from ..model.errors import counted
from ..model.result import Result
from ..solver.rows import spaced
from .logs import Groups, logs
from .picking import pickable
from .size_axis import SizeAxis
from .specimens import by_specimen_and_size
from .theme import GREY, Figure, axis, band, brief, colour, figure, labels, line, points

_MOST_POINTS = 5000


def specimen_fit(result: Result, specimen: int = 0, *, phi: bool = False) -> Figure:
    data, sizes = result.data, SizeAxis(result.data, phi)
    shares = result.abundances.iloc[specimen]
    parts = sizes.heights(shares.to_numpy()[:, None] * result.end_members.to_numpy())
    traces = [band(sizes.x, 0 * part, part, colour(k, 0.25)) for k, part in enumerate(parts)]
    traces += [
        line(sizes.x, parts[k], {"color": colour(k), "width": 1.5}, f"{name} {share:.0%}")
        for k, (name, share) in enumerate(zip(labels(result), shares, strict=True))
    ]
    traces.append(line(sizes.x, parts.sum(axis=0), {"color": GREY, "width": 2}, "fit"))
    dots = {"mode": "markers", "marker": {"color": GREY, "size": 6, "symbol": "circle-open"}}
    traces.append(line(sizes.x, sizes.heights(data.values[specimen]), {}, "measured", **dots))
    return figure(
        f"Specimen {brief(data.names[specimen], 40)}: R² {result.fit['r2'].iloc[specimen]:.3f}",
        traces,
        **sizes.frame(data.values),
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


def angular_misfit(result: Result, specimen: int | None = None, *, groups: Groups = None) -> Figure:
    data = result.data
    down = logs(data, groups, most_levels=len(data))
    angle, outlier = result.fit["angle"].to_numpy(), result.fit["outlier"].to_numpy()
    # The worst always show, however many specimens there are.
    shown = np.zeros(len(data), bool)
    shown[np.r_[spaced(len(data), _MOST_POINTS), np.argsort(angle)[-50:]]] = True
    kinds = {
        "specimen": (shown & ~outlier, {"color": GREY, "size": 6}),
        "outlier": (outlier, {"color": "#c62828", "size": 9, "symbol": "x"}),
        "picked": (np.arange(len(data)) == specimen, {"color": "#8b5fd6", "size": 12}),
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
    unseen = int(outlier.sum() - outlier[drawn].sum())
    across = axis("Angle between specimen and fit (°)", nticks=3 if len(panels) > 1 else 0)
    return down.figure(
        "Misfit by specimen",
        panels,
        [across | {"range": [0, 1.08 * angle[drawn].max(initial=1e-6)]}],
        [f"Not shown: {counted(unseen, 'outlier')}."] if unseen else [],
        averaged=False,
    )
