"""A light Plotly widget. Unlike `FigureWidget`, it sends plotly.js once for the whole page."""

import gzip
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import traitlets

from ...export.pdf import pdf_of
from ...figures.browser import plotly_path, widget_script
from ...figures.size_axis import SizeAxis
from ...figures.theme import Figure, to_json
from ..worker import Worker
from .controls import on_message

_LARGEST_SVG = 100 * 10**6  # bytes


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(plotly_path().read_bytes(), 4)


class Board(anywidget.AnyWidget):
    """A grid of figures. They travel in one message, so that they move together."""

    _esm = widget_script("app/static/board.js")
    figures: "traitlets.Dict[str, str]" = traitlets.Dict().tag(sync=True)

    def __init__(self, kind: str, on_pick: Callable[[dict[str, Any]], None] | None = None) -> None:
        super().__init__(_dom_classes=["mad-grid", f"mad-{kind}"])
        self._on_pick = on_pick
        self._sizes: SizeAxis | None = None
        on_message(self, self._receive)

    def draw(
        self, figures: dict[str, Figure], view: object = "same", sizes: SizeAxis | None = None
    ) -> None:
        """The user's zoom lasts for as long as `view` stays the same.

        Given the `sizes` of the specimens that are drawn, pointing at one shows its curve.
        """
        self._sizes = sizes
        for figure in figures.values():
            figure["layout"]["uirevision"] = str(view)
        self.figures = {name: to_json(figure) for name, figure in figures.items()}

    def _receive(self, message: dict[str, Any], buffers: Any) -> None:
        if message.get("want") == "plotly":
            self.send({"plotly": True}, [_packed_plotly()])
        elif "picked" in message and self._on_pick:
            self._on_pick(message["picked"])
        elif "pointed" in message:
            self._send_curve(message["pointed"])
        elif "pdf" in message:
            self._send_pdf(message["pdf"], buffers[0])

    def _send_pdf(self, ticket: float, packed: memoryview) -> None:
        Worker(lambda error: self.send({"pdf": ticket, "error": error})).submit(
            lambda: pdf_of(zlib.decompressobj().decompress(packed, _LARGEST_SVG)),
            lambda pdf: self.send({"pdf": ticket}, [pdf]),
        )

    def _send_curve(self, specimen: int) -> None:
        if (sizes := self._sizes) and specimen in range(len(sizes.data)):
            curve = {
                "specimen": specimen,
                "name": sizes.data.names[specimen],
                "x": sizes.x,
                "y": sizes.heights(sizes.data.values[specimen]),
            }
            self.send({"curve": to_json(curve)})
