"""The one look of every figure, and the axes that several share."""

import base64
import json
from html import escape
from typing import Any, NamedTuple

import numpy as np

from ..model.dataset import Dataset
from ..model.sizes import to_phi
from ..solver.arrays import Array

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's colour-blind-safe set, then Tol's.
_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9"),
    *("#D55E00", "#999933", "#6F5FC6", "#AA3355", "#44AA99"),
)
GREY = "#858b93"
METHOD_LINES = {
    "auto": {"color": "#a9713a", "width": 2},
    "mad": {"color": "#8b5fd6", "width": 2},
    "analysize": {"color": GREY, "width": 2},
}


def colour(k: int, opacity: float = 1.0) -> str:
    red, green, blue = bytes.fromhex(_COLOURS[k % len(_COLOURS)][1:])
    return f"rgba({red},{green},{blue},{opacity})"


def method_line(method: str) -> dict[str, Any]:
    return METHOD_LINES.get(method, METHOD_LINES["auto"])


def text(words: object) -> str:
    """A user's words, safe from Plotly's markup and its %{...} templates."""
    return escape(str(words), quote=False).replace("%{", "%&#123;")


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "gridcolor": "rgba(128,128,128,0.16)",
        "linecolor": "rgba(128,128,128,0.6)",
        "showline": True,
        "zeroline": False,
        "ticks": "outside",
        "ticklen": 3,
    } | more


def log_ticks(low: float, high: float) -> dict[str, Any]:
    """Round sizes written in full, few enough for a narrow figure."""
    steps = (1,) if high > 300 * low else (1, 3) if high > 20 * low else (1, 2, 5)
    ticks = [step * 10.0**power for power in range(-4, 8) for step in steps]
    return {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}


def figure(title: str, traces: list[Trace], **layout: Any) -> Figure:
    """Backgrounds are clear and margins fixed: one suits any theme, the other keeps axes still."""
    base: dict[str, Any] = {
        "title": {
            "text": title,
            "x": 0,
            "xref": "container",
            "pad": {"l": 10, "t": 10},
            "y": 1,
            "yanchor": "top",
            "font": {"size": 14, "weight": 600},
        },
        "font": {"family": "system-ui, -apple-system, 'Segoe UI', sans-serif", "size": 12},
        "margin": {"l": 54, "r": 16, "t": 58, "b": 44},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "font": {"size": 11},
            "traceorder": "normal",
        },
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "closest",
    }
    # A long row of labels would wrap into the title.
    if sum(trace.get("showlegend", True) for trace in traces) > 4:
        base["legend"] = {"x": 1.01, "y": 1, "font": {"size": 11}, "traceorder": "normal"}
    return {"data": traces, "layout": base | layout}


def line(x: Any, y: Any, style: dict[str, Any], name: str | None = None, **more: Any) -> Trace:
    """Unnamed lines stay out of the legend and of hover labels."""
    identity = {"name": name} if name else {"showlegend": False, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style} | identity | more


def corner_note(words: str) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0.01, "y": 1, "align": "left"}
    return place | {"text": words, "showarrow": False, "font": {"size": 11, "color": GREY}}


def band(x: Array, y: Array, k: int) -> Trace:
    return line(x, y, {"width": 0}, fill="toself", fillcolor=colour(k, 0.2))


def there_and_back(there: Array, back: Array) -> Array:
    return np.r_[there, back[::-1]]


class SizeAxis(NamedTuple):
    """Sizes from fine to coarse, in µm on a log scale or in φ."""

    data: Dataset
    phi: bool

    def at(self, microns: Array) -> Array:
        return to_phi(microns) if self.phi and self.data.has_sizes else microns

    @property
    def x(self) -> Array:
        return self.at(self.data.sizes)

    @property
    def height_title(self) -> str:
        return "Density (% per φ)" if self.data.has_sizes else "Share (%)"

    def heights(self, values: Any) -> Array:
        """Density, so that wide classes show no false peaks."""
        widths = np.diff(np.log2(self.data.edges)) if self.data.has_sizes else 1
        return 100 * np.asarray(values) / widths

    def layout(self, curves: Any) -> dict[str, Any]:
        """The axis, spanning the classes where `curves` are more than a trace."""
        if not self.data.has_sizes:
            return axis("Size class")
        tallest = self.heights(np.max(curves, axis=0))
        used = np.flatnonzero(tallest > 0.01 * tallest.max())
        ends = self.data.edges[[max(used[0] - 1, 0), min(used[-1] + 2, len(tallest))]]
        if self.phi:
            return axis("Grain size (φ)", type="linear", range=to_phi(ends), hoverformat=".2f")
        scale = {"type": "log", "range": np.log10(ends), "hoverformat": ".4~r"}
        return axis("Grain size (µm)", **scale, **log_ticks(*ends))


class SpecimenAxis(NamedTuple):
    """Specimens from the top down, by depth where each has its own."""

    order: Array
    y: Array
    layout: dict[str, Any]


def specimen_axis(data: Dataset) -> SpecimenAxis:
    order, y, title = np.arange(len(data)), np.arange(1.0, len(data) + 1), "Specimen number"
    if data.depth:
        depths = data.metadata[data.depth].to_numpy(dtype=float, na_value=np.nan)
        order, title = (
            np.argsort(depths, kind="stable"),
            f"Specimens in order of {text(data.depth)}",
        )
        if (np.diff(depths[order]) > 0).all():
            y, title = depths[order], text(data.depth)
    return SpecimenAxis(order, y, axis(title, autorange="reversed"))


def sampled(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} ({shown:,} of {total:,})"


def to_json(figure: Figure) -> str:
    """Long arrays go as binary, which plotly.js reads itself."""

    def encode(value: Any) -> Any:
        array = np.asarray(value)
        if array.size <= 4 and np.isfinite(array).all():
            return array.tolist()
        kind = "f4" if array.dtype.kind == "f" else "i4"
        content = base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()
        return {"dtype": kind, "bdata": content, "shape": ",".join(map(str, array.shape))}

    return json.dumps(figure, default=encode, separators=(",", ":"))
