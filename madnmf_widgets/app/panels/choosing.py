"""How many end members?"""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any, NamedTuple

import ipywidgets as w

from ...analysis.choosing import Suggestion
from ...analysis.uncertainty import bounds
from ...figures.choices import choices, compared_ks
from ...figures.studies import BY_K, by_k
from ...model.bounds import Bounds
from ...model.dataset import Dataset
from ...model.errors import InputError, listed
from ...model.result import Result
from ...solver.progress import map_with_progress, progress_between
from ..settings import Settings
from ..widgets.board import Board
from ..widgets.controls import Action, Buttons, box, say, words
from ..worker import on_loop
from .task import Task
from .view import View


class _Compared(NamedTuple):
    suggestion: Suggestion
    results: list[Result]
    bounds: list[Bounds | None]  # as far as they are in


class ChoosingView(View):
    """The plausible K against each other, and measures of fit against every K."""

    title = "How many?"

    def build(self) -> w.Widget:
        self.board, self.reason = Board("square", self.pick), words("verdict")
        self.rows, self.uses = Board("choices", self.pick), Buttons()
        self.started_on: Dataset | None = None
        self._compared: _Compared | None = None
        hint = "Unmix with each K in turn."
        self.task = Task(self.state, "Fit each K", hint, self._plan, self._show)
        bar = box("bar", self.reason, self.uses, self.task.widget)
        return box("view", bar, self.rows, self.board)

    def pick(self, picked: dict[str, Any]) -> None:
        method = self.state.settings.method
        self.state.change(k=picked["k"], method="auto" if method == "known" else method)

    def draw(self) -> None:
        if self.data is not self.started_on:
            self.started_on, self._compared = self.data, None
            self.uses.offer([])
            self.board.draw({})
            say(self.reason, "")
            self.task.start()
        self._draw_rows()

    def _draw_rows(self) -> None:
        if not self._compared:
            self.rows.draw({})
            return
        state, (suggestion, results, found) = self.state, self._compared
        own, used = state.fit, None
        # A row is in use only if the page shows that very fit, and not just one with its K.
        if own and own.is_plain:
            used = len(own.plain.end_members)
            if used not in compared_ks(suggestion):
                results, found = [*results, own.plain], [*found, state.bounds]
        figure = choices(results, suggestion, used, bounds=found, phi=state.phi)
        figure["layout"]["title"]["text"] = "The automatic method at each K: click a row for its K"
        self.rows.layout.min_height = f"{figure['layout']['meta']['heights'][1]}px"
        self.rows.draw({"choices": figure}, (state.document.data, state.phi))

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

            found: list[Bounds | None] = []

            def judge(result: Result) -> None:
                so_far = [*found, *[None] * (len(results) - len(found))]
                on_loop(self._compare, data, _Compared(suggestion, results, so_far))
                found.append(bounds(result))

            with progress_between(0.2, 0.8):
                map_with_progress(judge, results)
            on_loop(self._compare, data, _Compared(suggestion, results, found))
            with progress_between(0.8, 1):
                suggestion.table  # noqa: B018 (slow, and so kept off the loop)
            return suggestion

        return work

    def _compare(self, data: Dataset, compared: _Compared) -> None:
        if data is self.started_on:
            self._compared = compared
            self._draw_rows()

    def _suggest(self, data: Dataset, suggestion: Suggestion) -> None:
        if data is self.started_on:
            verdict = (
                f"Suggested: K = {suggestion.k}. Plausible: {listed(suggestion.plausible, 20)}."
            )
            say(self.reason, f"<b>{verdict}</b> {escape(suggestion.reason)}")
            self.uses.offer(
                Action(f"Use K = {k}", f"Unmix with {k} end members.", partial(self.pick, {"k": k}))
                for k in suggestion.plausible
            )

    def _show(self, suggestion: Suggestion) -> None:
        self.board.draw({name: by_k(suggestion, name) for name in BY_K}, suggestion.k)

    def code(self) -> list[str]:
        return [
            "suggestion = suggest_k(data)",
            "print(suggestion.plausible, suggestion.reason)",
            *self.plot_code("suggestion", ["choices", *BY_K]),
        ]
