"""Controls for a researcher's own data. Each is out of sight until the data call for it."""

from collections.abc import Callable, Iterable
from functools import partial

import ipywidgets as w

from ...figures.logs import group_sizes
from ...figures.theme import colour
from ...model.columns import depth_choices, group_choices
from ...model.dataset import Dataset
from ...model.errors import InputError
from ...model.joining import joined_columns
from ...model.naming import is_named
from ..state import State
from ..widgets.bound import control
from ..widgets.controls import TextBox, box, show, words


def column(
    state: State,
    name: str,
    among: Callable[[Dataset], Iterable[str]],
    value: Callable[[Dataset], str | None],
    none: str | None = None,
) -> w.Box:
    """A menu of some metadata columns for the field `name`. `none` stands for no column."""

    def options() -> dict[str, str | None]:
        names = [*among(state.data), value(state.data)] if state.data else []
        return {"(none)": none} | {name: name for name in names if name}

    def present() -> str | None:
        return (value(state.data) if state.data else None) or none

    return control(state, name, options, value=present, hint=False)


def columns(state: State) -> w.Box:
    """Which metadata tell cores apart, order the specimens, and colour them."""

    def groups() -> dict[str, str]:
        sizes = group_sizes(state.data) if state.data and state.data.group else {}
        return {f"{name} ({count:,})": name for name, count in sizes.items()}

    def places(data: Dataset) -> list[str]:
        """Tables are joined within each group, so they cannot bring one."""
        return group_choices(data.metadata.drop(columns=joined_columns(data)))

    def depths(data: Dataset) -> list[str]:
        return [*depth_choices(data.metadata), *data.metadata.select_dtypes("number")]

    return box(
        "group",
        column(state, "group", places, lambda data: data.group, ""),
        control(state, "groups", groups),
        column(state, "depth", depths, lambda data: data.depth, ""),
        column(state, "colour_by", lambda data: data.metadata, lambda _: state.column("colour_by")),
    )


def names(state: State) -> w.Box:
    """A box for each end member's name."""
    fields: list[TextBox] = []
    rows = box("group")
    widget = box("section", words("label", "Name the end members"), rows)

    def rename(k: int, text: str) -> None:
        if state.fit and k < len(state.fit.plain.end_members):
            try:
                state.change(labels=state.look.labels.with_name(state.fit.plain, k, text))
            except InputError as error:
                state.fail(str(error))
        update()

    def update() -> None:
        present = list(state.fit.result.end_members.index) if state.fit else []
        show(widget, present)
        for k in range(len(fields), len(present)):
            hint = "The name reaches every figure, table and download."
            fields.append(TextBox(f"EM{k + 1}", hint, partial(rename, k)).add_class("mad-name"))
            fields[k].layout.border_left = f"5px solid {colour(k)}"
        rows.children = fields[: len(present)]
        for field, name in zip(fields, present, strict=False):
            field.offer(name if is_named(name) else "")

    state.follow(update, State.fit)
    return widget
