"""Grain-size statistics: two diagrams and a table."""

import ipywidgets as w
import pandas as pd

from ...export.prose import main_statistics
from ...model.dataset import on_classes_of
from ...model.display import html_table
from ...model.grain_statistics import statistics
from ..board import Board
from ..controls import box, offer, on_input, say, show, words
from ..state import State
from .view import View

_PAGE = 100


class StatisticsView(View):
    follows = (State.data, State.fit, State.sweep)
    names = ("ternary", "cm")

    def build(self) -> w.Widget:
        self.board = Board("row", self.pick)
        self.pages = w.Dropdown(description="Specimens")
        on_input(self.pages, lambda _: self.draw())
        self.table = words("table")
        hint = words(
            "hint",
            "Mean to kurtosis are Folk and Ward's. The workbook has many more measures.",
        )
        return box("view", self.board, box("bar", self.pages, hint), self.table)

    def draw(self) -> None:
        data, result = self.state.data, self.result
        self.draw_named(self.board, self.names, result or data)
        show(self.pages, data and len(data) > _PAGE)
        if data is None or not data.has_sizes:
            say(self.table, "Statistics need data with sizes.")
            return
        pages = {
            f"{i + 1:,} to {min(i + _PAGE, len(data)):,}": i for i in range(0, len(data), _PAGE)
        }
        offer(self.pages, pages, self.pages.value if self.pages.value in pages.values() else 0)
        rows = slice(self.pages.value, self.pages.value + _PAGE)
        tables = [statistics(result)] if result else []
        tables.append(statistics(on_classes_of(data, data.values[rows], data.names[rows])))
        say(self.table, html_table(main_statistics(pd.concat(tables))))

    def code(self) -> list[str]:
        return [
            *self.plot_code("result", self.names),
            "print(statistics(result), statistics(data))",
        ]
