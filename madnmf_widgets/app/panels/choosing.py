"""How many end members?"""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...analysis.choosing import Suggestion
from ...analysis.uncertainty import bounds
from ...figures.choices import choices, compared_ks
from ...figures.studies import BY_K, by_k
from ...model.dataset import Dataset
from ...model.errors import InputError, listed
from ...model.result import Result
from ...solver.progress import map_with_progress, progress_between
from ..settings import Settings
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import box, button, say, words
from ..worker import on_loop
from .task import Task
from .view import View


class ChoosingView(View):
    """The plausible K against each other, and measures of fit against every K."""

    follows = (State.data, State.fit, State.bounds, State.phi)

    def build(self) -> w.Widget:
        self.board, self.reason = Board("square", self.pick), words("verdict")
        self.rows = Board("choices", self.pick)
        self.started_on: Dataset | None = None
        self._compared: tuple[Suggestion, list[Result]] | None = None
        self.uses, self._buttons = box("toggles"), dict[int, w.Button]()
        self.task = Task(
            self.state, "Fit each K", "Unmix with each K in turn.", self._plan, self._show
        )
        return box(
            "view", box("bar", self.reason, self.uses, self.task.widget), self.rows, self.board
        )

    def pick(self, picked: dict[str, Any]) -> None:
        method = self.state.settings.method
        self.state.change(**picked, method="auto" if method == "known" else method)

    def draw(self) -> None:
        if self.state.data is not self.started_on:
            self.started_on, self.uses.children = self.state.data, []
            self._compared = None
            self.board.draw({})
            say(self.reason, "")
            self.task.start()
        self._draw_rows()

    def _draw_rows(self) -> None:
        if not self._compared:
            self.rows.draw({})
            return
        suggestion, results = self._compared
        own = self.result
        used = own.settings["k"] if own else None
        if own and own.settings["method"] == "auto" and used not in compared_ks(suggestion):
            results = [*results, own]
        figure = choices(results, suggestion, used, phi=self.state.phi)
        figure["layout"]["title"]["text"] = "The automatic method at each K: click a row to use it"
        self.rows.layout.min_height = f"{figure['layout']['meta']['heights'][1]}px"
        self.rows.draw({"choices": figure}, (id(suggestion), self.state.phi))

    def _plan(self) -> Callable[[], Suggestion]:
        data, loaded, pipeline = self.state.data, self.state.loaded, self.state.pipeline

        def work() -> Suggestion:
            """Each stage is shown as soon as it is in: the fits, their verdicts, then every K."""
            if data is None or loaded is None:
                raise InputError("There are no data yet.")
            with progress_between(0, 0.1):
                suggestion = pipeline.suggestion(data)
            on_loop(self._suggest, data, suggestion)
            plain = [Settings(method="auto", k=k) for k in compared_ks(suggestion)]
            with progress_between(0.1, 0.2):
                results = map_with_progress(partial(pipeline.unmixed, loaded, data), plain)

            def judge(result: Result) -> None:
                on_loop(self._compare, data, suggestion, results)
                bounds(result)

            with progress_between(0.2, 0.8):
                map_with_progress(judge, results)
            on_loop(self._compare, data, suggestion, results)
            with progress_between(0.8, 1):
                suggestion.table  # noqa: B018 (slow, and so kept off the loop)
            return suggestion

        return work

    def _compare(self, data: Dataset, suggestion: Suggestion, results: list[Result]) -> None:
        if data is self.started_on:
            self._compared = suggestion, results
            self._draw_rows()

    def _suggest(self, data: Dataset, suggestion: Suggestion) -> None:
        if data is self.started_on:
            verdict = (
                f"Suggested: K = {suggestion.k}. Plausible: {listed(suggestion.plausible, 20)}."
            )
            say(self.reason, f"<b>{verdict}</b> {escape(suggestion.reason)}")
            self.uses.children = [self._use(k) for k in suggestion.plausible]

    def _use(self, k: int) -> w.Button:
        if k not in self._buttons:
            choose = partial(self.pick, {"k": k})
            self._buttons[k] = button(f"Use K = {k}", f"Unmix with {k} end members.", choose)
        return self._buttons[k]

    def _show(self, suggestion: Suggestion) -> None:
        self.board.draw({name: by_k(suggestion, name) for name in BY_K}, id(suggestion))

    def code(self) -> list[str]:
        return [
            "suggestion = suggest_k(data)",
            "print(suggestion.plausible, suggestion.reason)",
            *self.plot_code("suggestion", ["choices", *BY_K]),
        ]
