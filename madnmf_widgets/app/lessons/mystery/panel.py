"""The mystery core's panel: look, unmix and name, mark the events, and commit."""

from collections.abc import Hashable, Mapping
from functools import partial
from html import escape
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np
import traitlets

from ....analysis.warnings import split_sources
from ....figures import fit, lessons, specimens
from ....figures.theme import Figure
from ....model.errors import InputError, check_count, counted, listed
from ....model.grain_statistics import statistics
from ....model.limits import Limit
from ....model.result import Result
from ...fields import Number
from ...widgets.board import Board
from ...widgets.controls import WORKING, TextBox, box, button, mark, on_input, show, showing, words
from ...worker import Worker
from ..panel import Exercise, View, curves, quickly, titled, warnings
from .cores import DEPTHS, LAST_NUMBER, PROCESSES, SPACING, Core, mystery_core
from .marking import LEEWAY, POINTS, Mark, in_a_row, nearest_sources, score

STEPS = LOOK, UNMIX, MARK, COMMIT = ("1 Look", "2 Unmix", "3 Mark", "4 Commit")
_KS = range(2, 7)
_CORE = Number("Core", limits=Limit(1, LAST_NUMBER), whole=True)


class Attempt(NamedTuple):
    """A student's work on one core."""

    step: str = LOOK
    depth: int = 100
    k: int | None = None
    names: Mapping[str, tuple[str, ...]] = {}  # for each K that was tried
    marks: tuple[tuple[int, str], ...] = ()
    committed: bool = False


class Mystery(Exercise):
    """Its work holds an attempt for each core. Nothing of the truth is sent until they commit."""

    number = traitlets.Int()

    def __init__(self, number: int = 1) -> None:
        check_count("core", number, 1, LAST_NUMBER)
        self.worker = Worker(self._complain)
        self.caption, self.board = words("outcome"), Board("row", self._pick)
        self._number_box = TextBox("Core", "Each number is a core of its own.", self._enter)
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
        commit = partial(self._change, committed=True)
        self._commit = button("Commit my answer", "See the truth and your score.", commit)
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
        on_input(self._steps, lambda step: self._change(step=step))
        on_input(self._depth, lambda depth: self._change(self._depth, depth=depth))
        on_input(self._k, self._try)
        for k, menu in enumerate(self._names):
            on_input(menu, partial(self._name, k))
        self._core = mystery_core(number)
        self._results: dict[int, Result] = {}  # of that core, by K
        self.observe(lambda _: self._follow_work(), ["number", "work"])
        self._follow_work()

    @property
    def _attempt(self) -> Attempt:
        return Attempt(**self.work.get(str(self.number), {}))

    def _change(self, drag: Hashable = None, **changes: Any) -> None:
        self.keep({str(self.number): self._attempt._replace(**changes)._asdict()}, drag)

    def _enter(self, text: str) -> None:
        try:
            self.number = _CORE.typed(text)
        except InputError as error:
            self._complain(str(error))
        self._number_box.offer(str(self.number))

    def _try(self, k: int) -> None:
        self._change(k=k, names={str(k): ("",) * k, **self._attempt.names})

    def _name(self, position: int, name: str) -> None:
        k, names = str(self._attempt.k), self._attempt.names
        given = tuple(name if j == position else old for j, old in enumerate(names.get(k, ())))
        if given:
            self._change(names={**names, k: given})

    def _pick(self, picked: dict[str, Any]) -> None:
        if "specimen" in picked:
            self._change(depth=int(DEPTHS[picked["specimen"]]))

    def _mark(self, event: str) -> None:
        """A mark replaces any that is near it. Pressed twice, it is taken away."""
        depth, marks = self._attempt.depth, self._attempt.marks
        near = [old for old in marks if abs(old[0] - depth) <= LEEWAY]
        added = [] if event in [old[1] for old in near] else [(depth, event)]
        self._change(marks=tuple(sorted([old for old in marks if old not in near] + added)))

    def _follow_work(self) -> None:
        if self._core.number != self.number:
            self._core, self._results = mystery_core(self.number), {}
            self.worker.cancel()
        data, tried = self._core.truth.data, map(int, self._attempt.names)
        if not self.worker.busy and (due := [k for k in tried if k not in self._results]):
            self.worker.submit(lambda: {k: quickly(data, k) for k in due}, self._accept)
        self._draw()

    def _accept(self, results: dict[int, Result]) -> None:
        self._results |= results
        self._follow_work()

    def _complain(self, message: str) -> None:
        self.caption.value = f'<div role="alert">{warnings([message])}</div>'

    def _draw(self) -> None:
        attempt = self._attempt
        step, result = attempt.step, self._results.get(attempt.k or 0)
        names = attempt.names.get(str(attempt.k), ())
        self._number_box.offer(str(self.number))
        with showing():
            self._steps.value, self._depth.value, self._k.value = step, attempt.depth, attempt.k
            for menu, name in zip(self._names, names, strict=False):
                menu.value = name
        for row, steps in self._rows.items():
            show(row, step in steps and (result is not None or step in (LOOK, UNMIX)))
        for k, menu in enumerate(self._names):
            show(menu, result is not None and k < len(names))
        show(self._commit, not attempt.committed)
        for control in (self._k, *self._names, *self._markers):
            control.disabled = attempt.committed
        view = self._view(attempt, result)
        self.caption.value = f'<div role="status">{view.caption}</div>'
        self.board.draw(view.figures, view=(self.number, step))

    def _view(self, attempt: Attempt, result: Result | None) -> View:
        step, marks = attempt.step, [Mark(*own) for own in attempt.marks]
        if step == LOOK:
            return self._raw(
                "Slide down the core. Which peaks come and go? Does the median tell which?"
            )
        if result is None:
            return self._raw(WORKING if self.worker.busy else "Choose K in step 2, to unmix.")
        names = list(attempt.names[str(attempt.k)])
        if step == COMMIT and attempt.committed:
            return _verdict(self._core, result, names, marks)
        logs = _logs(result, names, marks)
        if step == MARK:
            lessons.add_cursor(logs, self._depth.value)
            specimen = titled(fit.specimen_fit(result, self._row), f"At {self._depth.value} cm")
            caption = "Choose a depth in the log, and press its event. Press again to unmark it."
            return View(caption, {"logs": logs, "specimen": specimen})
        end_members = curves(result, None, "End members")
        if step == UNMIX:
            tried = [
                f"<b>{own.fit['angle'].mean():.1f}°</b> at K = {k}"
                for k, own in sorted(self._results.items())
                if str(k) in attempt.names
            ]
            # The other warnings doubt that the data are a clean mixture, which a core always is.
            splits = split_sources(result.end_members.to_numpy(), np.log(result.data.edges))
            caption = f"Misfit: {listed(tried)}.{warnings(splits)}"
            return View(caption, {"end_members": end_members, "logs": logs})
        named = f"{sum(map(bool, names))} of {counted(len(names), 'end member')} named"
        caption = f"You have {named}, and {counted(len(marks), 'event')} marked."
        return View(caption, {"logs": logs, "end_members": end_members})

    @property
    def _row(self) -> int:
        """That of the specimen at the chosen depth."""
        return int(abs(DEPTHS - self._depth.value).argmin())

    def _raw(self, caption: str) -> View:
        """The specimens as they were measured."""
        data = self._core.truth.data
        down_core = lessons.median_log(DEPTHS, statistics(data)["D50"].to_numpy())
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
        lessons.add_bed(logs, core.lull.top, core.lull.base, "Less mud: no event", event=False)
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
