"""Making a proxy: the end members above and below the line."""

from functools import partial

import ipywidgets as w

from ...model.errors import InputError
from ..state import State
from ..widgets.bound import control
from ..widgets.controls import Action, Buttons, box, button, words


def proxy_editor(state: State) -> w.Box:
    sides = {side: Buttons(label=f"{side.capitalize()} the line") for side in ("above", "below")}
    made = Buttons("toggles specimens", "Remove")

    def toggle(side: str, k: int) -> None:
        state.change(**{side: tuple(sorted(set(state.value(side)) ^ {k}))})

    def add() -> None:
        if not (fit := state.fit):
            return
        names = list(enumerate(fit.result.end_members.index))
        above, below = ([name for k, name in names if k in state.value(side)] for side in sides)
        try:
            proxy = fit.result.with_proxy(above, below, state.look.proxy_name).proxy_definitions[-1]
        except InputError as error:
            state.fail(str(error))
        else:
            labels = state.look.labels.with_proxy(fit.plain, proxy)
            state.change(labels=labels, above=(), below=(), proxy_name=None)

    def remove(title: str) -> None:
        if state.fit:
            state.change(labels=state.look.labels.without_proxy(state.fit.plain, title))

    def update() -> None:
        if not (fit := state.fit):
            return
        for side, row in sides.items():
            hint, chosen = f"Put it {side} the line, or take it away.", state.value(side)
            row.offer(
                Action(name, hint, partial(toggle, side, k), k in chosen)
                for k, name in enumerate(fit.result.end_members.index)
            )
        hint = "Take this proxy out of the figure and the downloads."
        titles = state.look.labels.proxy_titles(fit.result)
        made.offer(Action(f"× {title}", hint, partial(remove, title)) for title in titles)

    state.follow(update, State.fit, State.look)
    adding = button("Add proxy", "Draw it, and put it in the downloads.", add)
    about = words(
        "hint", "With nothing below the line it is a sum, and otherwise ln(above / below)."
    )
    naming = box("bar", control(state, "proxy_name", hint=False), adding, about)
    return box("group", *sides.values(), naming, made)
