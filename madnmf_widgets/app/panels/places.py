"""The map, and the specimen that was clicked on it."""

import ipywidgets as w

from ...model.positions import find_positions
from ..state import State
from ..widgets.board import Board
from .view import View


class MapView(View):
    follows = (State.data, State.fit, State.sweep, State.phi, State.specimen)
    names = ("map", "specimen")

    @staticmethod
    def is_wanted(state: State) -> bool:
        return bool(state.data and find_positions(state.data.metadata))

    def build(self) -> w.Widget:
        self.board = Board("map", self.pick)
        return self.board

    def draw(self) -> None:
        self.draw_named(self.board, self.names, self.needed_result())

    def code(self) -> list[str]:
        picked = self.state.data and self.state.data.names[self.state.specimen]
        return [
            *self.plot_code("result", ["map"]),
            *self.plot_code("result", ["specimen"], specimen=picked),
        ]
