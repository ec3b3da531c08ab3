"""What surrounds a dashboard or a lesson's panel, and keeps the browser's copy of it true."""

import json
from collections.abc import Iterator
from typing import Any
from zlib import adler32

import anywidget
import ipywidgets as w
import traitlets

from ...figures.browser import widget_script
from ..worker import adopt
from . import asset
from .controls import on_message

_LONGEST_TEXT = 100  # letters: the page reports a longer text by its checksum
_UNCHANGING = ("_esm", "_css")


class Frame(w.Box):
    """It brings the style, names the controls for screen readers, and watches the connection."""

    def __init__(self, kind: str, *children: w.Widget) -> None:
        adopt()
        super().__init__([_Keeper(self), *children], _dom_classes=["mad-app", f"mad-{kind}"])


class _Keeper(anywidget.AnyWidget):
    """Answers the page's pulse, and its report of what it shows.

    A browser restores its widgets from a snapshot, and misses what changes while it does so, such
    as bounds that come in. So it reports afterwards, and whatever differs is sent again.
    """

    _esm = widget_script("app/static/frame.js")
    _css = asset("controls.css", "page.css", "figures.css", "lessons.css", "narrow.css")
    longest_text = traitlets.Int(_LONGEST_TEXT).tag(sync=True)

    def __init__(self, frame: Frame) -> None:
        super().__init__(_dom_classes=["mad-hidden"])
        self._frame = frame
        on_message(self, self._receive)

    def _receive(self, message: dict[str, Any], _: object) -> None:
        if "shown" in message:
            for widget, names in differences(self._frame, json.loads(message["shown"])):
                widget.send_state(names)
        else:
            self.send(message)


def differences(root: w.Widget, shown: dict[str, Any]) -> list[tuple[w.Widget, list[str]]]:
    """The widgets under `root` whose state is not as the page reports, with the traits' names."""
    found = []
    for widget in _family(root):
        if (theirs := shown.get(widget.model_id)) is not None:
            ours = widget.get_state([name for name in widget.keys if name not in _UNCHANGING])
            if names := [name for name in ours if _abridged(ours[name]) != theirs.get(name)]:
                found.append((widget, names))
    return found


def _family(widget: w.Widget) -> Iterator[w.Widget]:
    """A widget with its layout, its style and all that it holds."""
    yield widget
    parts = getattr(widget, "layout", None), getattr(widget, "style", None)
    for member in (*parts, *getattr(widget, "children", ())):
        if isinstance(member, w.Widget):
            yield from _family(member)


def _abridged(value: Any) -> Any:
    """A trait's value as connection.js reports it."""
    if isinstance(value, dict):
        return {key: _abridged(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_abridged(item) for item in value]
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        return adler32(value.encode(errors="replace"))
    return value
