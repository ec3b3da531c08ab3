"""What surrounds a dashboard or a lesson's panel."""

from collections.abc import Iterator
from typing import Any

import anywidget
import ipywidgets as w

from .assets import asset
from .controls import on_message
from .loop import adopt


class Frame(w.Box):
    """It brings the style, names the controls for screen readers, and watches the connection."""

    def __init__(self, kind: str, *children: w.Widget) -> None:
        adopt()
        super().__init__([_Keeper(self), *children], _dom_classes=["mad-app", f"mad-{kind}"])


class _Keeper(anywidget.AnyWidget):
    _esm = asset("access.js", "connection.js", "frame.js")
    _css = asset("controls.css", "page.css", "figures.css", "lessons.css", "narrow.css")

    def __init__(self, frame: Frame) -> None:
        super().__init__(_dom_classes=["mad-hidden"])
        self._frame = frame
        on_message(self, self._answer)

    def _answer(self, message: dict[str, Any], _: object) -> None:
        if message["want"] == "pulse":
            self.send({"pulse": True})
        elif message["want"] == "widgets":
            self.send({"widgets": [widget.model_id for widget in _family(self._frame)]})
        elif message["want"] == "state":  # what was sent during a break may have been lost
            for widget in _family(self._frame):
                widget.send_state([key for key in widget.keys if key not in ("_esm", "_css")])
                widget.layout.send_state("display")


def _family(widget: w.Widget) -> Iterator[w.Widget]:
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _family(child)
