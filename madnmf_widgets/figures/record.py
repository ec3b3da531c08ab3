"""Fluxes, and chosen series beside other evidence, on one axis of depth or age."""

from typing import Any

import numpy as np

from ..analysis.record import ROOM, Names, Series, all_series, chosen, known_rate, usual_series
from ..arrays import Array
from ..model.bounds import Bounds
from ..model.errors import InputError
from ..model.result import Result
from .abundances import SPARE_COLOURS, Curve, curve_log
from .logs import Groups, Logs, logs, two_ticks
from .theme import Figure, axis, column_title, text

_MOST_PANELS = 24


def fluxes(result: Result, *, bounds: Bounds | None = None, groups: Groups = None) -> Figure:
    """A panel for each end member of each core."""
    series = {name: own for name, own in all_series(result, bounds).items() if own.kind == "flux"}
    rate = known_rate(result.data)
    title = f"Flux ({text(rate.unit)})" if rate and rate.unit else "Flux"
    names = [text(name) for name in result.abundances]
    down = logs(result.data, groups, room=max(ROOM // len(series), 1), having=_valued(series))
    return _side_by_side(down, "Fluxes", list(series.values()), names, title)


def record(
    result: Result, *, series: Names = None, bounds: Bounds | None = None, groups: Groups = None
) -> Figure:
    """A panel for each series of one core, unless more are asked for."""
    every = all_series(result, bounds)
    shown = chosen(every, series) or chosen(every, usual_series(result))
    if len(shown) > _MOST_PANELS:
        raise InputError(f"Choose up to {_MOST_PANELS} series to draw, not {len(shown)}.")
    names = [
        column_title(name)
        if own.kind == "evidence"
        else text(name) + f" ({text(own.unit)})" * bool(own.unit)
        for name, own in shown.items()
    ]
    down = logs(result.data, groups, room=1, having=_valued(shown))
    return _side_by_side(down, "Beside other evidence", list(shown.values()), names, "")


def _valued(series: dict[str, Series]) -> Array:
    """For each specimen, how many of the series have a value."""
    return np.isfinite([own.values for own in series.values()]).sum(axis=0)


def _side_by_side(
    down: Logs, title: str, series: list[Series], names: list[str], axis_title: str
) -> Figure:
    curves, spare = [], iter(SPARE_COLOURS * len(series))
    for name, own in zip(names, series, strict=True):
        shade = own.position if own.kind in ("abundance", "flux") else next(spare)
        factor, unit = (100, "%") if own.unit == "%" else (1, "")
        curves.append(
            Curve(name, shade, factor * own.values, [factor * x for x in own.limits], unit)
        )
    panels = []
    for core in down.cores:
        for i, curve in enumerate(curves):
            *shading, trace = curve_log(down, core, curve)
            trace["legendgroup"] = str(i)  # an abundance and its flux share a colour
            if trace["mode"] == "lines" and np.isnan(trace["x"]).any():
                trace["mode"] = "lines+markers"  # or a value between two gaps would not show
            panels.append([*shading, trace])
    axes = [
        axis(axis_title, **_scale(down, curve, own, narrow=len(panels) > 2))
        for curve, own in zip(curves, series, strict=True)
    ]
    notes = ["Each end member has its own scale."] * bool(axis_title)
    if any(own.limits for own in series):
        of_rate = any(own.kind == "flux" for own in series)
        notes.append("Shaded: bounds" + ", without the error of the rate" * of_rate + ".")
    lone = len(down.cores) == 1
    return down.figure(title, panels, axes, notes, headings=names * lone, showlegend=not lone)


def _scale(down: Logs, curve: Curve, own: Series, narrow: bool) -> dict[str, Any]:
    rows = np.concatenate([core.rows for core in down.cores])
    drawn = np.concatenate([values[rows] for values in (curve.values, *curve.limits)])
    least, most = (np.nanmin(drawn), np.nanmax(drawn)) if np.isfinite(drawn).any() else (0, 1)
    margin = 0.06 * (max(most - least, 1e-3 * abs(most)) or 1)
    ends = [0 if own.kind in ("abundance", "flux") else least - margin, most + margin]
    ticks = {"tickvals": two_ticks(*ends)} if narrow else {"nticks": 4}
    return {"range": ends, "tickangle": 0, "exponentformat": "none"} | ticks
