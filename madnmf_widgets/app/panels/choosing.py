"""How many end members?"""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...analysis.choosing import Suggestion
from ...figures.studies import BY_K, by_k
from ...model.dataset import Dataset
from ...model.errors import InputError, listed
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import box, button, say, words
from ..worker import on_loop
from .task import Task
from .view import View


class ChoosingView(View):
    follows = (State.data,)

    def build(self) -> w.Widget:
        self.board, self.reason = Board("square", self.pick), words("verdict")
        self.started_on: Dataset | None = None
        self.uses, self._buttons = box("toggles"), dict[int, w.Button]()
        self.task = Task(
            self.state, "Fit each K", "Unmix with each K in turn.", self._plan, self._show
        )
        return box("view", box("bar", self.reason, self.uses, self.task.widget), self.board)

    def pick(self, picked: dict[str, Any]) -> None:
        method = self.state.settings.method
        self.state.change(**picked, method="auto" if method == "known" else method)

    def draw(self) -> None:
        if self.state.data is not self.started_on:
            self.started_on, self.uses.children = self.state.data, []
            self.board.draw({})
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
            *self.plot_code("suggestion", BY_K),
        ]
