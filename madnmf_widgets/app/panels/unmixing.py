"""The opening tab, and the one that sets another method beside it."""

from collections.abc import Callable
from itertools import combinations

import ipywidgets as w

from ...figures import abundances, end_members, geometry, sweeps
from ...figures.catalogue import shows_bounds
from ...figures.fit import specimen_fit
from ...figures.size_axis import SizeAxis
from ...figures.theme import Figure
from ...model.methods import METHOD_NAMES
from ...model.result import Result
from ..pipeline import Fit
from ..script import sources_code
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import Menu, box, button, choice, on_input, say, show, showing, words
from .scores import background, rival_name, scores, verdict
from .view import View


class UnmixingView(View):
    """End members, abundances and the distance term, with the scores and the verdict."""

    kind = "main"  # of board, which decides the figures' places
    with_error = False  # beneath the distance term
    names: tuple[str, ...] = (
        "end_members",
        "against_truth",
        "abundances",
        "history",
        "plane",
        "specimen",
    )
    follows = (
        State.fit,
        State.bounds,
        State.phi,
        State.sweep,
        State.onward,
        State.colour_by,
        State.groups,
    )

    def build(self) -> w.Widget:
        self.board = Board(self.kind, self.pick)
        self.scores, self.verdict = words("scores"), words("verdict")
        self.lead = words("verdict")  # with no truth to score against, the verdict comes first
        self.face = (0, 1, 2)
        self.faces = Menu("Face", "The three end members whose triangle is drawn.", self._turn_to)
        self.faces.add_class("mad-faces")
        footer = box("footer", self.scores, self.verdict)
        return box("view", self.lead, self.board, self.faces, _scrubber(self.state), footer)

    def _turn_to(self, face: tuple[int, int, int]) -> None:
        self.face = face
        self.refresh()

    def _face(self, result: Result) -> list[str] | None:
        """Up to four end members can be seen whole."""
        names = list(result.end_members.index)
        show(self.faces, len(names) > 4)
        if len(names) <= 4:
            return None
        self.face = self.face if max(self.face) < len(names) else (0, 1, 2)
        threes = combinations(range(len(names)), 3)
        self.faces.offer({", ".join(names[k] for k in three): three for three in threes}, self.face)
        return [names[k] for k in self.face]

    def draw(self) -> None:
        fit = self.state.fit
        show(self._content, fit)
        if fit:
            shown = self.state.shown(fit)
            figures, sizes = self._figures(fit, shown), SizeAxis(fit.result.data, self.state.phi)
            wanted = {name: figures[name]() for name in self.names if name in figures}
            if fit.drawn:
                end_members.add_sources(wanted["end_members"], sizes, fit.drawn)
            if fit.rival:
                _name_the_tuning(wanted, fit)
            self.board.draw(wanted, self.zoom_key(sizes.data), sizes)
            say(self.scores, scores(fit, shown[0], self.state.sweep))
            text = verdict(fit, self.state.bounds)
            say(self.verdict, text if fit.truth else background(fit))
            say(self.lead, "" if fit.truth else text)

    def _figures(self, fit: Fit, shown: list[Result]) -> dict[str, Callable[[], Figure]]:
        state, truth = self.state, fit.truth
        bounds = shown[0].known_bounds if shows_bounds(fit.result, truth) else None
        looks, face = self.looks(fit.result.data), self._face(shown[0])
        figures: dict[str, Callable[[], Figure]] = {
            "end_members": lambda: end_members.end_members(
                shown[0], truth=truth, bounds=bounds, phi=state.phi
            ),
            "plane": lambda: geometry.plane(shown, truth, by=looks.get("by"), face=face),
        }
        if _has_no_plane(fit):
            del figures["plane"]
            figures["specimen"] = lambda: specimen_fit(shown[0], phi=state.phi)
        if truth:
            figures |= {
                "rival_end_members": lambda: end_members.end_members(
                    shown[1], truth=truth, phi=state.phi
                ),
                "against_truth": lambda: abundances.against_truth(shown[0], truth),
                "rival_against_truth": lambda: abundances.against_truth(shown[1], truth),
            }
        else:
            figures["abundances"] = lambda: abundances.abundances(
                shown[0], groups=looks.get("groups")
            )
        if fit.result.snapshots:
            figures["history"] = lambda: sweeps.history(
                fit.results,
                truth,
                onward=state.onward,
                sweep=state.sweep,
                with_error=self.with_error,
            )
        return figures

    def code(self) -> list[str]:
        fit = self.state.fit
        if fit is None:
            return []
        truth, both = (["truth=sim"], "[result, rival]") if fit.truth else ([], "result")
        own = ["end_members", "against_truth" if fit.truth else "abundances"]
        drawn = [name for name in fit.sources if name not in fit.settings.held_among(fit.sources)]
        sources = [f"sources={sources_code(fit, drawn)}"] if drawn else []
        return [
            *self.plot_code("result", own[:1], *truth, *sources),
            *self.plot_code("result", own[1:], *truth),
            *self.plot_code(
                "rival", own if "rival_end_members" in self.board.figures else [], *truth
            ),
            *self.plot_code(
                both,
                ["specimen" if _has_no_plane(fit) else "plane"],
                *truth,
                face=self._face(self.state.shown(fit)[0]),
            ),
            *self.plot_code(both, ["history"] if fit.result.snapshots else [], *truth),
        ]


