"""The mystery core's panel: look, unmix and name, mark the events, and commit."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as w
import traitlets

from ....analysis.choosing import suggest_k
from ....analysis.unmixing import unmix
from ....figures import fit, lessons, specimens
from ....figures.theme import Figure
from ....model.errors import InputError, check_count, counted, listed
from ....model.grain_statistics import statistics
from ....model.result import Result
from ...widgets.board import Board
from ...widgets.controls import WORKING, box, button, mark, on_input, show, showing, words
from ...worker import Worker
from ..panel import View, curves, titled, warnings
from .cores import DEPTHS, LAST_NUMBER, PROCESSES, SPACING, Core, mystery_core
from .marking import LEEWAY, POINTS, Mark, in_a_row, nearest_sources, score

STEPS = LOOK, UNMIX, MARK, COMMIT = ("1 Look", "2 Unmix", "3 Mark", "4 Commit")
_KS = range(2, 7)


class Mystery(w.Box):
    """One student's work on one core. Nothing of the truth reaches the page until they commit."""

    number = traitlets.Int()

    def __init__(self, number: int = 1) -> None:
        check_count("core", number, 1, LAST_NUMBER)
        self.worker = Worker(self._complain)
        self.caption, self.board = words("outcome"), Board("row", self._pick)
        self._number_box = w.IntText(number, description="Core")
        self._steps = w.ToggleButtons(options=STEPS)
        self._depth = w.IntSlider(100, SPACING, DEPTHS[-1], SPACING, description="Depth (cm)")
        self._k = w.ToggleButtons(options=_KS, value=None, description="K")
        choices = [("Name it…", ""), *((process.name, process.name) for process in PROCESSES)]
        self._names = [
            w.Dropdown(options=choices, description=f"EM{k + 1}") for k in range(_KS[-1])
        ]
        events = [process.event for process in PROCESSES if process.event]
        hint = "Mark this event at the chosen depth, or take the mark away."
        self._markers = [button(event, hint, partial(self._mark, event)) for event in events]
        self._commit = button("Commit my answer", "See the truth and your score.", self._reveal)
        mark(self._commit, "primary", True)
        self._rows = {
            box("settings", self._depth): (LOOK, MARK),
            box("settings names", self._k, *self._names): (UNMIX,),
            box("settings markers", *self._markers): (MARK,),
            box("settings", self._commit): (COMMIT,),
        }
        parts = [box("settings steps", self._number_box, self._steps), *self._rows]
        classes = ["mad-panel", "mad-mystery"]
        super().__init__([*parts, self.caption, self.board], number=number, _dom_classes=classes)
        on_input(self._number_box, self._enter)
        on_input(self._k, self._unmix)
        for control in (self._steps, self._depth, *self._names):
            on_input(control, lambda _: self._draw())
        self.observe(lambda _: self._begin(), "number")
        self._begin()

    def _enter(self, number: int) -> None:
        try:
            check_count("core", number, 1, LAST_NUMBER)
        except InputError as error:
            with showing():
                self._number_box.value = self.number
            self._complain(f"The {error}")
        else:
            self.number = number

    def _begin(self) -> None:
        """Start afresh on the core of the present number."""
        self.worker.cancel()
        self._core = mystery_core(self.number)
        self._medians = statistics(self._core.truth.data)["D50"].to_numpy()
        self._result: Result | None = None
        self._advice = ""
        self._misfits: dict[int, float] = {}
        self._marks: list[Mark] = []
        self._committed = False
        with showing():
            self._number_box.value, self._steps.value, self._k.value = self.number, LOOK, None
        self._draw()

    def _unmix(self, k: int) -> None:
        data = self._core.truth.data
        self._result = None
        self.worker.submit(lambda: (unmix(data, k), suggest_k(data).plausible), self._accept)
        self._draw()

    def _accept(self, outcome: tuple[Result, list[int]]) -> None:
        self._result, plausible = outcome
        self._misfits[len(self._result.end_members)] = self._result.fit["angle"].mean()
        self._advice = f"Plausible: K = {listed(plausible)}."
        with showing():
            for menu in self._names:
                menu.value = ""
        self._draw()

    def _pick(self, picked: dict[str, Any]) -> None:
        if "specimen" in picked:
            self._depth.value = int(DEPTHS[picked["specimen"]])

    def _mark(self, event: str) -> None:
        """A mark replaces any that is near it. Pressed twice, it is taken away."""
        depth = self._depth.value
        near = [old for old in self._marks if abs(old.depth - depth) <= LEEWAY]
        self._marks = [old for old in self._marks if old not in near]
        if event not in [old.event for old in near]:
            self._marks = sorted([*self._marks, Mark(depth, event)])
        self._draw()

    def _reveal(self) -> None:
        self._committed = True
        self._draw()

    def _complain(self, message: str) -> None:
        self.caption.value = f'<div role="alert">{warnings([message])}</div>'

    def _draw(self) -> None:
        step, result = self._steps.value, self._result
        for row, steps in self._rows.items():
            show(row, step in steps and (result is not None or step in (LOOK, UNMIX)))
        for k, menu in enumerate(self._names):
            show(menu, result is not None and k < len(result.end_members))
        show(self._commit, not self._committed)
        for control in (self._k, *self._names, *self._markers):
            control.disabled = self._committed
        view = self._view(step, result)
        self.caption.value = f'<div role="status">{view.caption}</div>'
        self.board.draw(view.figures, view=(self.number, step))

    def _view(self, step: str, result: Result | None) -> View:
        if step == LOOK:
            return self._raw(
                "Slide down the core. Which peaks come and go? Does the median tell which?"
            )
        if result is None:
            return self._raw(WORKING if self.worker.busy else "Choose K in step 2, to unmix.")
        names = [menu.value for menu in self._names[: len(result.end_members)]]
        if step == COMMIT and self._committed:
            return _verdict(self._core, result, names, self._marks)
        logs = _logs(result, names, self._marks)
        if step == MARK:
            lessons.add_cursor(logs, self._depth.value)
            specimen = titled(fit.specimen_fit(result, self._row), f"At {self._depth.value} cm")
            caption = "Choose a depth in the log, and press its event. Press again to unmark it."
            return View(caption, {"logs": logs, "specimen": specimen})
        end_members = curves(result, None, "End members")
        if step == UNMIX:
            tried = [
                f"<b>{angle:.1f}°</b> at K = {k}" for k, angle in sorted(self._misfits.items())
            ]
            caption = f"Misfit: {listed(tried)}. {self._advice}{warnings(result.warnings)}"
            return View(caption, {"end_members": end_members, "logs": logs})
        named = f"{sum(map(bool, names))} of {counted(len(names), 'end member')} named"
        caption = f"You have {named}, and {counted(len(self._marks), 'event')} marked."
        return View(caption, {"logs": logs, "end_members": end_members})

    @property
    def _row(self) -> int:
        """That of the specimen at the chosen depth."""
        return int(abs(DEPTHS - self._depth.value).argmin())

    def _raw(self, caption: str) -> View:
        """The specimens as they were measured."""
        data = self._core.truth.data
        down_core = lessons.median_log(DEPTHS, self._medians)
        lessons.add_cursor(down_core, self._depth.value)
        all_curves = titled(specimens.distributions(data, specimen=self._row), "The specimens")
        return View(caption, {"curves": all_curves, "down_core": down_core})


