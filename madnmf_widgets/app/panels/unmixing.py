"""The opening tab: end members, abundances, the plane and the path."""

from collections.abc import Callable

import ipywidgets as w

from ...figures import abundances, end_members, geometry, sweeps
from ...figures.catalogue import shows_bounds
from ...figures.theme import Figure
from ...model.result import Result
from ..board import Board
from ..controls import box, say, show, words
from ..pipeline import Fit
from ..state import State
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
    follows = (State.fit, State.ranges, State.phi, State.sweep, State.onward)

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
        return box("view", self.board, *sweeping, box("footer", self.scores, self.verdict))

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
        ranges = state.ranges if shows_bounds(fit.result, truth) else None
        figures: dict[str, Callable[[], Figure]] = {
            "end_members": lambda: end_members.end_members(
                shown[0], truth=truth, ranges=ranges, phi=state.phi
            ),
            "plane": lambda: geometry.plane(shown, truth),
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
            figures["abundances"] = lambda: abundances.abundances(shown[0])
        if fit.result.snapshots:
            figures["history"] = lambda: sweeps.history(
                fit.results, truth, onward=state.onward, sweep=state.sweep
            )
        elif truth and ranges:
            figures["history"] = lambda: abundances.abundance_bounds(fit.result, ranges)
        return figures

    def code(self) -> list[str]:
        fit = self.state.fit
        both = ["plane", "history"] if fit and fit.result.snapshots else ["plane"]
        if not (fit and fit.truth):
            return self.plot_code("result", ["end_members", "abundances", *both])
        each = ["end_members", "against_truth"]
        subjects = (("result", each), ("rival", each), ("[result, rival]", both))
        return [line for pair in subjects for line in self.plot_code(*pair, "truth=sim")]
