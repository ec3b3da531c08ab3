"""What the tabs have in common."""

from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import ipywidgets as w

from ...figures.catalogue import views
from ...figures.size_axis import SizeAxis
from ...model.dataset import Dataset
from ...model.errors import InputError
from ...model.result import Result
from ..script import call
from ..state import State, Trait
from ..widgets.board import Board
from ..widgets.controls import box, mark, say, words
from ..worker import in_words

_HEEDING = {
    "by": ("plane", "ternary", "cm"),
    "groups": ("abundances", "abundance_bounds", "misfit", "residuals", "heat_map"),
}


class View:
    """A tab. It draws only while it is in front."""

    follows: tuple[Trait, ...] = (State.data, State.fit, State.phi)

    def __init__(self, state: State, in_front: Callable[[], bool]) -> None:
        self.state, self._in_front = state, in_front
        self._trouble, self._content = words("warning"), self.build()
        self.widget = box("view", self._trouble, self._content)
        state.follow(self.refresh, *self.follows)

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
                trouble = in_words(error)
            say(self._trouble, escape(trouble))
            mark(self._content, "hidden", trouble)

    def build(self) -> w.Widget:
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def code(self) -> list[str]:
        """Lines that draw the same figures, given `data` and `result`."""
        raise NotImplementedError

    @property
    def result(self) -> Result | None:
        """The last good result, unless the data have moved on without it."""
        fit = self.state.fit
        return self.state.shown(fit)[0] if fit and fit.result.data is self.state.data else None

    def needed_result(self) -> Result:
        if (result := self.result) is None:
            raise InputError("These data have no result yet.")
        return result

    def zoom_key(self, data: Dataset) -> object:
        shape = len(data), data.sizes[0], data.sizes[-1], data.depth, data.group
        return *shape, self.state.phi, self.state.groups

    def pick(self, picked: dict[str, Any]) -> None:
        """A click in a figure. Tabs whose points are not specimens override it."""
        self.state.specimen = picked["specimen"]

    def looks(self, data: Dataset) -> dict[str, Any]:
        """The user's colouring and cores, unless they were chosen on later data than these."""
        state = self.state
        chosen = {"by": state.colour_by, "groups": list(state.groups)} if data is state.data else {}
        return {name: value for name, value in chosen.items() if value}

    def draw_named(
        self, board: Board, names: Iterable[str], subject: Result | Dataset | None
    ) -> None:
        if subject is None:
            board.draw({})
            return
        data = subject.data if isinstance(subject, Result) else subject
        picked = data.names[min(self.state.specimen, len(data) - 1)]
        available = views(subject, phi=self.state.phi, specimen=picked, **self.looks(data))
        figures = {name: available[name]() for name in names if name in available}
        board.draw(figures, self.zoom_key(data), SizeAxis(data, self.state.phi))

    def plot_code(
        self, subject: str, names: Iterable[str], *code: str, **options: Any
    ) -> list[str]:
        options |= {"phi": True} if self.state.phi else {}
        looks = self.looks(self.state.data) if self.state.data else {}

        def line(name: str) -> str:
            heeded = {key: value for key, value in looks.items() if name in _HEEDING[key]}
            given = {key: value for key, value in (heeded | options).items() if value is not None}
            return f"{call('plot', subject, repr(name), *code, **given)}.show()"

        return list(map(line, names))
