"""The opening tab: end members, abundances, the plane and the path."""

from collections.abc import Callable
from itertools import combinations

import ipywidgets as w

from ...figures import abundances, end_members, geometry, sweeps
from ...figures.catalogue import shows_bounds
from ...figures.theme import Figure
from ...model.result import Result
from ..pipeline import Fit
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import Menu, box, say, show, words
from .scores import scores, verdict
from .scrubber import scrubber
from .view import View

ALL = (
    "end_members",
    "rival_end_members",
    "plane",
    "against_truth",
    "rival_against_truth",
    "history",
    "abundances",
)


class UnmixingView(View):
    follows = (
        State.fit,
        State.ranges,
        State.phi,
        State.sweep,
        State.onward,
        State.colour_by,
        State.groups,
    )

    def __init__(
        self,
        state: State,
        in_front: Callable[[], bool],
        names: tuple[str, ...] = ALL,
        alone: bool = False,
    ) -> None:
        """`names` picks the figures, and `alone` leaves the rival method out."""
        self.names, self.alone = names, alone
        super().__init__(state, in_front)

    def build(self) -> w.Widget:
        self.board = Board("main", self.pick)
        self.scores, self.verdict = words("scores"), words("verdict")
        sweeping = [scrubber(self.state)] if "history" in self.names else []
        self.face = (0, 1, 2)
        self.faces = Menu("Face", "The three end members whose triangle is drawn.", self._turn_to)
        return box(
            "view", self.board, self.faces, *sweeping, box("footer", self.scores, self.verdict)
        )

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
        show(self.widget, fit)
        if fit:
            shown = self.state.shown(fit)[: 1 if self.alone else None]
            figures = self._figures(fit, shown)
            wanted = {name: figures[name]() for name in self.names if name in figures}
            self.board.draw(wanted, self.zoom_key(fit.result.data))
            say(self.scores, scores(fit, shown))
            say(self.verdict, verdict(fit, self.state.ranges))

    def _figures(self, fit: Fit, shown: list[Result]) -> dict[str, Callable[[], Figure]]:
        state, truth = self.state, fit.truth
        ranges = shown[0].known_bounds if shows_bounds(fit.result, truth) else None
        looks, face = self.looks(fit.result.data), self._face(shown[0])
        figures: dict[str, Callable[[], Figure]] = {
            "end_members": lambda: end_members.end_members(
                shown[0], truth=truth, ranges=ranges, phi=state.phi
            ),
            "plane": lambda: geometry.plane(shown, truth, by=looks.get("by"), face=face),
        }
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
                fit.results, truth, onward=state.onward, sweep=state.sweep
            )
        elif truth:
            figures["history"] = lambda: abundances.abundance_bounds(fit.result, ranges)
        return figures

    def code(self) -> list[str]:
        fit = self.state.fit
        if fit is None:
            return []
        truth, both = (["truth=sim"], "[result, rival]") if fit.truth else ([], "result")
        each = ["end_members", "against_truth" if fit.truth else "abundances"]
        return [
            *self.plot_code("result", each, *truth),
            *self.plot_code("rival", each if fit.rival else [], *truth),
            *self.plot_code(both, ["plane"], *truth, face=self._face(self.state.shown(fit)[0])),
            *self.plot_code(both, ["history"] if fit.result.snapshots else [], *truth),
        ]
