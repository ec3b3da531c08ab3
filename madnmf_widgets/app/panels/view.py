"""What the tabs have in common."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as w

from ...figures.catalogue import declared, in_tab, views
from ...figures.size_axis import SizeAxis
from ...model.dataset import Dataset
from ...model.errors import InputError
from ...model.result import Result
from ..script import call
from ..state import State, Trait
from ..widgets.board import Board
from ..widgets.controls import WORKING, box, mark, say, words
from ..worker import in_words


class View:
    """A tab. It draws only while it is in front, and only from the state."""

    title: str
    follows: tuple[Trait, ...] = ()  # besides the outcome and the look

    def __init__(self, state: State, in_front: Callable[[], bool]) -> None:
        self.state, self._in_front = state, in_front
        self._trouble, self._content = words("trouble"), box("view", self.build())
        self.widget = box("view", self._trouble, self._content)
        outcome = State.data, State.fit, State.error, State.bounds, State.onward
        state.follow(self.refresh, *outcome, State.look, State.phi, *self.follows)

    @staticmethod
    def is_wanted(state: State) -> bool:
        """Whether the data call for this tab."""
        return True

    def refresh(self) -> None:
        """A view that cannot be drawn says why, and leaves nothing stale in sight."""
        if self._in_front():
            trouble = ""
            try:
                self.draw()
            except Exception as error:
                is_due = self.state.busy and not self.state.error
                trouble = WORKING if is_due else escape(in_words(error))
            say(self._trouble, trouble)
            mark(self._content, "hidden", trouble)

    def build(self) -> w.Widget:
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def code(self) -> list[str]:
        """Lines that draw the same figures, given `data` and `result`."""
        return self.plot_code("result", self.names)

    @property
    def names(self) -> list[str]:
        """Those of its figures, as the catalogue has them."""
        return [view.name for view in in_tab(self.title)]

    @property
    def data(self) -> Dataset:
        if self.state.data is None:
            raise InputError("There are no data to show. Mend the fault above, or press Undo.")
        return self.state.data

    @property
    def result(self) -> Result:
        """As it stands at the scrubber's sweep."""
        if self.state.fit is None or (self.state.is_provisional and self.title != "Unmix"):
            raise InputError("There is no result to show. Mend the fault above, or press Undo.")
        return self.state.shown(self.state.fit)[0]

    def zoom_key(self) -> object:
        data = self.data
        shape = len(data), data.sizes[0], data.sizes[-1], data.depth, data.group
        return self.state.document.data, *shape, self.state.phi, self.state.groups

    def pick(self, picked: dict[str, Any]) -> None:
        """A click in a figure. Tabs whose points are not specimens override it."""
        data = self.state.data
        if data and picked.get("specimen") in range(len(data)):
            self.state.change(specimen=data.names[picked["specimen"]])

    def options(self) -> dict[str, Any]:
        """What the user has chosen of the figures. Each figure takes what it heeds."""
        state = self.state
        chosen = {"by": state.column("colour_by"), "groups": list(state.groups), "phi": state.phi}
        chosen["specimen"] = state.specimen
        return {name: value for name, value in chosen.items() if value}

    def draw_on(self, board: Board, subject: Result | Dataset) -> None:
        bounds = self.state.bounds if self.state.sweep is None else None
        available = views(subject, bounds=bounds, **self.options())
        figures = {name: available[name]() for name in self.names if name in available}
        board.draw(figures, self.zoom_key(), SizeAxis(self.data, self.state.phi))

    def plot_code(self, subject: str, names: list[str], *code: str, **options: Any) -> list[str]:
        catalogue = declared(self.result)

        def line(name: str) -> str:
            heeds = catalogue[name].heeds if name in catalogue else {"phi"}
            heeded = {key: value for key, value in self.options().items() if key in heeds}
            given = {key: value for key, value in (heeded | options).items() if value is not None}
            return f"{call('plot', subject, repr(name), *code, **given)}.show()"

        return list(map(line, names))
