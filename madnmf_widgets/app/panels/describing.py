"""Controls for a researcher's own data. Each is out of sight until the data call for it."""

from functools import partial

import ipywidgets as w

from ...figures.logs import group_sizes
from ...figures.theme import colour
from ...model.columns import depth_choices, group_choices
from ...model.errors import InputError
from ...model.naming import is_named
from ..state import State
from ..widgets.controls import Menu, box, offer, on_input, show, showing, words


def columns(state: State) -> w.Box:
    """Which metadata tell cores apart, order the specimens, and colour them."""
    hint = "The column that tells cores, sites or sections apart."
    group = Menu("Group", hint, lambda name: state.change(group=name or ""))
    hint = "The column that orders the specimens."
    depth = Menu("Depth or age", hint, lambda name: state.change(depth=name or ""))
    hint = "The column that colours the specimens in the plane, ternary and C-M diagrams."
    by = Menu("Colour by", hint, partial(state.set_trait, "colour_by"))
    cores = w.SelectMultiple(description="Show", rows=4, tooltip="The groups to draw side by side.")
    on_input(cores, partial(state.set_trait, "groups"))
    picking = box("control", cores, words("hint", "Ctrl-click or ⌘-click to add or remove one."))
    menus = {menu: box("control", menu) for menu in (group, depth, by)}
    widget = box("group", menus[group], picking, menus[depth], menus[by])

    def update() -> None:
        show(widget, own := not state.settings.simulated and state.data is not None)
        if not (own and (data := state.data)):
            return
        numeric = data.metadata.select_dtypes("number")
        for menu, names, chosen in (
            (group, group_choices(data.metadata), data.group),
            (depth, [*depth_choices(data.metadata), *numeric], data.depth),
            (by, list(data.metadata), state.colour_by),
        ):
            known = {name: name for name in [*names, chosen] if name}
            menu.offer({"(none)": None} | known, chosen)
            show(menus[menu], known)
        sizes = group_sizes(data) if data.group else {}
        offer(cores, {f"{name} ({count:,})": name for name, count in sizes.items()}, state.groups)
        show(picking, len(sizes) > 1)

    state.follow(update, State.data, State.colour_by, State.groups)
    return widget


def names(state: State) -> w.Box:
    """A box for each end member's name."""
    fields: list[w.Text] = []
    rows = box("group")
    widget = box("section", words("label", "Name the end members"), rows)

    def rename(k: int, text: str) -> None:
        if state.fit and k < len(present := state.fit.result.end_members.index):
            try:
                state.relabel(state.fit.result.rename({present[k]: text.strip() or f"EM{k + 1}"}))
            except InputError as error:
                state.fail(str(error))
                update()

    def update() -> None:
        show(widget, state.fit and not state.fit.settings.simulated)
        if not state.fit or state.fit.settings.simulated:
            return
        present = list(state.fit.result.end_members.index)
        for k in range(len(fields), len(present)):
            field = w.Text(
                description=f"EM{k + 1}", continuous_update=False, _dom_classes=["mad-name"]
            )
            field.tooltip = "The name reaches every figure, table and download."
            field.layout.border_left = f"5px solid {colour(k)}"
            on_input(field, partial(rename, k))
            fields.append(field)
        rows.children = fields[: len(present)]
        with showing():
            for field, name in zip(fields, present, strict=False):
                field.value = name if is_named(name) else ""

    state.follow(update, State.fit)
    return widget
