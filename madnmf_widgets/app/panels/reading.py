"""How a file was read, and the means to overrule it."""

from functools import lru_cache
from html import escape

import ipywidgets as w

from ...model.display import html_list, html_table
from ...model.errors import InputError, counted
from ...reading.options import EVERY_SHEET
from ...reading.sheets import sheet_names
from ..state import State
from ..uploads import Upload, is_analysis
from ..widgets.board import Board
from ..widgets.bound import control
from ..widgets.controls import box, say, show, words
from .editing import editing
from .sheet import SheetPanel
from .sources import upload_bar
from .view import View


class ReadingView(View):
    title, follows = "File", (State.settings, State.loaded, State.busy)

    @property
    def names(self) -> list[str]:
        return ["distributions"]

    def build(self) -> w.Widget:
        state = self.state
        self.summary, self.table = words("verdict"), words("table")
        self.board = Board("one")
        options = box(
            "form",
            control(state, "sheet", self._sheet_choices, choose=self._turn_to),
            *(control(state, name) for name in ("orientation", "unit", "edges", "cumulative")),
            control(state, "encoding", when=lambda: not self._sheets()),
            control(state, "keep", when=lambda: state.settings.keep),  # a doubt offers it first
            control(state, "sizes"),
        )
        self.sheet = SheetPanel(state, lambda: len(self._sheets()) > 1)
        self.reading, self.editing = box("group", self.sheet, options), editing(state)
        preview = box("halves", self.summary, self.board)
        return box("view", self.reading, self.editing, preview, self.table, upload_bar(state))

    def _sheets(self) -> list[str]:
        uploads = self.state.settings.uploads
        return _sheets_of(uploads[0]) if uploads else []

    def _sheet_choices(self) -> dict[str, str | None]:
        names = self._sheets()
        every = {"Every sheet with data": EVERY_SHEET} if len(names) > 1 else {}
        return {"First with data": None, **every} | {name: name for name in names}

    def _turn_to(self, sheet: str | None) -> None:
        """A range and marks belong to the sheet that they were made on, and wait there."""
        settings, pointed = self.state.settings, dict(self.state.look.pointed)
        if settings.cells or settings.marks:
            pointed[settings.sheet or ""] = settings.cells, settings.marks
        cells, marks = pointed.pop(sheet or "", (None, None))
        self.state.change(sheet=sheet, cells=cells, marks=marks, pointed=pointed)

    def draw(self) -> None:
        state, settings = self.state, self.state.settings
        show(self.reading, readable := settings.uploads and not is_analysis(settings.uploads))
        if readable:
            self.sheet.draw(settings.uploads)
        show(self.editing, state.loaded and not settings.simulated)
        if settings.simulated or not (data := state.data):
            self.board.draw({})
            idle = "Once a file has been read, this tab shows how, and lets you overrule it."
            say(self.summary, "" if readable else idle)
            say(self.table, "")
            return
        title = f"{counted(len(data), 'specimen')} in {counted(len(data.sizes), 'size class')}"
        say(self.summary, f"<b>{escape(title)}</b>{html_list(data.notes)}")
        self.draw_on(self.board, data)
        first = 100 * data.to_frame().iloc[:5].rename(columns=lambda size: f"{size:.4g}")
        about = "The first specimens: percent in each class, by its centre in µm"
        say(self.table, about + html_table(first))

    def code(self) -> list[str]:
        return ["print(*data.notes, sep='\\n')", *self.plot_code("data", self.names)]


@lru_cache(1)
def _sheets_of(upload: Upload) -> list[str]:
    try:
        return sheet_names(upload.content)
    except InputError:  # the refit reports it
        return []
