"""The study that the paper did not do: λ and α, noise, variation and mixing."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd

from ...analysis.studies import error_study, parameter_map
from ...figures import studies
from ...figures.theme import Figure
from ..script import call, source_code
from ..state import State
from ..widgets.board import Board
from ..widgets.bound import control
from ..widgets.controls import box, mark, say, show, words
from .task import Task
from .view import View

Outcome = tuple[Any, pd.DataFrame]  # what was studied, and the table


class StudyView(View):
    title, follows = "Study", (State.settings,)

    def build(self) -> w.Widget:
        state = self.state
        self.maps, self.curves = Board("row", self.pick), Board("row")
        self.tables: dict[str, pd.DataFrame] = {}
        self.studied: dict[str, Any] = {}  # what each finished study was done on
        self.map: pd.DataFrame | None = None
        self.mapped: Any = None  # what the map was last started on
        hint = "Run MAD-NMF at 15 × 15 pairs of λ and α."
        self.mapping = Task(state, "Map λ and α", hint, self._plan_map, self._show_map)
        self.map_note = words("hint", "Click a cell to set the sliders.")
        self.curves_note = words("warning")
        hint = "Fit five draws at each of six levels, with each method."
        self.studies = {
            vary: Task(
                state,
                f"Error against {vary}",
                hint,
                partial(self._plan_errors, vary),
                partial(self._show_errors, vary),
            )
            for vary in ("noise", "variation", "mixing")
        }
        kinds, specimens = control(state, "noise_kind"), control(state, "specimens")
        self.curves_box = box("view", self.curves)
        self.errors = box(
            "view",
            box("bar", *(task.widget for task in self.studies.values()), kinds, specimens),
            self.curves_note,
            self.curves_box,
        )
        return box("view", box("bar", self.mapping.widget, self.map_note), self.maps, self.errors)

    def pick(self, picked: dict[str, Any]) -> None:
        self.state.change(**picked, method="mad")

    def draw(self) -> None:
        show(self.errors, self.state.settings.simulated)
        if (inputs := self._inputs()) != self.mapped:
            self.mapped, self.map = inputs, None
            self.mapping.start()
        self.maps.draw(self._maps())
        show(self.map_note, self.maps.figures)
        stale = [vary for vary in self.tables if self.studied[vary] != self._recipe(vary)]
        note = f"The settings have changed since the study of {' and '.join(stale)}: run it again."
        say(self.curves_note, note if stale else "")
        mark(self.curves_box, "stale", stale)

    def _inputs(self) -> Any:
        result, fit = self.result, self.state.fit
        assert fit
        return fit.truth or result.data, result.settings["k"], fit.settings.stop

    def _plan_map(self) -> Callable[[], pd.DataFrame]:
        subject, k, stop = self.mapped
        return partial(parameter_map, subject, k, stop=stop)

    def _show_map(self, table: pd.DataFrame) -> None:
        self.map = table
        self.refresh()

    def _maps(self) -> dict[str, Figure]:
        if (table := self.map) is None:
            return {}
        used = self.result.settings
        present = (used["lam"], used["alpha"]) if used["method"] == "mad" else None
        measures = ("MAEM" if "MAEM" in table else "misfit", "distance")
        return {measure: studies.parameter_map(table, measure, present) for measure in measures}

    def _options(self, vary: str) -> dict[str, Any]:
        settings = self.state.settings
        options = settings.arguments("simulate") | {
            "lam": settings.lam,
            "alpha": settings.alpha,
            "stop": settings.stop,
        }
        return {name: value for name, value in options.items() if name not in (vary, "seed")}

    def _recipe(self, vary: str) -> Any:
        return self.state.settings.source, self.state.settings.known, self._options(vary)

    def _plan_errors(self, vary: str) -> Callable[[], Outcome]:
        settings, recipe, options = self.state.settings, self._recipe(vary), self._options(vary)
        return lambda: (recipe, error_study(self.state.pipeline.source(settings), vary, **options))

    def _show_errors(self, vary: str, outcome: Outcome) -> None:
        self.studied[vary], self.tables[vary] = outcome
        self.refresh()
        self.curves.draw({name: studies.errors(rows) for name, rows in self.tables.items()})

    def code(self) -> list[str]:
        settings, fit = self.state.settings, self.state.fit
        tables = [
            call(
                "parameter_map",
                "sim" if fit and fit.truth else "data",
                k=self.state.value("k"),
                stop=settings.stop,
            )
        ]
        for vary in self.tables if settings.simulated else ():
            tables.append(
                call("error_study", source_code(settings), repr(vary), **self._options(vary))
            )
        return [f"plot({table}).show()" for table in tables]
