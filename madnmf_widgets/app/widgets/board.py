"""A light Plotly widget. All the figures on a page share one copy of plotly.js."""

import gzip
from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import traitlets

from ...figures.browser import drawing_js, plotly_path
from ...figures.theme import Figure, to_json
from . import asset
from .controls import on_message


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(plotly_path().read_bytes(), 4)


class Board(anywidget.AnyWidget):
    """A grid of figures. They travel in one message, so that they move together."""

    _esm = drawing_js() + asset("move.js", "turn.js", "handles.js", "plot.js", "board.js")
    figures: "traitlets.Dict[str, str]" = traitlets.Dict().tag(sync=True)

    def __init__(self, kind: str, on_pick: Callable[[dict[str, Any]], None] | None = None) -> None:
        super().__init__(_dom_classes=["mad-grid", f"mad-{kind}"])
        self._on_pick = on_pick
        on_message(self, self._receive)

    def draw(self, figures: dict[str, Figure], view: object = "same") -> None:
        """The user's zoom lasts for as long as `view` stays the same."""
        for figure in figures.values():
            figure["layout"]["uirevision"] = str(view)
        self.figures = {name: to_json(figure) for name, figure in figures.items()}

    def _receive(self, message: dict[str, Any], buffers: Any) -> None:
        if message.get("want") == "plotly":
            self.send({"plotly": True}, [_packed_plotly()])
        elif "picked" in message and self._on_pick:
            self._on_pick(message["picked"])
