"""The other answers that the data support, each with a button that takes it."""

from functools import partial
from html import escape

import ipywidgets as w

from ...model.result import Result
from ..document import RIVALS
from ..labels import curves_of
from ..state import State
from ..widgets.controls import Action, Buttons, box, say, show, words


def rivals(state: State) -> w.Box:
    pool: list[w.Box] = []
    widget = box("group rivals")

    def take(rival: Result) -> None:
        k = len(rival.end_members)
        kept = tuple(curves for curves in state.settings.taken if len(curves.values) != k)
        state.change(taken=kept + (curves_of(rival),) * (rival.provenance.rank > 1))

    def actions(rival: Result, key: str) -> list[Action]:
        label = "Take it" if rival.provenance.rank > 1 else "Go back to it"
        taking = Action(label, "Use this answer, and say so in the methods.", partial(take, rival))
        beside = partial(state.change, tab="Compare", against=key)
        comparing = Action("Compare", "Set the two answers side by side.", beside)
        return [taking] if state.fit and state.fit.truth else [taking, comparing]

    def update() -> None:
        bounds = None if state.settings.method != "auto" else state.bounds
        rows = (
            [*zip(bounds.rivals, bounds.differences, RIVALS.values(), strict=False)]
            if bounds
            else []
        )
        pool.extend(box("bar", words("verdict"), Buttons()) for _ in rows[len(pool) :])
        for row, (rival, difference, key) in zip(pool, rows, strict=False):
            say(row.children[0], escape(difference))
            row.children[1].offer(actions(rival, key))
        widget.children = pool[: len(rows)]
        show(widget, rows)

    state.follow(update, State.bounds, State.settings)
    return widget
