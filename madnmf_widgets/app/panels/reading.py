"""How a file was read, and the means to overrule it."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...model.display import html_list, html_table
from ...model.errors import InputError, counted
from ...model.sizes import UNITS
from ...reading.options import EVERY_SHEET
from ...reading.sheets import sheet_names
from ..pipeline import is_analysis
from ..settings import NO_EDITS, Uploads
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import box, choice, say, show, typed_numbers, words
from .editing import editing
from .sheet import SheetPanel
from .sources import upload_bar
from .view import View

_DETECT = {"Detect": None}
_ENCODINGS = {
    "UTF-8": "utf-8",
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "cp950",
    "Japanese": "cp932",
    "Korean": "cp949",
}
_CHOICES: dict[str, tuple[str, str, Any]] = {
    "orientation": (
        "Orientation",
        "Long form has a row for each specimen and size.",
        _DETECT
        | {"Specimens in rows": "rows", "Specimens in columns": "columns", "Long form": "long"},
    ),
    "unit": (
        "Unit",
        "The unit of the sizes in the file.",
        _DETECT | {label: unit for unit, label in UNITS.items()} | {"cm": "cm"},
    ),
    "edges": (
        "Edges",
        "What each size in the file is, of its class.",
        _DETECT | {"Lower edges": "lower", "Upper edges": "upper", "Centres": "centre"},
    ),
    "cumulative": (
        "Cumulative",
        "Cumulative curves are turned into amounts by class.",
        _DETECT | {"No, amounts by class": False, "Yes": True},
    ),
    "encoding": (
        "Encoding",
        "For a text file whose names look garbled.",
        _DETECT | _ENCODINGS,
    ),
}


class ReadingView(View):
    follows = (State.settings, State.loaded, State.data, State.error, State.phi)

    def build(self) -> w.Widget:
        state = self.state
        self.summary, self.table = words("verdict"), words("table")
        self.board = Board("one")
        self._sheets: tuple[Uploads, list[str]] = ((), [])
        sheet = {"sheet": ("Sheet", "The sheet of a workbook to read.", self._sheet_choices)}
        self.menus = {
            name: choice(state, name, label, hint, options, partial(self._reread, name))
            for name, (label, hint, options) in (sheet | _CHOICES).items()
        }
        hint = "For a file without size headings: paste them here."
        sizes = typed_numbers(state, "sizes", "Sizes", hint, several=True)
        self.sheet = SheetPanel(state, lambda: len(self._sheets[1]) > 1)
        self.reading = box("group", self.sheet, box("form", *self.menus.values(), sizes))
        self.editing = editing(state)
        self.preview = box("halves", self.summary, self.board)
        return box("view", self.reading, self.editing, self.preview, self.table, upload_bar(state))

    def _reread(self, name: str, value: Any) -> None:
        """Edits name specimens and columns, which another reading may not have."""
        renames = name in ("sheet", "orientation", "encoding")
        edits: dict[str, Any] = NO_EDITS if renames else {}
        if name == "sheet":  # ranges and marks belong to the sheet that they were made on
            edits = edits | {"cells": None, "marks": None}
        self.state.change(**{name: value}, confirmed=None, **edits)

    def _sheet_choices(self) -> dict[str, str | None]:
        own = self.state.settings.own
        if isinstance(own, tuple) and own is not self._sheets[0]:
            try:
                self._sheets = own, sheet_names(own[0].content)
            except InputError:  # the refit reports it
                self._sheets = own, []
        names = self._sheets[1]
        every = {"Every sheet with data": EVERY_SHEET} if len(names) > 1 else {}
        return {"First with data": None, **every} | {name: name for name in names}

    def draw(self) -> None:
        state, settings = self.state, self.state.settings
        own, data = settings.own, state.data
        uploads = own if isinstance(own, tuple) and not settings.simulated else ()
        show(self.reading, readable := uploads and not is_analysis(uploads))
        if readable:
            self.sheet.draw(uploads)
        sheets = self._sheets[1]
        show(self.menus["sheet"], sheets)
        show(self.menus["encoding"], not sheets)
        current = state.loaded and (state.loaded.truth is None or not isinstance(own, tuple))
        for part in (self.editing, self.table):
            show(part, current and not settings.simulated)
        if settings.simulated or not (current and state.loaded and data):
            self.board.draw({})
            idle = "Once a file has been read, this tab shows how, and lets you overrule it."
            say(self.summary, "" if readable else idle)
            return
        title = f"{counted(len(data), 'specimen')} in {counted(len(data.sizes), 'size class')}"
        say(self.summary, f"<b>{escape(title)}</b>{html_list(data.notes)}")
        self.draw_named(self.board, ["distributions"], data)
        first = 100 * data.to_frame().iloc[:5].rename(columns=lambda size: f"{size:.4g}")
        self.table.value = (
            "The first specimens: percent in each class, by its centre in µm" + html_table(first)
        )

    def code(self) -> list[str]:
        return ["print(*data.notes, sep='\\n')", *self.plot_code("data", ["distributions"])]
