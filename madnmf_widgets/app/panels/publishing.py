"""For a paper: the methods paragraph, and the summary, logs, modes, proxies and a comparison."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...export.methods import methods_paragraph, references
from ...export.prose import suggestion_for
from ...figures.catalogue import views
from ...figures.theme import Figure
from ...model.result import Result
from ..pipeline import Fit
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import WORKING, Menu, box, on_input, say, show, words
from ..widgets.transfer import Copyable
from .proxies import proxy_editor
from .view import View

_FIGURES = {
    "Summary": "summary",
    "Logs": "abundance_bounds",
    "Modes": "modes",
    "Proxies": "proxy",
    "Comparison": "comparison",
}
_ABSENT = {
    "modes": "These end members are fixed curves. Let the sources vary to see their modes.",
    "proxy": "Pick the end members, and add a proxy.",
    "comparison": "Choose the column whose values to compare.",
}


class PublishingView(View):
    """Its figures can be slow to make, so they are made off the loop."""

    follows = (State.data, State.fit, State.bounds, State.sweep, State.phi, State.groups)

    @staticmethod
    def is_wanted(state: State) -> bool:
        return bool(state.fit and not state.fit.settings.simulated)

    def build(self) -> w.Widget:
        self.board, self.note = Board("tall", self.pick), words("verdict")
        self.worker = self.state.worker(lambda message: say(self.note, escape(message)))
        self.chosen = w.ToggleButtons(options=_FIGURES)
        on_input(self.chosen, lambda _: self.refresh())
        self.compared: str | None = None
        self.column = Menu("Between", "The column whose values are compared.", self._compare)
        self.editor = proxy_editor(self.state)
        self.methods = Copyable(title="Methods", _dom_classes=["mad-copyable"])
        self._writer = self.state.worker(lambda message: self._offer_methods([], message))
        self._described: object = None
        figure = box(
            "view", box("bar", self.chosen, self.column, self.note), self.editor, self.board
        )
        return box("publish", figure, self.methods)

    def _write_methods(self) -> None:
        """The paragraph tells of the bounds, so it waits for them."""
        fit, sweep, view = self.state.fit, self.state.sweep, self.state.view()
        subject = (fit, sweep) if self.result and self.state.bounds else None
        if subject and subject == self._described:
            return
        self._described = subject
        self._writer.cancel()
        self._offer_methods([], "Waiting for the bounds…" if self.result else "")

        def write(fit: Fit) -> list[str]:
            result = replace(fit.at(sweep), view=view)
            paragraph = methods_paragraph(result, suggestion_for(result))
            return [paragraph, *references(paragraph)]

        if fit and subject:
            self._writer.submit(partial(write, fit), self._offer_methods)

    def _offer_methods(self, paragraphs: list[str], note: str = "") -> None:
        with self.methods.hold_sync():
            self.methods.paragraphs, self.methods.note = paragraphs, note

    def _compare(self, column: str | None) -> None:
        self.compared = column
        self.refresh()

    def draw(self) -> None:
        result, name = self.result, self.chosen.value
        show(self.editor, result and name == "proxy")
        show(self.column, result and name == "comparison")
        self.worker.cancel()
        self._write_methods()
        if result is None:
            self._show(None, "These data have no result yet.")
            return
        columns = list(result.data.metadata)
        self.compared = self.compared if self.compared in columns else result.data.group
        self.column.offer({"(none)": None} | {column: column for column in columns}, self.compared)
        self.state.want_bounds()
        say(self.note, WORKING)
        self.worker.submit(
            self._plan(result, by_k=False), lambda figure: self._first(result, figure)
        )

    def _options(self) -> dict[str, Any]:
        if self.chosen.value == "comparison":
            return {"by": self.compared}
        return {"groups": list(self.state.groups) or None}

    def _plan(self, result: Result, by_k: bool) -> Callable[[], Figure | None]:
        state, name, options = self.state, self.chosen.value, self._options()
        phi = state.phi

        def work() -> Figure | None:
            table = state.pipeline.suggestion(result.data).table if by_k else None
            draw = views(result, phi=phi, by_k=table, **options).get(name)
            return draw() if draw else None

        return work

    def _first(self, result: Result, figure: Figure | None) -> None:
        """The summary appears at once, and gets its panel of the fit against K when that is in."""
        name, can_choose = self.chosen.value, result.settings["method"] != "known"
        more = name == "summary" and can_choose and len(result.data) > 2
        self._show(figure, WORKING if more else "" if figure else _ABSENT[name])
        if more:
            self.worker.submit(self._plan(result, by_k=True), self._show)

    def _show(self, figure: Figure | None, note: str = "") -> None:
        data = self.state.data
        self.board.draw({self.chosen.value: figure} if figure else {}, data and self.zoom_key(data))
        say(self.note, note)

    def code(self) -> list[str]:
        if not self.board.figures:
            return []
        return self.plot_code("result", [self.chosen.value], **self._options())
