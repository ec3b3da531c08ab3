"""How many end members?"""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as w

from ...analysis.choosing import Suggestion
from ...figures.studies import BY_K, by_k
from ...model.dataset import Dataset
from ...model.errors import InputError
from ..board import Board
from ..controls import box, button, say, show, words
from ..loop import on_loop
from ..state import State
from .task import Task
from .view import View


class ChoosingView(View):
    follows = (State.data,)

    def build(self) -> w.Widget:
        self.board, self.reason = Board("square", self.pick), words("verdict")
        self.started_on: Dataset | None = None
        self.suggested = 2
        self.use = button(
            "", "Unmix with the suggested K.", lambda: self.pick({"k": self.suggested})
        )
        self.task = Task(
            self.state, "Fit each K", "Unmix with each K in turn.", self._plan, self._show
        )
        return box("view", box("bar", self.reason, self.use, self.task.widget), self.board)

    def pick(self, picked: dict[str, Any]) -> None:
        method = self.state.settings.method
        self.state.change(**picked, method="auto" if method == "known" else method)

    def draw(self) -> None:
        if self.state.data is not self.started_on:
            self.started_on = self.state.data
            self.board.draw({})
            show(self.use, False)
            say(self.reason, "")
            self.task.start()

    def _plan(self) -> Callable[[], Suggestion]:
        data = self.state.data

        def work() -> Suggestion:
            if data is None:
                raise InputError("There are no data yet.")
            suggestion = self.state.pipeline.suggestion(data)
            on_loop(self._suggest, data, suggestion)
            suggestion.table  # noqa: B018 (the slow part, kept off the loop)
            return suggestion

        return work

    def _suggest(self, data: Dataset, suggestion: Suggestion) -> None:
        if data is self.started_on:
            self.suggested, self.use.description = suggestion.k, f"Use K = {suggestion.k}"
            say(self.reason, f"<b>Suggested: K = {suggestion.k}.</b> {escape(suggestion.reason)}")
            show(self.use, True)

    def _show(self, suggestion: Suggestion) -> None:
        self.board.draw({name: by_k(suggestion, name) for name in BY_K}, id(suggestion))

    def code(self) -> list[str]:
        return [
            "suggestion = suggest_k(data)",
            "print(suggestion.reason)",
            *self.plot_code("suggestion", BY_K),
        ]
