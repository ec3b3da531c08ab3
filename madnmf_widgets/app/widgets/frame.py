"""What surrounds a dashboard or a lesson's panel."""

import anywidget
import ipywidgets as w

from ..worker import adopt
from . import asset
from .controls import on_message


class Frame(w.Box):
    """It brings the style, names the controls for screen readers, and watches the connection."""

    def __init__(self, kind: str, *children: w.Widget) -> None:
        adopt()
        super().__init__([_Keeper(), *children], _dom_classes=["mad-app", f"mad-{kind}"])


class _Keeper(anywidget.AnyWidget):
    _esm = asset("access.js", "connection.js", "frame.js")
    _css = asset("controls.css", "page.css", "figures.css", "lessons.css", "narrow.css")

    def __init__(self) -> None:
        super().__init__(_dom_classes=["mad-hidden"])
        on_message(self, lambda pulse, _: self.send(pulse))
