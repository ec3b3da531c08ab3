"""For a paper: the methods paragraph, and the figures that a paper needs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...export.methods import methods_paragraph, references
from ...export.prose import suggestion_for
from ...figures.catalogue import declared, in_tab, views
from ...figures.theme import Figure
from ...model.dataset import Dataset
from ...model.result import Result
from ..outcome import Fit
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import WORKING, Action, Buttons, box, say, show, words
from ..widgets.transfer import Copyable
from .describing import column
from .proxies import proxy_editor
from .record import RecordPanel
from .view import View

# The catalogue says what a figure needs in a script's words. These are the page's.
_ABSENT = {
    "modes": "These end members are fixed curves. Let the sources vary to see their modes.",
    "proxy": "Pick the end members, and add a proxy.",
    "fluxes": "Join a table of ages, dry densities or rates, or choose their columns.",
    "comparison": "Choose the column whose values to compare.",
}


class PublishingView(View):
    """Its figures can be slow to make, so they are made off the loop."""

    title = "Publish"

    @staticmethod
    def is_wanted(state: State) -> bool:
        return not state.settings.simulated

    def build(self) -> w.Widget:
        state = self.state
        self.board, self.note, self.chosen = Board("tall", self.pick), words("verdict"), Buttons()
        self.worker = state.worker(lambda message: self._show(None, escape(message)))
        self.column = box(
            "group", column(state, "between", lambda data: data.metadata, self._between, "")
        )
        self.editor, self.record = proxy_editor(state), RecordPanel(state)
        self.methods = Copyable(title="Methods", _dom_classes=["mad-copyable"])
        self._writer = state.worker(lambda message: self._offer_methods([], message))
        self._drawn: object = None
        self._described: object = None
        bar = box("bar", self.chosen, self.column, self.note)
        parts = bar, self.editor, self.record.editor, self.board, self.record.details
        return box("publish", box("view", *parts), self.methods)

    def _between(self, data: Dataset) -> str | None:
        return None if self.state.look.between == "" else self.state.column("between") or data.group

    def options(self) -> dict[str, Any]:
        options = super().options()
        if self.state.look.figure == "record":
            return options | {"series": list(self.record.series())}
        is_comparing = self.state.look.figure == "comparison"
        return options | {"by": self._between(self.data)} if is_comparing else options

    def draw(self) -> None:
        state, result, name = self.state, self.result, self.state.look.figure
        self.chosen.offer(
            Action(
                view.title,
                "Show this figure.",
                partial(state.change, figure=view.name),
                view.name == name,
            )
            for view in in_tab(self.title)
        )
        show(self.editor, name == "proxy")
        show(self.column, name == "comparison")
        self.record.draw(result)
        state.want_bounds()
        self._write_methods()
        if (subject := (state.fit, state.sweep, state.bounds, name, self.options())) != self._drawn:
            self._drawn = subject
            say(self.note, WORKING)
            self.worker.submit(self._plan(result, by_k=False), partial(self._first, result))

    def _write_methods(self) -> None:
        """The paragraph tells of the bounds, so it waits for them."""
        fit, sweep, view = self.state.fit, self.state.sweep, self.state.view()
        if (subject := (fit, sweep, self.state.bounds)) == self._described:
            return
        self._described = subject
        self._writer.cancel()
        self._offer_methods([], "Writing…" if self.state.bounds else "Waiting for the bounds…")

        def write(fit: Fit) -> list[str]:
            result = replace(fit.at(sweep), view=view)
            paragraph = methods_paragraph(result, suggestion_for(result))
            return [paragraph, *references(paragraph)]

        if fit and self.state.bounds:
            self._writer.submit(partial(write, fit), self._offer_methods)

    def _offer_methods(self, paragraphs: list[str], note: str = "") -> None:
        with self.methods.hold_sync():
            self.methods.paragraphs, self.methods.note = paragraphs, note

    def _plan(self, result: Result, by_k: bool) -> Callable[[], Figure | None]:
        state, name, options = self.state, self.state.look.figure, self.options()
        bounds = state.bounds if state.sweep is None else None

        def work() -> Figure | None:
            table = state.pipeline.suggestion(result.data).table if by_k else None
            draw = views(result, bounds=bounds, by_k=table, **options).get(name)
            return draw() if draw else None

        return work

    def _first(self, result: Result, figure: Figure | None) -> None:
        """The summary appears at once, and gets its panel of the fit against K when that is in."""
        state, name = self.state, self.state.look.figure
        can_choose = result.settings["method"] != "known" and len(result.data) > 2
        more = name == "summary" and can_choose and result.data is state.data
        absent = _ABSENT.get(name) or escape(declared(result)[name].needs)
        self._show(figure, WORKING if more else "" if figure else absent)
        if more:
            self.worker.submit(self._plan(result, by_k=True), self._show)

    def _show(self, figure: Figure | None, note: str = "") -> None:
        figures = {self.state.look.figure: figure} if figure else {}
        self.board.draw(figures, self.state.data and self.zoom_key())
        say(self.note, note)

    def code(self) -> list[str]:
        lines = self.plot_code("result", list(self.board.figures))
        if "fluxes" in self.board.figures:
            lines.append("print(fluxes(result, bounds=True))")
        return lines + self.record.code()
