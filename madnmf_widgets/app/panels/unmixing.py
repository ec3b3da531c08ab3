"""The opening tab."""

from collections.abc import Callable
from itertools import combinations

import ipywidgets as w

from ...figures import abundances, end_members, geometry, sweeps
from ...figures.end_members import shows_bounds
from ...figures.fit import specimen_fit
from ...figures.size_axis import SizeAxis
from ...figures.theme import Figure
from ...model.result import Result
from ..outcome import Fit
from ..script import sources_code
from ..state import State
from ..widgets.board import Board
from ..widgets.bound import control
from ..widgets.controls import box, say, words
from .rivals import rivals
from .scores import explanation, lead, peer_name, scores
from .scrubber import Scrubber
from .view import View


class UnmixingView(View):
    """End members, abundances and the distance term, with the scores and the verdict."""

    title = "Unmix"
    kind = "main"  # of board, which decides the figures' places
    with_error = False  # beneath the distance term
    shown_names: tuple[str, ...] = (
        "end_members",
        "against_truth",
        "abundances",
        "history",
        "plane",
        "specimen",
    )
    follows = (State.suggestion,)

    def build(self) -> w.Widget:
        state = self.state
        self.board = Board(self.kind, self.pick)
        self.scores, self.verdict = words("scores"), words("verdict")
        self.lead = words("lead")  # with no truth to score against, the verdicts come first
        faces = control(state, "face", self._faces, hint=False).add_class("mad-faces")
        footer = box("footer", self.scores, self.verdict)
        return box("view", self.lead, rivals(state), self.board, faces, Scrubber(state), footer)

    def _triples(self) -> list[tuple[str, ...]]:
        """The faces to choose from. Up to four end members can be seen whole."""
        names = list(self.state.fit.result.end_members.index) if self.state.fit else []
        return list(combinations(names, 3)) if len(names) > 4 else []

    def _faces(self) -> dict[str, int]:
        return {", ".join(names): position for position, names in enumerate(self._triples())}

    def _face(self) -> list[str] | None:
        triples, chosen = self._triples(), self.state.look.face
        return list(triples[chosen if chosen < len(triples) else 0]) if triples else None

    def draw(self) -> None:
        state, result, fit = self.state, self.result, self.state.fit
        assert fit
        figures, sizes = self._figures(fit, state.shown(fit)), SizeAxis(result.data, state.phi)
        wanted = {name: figures[name]() for name in self.shown_names if name in figures}
        if fit.drawn:
            end_members.add_sources(wanted["end_members"], sizes, fit.drawn)
        if fit.peer:
            _name_the_tuning(wanted, fit)
        self.board.draw(wanted, self.zoom_key(), sizes)
        say(self.scores, scores(fit, result, state.sweep))
        say(self.lead, "" if fit.truth else lead(fit.result, state.bounds))
        say(self.verdict, explanation(fit, state.bounds, state.suggestion))

    def _figures(self, fit: Fit, shown: list[Result]) -> dict[str, Callable[[], Figure]]:
        state, truth = self.state, fit.truth
        bounds = state.bounds if shows_bounds(fit.result, truth) and state.sweep is None else None
        looks, face = self.options(), self._face()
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
                "peer_end_members": lambda: end_members.end_members(
                    shown[1], truth=truth, phi=state.phi
                ),
                "against_truth": lambda: abundances.against_truth(shown[0], truth),
                "peer_against_truth": lambda: abundances.against_truth(shown[1], truth),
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
        truth, both = (["truth=sim"], "[result, peer]") if fit.truth else ([], "result")
        own = ["end_members", "against_truth" if fit.truth else "abundances"]
        drawn = [name for name in fit.sources if name not in fit.settings.held_among(fit.sources)]
        sources = [f"sources={sources_code(fit, drawn)}"] if drawn else []
        return [
            *self.plot_code("result", own[:1], *truth, *sources),
            *self.plot_code("result", own[1:], *truth),
            *self.plot_code(
                "peer", own if "peer_end_members" in self.board.figures else [], *truth
            ),
            *self.plot_code(
                both,
                ["specimen" if _has_no_plane(fit) else "plane"],
                *truth,
                face=self._face(),
            ),
            *self.plot_code(both, ["history"] if fit.result.snapshots else [], *truth),
        ]


def _name_the_tuning(figures: dict[str, Figure], fit: Fit) -> None:
    """Wherever a title or a legend names the peer, say how it was tuned."""
    full = peer_name(fit, fit.peer_tuning)
    short = full.partition(",")[0]
    for name, figure in figures.items():
        if name.startswith("peer_"):
            figure["layout"]["title"]["text"] = full
        for trace in figure["data"]:
            if trace.get("name") == short:
                trace["name"] = full


def _has_no_plane(fit: Fit) -> bool:
    """A lone specimen spans none, so its split into end members is drawn in that place."""
    return len(fit.result.data) == 1
