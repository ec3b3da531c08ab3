"""Grain-size statistics: two diagrams and a table."""

from html import escape

import ipywidgets as w
import pandas as pd

from ...export.prose import main_statistics
from ...model.dataset import on_classes_of
from ...model.display import html_table
from ...model.errors import InputError
from ...model.grain_statistics import statistics
from ..script import call
from ..widgets.board import Board
from ..widgets.bound import control
from ..widgets.controls import box, say, words
from .view import View

_PAGE = 100


class StatisticsView(View):
    title = "Statistics"

    def build(self) -> w.Widget:
        state = self.state
        self.board = Board("diagrams", self.pick)
        pages = control(state, "first_row", self._pages, hint=False)
        self.table, self.notes = words("table"), words("notes")
        bar = box("bar", pages, control(state, "scale", hint=False))
        return box("view", self.board, bar, self.notes, self.table)

    def _pages(self) -> dict[str, int]:
        count = len(self.state.data or ())
        return {f"{i + 1:,} to {min(i + _PAGE, count):,}": i for i in range(0, count, _PAGE)}

    def draw(self) -> None:
        data, look = self.data, self.state.look
        if not data.has_sizes:
            raise InputError("Statistics need data with sizes.")
        result = self.result if self.state.fit else None
        self.draw_on(self.board, result or data)
        first = look.first_row if look.first_row in self._pages().values() else 0
        rows = slice(first, first + _PAGE)
        page = on_classes_of(data, data.values[rows], data.names[rows])
        tables = [statistics(part, scale=look.scale) for part in (result, page) if part]
        say(self.table, html_table(main_statistics(pd.concat(tables))))
        notes = dict.fromkeys(note for table in tables for note in table.attrs["notes"])
        about = "Mean to kurtosis are Folk and Ward's. The workbook has many more measures."
        say(self.notes, escape(" ".join([about, *notes])))

    def code(self) -> list[str]:
        tables = (call("statistics", of, scale=self.state.look.scale) for of in ("result", "data"))
        return [*super().code(), *(f"print({table})" for table in tables)]
