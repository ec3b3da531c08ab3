"""The lessons inside the dashboard. They share its kernel, so they cost a class no more memory."""

from collections.abc import Callable, Hashable, Mapping
from functools import cache, partial
from html import escape
from typing import Any

import ipywidgets as w

from ..panels.messages import notice
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import (
    WORKING,
    Action,
    Buttons,
    box,
    bring_forward,
    mark,
    offer,
    on_input,
    say,
    show,
    showing,
    words,
)
from .catalogue import PANELS
from .mystery.panel import Mystery
from .notebooks import RIGHT, Cell, Code, Notebook, Question, notebooks
from .panel import Exercise

_PREDICTIONS = "predictions"  # in the document's lessons, beside the panels' work


def lesson_pages(state: State) -> w.Box:
    """Each page is built when it is first opened."""
    pages: dict[int, w.Box] = {}
    contents, slot = w.ToggleButtons(), box("slot")
    on_input(contents, lambda number: state.change(lesson=number))
    widget = box("lessons", contents, notice(state), slot)

    def update() -> None:
        show(widget, state.lesson)
        if number := state.lesson:
            titles = {book.title: i for i, book in enumerate(notebooks(), 1)}
            offer(contents, titles, number)
            if number not in pages:
                pages[number] = box("page", Page(state, notebooks()[number - 1]).widget)
            bring_forward(slot, pages[number])

    state.follow(update, State.lesson)
    return widget


class Page:
    """One lesson. The text is there at once, and the cells run in turn beneath it."""

    def __init__(self, state: State, notebook: Notebook) -> None:
        self._state, self.worker = state, state.worker(self._fail)
        self._names: dict[str, Any] = {}
        self._waiting: list[tuple[Code, w.Box]] = []
        self._panels: dict[str, Any] = {}
        self.widget = box("cells", *map(self._section, notebook.sections))
        self._run_next()

    def _section(self, cells: list[Cell]) -> w.Box:
        panel = next((cell.panel for cell in cells if isinstance(cell, Code) and cell.panel), "")
        parts = []
        for cell in cells:
            if isinstance(cell, Question):
                parts.append(_asked(self._state, cell, partial(self._demonstrate, panel, cell)))
            else:
                parts.append(_prose(cell) if isinstance(cell, str) else self._code(cell))
        return box("cells", *parts)

    def _code(self, code: Code) -> w.Box:
        output = box("cells")
        if code.runs:
            output.children = [w.HTML(WORKING)]
            self._waiting.append((code, output))
        source = w.HTML(f"<pre>{escape(code.source)}</pre>", _dom_classes=["mad-source"])
        return output if code.panel else box("cells", source, output)

    def _panel(self, name: str) -> Any:
        """It is made in its turn, or sooner if a question needs it."""
        if name not in self._panels:
            self._panels[name] = PANELS[name]()
            _bind(self._state, name, self._panels[name])
        return self._panels[name]

    def _demonstrate(self, panel: str, question: Question, step: Hashable) -> None:
        if question.sets:
            self._panel(panel).set_controls(question.sets, step)

    def _run_next(self) -> None:
        if self._waiting:
            code = self._waiting[0][0]
            # A panel is made of widgets, so it is left to `_show`, on the kernel's loop.
            self.worker.submit(lambda: [] if code.panel else code.run(self._names), self._show)

    def _show(self, outputs: list[Any]) -> None:
        code, slot = self._waiting[0]
        slot.children = [self._panel(code.panel)] if code.panel else list(map(_shown, outputs))
        del self._waiting[0]
        self._run_next()

    def _fail(self, message: str) -> None:
        for _, slot in self._waiting:
            slot.children = [warning := words("warning")]
            say(warning, escape(message))


def _bind(state: State, name: str, panel: Exercise) -> None:
    """Let the document keep the panel's work."""

    def update() -> None:
        with showing(), panel.hold_trait_notifications():
            panel.work = dict(state.document.lessons.get(name, {}))
            if isinstance(panel, Mystery):
                panel.number = state.document.core

    state.follow(update, State.document)
    panel.keeper = partial(_keep, state, name)
    if isinstance(panel, Mystery):
        on_input(panel, lambda number: state.change(core=number), "number")


def _keep(state: State, name: str, work: Mapping[str, Any], drag: Hashable) -> None:
    lessons = {**state.document.lessons, name: work}
    state.change(drag, lessons={key: own for key, own in lessons.items() if own})


def _asked(state: State, question: Question, demonstrate: Callable[[Hashable], None]) -> w.Box:
    """A button for each choice. Pressing one replies to it, and makes the panel show the answer."""
    choices, reply = Buttons(), _prose("")
    widget = box("cells question", _prose(question.prompt), choices, reply)

    def predictions() -> Mapping[str, str]:
        return state.document.lessons.get(_PREDICTIONS, {})

    def predict(choice: str) -> None:
        _keep(state, _PREDICTIONS, {**predictions(), question.prompt: choice}, step := object())
        demonstrate(step)

    def update() -> None:
        chosen = predictions().get(question.prompt)
        choices.offer(
            Action(choice, "Predict this.", partial(predict, choice), choice == chosen)
            for choice in question.replies
        )
        text, is_right = question.replies.get(chosen or "", ""), chosen == question.answer
        if text and not is_right:
            why = question.replies[question.answer].removeprefix(RIGHT)
            text += f" The answer is “{question.answer}”.{why}"
        reply.value = text and f'<div role="status">{_html(text)}</div>'
        mark(widget, "right", is_right)
        mark(widget, "wrong", text and not is_right)

    state.follow(update, State.document)
    return widget


@cache
def _html(markdown: str) -> str:
    import mistune  # not needed to open the dashboard

    return str(mistune.html(markdown))


def _prose(markdown: str) -> w.HTML:
    return w.HTML(_html(markdown), _dom_classes=["mad-prose"])


def _shown(output: Any) -> w.Widget:
    if hasattr(output, "to_plotly_json"):
        board = Board("one")
        board.draw({"figure": output.to_plotly_json()})
        return board
    if hasattr(output, "_repr_html_"):
        return w.HTML(output._repr_html_(), _dom_classes=["mad-table"])
    return words("printed", str(output))
