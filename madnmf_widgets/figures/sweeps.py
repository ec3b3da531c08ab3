"""The distance term and the squared error, sweep by sweep."""

import numpy as np

from ..arrays import Array
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from .theme import GREY, Figure, axis, figure, line, method_line, room_for

_TICKS = (0, 3, 10, 30, 100, 300, 1000, 3000, 10_000)


def history(
    results: list[Result],
    truth: Simulation | None = None,
    *,
    onward: Result | None = None,
    sweep: int | None = None,
    with_error: bool = True,
) -> Figure:
    """`onward` is the first result's run carried past its stop, and `sweep` is marked on it.

    `with_error` adds a lower panel of the squared error, which the stopping rule watches.
    """
    results, traces = [result for result in results if result.snapshots], []
    for result in results:
        method = result.settings["method"]
        traces += _terms(result, method_line(method), METHOD_NAMES[method])
    # Always there, if empty, so that a refit changes nothing but coordinates.
    style = method_line(results[0].settings["method"]) | {"dash": "dash", "width": 1.2}
    traces += _terms(onward, style, None)
    runs = [*results, onward] if onward else results
    misfits, distances = np.vstack([run.history.to_numpy()[:, :2] for run in runs]).T
    last = max(results[0].settings["max_iter"], *(len(run.history) - 1 for run in runs), 10)
    at = len(results[0].history) - 1 if sweep is None else sweep
    for name, span in (("y", [0, 20]), ("y2", [1e-12, 1e9])):
        traces.append(line([at + 1] * 2, span, {"color": GREY, "width": 1}, yaxis=name))
    start = results[0].history.iloc[0]
    if truth:
        style = {"color": GREY, "width": 1.2, "dash": "dot"}
        traces.append(line([1, last + 1], [truth.distance] * 2, style, "truth"))
    ticks = {"tickvals": [tick + 1 for tick in _TICKS], "ticktext": list(map(str, _TICKS))}
    # Ranges hang on the start, which λ and α do not move, and on whole powers of ten.
    floor = -5 if truth else np.floor(np.log10(max(misfits.min(), 1e-5)))
    ceiling = max(floor + 2, np.ceil(np.log10(max(misfits.max(), 10))))
    title = "Distance term" + ", dashed past the stop" * (
        results[0].settings["stop"] == "published"
    )
    across = axis("Sweep", type="log", range=[0, np.log10(last + 1)], **ticks)
    usual = 2.5 * (truth.distance if truth else start["distance"])
    up = axis("Distance", range=room_for(distances.max(), usual))
    if not with_error:
        upper = [trace for trace in traces if trace.get("yaxis") != "y2"]
        return figure(title, upper, xaxis=across, yaxis=up)
    return figure(
        title,
        traces,
        xaxis=across | {"anchor": "y2"},
        yaxis=up | {"domain": [0.42, 1]},
        yaxis2=axis(
            "Sq. error",
            domain=[0, 0.34],
            type="log",
            range=[floor, ceiling],
            exponentformat="power",
            tickfont={"size": 9},
            dtick=2,
        ),
    )


def _terms(
    result: Result | None, style: dict[str, object], name: str | None
) -> list[dict[str, object]]:
    sweeps: Array = np.array(list(result.snapshots) if result else [], dtype=int)
    misfit, distance = result.history.to_numpy()[sweeps, :2].T if result else (sweeps, sweeps)
    hover = {
        "customdata": sweeps,
        "hovertemplate": "sweep %{customdata}: %{y:.4g}<extra></extra>",
        "hoverinfo": "all",
    }
    return [
        line(sweeps + 1, distance, style, name, **hover),
        line(sweeps + 1, misfit, style, None, yaxis="y2", **hover),
    ]
