"""The distance term and the misfit, sweep by sweep."""

import numpy as np

from ..model.result import METHOD_NAMES, Result
from ..model.simulation import Simulation
from ..solver.arrays import Array
from .theme import GREY, Figure, axis, figure, line, method_line

_TICKS = (0, 3, 10, 30, 100, 300, 1000, 3000, 10_000)


def history(
    results: list[Result],
    truth: Simulation | None = None,
    *,
    onward: Result | None = None,
    sweep: int | None = None,
) -> Figure:
    """`onward` is the first result's run carried past its stop, and `sweep` is marked on it."""
    traces = []
    for result in results:
        method = result.settings["method"]
        traces += _terms(result, method_line(method), METHOD_NAMES[method])
    if onward:
        style = method_line(onward.settings["method"]) | {"dash": "dash", "width": 1.2}
        traces += _terms(onward, style, None)
    last = max(1000, *(len(result.history) - 1 for result in results))
    at = len(results[0].history) - 1 if sweep is None else sweep
    mark = {"type": "line", "line": {"color": GREY, "width": 1}}
    shapes = [mark | {"x0": at + 1, "x1": at + 1, "yref": "paper", "y0": 0, "y1": 1}]
    start = results[0].history.iloc[0]
    if truth:
        style = {"color": GREY, "width": 1.2, "dash": "dot"}
        traces.append(line([1, last + 1], [truth.distance] * 2, style, "truth"))
    ticks = {"tickvals": [tick + 1 for tick in _TICKS], "ticktext": list(map(str, _TICKS))}
    # Fixed on the start, which no slider of the fit moves.
    floor = np.log10(max(start["misfit"], 1e-4 * start["distance"]))
    return figure(
        "Path (dashed: past the stop)" if onward or results[0].stop_reason == "published" else "Path",
        traces,
        xaxis=axis("Sweep", type="log", range=[0, np.log10(last + 1)], anchor="y2", **ticks),
        yaxis=axis("Distance term", domain=[0.42, 1], range=[0, 2.5 * (truth.distance if truth else start["distance"])]),
        yaxis2=axis("Misfit", domain=[0, 0.34], type="log", range=[floor - 0.5, max(floor + 1, 0.3)], tickformat="~e", dtick=2),
        shapes=shapes,
    )


def _terms(result: Result, style: dict[str, object], name: str | None) -> list[dict[str, object]]:
    sweeps: Array = np.array(list(result.snapshots))
    rows = result.history.iloc[sweeps]
    hover = {"customdata": sweeps, "hovertemplate": "sweep %{customdata}: %{y:.4g}<extra></extra>", "hoverinfo": "all"}
    return [
        line(sweeps + 1, rows["distance"].to_numpy(), style, name, **hover),
        line(sweeps + 1, rows["misfit"].to_numpy(), style, yaxis="y2", **hover),
    ]
