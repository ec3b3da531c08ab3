"""The top of the page: what it shows, Undo, the way to the lessons, and results out."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import PurePath

import ipywidgets as w

from ...export.saving import render
from ...model.errors import counted
from ..script import script
from ..settings import Settings
from ..state import State
from ..widgets.controls import box, button, mark, show, words
from ..widgets.transfer import Downloads
from .comparing import for_download

_DOWNLOADS = {
    ".xlsx": ("Excel", "End members, abundances, bounds and statistics as one workbook."),
    ".zip": ("Supplement", "A ZIP for a journal: CSV tables, their definitions, and the analysis."),
    ".html": ("Report", "A page of figures and methods that opens offline."),
    ".madnmf": ("Analysis", "The data, settings and result, to upload again later."),
    "python": ("Copy as Python", "The lines that reproduce the present view."),
}
_PROBLEM = (
    "Each specimen of sediment mixes a few sources, its <b>end members</b>, and the problem is to "
    "find them from grain sizes alone; <b>these data are simulated</b>, so the truth is known."
)


def header(state: State, code: Callable[[], list[str]]) -> w.Box:
    """`code` gives the lines that draw the tab in front."""
    title = w.HTML("<h1>MAD-NMF</h1>", _dom_classes=["mad-title"])
    downloads = _downloads(state, code)
    state.follow(lambda: show(downloads, not state.lesson), State.lesson)
    parts = _introduction(state), _history(state), _lessons_button(state), downloads
    return box("header", title, *parts)


def _introduction(state: State) -> w.HTML:
    """One sentence on what the page is showing."""
    widget = words("introduction")

    def update() -> None:
        settings, data = state.settings, state.data
        if state.lesson:
            widget.value = "Lessons in grain-size unmixing"
        elif settings.simulated:
            widget.value = _PROBLEM
        else:
            text = f"<b>{escape(settings.title)}</b>"
            if data:
                classes = counted(len(data.sizes), "size class")
                text += f": {counted(len(data), 'specimen')} in {classes}."
            made = " These data are simulated, but their truth is withheld."
            widget.value = text + made * (state.document.data == "lake")

    state.follow(update, State.settings, State.data, State.lesson)
    return widget


def _history(state: State) -> w.Box:
    """Out of sight until there is something to take back."""

    def start_afresh() -> None:
        state.show(state.opening)
        state.fail("The page is as it first opened. Undo brings your work back, until you reload.")

    undo = button("Undo", "Take back the last change (Ctrl-Z or ⌘-Z).", state.undo)
    redo = button("Redo", "Make that change again (Ctrl-Y or Shift-⌘-Z).", state.redo)
    afresh = button("Start afresh", "Clear all your work and uploads from this tab.", start_afresh)
    widget = box("toggles history", undo, redo, afresh)

    def update() -> None:
        undo.disabled, redo.disabled = not state.history.past, not state.history.future
        afresh.disabled = state.document == state.opening
        show(widget, not (undo.disabled and redo.disabled and afresh.disabled))

    state.follow(update, State.document, State.history)
    return widget


def _lessons_button(state: State) -> w.Button:
    def toggle() -> None:
        state.change(lesson=0 if state.lesson else state.document.last_lesson or 1)

    def update() -> None:
        last = state.document.last_lesson
        onward = "Back to the lessons" if last else "Start lesson 1"
        widget.description = "Back to the dashboard" if state.lesson else onward
        mark(widget, "primary", state.settings.simulated and not last)

    widget = button("", "Switch between the dashboard and the lessons.", toggle)
    state.follow(update, State.document)
    return widget


def _downloads(state: State, code: Callable[[], list[str]]) -> Downloads:
    def refuse(message: str) -> None:
        widget.free()
        state.fail(message)

    worker = state.worker(refuse)

    def produce(want: str, ticket: str) -> None:
        fit, sweep = state.fit, state.sweep
        if fit is None:
            refuse("There is no result to download yet.")
        elif want == "python":
            widget.give_text(ticket, script(fit, sweep, state.shown(fit)[0], code()))
        else:
            name, view, compared = _stem(fit.settings) + want, state.view(), for_download(state)

            def work() -> bytes:
                result = replace(fit.at(sweep), view=view)
                return render(result, name, comparison=compared(result))[name]

            worker.submit(state.after_bounds(work), partial(widget.give_file, ticket, name))

    widget = Downloads(_DOWNLOADS, lambda *request: state.once_settled(partial(produce, *request)))
    return widget


def _stem(settings: Settings) -> str:
    """Never the upload's own name, so that a download cannot be saved over it by default."""
    own = PurePath(settings.uploads[0].name).stem if settings.uploads else "data"
    name = settings.source if settings.simulated else own
    return re.sub(r"[^\w-]+", "_", name.removesuffix("-unmixed"))[:60].strip("_-") + "-unmixed"
