"""Three tabs about specimens: the data themselves, how each is fitted, and where it lies."""

from collections.abc import Callable, Iterable
from functools import partial

import ipywidgets as w

from ...figures.fit import WORST, worst_first
from ...model.positions import find_positions
from ...model.result import Result
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import box, button, mark, offer, on_input, show, words
from .editing import MOST_LISTED, as_loaded
from .view import View

_MOST_LEFT_OUT = 12  # that get a button each; the File tab lists them all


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


class _Buttons(w.Box):
    """A labelled row of buttons, one for each of a changing list of specimens."""

    def __init__(self, label: str, most: int, press: Callable[[str], None]) -> None:
        super().__init__(_dom_classes=["mad-toggles", "mad-specimens"])
        self._label, self._names = words("side", label), list[str]()

        def pressed(position: int) -> None:
            if position < len(self._names):
                press(self._names[position])

        self.buttons = [button("", "", partial(pressed, i)) for i in range(most)]

    def offer(self, specimens: dict[str, tuple[str, str]], *others: w.Widget) -> None:
        """`specimens` holds the text and the hint of each one's button, by its name."""
        self._names = list(specimens)
        for widget, (text, hint) in zip(self.buttons, specimens.values(), strict=False):
            widget.description, widget.tooltip = text, hint
        self.children = [self._label, *self.buttons[: len(specimens)], *others]
        show(self, specimens)


class FitView(View):
    """The worst specimens in order, any one's fit, and the means to leave it out."""

    follows = (*DataView.follows, State.fit, State.bounds, State.sweep)
    names = ("abundance_bounds", "specimen", "misfit", "residuals")

    def build(self) -> w.Widget:
        self.board = Board("square", self.pick)
        self.menu = w.Dropdown(description="Specimen")
        on_input(self.menu, lambda specimen: self.pick({"specimen": specimen}))
        hint = words("hint", "Or click one in the list or the figures.")
        self.leave = button("Leave out", "Refit without this specimen.", self._leave_out)
        self.worst = _Buttons("Worst fits", WORST, self._inspect)
        self.left_out = _Buttons("Left out", _MOST_LEFT_OUT, self._bring_back)
        everyone = partial(self._refit_without, ())
        self.all_back = button("Bring back all", "Refit with every specimen.", everyone)
        bar = box("bar", self.menu, self.leave, hint, self.left_out)
        return box("view", self.worst, bar, self.board)

    def _inspect(self, name: str) -> None:
        if (data := self.state.data) and name in data.names:
            self.pick({"specimen": data.names.index(name)})

    def _leave_out(self) -> None:
        if data := self.state.data:
            names = as_loaded(self.state, [data.names[self.state.specimen]])
            self._refit_without([*self.state.settings.dropped, *names])

    def _bring_back(self, name: str) -> None:
        self._refit_without(old for old in self.state.settings.dropped if old != name)

    def _refit_without(self, names: Iterable[str]) -> None:
        """K stays, so that the change shows what those specimens did to the fit."""
        self.state.change(dropped=tuple(dict.fromkeys(names)), k=self.state.value("k"))

    def draw(self) -> None:
        result, picked, settings = self.needed_result(), self.state.specimen, self.state.settings
        names = result.data.names
        listed = sorted({picked, *range(min(len(names), MOST_LISTED))})
        offer(self.menu, {names[i]: i for i in listed}, picked)
        self._list_worst(result, picked)
        dropped = () if settings.simulated else settings.dropped
        returns = {name: (f"↩ {name}", f"Bring back {name}.") for name in dropped[-_MOST_LEFT_OUT:]}
        self.left_out.offer(returns, *[self.all_back] * (len(dropped) > 1))
        show(self.leave, not settings.simulated)
        self.state.want_bounds()
        self.draw_named(self.board, self.names, result)

    def _list_worst(self, result: Result, picked: int) -> None:
        rows, entries = worst_first(result), {}
        for widget, row in zip(self.worst.buttons, rows, strict=False):
            name, fit = result.data.names[row], result.fit.iloc[row]
            flag = " Flagged as an outlier." if fit["outlier"] else ""
            hint = f"{name}: misfit {fit['angle']:.1f}°, R² {fit['r2']:.2f}.{flag}"
            entries[name] = f"{'⚠ ' * bool(flag)}{name} · {fit['angle']:.1f}°", hint
            mark(widget, "primary", row == picked)
        self.worst.offer(entries)

    def code(self) -> list[str]:
        return self.plot_code("result", self.names, specimen=self.menu.label)


class MapView(View):
    """The map, and the specimen that was clicked on it."""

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
