"""The top of the page: what the dashboard is doing, the size unit, and results out."""

import re
from collections.abc import Callable
from html import escape
from pathlib import PurePath
from threading import Timer

import ipywidgets as w

from ...export.saving import render
from ...model.errors import InputError
from ..controls import box, on_input, say, words
from ..script import script
from ..settings import Settings
from ..state import State
from ..transfer import Downloads

_BUTTONS = {
    ".xlsx": ("Excel", "Download end members, abundances, bounds and statistics as one workbook."),
    ".zip": ("CSV", "Download the same tables as CSV files, in a ZIP."),
    ".html": ("Report", "Download a page of figures and methods that opens offline."),
    ".madnmf": ("Analysis", "Download the data, settings and result, to upload again later."),
    "python": ("Copy as Python", "Copy the lines that reproduce the present view."),
}


def header(state: State, code: Callable[[], list[str]]) -> w.Box:
    title = w.HTML("<b>MAD-NMF</b> grain-size unmixing", _dom_classes=["mad-title"])
    unit = w.ToggleButtons(
        options=[("µm", False), ("φ", True)],
        tooltips=["Sizes in micrometres.", "Sizes in phi units."],
    )
    on_input(unit, lambda phi: state.set(phi=phi))
    saving = box("saving", words("label", "Download"), _downloads(state, code))
    return box("header", title, status(state), unit, saving)


def status(state: State) -> w.HTML:
    widget = words("status")

    def announce() -> None:
        with state.lock:
            share = f" {state.progress:.0%}" if state.progress else ""
            if state.busy:
                widget.value = f'<span role="status" class="mad-busy">Fitting…{share}</span>'
            else:
                widget.value = "" if state.sweep is None else f"Showing sweep {state.sweep:,}"

    def update() -> None:
        # A quick refit passes unannounced, without a flicker.
        if state.busy and not widget.value:
            Timer(0.2, announce).start()
        else:
            announce()

    state.watch("busy progress sweep", update)
    return widget


def error_banner(state: State) -> w.HTML:
    widget = words("error")

    def update() -> None:
        kept = " <i>The last good result is kept.</i>" if state.fit else ""
        say(widget, state.error and f'<div role="alert">{escape(state.error)}{kept}</div>')

    state.watch("error", update)
    return widget


def _downloads(state: State, code: Callable[[], list[str]]) -> Downloads:
    worker = state.worker(state.fail)

    def produce(want: str, ticket: str) -> None:
        text = None
        try:
            worker.checkpoint(0.0)  # waits for a refit that is under way
            fit, sweep = state.fit, state.sweep
            if fit is None:
                raise InputError("There is no result to download yet.")
            if want == "python":
                text = script(fit, sweep, code())
            else:
                name = _stem(fit.settings) + want
                result = fit.result if sweep is None else fit.with_sweeps(sweep)
                widget.give_file(ticket, name, render(result, name)[name])
        finally:
            widget.give_text(ticket, text)

    widget = Downloads(_BUTTONS, lambda want, ticket: worker.submit(lambda: produce(want, ticket)))
    return widget


def _stem(settings: Settings) -> str:
    """Never the upload's own name, so that a download cannot be saved over it by default."""
    own = PurePath(settings.own[0].name).stem if isinstance(settings.own, tuple) else "data"
    name = settings.source if settings.simulated else own
    return re.sub(r"[^\w-]+", "_", name.removesuffix("-unmixed"))[:60].strip("_-") + "-unmixed"
