"""The one look of every figure. In a page, fitting.js fits it to the room that it has."""

import base64
import json
import re
import textwrap
from collections.abc import Iterable
from html import escape, unescape
from math import ceil
from typing import Any

import numpy as np

from ..arrays import Array
from ..model.dataset import Dataset
from ..model.naming import legend_labels
from ..model.result import Result

Figure = dict[str, Any]
Trace = dict[str, Any]

# Six of Okabe and Ito's colour-blind-safe set. Four more were searched for, to stay as far apart
# (16 in CIELAB) under simulated protanopia, deuteranopia and tritanopia.
_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9"),
    *("#D55E00", "#DDBB77", "#775533", "#555577", "#779955"),
)
GREY = "#858b93"
CLEAR = "rgba(0,0,0,0)"
METHOD_LINES = {
    "auto": {"color": "#a9713a", "width": 2},
    "mad": {"color": "#8b5fd6", "width": 2},
    "analysize": {"color": GREY, "width": 2},
}
_MARGIN = {"l": 54, "r": 16, "t": 36, "b": 42}
_TITLE_HEIGHT, _USUAL_LEGEND = 26, 70  # pixels
# Across 90 and 190 mm, at the 102 pixels to the inch that print the type at 7 to 8.5 pt.
_COLUMN_WIDTHS, _LETTERS_ACROSS = (361, 763), (46, 100)
_FAINT: dict[str, Any] = {"font": {"size": 10}, "opacity": 0.75, "align": "left"}
_NOTE_HEIGHT = 13  # Plotly sets lines 1.3 times their type size apart
# As many letters as fit a journal's single column.
_NOTE_WRAPPER = textwrap.TextWrapper(62, break_long_words=False, break_on_hyphens=False)


def colour(k: int, opacity: float = 1.0) -> str:
    red, green, blue = bytes.fromhex(_COLOURS[k % len(_COLOURS)][1:])
    return f"rgba({red},{green},{blue},{opacity})"


def method_line(method: str) -> dict[str, Any]:
    return METHOD_LINES.get(method, METHOD_LINES["auto"])


def text(words: object) -> str:
    """A user's words, safe from Plotly's markup and its %{...} templates."""
    return escape(str(words), quote=False).replace("%{", "%&#123;")


def brief(words: object, most: int = 28) -> str:
    """As `text`, with the middle left out if it would crowd the figure.

    >>> brief("Glaciolacustrine clay", 12)
    'Glacio… clay'
    """
    whole, half = str(words), most // 2
    return text(whole if len(whole) <= most else f"{whole[:half]}…{whole[1 - half :]}")


def column_title(name: str) -> str:
    """A column's name as an axis would have it.

    >>> column_title("depth_cm"), column_title("median_age_cal_BP"), column_title("pH")
    ('Depth (cm)', 'Median age (cal BP)', 'pH')
    """
    words = re.sub(r" (mm|cm|m|ft|ka|(cal )?(yr |ka )?BP)$", r" (\1)", name.replace("_", " "))
    return text(re.sub(r"^[a-z](?=[a-z]{2})", lambda first: first[0].upper(), words))


def labels(result: Result) -> list[str]:
    """The end members as a legend names them."""
    return [text(name) for name in legend_labels(result)]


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


def room_for(highest: float, usual: float) -> list[float]:
    """An axis's range from zero. Past its `usual` top it grows in steps, so it seldom moves.

    >>> room_for(3, 10), room_for(11, 10)
    ([0, 10.0], [0, 12.5])
    """
    step = max(usual, 1e-12) / 4
    return [0, step * max(ceil(1.02 * highest / step), 4)]


def figure(title: str, traces: list[Trace], notes: Iterable[str] = (), **layout: Any) -> Figure:
    """Backgrounds are clear and margins fixed: one suits any theme, the other keeps axes still.

    `notes` go under the axes, and say what is left out. The legend goes below them, in room
    that is added once the width is known.
    """
    _explain_once(traces)
    long_legend = 10 * max(len(legend_entries(traces)) - 6, 0)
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
        "font": {"family": "system-ui, -apple-system, 'Segoe UI', sans-serif", "size": 11},
        "legend": {
            "orientation": "h",
            "xref": "container",
            "x": 0.5,
            "xanchor": "center",
            "yref": "container",
            "y": 0,
            "yanchor": "bottom",
            "font": {"size": 11},
            "traceorder": "normal",
            "maxheight": 1,
        },
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "hovermode": "closest",
        "meta": {"heights": [300 + long_legend, 440]},  # pixels, across one column and two
    }
    margin = _MARGIN | {"l": _left_margin(layout)} | layout.get("margin", {})
    layout = base | layout | {"margin": margin}
    if lines := _NOTE_WRAPPER.wrap(" ".join(notes)):
        place = {"xanchor": "left", "xshift": 8 - margin["l"], "yshift": -margin["b"]}
        below = label("<br>".join(lines), 0, 0, name="notes", yanchor="top", **place, **_FAINT)
        layout["annotations"] = [*layout.get("annotations", []), below]
        margin["b"] += _NOTE_HEIGHT * len(lines) + 4
    return {"data": traces, "layout": layout}


def _left_margin(layout: dict[str, Any]) -> float:
    """Wider where numbers are written in full, as ages are, or they would run into the title."""
    upright = [part for key, part in layout.items() if key.startswith("yaxis")]
    ends = [
        end for part in upright if part.get("exponentformat") == "none" for end in part["range"]
    ]
    letters = max((len(f"{end:,.0f}") for end in ends), default=0)
    return _MARGIN["l"] + 7 * max(letters - 4, 0)


