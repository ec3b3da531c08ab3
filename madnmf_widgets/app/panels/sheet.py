"""The uploaded sheet as it was understood, and the means to point at its table."""

from collections.abc import Callable
from functools import partial
from html import escape

import ipywidgets as w

from ...model.errors import InputError
from ...reading.cells import parse_ranges
from ...reading.options import Options
from ...reading.preview import Preview, preview
from ..settings import NO_EDITS, Upload, Uploads
from ..state import State
from ..widgets.controls import WORKING, Menu, box, button, on_input, say, show, showing, words
from ..widgets.sheet_grid import SheetGrid

_HOW = (
    "Drag over the table with its headings, or click one corner and Shift-click the other. "
    "Ctrl or ⌘ adds a range. By keyboard, Shift and the arrows select, and Enter reads."
)


class SheetPanel(w.Box):
    """It decodes the file for itself, off the loop, to have cells to show after a refusal."""

    def __init__(self, state: State, has_several_sheets: Callable[[], bool]) -> None:
        self._state, self._has_several_sheets = state, has_several_sheets
        self._worker = state.worker(self._failed)
        self._uploads: Uploads = ()
        self._file = 0
        self._asked: tuple[Upload, dict[str, object]] | None = None
        self._shown: Preview | None = None
        self.grid, self._about = SheetGrid(self.point), words("notes")
        self._files = Menu("File", "The file to show. One range applies to them all.", self._open)
        self._field = w.Text(description="Cells", placeholder="A1:C8", continuous_update=False)
        on_input(self._field, self.point)
        self._reset = button("Find the table", "Forget this range.", partial(self.point, ""))
        bar = box("bar", box("control", self._field), self._reset, self._files, self._about)
        self._sheet = box("group", self.grid, words("hint", _HOW))
        super().__init__([bar, self._sheet], _dom_classes=["mad-group"])
        state.follow(self._show_range, State.settings)

    def point(self, text: str) -> None:
        """Read this range of every file or, with none, search again."""
        cells, settings = text.strip().upper() or None, self._state.settings
        try:
            parse_ranges(cells or "A:A")
        except InputError as error:
            self._state.fail(str(error))
            return
        # The same cells of another sheet are not what was pointed at.
        pinned = cells and self._shown and settings.sheet is None and self._has_several_sheets()
        sheet = self._shown.name if pinned and self._shown else settings.sheet
        self._state.change(cells=cells, sheet=sheet, **NO_EDITS)

    def draw(self, uploads: Uploads) -> None:
        state = self._state
        if uploads is not self._uploads:
            self._uploads, self._file, self._shown = uploads, 0, None
            show(self._sheet, False)
        if state.error and not state.busy:
            named = (k for k, one in enumerate(uploads) if state.error.startswith(f"{one.name}: "))
            self._file = next(named, self._file)
        show(self._files, len(uploads) > 1)
        self._open(self._file)

    def _show_range(self) -> None:
        with showing():
            self._field.value = self._state.settings.cells or ""
        show(self._reset, self._field.value)

    def _open(self, file: int) -> None:
        self._file, upload, options = file, self._uploads[file], self._state.settings.reading()
        self._files.offer({f"{k + 1}. {one.name}": k for k, one in enumerate(self._uploads)}, file)
        if (upload, options) != self._asked or not (self._shown or self._worker.busy):
            self._asked = upload, options
            say(self._about, WORKING)
            self._worker.submit(
                lambda: preview(upload.content, Options(**options)),
                partial(self._take, options.get("cells")),
            )

    def _take(self, cells: str | None, found: Preview | None) -> None:
        if found is None:
            self._failed("It has no cells to show.")
            return
        self._shown = found
        self.grid.show(found, cells)
        show(self._sheet, True)
        sheet = f"Sheet “{found.name}”: " if found.name else ""
        outcome = f"The table is in {found.cells}." if found.cells else "Select the table below."
        say(self._about, f'<span role="status">{escape(sheet + outcome)}</span>')

    def _failed(self, message: str) -> None:
        self._shown = None
        show(self._sheet, False)
        say(self._about, "" if message in self._state.error else escape(message))

    def wait(self) -> None:
        """Block until the sheet is shown. Never call it on a kernel's loop."""
        self._worker.idle.wait()
