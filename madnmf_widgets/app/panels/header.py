"""The top of the page: what the dashboard is doing, the size unit, and results out."""

import re
from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import PurePath
from threading import Timer

import ipywidgets as w

from ...export.saving import render
from ..script import script
from ..settings import Settings
from ..state import State
from ..widgets.controls import box, mark, on_input, say, show, words
from ..widgets.transfer import Downloads
from ..worker import later

_BUTTONS = {
    ".xlsx": ("Excel", "Download end members, abundances, bounds and statistics as one workbook."),
    ".zip": ("CSV", "Download the same tables as CSV files, in a ZIP."),
    ".html": ("Report", "Download a page of figures and methods that opens offline."),
    ".madnmf": ("Analysis", "Download the data, settings and result, to upload again later."),
    "python": ("Copy as Python", "Copy the lines that reproduce the present view."),
}


def header(state: State, code: Callable[[], list[str]], *ways: w.Widget) -> w.Box:
    """`ways` are the buttons that lead elsewhere."""
    name = "<h1><b>MAD-NMF</b><span> grain-size unmixing</span></h1>"
    unit = w.ToggleButtons(
        options=[("µm", False), ("φ", True)],
        tooltips=["Sizes in micrometres.", "Sizes in phi units."],
    )
    on_input(unit, partial(state.set_trait, "phi"))
    tools = box("tools", unit, _downloads(state, code))
    state.follow(lambda: show(tools, not state.lesson), State.lesson)
    return box("header", w.HTML(name, _dom_classes=["mad-title"]), *ways, status(state), tools)


def status(state: State) -> w.HTML:
    """What is under way. A quick refit passes unannounced, without a flicker."""
    widget = words("status")
    delay: Timer | None = None

    def announce(slow: bool = True) -> None:
        doing = "Fitting" if state.busy else "Finding bounds"
        share = state.progress if state.busy and slow else state.ranges_progress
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

    state.follow(update, State.busy, State.fit, State.progress, State.ranges_progress, State.sweep)
    return widget


def banners(state: State) -> w.HTML:
    widget = words("error")

    def update() -> None:
        kept = " <i>The last good result is kept.</i>" if state.error and state.fit else ""
        text = escape(f"{state.notice} {state.error}".strip())
        say(widget, text and f'<div role="alert">{text}{kept}</div>')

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
            name = _stem(fit.settings) + want
            worker.submit(
                lambda: render(fit.result if sweep is None else fit.with_sweeps(sweep), name)[name],
                partial(widget.give_file, ticket, name),
            )

    widget = Downloads(_BUTTONS, lambda *request: state.once_settled(partial(produce, *request)))
    return widget


def _stem(settings: Settings) -> str:
    """Never the upload's own name, so that a download cannot be saved over it by default."""
    own = PurePath(settings.own[0].name).stem if isinstance(settings.own, tuple) else "data"
    name = settings.source if settings.simulated else own
    return re.sub(r"[^\w-]+", "_", name.removesuffix("-unmixed"))[:60].strip("_-") + "-unmixed"