def standalone(figure: Figure, columns: int | None) -> Figure:
    """The figure for a script: on a screen, or across one or two of a journal's `columns`.

    Nothing here can measure text, so the figure takes the height and the grid that it declares in
    `meta`, and Plotly finds the room for its legend.
    """
    layout, margin, meta = figure["layout"], figure["layout"]["margin"], figure["layout"]["meta"]
    meta["margin"] = dict(margin)  # a page that fits it anew starts from this
    wide = columns != 1
    layout["height"] = meta["heights"][wide] if columns else max(meta["heights"][wide], 450)
    if columns:  # black on white, and with no title: a journal sets that in the caption
        del layout["title"]
        margin["t"] = max(margin["t"] - _TITLE_HEIGHT, 0)
        layout["font"] |= {"family": "Arial, Helvetica, sans-serif", "color": "#000"}
        layout["width"] = _COLUMN_WIDTHS[wide]
    headings = [note for note in layout.get("annotations", []) if note.get("name") == "heading"]
    across = meta["across"][wide] if "grid" in layout else len(headings)
    if "grid" in layout:
        layout["grid"] |= {"rows": ceil(meta["panels"] / across), "columns": across}
    if "ternary2" in layout:
        layout["ternary2"]["domain"] = {"row": 1 // across, "column": 1 % across}
    if any(across * len(note["text"]) > _LETTERS_ACROSS[wide] for note in headings):
        margin["t"] += _NOTE_HEIGHT
        for note in headings:
            note |= {"text": _in_two_lines(note["text"]), "font": {"size": 10}}
    # The legend's place is a fraction of the plot, which shrinks to make room for it.
    shrunk = max(layout["height"] - margin["t"] - margin["b"] - _USUAL_LEGEND, _USUAL_LEGEND)
    layout["legend"] |= {"xref": "paper", "yref": "paper", "yanchor": "top"}
    layout["legend"]["y"] = max(-margin["b"] / shrunk, -2)  # Plotly's own limit
    return figure


def _in_two_lines(words: str) -> str:
    cuts = [found.end() for found in re.finditer("[ _-]", words)]
    cut = min(cuts, key=lambda at: abs(at - len(words) / 2), default=0)
    return f"{words[:cut]}<br>{words[cut:]}"


def take_caption(figure: Figure, keep_drawn: bool) -> None:
    """Put the notes under the axes in `meta` as plain text, and erase them unless `keep_drawn`."""
    layout, lines = figure["layout"], []
    for note in [note for note in layout.get("annotations", []) if note.get("name") == "notes"]:
        lines = note["text"].split("<br>")
        if not keep_drawn:
            layout["annotations"].remove(note)
            layout["margin"]["b"] -= _NOTE_HEIGHT * len(lines)
    layout["meta"]["caption"] = unescape(" ".join(lines))


def legend_entries(traces: list[Trace]) -> list[str]:
    return [trace["name"] for trace in traces if "name" in trace and trace.get("showlegend", True)]


def _explain_once(traces: list[Trace]) -> None:
    """What is in several panels gets one entry in the legend, or one colour bar."""
    seen = set()
    for trace in traces:
        if "legendgroup" in trace and trace.get("showlegend", True):
            trace["showlegend"] = trace["legendgroup"] not in seen
            seen.add(trace["legendgroup"])
        elif trace.get("marker", {}).get("showscale"):
            trace["marker"]["showscale"] = None not in seen
            seen.add(None)


def line(x: Any, y: Any, style: dict[str, Any], name: str | None = None, **more: Any) -> Trace:
    """Unnamed lines stay out of the legend and of hover labels."""
    identity = {"name": name} if name else {"showlegend": False, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style} | identity | more


def points(marker: dict[str, Any], name: str | None = None, **more: Any) -> Trace:
    identity = {"name": name} if name else {"showlegend": False}
    return {"type": "scatter", "mode": "markers", "marker": marker} | identity | more


def pickable(data: Dataset, shown: Array) -> Trace:
    """What makes a trace's points name their specimens, and answer a click."""
    return {"text": [text(data.names[i]) for i in shown], "meta": {"specimens": shown.tolist()}}


def label(words: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    """An annotation, placed by fractions of the plotting area."""
    place = {"xref": "paper", "yref": "paper", "x": x, "y": y}
    return place | {"text": words, "showarrow": False, "font": {"size": 11}} | more


def heading(words: str, x: float, y: float = 1) -> dict[str, Any]:
    """The name over a panel. It is broken in two where the panel is narrow."""
    return label(words, x, y, xanchor="center", yanchor="bottom", name="heading")


def corner_note(words: str) -> dict[str, Any]:
    return label(words, 0.01, 1, yshift=-15, **_FAINT)  # beneath the names of clay, silt and sand


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    words = {"text": title, "side": "right", "font": {"size": 12}}
    return {"title": words, "thickness": 10, "outlinewidth": 0, "len": 0.8} | more


def band(along: Array, lower: Array, upper: Array, shade: str, upright: bool = False) -> Trace:
    """The area between two curves, in pieces where `along` has gaps. `upright` runs it down y."""
    runs = [np.r_[run] for run in np.ma.clump_unmasked(np.ma.masked_invalid(along))]
    x, y = (
        np.concatenate([np.r_[there[run], back[run][::-1], np.nan] for run in runs])[:-1]
        for there, back in ((along, along), (lower, upper))
    )
    return line(*((y, x) if upright else (x, y)), {"width": 0}, fill="toself", fillcolor=shade)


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
