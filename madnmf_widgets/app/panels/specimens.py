"""Two tabs about specimens: the data themselves, and how each one is fitted."""

import ipywidgets as w

from ..state import State
from ..widgets.board import Board
from ..widgets.controls import box, offer, on_input, words
from .view import View

_MOST_LISTED = 5000


class DataView(View):
    follows = (State.data, State.phi, State.specimen, State.groups)
    names = ("distributions", "cumulative", "heat_map")

    def build(self) -> w.Widget:
        self.board = Board("square", self.pick)
        return self.board

    def draw(self) -> None:
        self.draw_named(self.board, self.names, self.state.data)

    def code(self) -> list[str]:
        return self.plot_code("data", self.names)


class FitView(View):
    follows = (*DataView.follows, State.fit, State.bounds, State.sweep)
    names = ("abundance_bounds", "specimen", "misfit", "residuals")

    def build(self) -> w.Widget:
        self.board = Board("square", self.pick)
        self.menu = w.Dropdown(description="Specimen")
        on_input(self.menu, lambda specimen: self.pick({"specimen": specimen}))
        hint = words(
            "hint", "Or click a specimen in the figures, to see its fit split into end members."
        )
        return box("view", box("bar", self.menu, hint), self.board)

    def draw(self) -> None:
        result, picked = self.needed_result(), self.state.specimen
        names = result.data.names
        listed = sorted({picked, *range(min(len(names), _MOST_LISTED))})
        offer(self.menu, {names[i]: i for i in listed}, picked)
        self.state.want_bounds()
        self.draw_named(self.board, self.names, result)

    def code(self) -> list[str]:
        return self.plot_code("result", self.names, specimen=self.menu.label)
