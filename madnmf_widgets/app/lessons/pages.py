"""The lessons inside the dashboard. They share its kernel, so they cost a class no more memory."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ..state import State
from ..widgets.board import Board
from ..widgets.controls import WORKING, box, offer, on_input, say, show, words
from .notebooks import Cell, Notebook, notebooks
from .running import Code


def lesson_pages(state: State) -> w.Box:
    """Each page is built when it is first opened, and then keeps its sliders where they were."""
    pages: dict[int, w.Box] = {}
    contents, slot = w.ToggleButtons(), box("slot")
    on_input(contents, partial(state.set_trait, "lesson"))
    widget = box("lessons", contents, slot)

    def update() -> None:
        show(widget, state.lesson)
        if number := state.lesson:
            titles = {book.title: i for i, book in enumerate(notebooks(), 1)}
            offer(contents, titles, number)
            if number not in pages:
                pages[number] = box("page", _Page(state, notebooks()[number - 1]).widget)
                slot.children = list(pages.values())
            for other, page in pages.items():
                show(page, other == number)

    state.follow(update, State.lesson)
    return widget


class _Page:
    """The text is there at once, and the cells run in turn beneath it."""

    def __init__(self, state: State, notebook: Notebook) -> None:
        self._worker = state.worker(self._fail)
        self._names: dict[str, Any] = {}
        self._waiting: list[tuple[Code, w.Box]] = []
        self.widget = box("cells", *map(self._cell, notebook.cells))
        self._run_next()

    def _cell(self, cell: Cell) -> w.Widget:
        import mistune  # not needed to open the dashboard

        if not cell.is_code:
            return w.HTML(str(mistune.html(cell.source)), _dom_classes=["mad-prose"])
        code, output = Code(cell.source, self._names), box("cells")
        if cell.runs:
            output.children = [w.HTML(WORKING)]
            self._waiting.append((code, output))
        source = w.HTML(f"<pre>{escape(cell.source)}</pre>", _dom_classes=["mad-source"])
        return output if code.widget else box("cells", source, output)

    def _run_next(self) -> None:
        if self._waiting:
            self._worker.submit(self._waiting[0][0].run, self._show)

    def _show(self, outputs: list[Any]) -> None:
        code, slot = self._waiting[0]
        slot.children = [*map(_shown, outputs), *([code.widget()] if code.widget else [])]
        del self._waiting[0]
        self._run_next()

    def _fail(self, message: str) -> None:
        for _, slot in self._waiting:
            slot.children = [warning := words("warning")]
            say(warning, escape(message))


def _shown(output: Any) -> w.Widget:
    if hasattr(output, "to_plotly_json"):
        board = Board("one")
        board.draw({"figure": output.to_plotly_json()})
        return board
    if hasattr(output, "_repr_html_"):
        return w.HTML(output._repr_html_(), _dom_classes=["mad-table"])
    return words("printed", str(output))
