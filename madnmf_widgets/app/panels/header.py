"""The top of the page: what it shows, what it is doing, and results out."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import PurePath
from threading import Timer

import ipywidgets as w

from ...export.saving import render
from ...model.errors import counted
from ..pipeline import IN_DOUBT
from ..script import script
from ..settings import Settings, lake
from ..state import State
from ..widgets.controls import box, button, mark, say, show, words
from ..widgets.transfer import Downloads
from ..worker import later

_DOWNLOADS = {
    ".xlsx": ("Excel", "End members, abundances, bounds and statistics as one workbook."),
    ".zip": ("CSV", "The same tables as CSV files, in a ZIP."),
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
    return box("header", title, _introduction(state), _lessons_button(state), downloads)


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
            text = f"<b>{escape(settings.own_name)}</b>"
            # While another file is being read, or after it was refused, `data` are the last one's.
            if data and state.fit and state.fit.settings.has_data_of(settings):
                classes = counted(len(data.sizes), "size class")
                text += f": {counted(len(data), 'specimen')} in {classes}."
            made = " These data are simulated, but their truth is withheld."
            widget.value = text + made * (settings.own is lake())

    state.follow(update, State.settings, State.data, State.fit, State.lesson)
    return widget


def _lessons_button(state: State) -> w.Button:
    last = 0

    def toggle() -> None:
        state.lesson = 0 if state.lesson else last or 1

    def update() -> None:
        nonlocal last
        last = state.lesson or last
        onward = "Back to the lessons" if last else "Start lesson 1"
        widget.description = "Back to the dashboard" if state.lesson else onward
        mark(widget, "primary", state.settings.simulated and not last)

    widget = button("", "Switch between the dashboard and the lessons.", toggle)
    state.follow(update, State.lesson, State.settings)
    return widget


def status(state: State) -> w.HTML:
    """What is under way. A quick refit passes unannounced, without a flicker."""
    widget = words("status")
    delay: Timer | None = None

    def announce(slow: bool = True) -> None:
        doing = "Fitting" if state.busy else "Finding bounds"
        share = state.progress if state.busy and slow else state.bounds_progress
        if share is not None:
            text = f'<span class="mad-busy">{doing}… {f"{share:.0%}" if share else ""}</span>'
        else:
            text = "" if state.sweep is None else f"Showing sweep {state.sweep:,}"
        widget.value = text and f'<span role="status">{text}</span>'
        mark(widget, "refitting", state.busy and slow)

    def update() -> None:
        nonlocal delay
        if delay:
            delay.cancel()
        announce(slow=state.progress > 0)
        if state.busy:
            delay = later(0.25, announce)

    state.follow(update, State.busy, State.fit, State.progress, State.bounds_progress, State.sweep)
    return widget


def banners(state: State) -> w.HTML:
    widget = words("error")

    def update() -> None:
        kept = " <i>The last good result is kept.</i>" if state.error and state.fit else ""
        text = escape(f"{state.notice} {state.error}".strip())
        say(widget, text and f'<div role="alert">{text}{kept}</div>')
        mark(widget, "asking", state.error == IN_DOUBT)

    state.follow(update, State.error, State.notice)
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
            name, view = _stem(fit.settings) + want, state.view()
            work = state.after_bounds(lambda: render(replace(fit.at(sweep), view=view), name)[name])
            worker.submit(work, partial(widget.give_file, ticket, name))

    widget = Downloads(_DOWNLOADS, lambda *request: state.once_settled(partial(produce, *request)))
    return widget


def _stem(settings: Settings) -> str:
    """Never the upload's own name, so that a download cannot be saved over it by default."""
    own = PurePath(settings.own[0].name).stem if isinstance(settings.own, tuple) else "data"
    name = settings.source if settings.simulated else own
    return re.sub(r"[^\w-]+", "_", name.removesuffix("-unmixed"))[:60].strip("_-") + "-unmixed"
