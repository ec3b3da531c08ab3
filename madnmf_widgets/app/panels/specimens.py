"""Two tabs about specimens: the data themselves, and how each one is fitted."""

import ipywidgets as w

from ..board import Board
from ..controls import box, offer, on_input, show, words
from ..state import State
from .view import View

_MOST_LISTED = 5000


class DataView(View):
    follows = (State.data, State.phi, State.specimen)
    names = ("distributions", "cumulative", "heat_map")

    def build(self) -> w.Widget:
        self.board = Board("square", self.pick)
        return self.board

    def draw(self) -> None:
        self.draw_named(self.board, self.names, self.state.data)

    def code(self) -> list[str]:
        return self.plot_code("data", self.names)


class FitView(View):
    follows = (State.fit, State.ranges, State.sweep, State.phi, State.specimen)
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
        result = self.state.shown(self.state.fit)[0] if self.state.fit else None
        show(self.widget, result)
        if result:
            self.state.want_bounds()
            names, picked = result.data.names, self.state.specimen
            listed = sorted({picked, *range(min(len(names), _MOST_LISTED))})
            offer(self.menu, {names[i]: i for i in listed if i < len(names)}, picked)
            self.draw_named(self.board, self.names[0 if result.known_bounds else 1 :], result)

    def code(self) -> list[str]:
        return self.plot_code("result", self.names, specimen=self.menu.label)
