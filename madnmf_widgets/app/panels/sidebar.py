"""The controls at the side."""

from dataclasses import replace
from functools import partial

import ipywidgets as w

from ...analysis.paper import EXPERIMENTS
from ...analysis.unmixing import SWEEPING
from ...model.methods import METHOD_NAMES
from ..settings import LAKE_NAME, Settings, for_own, for_source, lake
from ..state import State
from ..widgets.controls import Menu, box, button, choice, fold, number, show, words
from ..widgets.transfer import Uploader
from . import describing
from .sources import known_sources

_SOURCES = {
    "Coversand (approximate)": "coversand",
    "Two end members": "two",
    "Synthetic core": "core",
    LAKE_NAME: "lake",
}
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
    forward = [_count(state), _vary(state), _unit(state)]
    rules = {"Published rule": "published", "Run to convergence": "converged"}
    stop = choice(state, "stop", "Stop", "The paper stops when squared error stops rising.", rules)
    slider = w.FloatSlider(max=20, step=0.1, description="Noise %")
    noise = number(state, "noise", "Measurement error in every size class.", slider, 100)
    tuning, simulation = _tuning(state), _simulation(state)
    in_sight, folded = box("group"), box("group")
    own_data = box("group", in_sight, describing.columns(state), describing.names(state))
    more = fold("More", "Show the other settings.", folded, stop, simulation)

    def update() -> None:
        simulated, sweeping = state.settings.simulated, state.settings.method in SWEEPING
        in_sight.children, folded.children = ([], forward) if simulated else (forward, [])
        for widget in (noise, simulation):
            show(widget, simulated)
        for widget in (tuning, stop):
            show(widget, sweeping)
        show(own_data, not simulated)
        show(more, simulated or sweeping)

    state.follow(update, State.settings)
    return box(
        "sidebar", _data(state), _method(state), tuning, noise, own_data, known_sources(state), more
    )


def _tuning(state: State) -> w.Box:
    lam = w.FloatLogSlider(min=-2, max=2, step=0.01, description="λ")
    alpha = w.FloatLogSlider(min=-1, max=3, step=0.01, description="α")
    return box(
        "group",
        number(state, "lam", "How hard the end members are moved.", lam),
        number(state, "alpha", "How firmly abundances must sum to one.", alpha),
    )


def _simulation(state: State) -> w.Box:
    """What makes the simulated specimens, apart from their noise."""

    def as_in_paper(name: str) -> None:
        paper = EXPERIMENTS[name]
        exact = {"noise": paper.noise, "lam": paper.lam, "alpha": paper.alpha}
        state.change(**for_source(paper.source) | exact, variation=0.0, noise_kind="multiplicative")

    def draw_again() -> None:
        state.change(seed=state.settings.seed + 1)

    variation = w.FloatSlider(max=6, step=0.1, description="Variation")
    mixing = w.FloatSlider(max=90, step=1, description="Mixing %")
    hint = "Set everything as in this experiment of the paper."
    return box(
        "group",
        number(state, "variation", "How sources vary; about 3 in the field.", variation),
        number(state, "mixing", "At 0, some specimens are nearly pure.", mixing, 100),
        button("New draw", "Mix new specimens from the same end members.", draw_again),
        words("label", "The paper's experiments"),
        box("presets", *(button(name, hint, partial(as_in_paper, name)) for name in EXPERIMENTS)),
    )


def _data(state: State) -> w.Box:
    set_aside: Settings | None = None  # an upload, with its edits, whose place the lake has taken

    def earlier() -> Settings | None:
        """The last good upload, if a refused file or the lake has taken its place."""
        candidates = state.fit and state.fit.settings, set_aside
        gone = (old for old in candidates if old and old.own is not state.settings.own)
        return next((old for old in gone if old.own is not None and old.own is not lake()), None)

    def update() -> None:
        settings, offered = state.settings, dict(_SOURCES)
        if settings.known:
            offered["Your end members, mixed"] = "known"
        if settings.own is not None:
            offered[settings.own_name] = "own"
        if old := earlier():
            offered[f"Back to {old.own_name}"] = "earlier"
        menu.offer(offered, settings.source)

    def switch(source: str) -> None:
        nonlocal set_aside
        if source == "earlier" and (old := earlier()):
            state.start_from(old)
            return
        if source == "lake":
            set_aside = earlier() or replace(state.settings, source="own")
        state.change(**for_source(source))

    menu = Menu("Data", "The specimens to unmix.", switch)
    state.follow(update, State.settings, State.fit)
    hint = "A table of specimens (CSV, text or Excel), several files at once, or a saved analysis."
    upload = Uploader(
        "Upload your data…", hint, lambda files: state.change(**for_own(files)), state.fail
    )
    return box("group data-choice", box("control", menu), upload)


def _method(state: State) -> w.Box:
    def choose(method: str) -> None:
        state.change(method=method, k=state.value("k"))

    def update() -> None:
        method = state.settings.method
        has_known = state.settings.known or len(state.sources) > 1 or method == "known"
        offered = [key for key in METHOD_NAMES if key != "known" or has_known]
        menu.offer({METHOD_NAMES[key]: key for key in offered}, method)
        hint.value = _METHOD_HINTS[method]

    menu, hint = Menu("Method", "How the end members are found.", choose), words("hint")
    state.follow(update, State.settings, State.sources)
    return box("control", menu, hint)


def _count(state: State) -> w.Box:
    slider = w.IntSlider(min=2, max=10, description="K")
    widget = number(state, "k", "The number of end members to find.", slider)
    state.follow(lambda: show(widget, state.settings.method != "known"), State.settings)
    return widget


def _vary(state: State) -> w.Box:
    options = {"As the data suggest": None, "Vary between specimens": True, "Stay fixed": False}
    hint = "Whether a source may be finer in one specimen and coarser in another."
    menu = Menu("Sources", hint, lambda vary: state.change(vary=vary))
    widget = box("control", menu)

    def update() -> None:
        menu.offer(options, state.settings.vary)
        show(widget, state.settings.method in ("auto", "known"))

    state.follow(update, State.settings)
    return widget


def _unit(state: State) -> w.Box:
    menu = Menu("Sizes in", "The unit of the size axes.", partial(state.set_trait, "phi"))
    state.follow(lambda: menu.offer({"µm": False, "φ": True}, state.phi), State.phi)
    return box("control", menu)
