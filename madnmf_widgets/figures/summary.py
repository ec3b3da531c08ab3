"""The field's standard figure: end members, the fit against K, and the abundance logs."""

import pandas as pd

from ..analysis.choosing import suggest_k
from ..model.bounds import Bounds
from ..model.dataset import on_classes_of
from ..model.errors import InputError
from ..model.limits import LIMITS
from ..model.result import Result
from ..solver.rows import spaced
from .abundances import abundance_bounds, abundances
from .end_members import end_members, take_key
from .logs import Groups, logs
from .panels import lettered
from .theme import GREY, Figure, axis, figure, line, points

_UPPER, _LOWER = (0.65, 1.0), (0.0, 0.48)
_ENOUGH_SPECIMENS = 500  # for a median: of 5,000 simulated ones, they gave R² to within 0.003
_FITS = {
    "r2_specimen_median": ("specimens", "solid", "circle"),
    "r2_class_median": ("size classes", "dot", "square-open"),
}


def summary(
    result: Result,
    *,
    bounds: Bounds | None = None,
    by_k: pd.DataFrame | None = None,
    phi: bool = False,
    groups: Groups = None,
) -> Figure:
    """`by_k` is a suggestion's table. Without it, that panel is left out."""
    curves = end_members(result, bounds=bounds, phi=phi)
    parts = [(curves, (0.0, 1.0 if by_k is None else 0.6), _UPPER)]
    notes = [take_key(curves)]
    if by_k is not None:
        parts.append((_fit(by_k, len(result.end_members)), (0.75, 1.0), _UPPER))
        other = result.settings["method"] != "auto"
        notes.append("Grey band: the K used." + " R² is the automatic method's." * other)
        notes += by_k.attrs.get("notes", [])
    if len(logs(result.data, groups).cores) == 1:
        down = abundance_bounds(result, bounds=bounds, groups=groups)
    else:
        down = abundances(result, groups=groups)
    down["data"] = [trace | {"showlegend": False} for trace in down["data"]]
    parts.append((down, (0.0, 1.0), _LOWER))
    return lettered("End-member analysis", parts, notes)


def fit_by_k(result: Result) -> pd.DataFrame | None:
    """The table for `summary`, unless the end members were given or the data say nothing of K."""
    data, k = result.data, len(result.end_members)
    if result.settings["method"] == "known":
        return None
    reach, notes = max(k + 1, 10), []
    if len(data) > 2 * _ENOUGH_SPECIMENS:
        data = on_classes_of(data, data.values[spaced(len(data), _ENOUGH_SPECIMENS)], None)
        reach, notes = k + 3, [f"R² is of {len(data)} evenly spaced specimens."]
    try:
        table = suggest_k(data, max_k=min(reach, int(LIMITS["k"].high))).table
    except InputError:
        return None
    table.attrs["notes"] = notes
    return table


def _fit(table: pd.DataFrame, k: int) -> Figure:
    ks = table.index.to_numpy()
    traces = [
        line(ks, table[measure].to_numpy(), {"color": GREY, "width": 1.5, "dash": dash})
        | points({"color": GREY, "size": 5, "symbol": symbol}, f"R² of {name}")
        | {"mode": "lines+markers", "showlegend": True, "hoverinfo": "x+y+name"}
        for measure, (name, dash, symbol) in _FITS.items()
    ]
    used = {"type": "rect", "xref": "x", "x0": k - 0.35, "x1": k + 0.35, "yref": "y domain"}
    used |= {"y0": 0, "y1": 1, "fillcolor": "rgba(128,128,128,0.2)", "line": {"width": 0}}
    across = axis("End members", tick0=k, dtick=1 if len(ks) < 6 else 2, tickangle=0)
    return figure("", traces, xaxis=across, yaxis=axis("Median R²", nticks=6), shapes=[used])
