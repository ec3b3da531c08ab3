"""The controls at the side."""

from functools import partial

import ipywidgets as w

from ...analysis.paper import EXPERIMENTS
from ...analysis.unmixing import SWEEPING
from ...model.methods import METHOD_NAMES
from ..settings import Given, for_own, for_source
from ..state import State
from ..widgets.controls import box, button, choice, number, offer, on_input, show, words
from ..widgets.transfer import Uploader
from . import describing

_SOURCES = {
    "Coversand (approximate)": "coversand",
    "Two end members": "two",
    "Synthetic core": "core",
}
_METHOD_HINTS = {
    "auto": "Finds the most plausible end members, with nothing to tune.",
    "mad": "The paper's method: pushes the end members apart.",
    "analysize": "The usual method: pulls the end members together.",
    "lognormal": "Fits a lognormal curve to each end member.",
    "weibull": "Fits a Weibull curve in linear size to each.",
    "log_weibull": "Fits a Weibull curve in log size, as AnalySize does.",
    "general_weibull": "Fits a Weibull curve with a shifted origin to each.",
    "sgg": "Fits a skewed generalised Gaussian to each.",
    "known": "Fits only abundances, for end members you gave.",
}
_SHORT = {
    "general_weibull": "Gen. Weibull",
    "log_weibull": "Log Weibull",
    "sgg": "SGG",
    "known": "Known",
}


def lam_slider(state: State) -> w.Box:
    slider = w.FloatLogSlider(min=-2, max=2, step=0.01, description="λ")
    return number(state, "lam", "How hard end members are moved.", slider)


def alpha_slider(state: State) -> w.Box:
    slider = w.FloatLogSlider(min=-1, max=3, step=0.01, description="α")
    return number(state, "alpha", "How firmly abundances must sum to one.", slider)


def noise_slider(state: State) -> w.Box:
    slider = w.FloatSlider(max=20, step=0.1, description="Noise %")
    return number(state, "noise", "Measurement error in every size class.", slider, 100)


def variation_slider(state: State) -> w.Box:
    slider = w.FloatSlider(max=2, step=0.05, description="Variation")
    return number(state, "variation", "How much sources vary; 1 is like nature.", slider)


def mixing_slider(state: State) -> w.Box:
    slider = w.FloatSlider(max=90, step=1, description="Mixing %")
    return number(state, "mixing", "At 0, some specimens are nearly pure.", slider, 100)


def new_draw(state: State) -> w.Button:
    hint = "Mix new specimens from the same end members."
    return button("New draw", hint, lambda: state.change(seed=state.settings.seed + 1))


def presets(state: State) -> w.Box:
    def choose(name: str) -> None:
        paper = EXPERIMENTS[name]
        exact = {"noise": paper.noise, "lam": paper.lam, "alpha": paper.alpha}
        state.change(**for_source(paper.source) | exact, variation=0.0, noise_kind="multiplicative")

    hint = "Set everything as in this experiment of the paper."
    return box("presets", *(button(name, hint, partial(choose, name)) for name in EXPERIMENTS))


def sidebar(state: State) -> w.Box:
    return box("sidebar", _data(state), _method(state), describing.names(state))


def _data(state: State) -> w.Box:
    def sources() -> dict[str, str]:
        own, known = state.settings.own, state.settings.known
        offered = _SOURCES | ({"Your end members, mixed": "known"} if known else {})
        if own is not None:
            offered[_name(own)] = "own"
        # After an upload that failed, the last good one is still to be had, with its edits.
        if state.fit and (last := state.fit.settings.own) is not None and last is not own:
            offered[f"Back to {_name(last)}"] = "last"
        return offered

    def switch(source: str) -> None:
        if source == "last" and state.fit:
            state.start_from(state.fit.settings)
        else:
            state.change(**for_source(source))

    hint = "A table of specimens (CSV, text or Excel), several files at once, or a saved analysis."
    upload = Uploader(
        "Upload your data…", hint, lambda files: state.change(**for_own(files)), state.fail
    )
    draw = new_draw(state)
    simulation = box(
        "group",
        noise_slider(state),
        variation_slider(state),
        mixing_slider(state),
        words("label", "The paper's experiments"),
        presets(state),
    )
    for part in (draw, simulation):
        state.follow(partial(_show_if_simulated, state, part), State.settings)
    source = choice(state, "source", "Data", "The specimens to unmix.", sources, switch)
    return box("section", source, box("pair", upload, draw), simulation, describing.columns(state))


def _name(own: Given) -> str:
    if not isinstance(own, tuple):
        return "Your data"
    return own[0].name if len(own) == 1 else f"{len(own)} files"


def _show_if_simulated(state: State, part: w.Widget) -> None:
    show(part, state.settings.simulated)


def _method(state: State) -> w.Box:
    methods, hint = w.ToggleButtons(_dom_classes=["mad-methods"]), words("hint")
    on_input(methods, lambda method: state.change(method=method, k=state.value("k")))
    rules = {"Published rule": "published", "Run to convergence": "converged"}
    tuning = box(
        "group",
        lam_slider(state),
        alpha_slider(state),
        choice(state, "stop", "Stop", "The paper stops once the misfit stops rising.", rules),
    )
    count = number(
        state,
        "k",
        "The number of end members to find.",
        w.IntSlider(min=2, max=10, description="K"),
    )

    def update() -> None:
        method = state.settings.method
        offered = [
            key for key in METHOD_NAMES if key != "known" or state.settings.known or method == key
        ]
        offer(methods, {_SHORT.get(key, METHOD_NAMES[key]): key for key in offered}, method)
        methods.tooltips = [_METHOD_HINTS[key] for key in offered]
        hint.value = _METHOD_HINTS[method]
        show(tuning, method in SWEEPING)
        show(count, method != "known")

    state.follow(update, State.settings)
    return box("section", box("control", methods, hint), count, tuning)
