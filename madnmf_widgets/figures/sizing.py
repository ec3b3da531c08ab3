"""Fits a figure for a script to its width, as fitting.js and printing.js do in a page."""

import re
from math import ceil
from typing import Any

from .theme import Figure, legend_entries

COLUMNS_MM = (90, 190)
_PIXELS_PER_MM = 102 / 25.4  # at which the figures' type of 10 to 12 pixels prints at 7 to 8.5 pt
_TITLE_HEIGHT = 26
_SCREEN_WIDTH = 700  # Plotly's own, where nothing else sets it
_LETTER = 6.2  # pixels: no browser is at hand to measure text
_LEGEND_SYMBOL, _LEGEND_PITCH = 45, 19


def for_screen(figure: Figure) -> Figure:
    layout = figure["layout"]
    layout["height"] = max(layout["meta"]["heights"][1], 450)
    return _fitted(figure, _SCREEN_WIDTH)


def for_print(figure: Figure, columns: int) -> Figure:
    """Black on white, and with no title: a journal sets that in the caption."""
    layout = figure["layout"]
    del layout["title"]
    layout["font"] |= {"family": "Arial, Helvetica, sans-serif", "color": "#000"}
    layout["width"] = round(COLUMNS_MM[columns - 1] * _PIXELS_PER_MM)
    layout["height"] = layout["meta"]["heights"][columns - 1]
    return _fitted(figure, layout["width"])


def _fitted(figure: Figure, width: int) -> Figure:
    layout, margin = figure["layout"], figure["layout"]["margin"]
    layout["meta"]["margin"] = dict(margin)  # a page that fits it anew starts from this
    if "title" not in layout:
        margin["t"] = max(margin["t"] - _TITLE_HEIGHT, 0)
    across = width - margin["l"] - margin["r"]
    listed = legend_entries(figure["data"])
    if listed and layout.setdefault("showlegend", True):
        widest = _LEGEND_SYMBOL + _LETTER * max(map(len, listed))
        margin["b"] += 6 + _LEGEND_PITCH * ceil(len(listed) / max(across // widest, 1))
    headings = [note for note in layout.get("annotations", []) if note.get("name") == "heading"]
    up = layout["height"] - margin["t"] - margin["b"]
    room = across / (_arrange(layout, across, up) if "grid" in layout else max(len(headings), 1))
    if any(_LETTER * len(note["text"]) > room for note in headings):
        margin["t"] += 13
        for note in headings:
            note |= _broken(note["text"])
    return figure


def _arrange(layout: dict[str, Any], across: float, up: float) -> int:
    """Give panels of a fixed shape the number of columns that makes them largest, and return it."""
    panels, shape = layout["meta"]["panels"], layout["meta"]["shape"]
    columns = max(
        range(1, panels + 1), key=lambda n: min(across / n, shape * up / ceil(panels / n))
    )
    layout["grid"] |= {"rows": ceil(panels / columns), "columns": columns}
    if "ternary2" in layout:
        layout["ternary2"]["domain"] = {"row": 1 // columns, "column": 1 % columns}
    return columns


def _broken(words: str) -> dict[str, Any]:
    cuts = [found.end() for found in re.finditer("[ _-]", words)]
    cut = min(cuts, key=lambda at: abs(at - len(words) / 2), default=0)
    return {"text": f"{words[:cut]}<br>{words[cut:]}", "font": {"size": 10}}
