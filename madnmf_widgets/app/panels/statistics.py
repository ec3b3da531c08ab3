"""Grain-size statistics: two diagrams and a table."""

from html import escape

import ipywidgets as w
import pandas as pd

from ...export.prose import main_statistics
from ...model.classification import SCALES
from ...model.dataset import on_classes_of
from ...model.display import html_table
from ...model.errors import InputError
from ...model.grain_statistics import statistics
from ..script import call
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import box, offer, on_input, say, show, words
from .view import View

_PAGE = 100


class StatisticsView(View):
    follows = (State.data, State.fit, State.sweep, State.colour_by)
    names = ("ternary", "cm")

    def build(self) -> w.Widget:
        self.board = Board("diagrams", self.pick)
        self.pages = w.Dropdown(description="Specimens")
        on_input(self.pages, lambda _: self.refresh())
        scales = {scale.title: name for name, scale in SCALES.items()}
        self.scale = w.Dropdown(description="Scale", options=scales, tooltip="For classes' names.")
        on_input(self.scale, lambda _: self.refresh())
        self.table, self.notes = words("table"), words("notes")
        return box("view", self.board, box("bar", self.pages, self.scale), self.notes, self.table)

    def draw(self) -> None:
        data, result = self.state.data, self.result
        if data is None or not data.has_sizes:
            raise InputError("Statistics need data with sizes.")
        self.draw_named(self.board, self.names, result or data)
        show(self.pages, len(data) > _PAGE)
        pages = {
            f"{i + 1:,} to {min(i + _PAGE, len(data)):,}": i for i in range(0, len(data), _PAGE)
        }
        offer(self.pages, pages, self.pages.value if self.pages.value in pages.values() else 0)
        rows = slice(self.pages.value, self.pages.value + _PAGE)
        page = on_classes_of(data, data.values[rows], data.names[rows])
        tables = [statistics(part, scale=self.scale.value) for part in (result, page) if part]
        say(self.table, html_table(main_statistics(pd.concat(tables))))
        notes = dict.fromkeys(note for table in tables for note in table.attrs["notes"])
        about = "Mean to kurtosis are Folk and Ward's. The workbook has many more measures."
        say(self.notes, escape(" ".join([about, *notes])))

    def code(self) -> list[str]:
        tables = (call("statistics", of, scale=self.scale.value) for of in ("result", "data"))
        return [*self.plot_code("result", self.names), *(f"print({table})" for table in tables)]
