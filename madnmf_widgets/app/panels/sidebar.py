"""The controls at the side."""

from dataclasses import replace
from functools import partial

import ipywidgets as w

from ...analysis.paper import EXPERIMENTS
from ...analysis.unmixing import SWEEPING
from ...model.methods import METHOD_NAMES
from ..document import Look, Work
from ..opening import on_offer, with_data
from ..settings import settings_for
from ..state import State
from ..widgets.bound import control
from ..widgets.controls import Menu, box, button, fold, say, show, words
from ..widgets.transfer import Uploader
from . import describing
from .scores import in_brief
from .sources import known_sources

_METHOD_HINTS = {
    "auto": "Finds the most plausible end members, with nothing to tune.",
    "mad": "The paper's: pushes end members apart.",
    "analysize": "The usual method: pulls the end members together.",
    "lognormal": "Fits a lognormal curve to each end member.",
    "weibull": "Fits a Weibull curve in linear size to each.",
    "log_weibull": "Fits a Weibull curve in log size, as AnalySize does.",
    "general_weibull": "Fits a Weibull curve with a shifted origin to each.",
    "sgg": "Fits a skewed generalised Gaussian to each.",
    "known": "Fits only abundances, for end members you gave.",
}


def sidebar(state: State) -> w.Box:
    """The few controls that come first, and the rest under More.

    Those in `forward` are folded away for simulated data, and in sight for the user's own.
    """
    bound = partial(control, state)
    forward = [
        bound("k", when=lambda: state.settings.method != "known"),
        bound("vary", hint=False),
        bound("phi", hint=False),
    ]
    in_sight, folded, simulation = box("group"), box("group"), _simulation(state)
    own_data = box("group", in_sight, describing.columns(state), describing.names(state))
    more = fold("More", "Show the other settings.", folded, bound("stop"), simulation)

    def update() -> None:
        simulated = state.settings.simulated
        in_sight.children, folded.children = ([], forward) if simulated else (forward, [])
        show(simulation, simulated)
        show(own_data, not simulated)
        show(more, simulated or state.settings.method in SWEEPING)

    state.follow(update, State.settings)
    first = (
        _score(state),
        _data(state),
        _method(state),
        _lambda(state),
        *map(bound, ("alpha", "noise")),
    )
    return box("sidebar", *first, own_data, known_sources(state), more)


def _score(state: State) -> w.HTML:
    """For a phone, where the scores under the figures are out of sight of the sliders."""
    widget = words("score")

    def update() -> None:
        say(widget, in_brief(state.fit, state.shown(state.fit)[0]) if state.fit else "No result")

    state.follow(update, State.fit, State.look, State.onward)
    return widget


def _lambda(state: State) -> w.Box:
    """Once Suggest is pressed, λ follows the data until it is set by hand."""
    hint = "Take the λ that brings MAD-NMF nearest to the automatic answer. It needs no truth."
    widget = control(state, "lam")
    suggest = button("Suggest", hint, lambda: state.change(lam="auto"))
    slider, about = widget.children
    widget.children = slider, box("suggest", about, suggest)

    def update() -> None:
        show(suggest, state.settings.method == "mad")
        suggest.disabled = state.settings.lam == "auto"
        suggest.description = "Suggested" if suggest.disabled else "Suggest"

    state.follow(update, State.settings)
    return widget


def _simulation(state: State) -> w.Box:
    """What makes the simulated specimens, apart from their noise."""

    def as_in_paper(name: str) -> None:
        paper = EXPERIMENTS[name]
        settings = settings_for(paper.source, noise=paper.noise, lam=paper.lam, alpha=paper.alpha)
        old = state.document.works.get(paper.source)
        look = replace(old.look, sweep=None) if old else Look()
        state.show(state.document.showing(paper.source, Work(settings, look)))

    def draw_again() -> None:
        state.change(seed=state.settings.seed + 1)

    hint = "Set everything as in this experiment of the paper."
    return box(
        "group",
        control(state, "variation"),
        control(state, "mixing"),
        button("New draw", "Mix new specimens from the same end members.", draw_again),
        words("label", "The paper's experiments"),
        box("presets", *(button(name, hint, partial(as_in_paper, name)) for name in EXPERIMENTS)),
    )


def _data(state: State) -> w.Box:
    """Every data set that has been here stays in the menu, with the work on it."""

    def update() -> None:
        titles: dict[str, str] = {}
        for key, work in on_offer(state.document).items():
            title = work.settings.title
            titles[f"{title} ({len(titles) + 1})" if title in titles else title] = key
        menu.offer(titles, state.document.data)

    def switch(key: str) -> None:
        if work := on_offer(state.document).get(key):
            state.show(state.document.showing(key, work))

    menu = Menu("Data", "The specimens to unmix. Each set keeps its own settings.", switch)
    state.follow(update, State.document)
    hint = "A table of specimens (CSV, text or Excel), several files at once, or a saved analysis."
    upload = Uploader(
        "Upload your data…",
        hint,
        lambda files: state.show(with_data(state.document, files)),
        state.fail,
    )
    return box("group data-choice", box("control", menu), upload)


def _method(state: State) -> w.Box:
    def methods() -> dict[str, str]:
        settings = state.settings
        has_known = settings.known or len(state.sources) > 1 or settings.method == "known"
        return {name: key for key, name in METHOD_NAMES.items() if key != "known" or has_known}

    hint = words("hint")
    state.follow(lambda: say(hint, _METHOD_HINTS[state.settings.method]), State.settings)
    return box("control", control(state, "method", methods, hint=False), hint)
