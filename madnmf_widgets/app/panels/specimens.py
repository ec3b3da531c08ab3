"""Three tabs about specimens: the data themselves, how each is fitted, and where it lies."""

from collections.abc import Iterable
from functools import partial

import ipywidgets as w

from ...figures.fit import worst_first
from ...model.positions import find_positions
from ...model.result import Result
from ..state import State
from ..widgets.board import Board
from ..widgets.bound import control
from ..widgets.controls import Action, Buttons, box, button, show, words
from .editing import MOST_LISTED, as_loaded
from .view import View

_MOST_LEFT_OUT = 12  # that get a button each; the File tab lists them all


class DataView(View):
    title = "Data"

    def build(self) -> w.Widget:
        self.board = Board("square", self.pick)
        return self.board

    def draw(self) -> None:
        self.draw_on(self.board, self.data)

    def code(self) -> list[str]:
        return self.plot_code("data", self.names)


class FitView(View):
    """The worst specimens in order, any one's fit, and the means to leave it out."""

    title, follows = "Fit", (State.settings,)

    def build(self) -> w.Widget:
        state = self.state
        self.board = Board("square", self.pick)
        menu = control(state, "specimen", self._listed, value=lambda: state.specimen, hint=False)
        hint = words("hint", "Or click one in the list or the figures.")
        self.leave = button("Leave out", "Refit without this specimen.", self._leave_out)
        self.worst = Buttons("toggles specimens", "Worst fits")
        self.left_out = Buttons("toggles specimens", "Left out")
        return box(
            "view", self.worst, box("bar", menu, self.leave, hint, self.left_out), self.board
        )

    def _listed(self) -> dict[str, str]:
        names = self.state.data.names[:MOST_LISTED] if self.state.data else []
        return {name: name for name in (*names, self.state.specimen) if name}

    def _leave_out(self) -> None:
        if name := self.state.specimen:
            self._refit_without([*self.state.settings.dropped, *as_loaded(self.state, [name])])

    def _bring_back(self, name: str) -> None:
        self._refit_without(old for old in self.state.settings.dropped if old != name)

    def _refit_without(self, names: Iterable[str]) -> None:
        self.state.change(dropped=tuple(dict.fromkeys(names)))

    def draw(self) -> None:
        result, settings = self.result, self.state.settings
        self.worst.offer(self._inspection(result, row) for row in worst_first(result))
        returns = [
            Action(f"↩ {name}", f"Bring back {name}.", partial(self._bring_back, name))
            for name in settings.dropped[-_MOST_LEFT_OUT:]
        ]
        everyone = Action("Bring back all", "Refit with all.", partial(self._refit_without, ()))
        self.left_out.offer(returns + [everyone] * (len(returns) > 1))
        show(self.leave, not settings.simulated)
        self.state.want_bounds()
        self.draw_on(self.board, result)

    def _inspection(self, result: Result, row: int) -> Action:
        name, fit = result.data.names[row], result.fit.iloc[row]
        flag = " Flagged as an outlier." if fit["outlier"] else ""
        return Action(
            f"{'⚠ ' * bool(flag)}{name} · {fit['angle']:.1f}°",
            f"{name}: misfit {fit['angle']:.1f}°, R² {fit['r2']:.2f}.{flag}",
            partial(self.state.change, specimen=name),
            name == self.state.specimen,
        )


class MapView(View):
    """The map, and the specimen that was clicked on it."""

    title = "Map"

    @staticmethod
    def is_wanted(state: State) -> bool:
        return bool(state.data and find_positions(state.data.metadata))

    def build(self) -> w.Widget:
        self.board = Board("map", self.pick)
        return self.board

    def draw(self) -> None:
        self.draw_on(self.board, self.result)