def _logs(result: Result, names: list[str], marks: list[Mark], core: Core | None = None) -> Figure:
    """The abundances under the student's names, with their marks and, given `core`, the truth."""
    headings = [name or number for name, number in zip(names, result.abundances, strict=True)]
    true = (
        [core.truth.abundances[name].to_numpy() for name in nearest_sources(core, result)]
        if core
        else []
    )
    logs = lessons.core_logs(DEPTHS, result.abundances.set_axis(headings, axis=1), true)
    for depth, event in marks:
        lessons.add_mark(logs, depth, event)
    return logs


def _verdict(core: Core, result: Result, names: list[str], marks: list[Mark]) -> View:
    """The score, what misled the student, and the truth over their answer."""
    outcome = score(core, result, names, marks)
    logs = titled(_logs(result, names, marks, core), "True events shaded, true shares dotted")
    for bed in core.events:
        lessons.add_bed(logs, bed.top, bed.base, bed.process.event)
    if core.lull:
        lessons.add_bed(logs, core.lull.top, core.lull.base, "Less mud: no event")
    parts = [
        f"{heading} {points} of {POINTS[heading]}" for heading, points in outcome.points.items()
    ]
    sources = in_a_row([name.lower() for name in core.truth.end_members.index])
    mistakes = "".join(f"<li>{escape(mistake)}</li>" for mistake in outcome.mistakes)
    review = f"<ul>{mistakes}</ul>" if mistakes else "Nothing misled you."
    caption = (
        f"<b>Core {core.number}: {outcome.total} of 100.</b> {listed(parts)}. "
        f"Its sources are {sources}. {review}"
    )
    return View(caption, {"logs": logs, "end_members": curves(result, core.truth, "End members")})
