"""What the lessons' panels share: a few controls, one sentence and the figures, on one screen."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any, NamedTuple

import ipywidgets as w

from ...figures.end_members import end_members
from ...figures.theme import Figure
from ...model.result import Result
from ...model.simulation import Simulation
from ..widgets.board import Board
from ..widgets.controls import box, mark, on_input, words
from ..worker import Worker


class View(NamedTuple):
    """What a panel shows. A phone has room for the first two figures only."""

    caption: str  # HTML
    figures: dict[str, Figure]


class Panel(w.Box):
    """Shows `view(*values)` for the values of its controls, and works it out anew off the loop."""

    def __init__(self, view: Callable[..., View], *controls: w.Widget, kind: str = "row") -> None:
        self.controls = {control.description: control for control in controls}
        self.caption, self.board = words("outcome"), Board(kind, self.pick)
        self.worker = Worker(self._fail, patience=0.3)
        self._view = view
        parts = [box("settings", *controls), self.caption, self.board]
        super().__init__(parts, _dom_classes=["mad-panel"])
        for control in controls:
            on_input(control, lambda _: self.refresh())
        self._show(self._work()())

    def set_controls(self, values: dict[str, Any]) -> None:
        """Move the controls with these labels, as a question does to show its answer."""
        for label, value in values.items():
            self.controls[label].value = value

    def pick(self, picked: dict[str, Any]) -> None:
        """Answer a click or a drag in a figure. Most panels have no use for one."""

    def refresh(self) -> None:
        mark(self, "working", True)
        self.worker.submit(self._work(), self._show)

    def _work(self) -> Callable[[], View]:
        return partial(self._view, *(control.value for control in self.controls.values()))

    def _show(self, view: View) -> None:
        self.caption.value = f'<div role="status">{view.caption}</div>'
        self.board.draw(view.figures)
        mark(self, "working", self.worker.busy)

    def _fail(self, message: str) -> None:
        self.caption.value = warnings([message])
        mark(self, "working", False)


def titled(figure: Figure, title: str) -> Figure:
    figure["layout"]["title"]["text"] = title
    return figure


def curves(result: Result, truth: Simulation | None, title: str) -> Figure:
    """A result's end members, over the truth if that is to be shown."""
    return titled(end_members(result, truth=truth), title)


def misfit(result: Result) -> str:
    """The mean angle between the specimens and their fits. In the lessons it means nothing else."""
    return f"misfit <b>{result.fit['angle'].mean():.1f}°</b>"


def error(result: Result, truth: Simulation) -> str:
    """The mean angle from the true end members, which the paper calls MAEM."""
    return f"error <b>{truth.score(result)['MAEM']:.1f}°</b>"


def warnings(sentences: list[str]) -> str:
    return "".join(f'<p class="mad-warning">{escape(sentence)}</p>' for sentence in sentences)
