"""A light Plotly widget. All the plots on a page share one copy of plotly.js."""

import gzip
from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import traitlets

from ..figures.browser import drawing_js, plotly_path
from ..figures.theme import Figure, to_json
from .assets import asset


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(plotly_path().read_bytes(), 4)


class Plot(anywidget.AnyWidget):
    _esm = drawing_js() + asset("plot.js")
    _css = asset("dashboard.css")
    figure = traitlets.Unicode("").tag(sync=True)

    def __init__(self, on_pick: Callable[[dict[str, Any]], None] | None = None) -> None:
        super().__init__()
        self._on_pick = on_pick
        self.add_class("mad-plot")
        self.on_msg(self._receive)

    def draw(self, figure: Figure | None, view: object = "") -> None:
        """None hides the plot. The user's zoom lasts for as long as `view` stays the same."""
        self.layout.display = None if figure else "none"
        if figure:
            figure["layout"]["uirevision"] = str(view) or "same"
            self.figure = to_json(figure)

    def _receive(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        if message.get("want") == "plotly":
            self.send({"plotly": True}, [_packed_plotly()])
        elif "picked" in message and self._on_pick:
            self._on_pick(message["picked"])
