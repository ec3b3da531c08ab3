"""A sheet as a grid, in which a range can be selected. Only the part in view is ever sent."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ...reading.cells import parse_ranges
from ...reading.preview import Preview
from . import asset
from .controls import on_message

_MOST_ROWS, _MOST_COLUMNS = 120, 80  # in one window


class SheetGrid(anywidget.AnyWidget):
    _esm = asset("ranges.js", "sheet.js")
    _css = asset("sheet.css")
    outline: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)

    def __init__(self, on_select: Callable[[str], None]) -> None:
        super().__init__(_dom_classes=["mad-sheet"])
        self._on_select = on_select
        self._preview: Preview | None = None
        on_message(self, self._receive)

    def show(self, preview: Preview, cells: str | None) -> None:
        """`cells` is the user's selection. The grid scrolls to the table, or to its fault."""
        self._preview = preview
        self.outline = {
            "version": self.outline.get("version", 0) + 1,  # the cells may differ, if nothing else
            "shape": preview.shape,
            "start": preview.start,
            "selection": [list(own) for own in parse_ranges(cells)] if cells else [],
        }

    def _receive(self, message: dict[str, Any], _: object) -> None:
        if "cells" in message:
            self._on_select(str(message["cells"]))
        elif self._preview:
            top, left, bottom, right = map(int, message["window"])
            rows = range(top, min(bottom + 1, top + _MOST_ROWS))
            columns = range(left, min(right + 1, left + _MOST_COLUMNS))
            cells = self._preview.window(rows, columns)
            self.send({"corner": [top, left], "cells": cells})
