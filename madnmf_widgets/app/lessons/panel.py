"""What the lessons' panels share: a few controls, one sentence and the figures, on one screen."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from html import escape
from typing import Any, NamedTuple

import ipywidgets as w
import traitlets

from ...analysis.unmixing import provisional, unmix
from ...figures.end_members import end_members
from ...figures.theme import Figure
from ...model.dataset import Dataset
from ...model.result import Result
from ...model.simulation import Simulation
from ..widgets.board import Board
from ..widgets.controls import box, mark, on_input, showing, words
from ..worker import Worker


class View(NamedTuple):
    """What a panel shows. A phone has room for the first two figures only."""

    caption: str  # HTML
    figures: dict[str, Figure]


class Exercise(w.Box):
    """Its `work` is all that the student has done, as plain data, and it shows nothing else.

    In the dashboard a `keeper` puts new work in the document, and sets it from there.
    Changes with one `drag` are one step of Undo.
    """

    work: "traitlets.Dict[str, Any]" = traitlets.Dict()
    keeper: Callable[[dict[str, Any], Hashable], None] | None = None

    def keep(self, changes: Mapping[str, Any], drag: Hashable = None) -> None:
        """A value of None forgets that entry."""
        work = {key: new for key, new in {**self.work, **changes}.items() if new is not None}
        if self.keeper:
            self.keeper(work, drag)
        else:
            self.work = work


class Panel(Exercise):
    """Shows `view(*values)` for the values of its controls, and works it out anew off the loop.

    Its work holds the controls that were moved, by their labels.
    """

    def __init__(self, view: Callable[..., View], *controls: w.Widget, kind: str = "row") -> None:
        self.controls = {control.description: control for control in controls}
        self.caption, self.board = words("outcome"), Board(kind, self.pick)
        self.worker = Worker(self._fail, patience=0.3)
        self._view, self._starts = (
            view,
            {control.description: control.value for control in controls},
        )
        self._refused: list[str] = []
        parts = [box("settings", *controls), self.caption, self.board]
        super().__init__(parts, _dom_classes=["mad-panel"])
        for control in controls:
            on_input(control, partial(self._moved, control))
        self.observe(lambda _: self._follow_work(), "work")
        self._show(self._job()())

    def set_controls(self, values: Mapping[str, Any], drag: Hashable = None) -> None:
        """Move the controls with these labels, as a question does to show its answer."""
        moved = {
            label: None if new == self._starts.get(label) else new for label, new in values.items()
        }
        self.keep(moved, drag)

    def _moved(self, control: w.Widget, value: Any) -> None:
        is_dragged = control.has_trait("continuous_update")
        self.set_controls({control.description: value}, control if is_dragged else None)

    def _follow_work(self) -> None:
        self._refused = []
        with showing():
            for label, control in self.controls.items():
                try:
                    control.value = self.work.get(label, self._starts[label])
                except traitlets.TraitError:  # only a link can bring such a value
                    control.value = self._starts[label]
                    self._refused.append(f"The link's {label} cannot be set here, so it is not.")
            self.place()
        mark(self, "working", True)
        self.worker.submit(self._job(), self._show)

    def place(self) -> None:
        """Follow any work that is in no control. Most panels have none."""

    def pick(self, picked: dict[str, Any]) -> None:
        """Answer a click or a drag in a figure. Most panels have no use for one."""

    def _job(self) -> Callable[[], View]:
        return partial(self._view, *(control.value for control in self.controls.values()))

    def _show(self, view: View) -> None:
        self.caption.value = f'<div role="status">{view.caption}{warnings(self._refused)}</div>'
        self.board.draw(view.figures)
        mark(self, "working", self.worker.busy)

    def _fail(self, message: str) -> None:
        self.caption.value = warnings([message])
        mark(self, "working", False)


def quickly(data: Dataset, k: int) -> Result:
    """The automatic method, from only a few of its fits where all would keep a class waiting."""
    return provisional(data, k) or unmix(data, k)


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
