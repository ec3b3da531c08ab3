"""Making a proxy: the end members above and below the line."""

from dataclasses import replace

import ipywidgets as w

from ...model.errors import InputError
from ..state import State
from ..widgets.controls import Menu, box, button, show, showing, words


def proxy_editor(state: State) -> w.Box:
    toggles: dict[str, list[w.ToggleButton]] = {"above": [], "below": []}
    rows = {side: box("toggles") for side in toggles}
    name = w.Text(description="Name", placeholder="the formula", tooltip="The proxy's name.")

    def add() -> None:
        if not state.fit:
            return
        above, below = (
            [toggle.description for toggle in row.children if toggle.value] for row in rows.values()
        )
        try:
            state.relabel(state.fit.result.with_proxy(above, below, name.value.strip() or None))
        except InputError as error:
            state.fail(str(error))
        else:
            with showing():
                name.value = ""
                for toggle in (*toggles["above"], *toggles["below"]):
                    toggle.value = False

    def remove(position: int | None) -> None:
        if state.fit and position is not None:
            kept = [p for i, p in enumerate(state.fit.result.proxy_definitions) if i != position]
            state.relabel(replace(state.fit.result, proxy_definitions=tuple(kept)))

    made = Menu("Remove", "Take a proxy out of the figure and the downloads.", remove)

    def update() -> None:
        if not state.fit:
            return
        names = list(state.fit.result.end_members.index)
        for side, own in toggles.items():
            own += [w.ToggleButton(tooltip=f"Add it {side} the line.") for _ in names[len(own) :]]
            for toggle, text in zip(own, names, strict=False):
                toggle.description = text
            rows[side].children = own[: len(names)]
        titles = list(state.fit.result.proxies)
        made.offer({"": None} | {title: i for i, title in enumerate(titles)}, None)
        show(made, titles)

    state.follow(update, State.fit)
    lines = (
        box("bar", words("side", f"{side.capitalize()} the line"), rows[side]) for side in rows
    )
    adding = button("Add proxy", "Draw it, and put it in the downloads.", add)
    about = words(
        "hint", "With nothing below the line it is a sum, and otherwise ln(above / below)."
    )
    return box("group", *lines, box("bar", name, adding, made, about))