class ComparisonView(UnmixingView):
    """The paper's two methods side by side, against the truth."""

    kind, with_error = "comparison", True
    names = (
        *("end_members", "rival_end_members", "plane"),
        *("against_truth", "rival_against_truth", "history"),
    )

    @staticmethod
    def is_wanted(state: State) -> bool:
        return bool(state.fit and state.fit.rivals)

    def build(self) -> w.Widget:
        tunings = {"the same λ and α, as in the paper": "same", "its own defaults": "defaults"}
        hint = "How the second method is tuned."
        self.tuning = choice(self.state, "rival", "Second method at", hint, tunings)
        self.about = words("hint")
        return box("view", box("bar rival", self.tuning, self.about), super().build())

    def draw(self) -> None:
        super().draw()
        if (fit := self.state.fit) and fit.rival:
            show(self.tuning, len(fit.rivals) > 1)
            used = fit.rival.settings
            name = METHOD_NAMES[used["method"]]
            self.about.value = f"{name} runs at λ = {used['lam']:.3g} and α = {used['alpha']:g}."


def _name_the_tuning(figures: dict[str, Figure], fit: Fit) -> None:
    """Wherever a title or a legend names the rival, say how it was tuned."""
    full = rival_name(fit, fit.rival_tuning)
    short = full.partition(",")[0]
    for name, figure in figures.items():
        if name.startswith("rival_"):
            figure["layout"]["title"]["text"] = full
        for trace in figure["data"]:
            if trace.get("name") == short:
                trace["name"] = full


def _scrubber(state: State) -> w.Box:
    """A slider along the sweeps that were kept, and past the stop. Its value is their index."""
    hint = "Move the figures along the sweeps, and past the stop."
    slider = w.IntSlider(description="Sweep", readout=False, tooltip=hint)
    # The browser keeps the time. The buttons of Play itself need an icon font, so it is hidden.
    clock = w.Play(interval=220, _dom_classes=["mad-hidden"])
    play = w.ToggleButton(description="Play", tooltip="Replay the sweeps from the start.")
    back = button("Back to the stop", "Return to where the run stopped.", lambda: go_to(None))
    place = words("place")
    w.jslink((clock, "value"), (slider, "value"))
    w.jslink((play, "value"), (clock, "playing"))
    row = box("scrubber", play, clock, slider, box("place-and-back", place, back))
    sweeps: list[int] = []

    def go_to(sweep: int | None) -> None:
        state.sweep = sweep

    def move(index: int) -> None:
        if state.fit and sweeps:
            sweep = sweeps[min(index, len(sweeps) - 1)]
            go_to(None if sweep == len(state.fit.result.history) - 1 else sweep)

    def toggle(playing: bool) -> None:
        play.description = "Pause" if playing else "Play"
        if playing and (state.sweep is None or slider.value == slider.max):
            slider.value = 0

    def update() -> None:
        fit = state.fit
        show(row, fit and fit.result.snapshots)
        if fit and fit.result.snapshots:
            stop = len(fit.result.history) - 1
            sweep = stop if state.sweep is None else state.sweep
            where = "past " if sweep > stop else "before " if sweep < stop else ""
            place.value = f"<b>{sweep:,}</b>, {where}the stop"
            show(back, sweep != stop)
            # Until the rest of the path comes, a shorter slider would jump, and would end a replay.
            if sweeps and fit.result.stop_reason == "published" and not state.onward:
                return
            sweeps[:] = sorted({stop, sweep, *(state.onward or fit.result).snapshots})
            with showing():
                slider.max = clock.max = len(sweeps) - 1
                if sweeps[slider.value] != sweep:
                    slider.value = clock.value = sweeps.index(sweep)

    on_input(slider, move)
    on_input(play, toggle)
    state.follow(update, State.fit, State.onward, State.sweep)
    return row


def _has_no_plane(fit: Fit) -> bool:
    """A lone specimen spans none, so its split into end members is drawn in that place."""
    return len(fit.result.data) == 1
