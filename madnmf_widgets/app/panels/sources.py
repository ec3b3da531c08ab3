"""Sources that the researcher has sampled: picked or uploaded, then fixed in the fit or drawn."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...model.columns import group_labels
from ..settings import Uploads
from ..state import State
from ..widgets.controls import Menu, box, button, fold, offer, say, show, showing, words
from ..widgets.transfer import Uploader
from .editing import MOST_LISTED, as_loaded

_USES = {"Fixed in the fit": "held", "Only drawn": "drawn", "Remove": "remove"}


def known_sources(state: State) -> w.Box:
    """A fold with a menu for each source, and the means to add one."""
    menus: list[Menu] = []
    rows, note = box("group sources"), words("hint")

    def use(position: int, choice: str) -> None:
        if position < len(names := state.sources):
            _use(state, names[position], choice)

    def update() -> None:
        settings, names = state.settings, state.sources
        while len(menus) < len(names):
            menus.append(Menu("", "How this source is used.", partial(use, len(menus))))
        for menu, name in zip(menus, names, strict=False):
            menu.description = name
            menu.offer(_USES, "held" if name in settings.held_among(names) else "drawn")
        rows.children = menus[: len(names)]
        show(rows, names)
        idle = settings.held and not settings.held_among(names)
        say(note, escape("Only the automatic method can fix a source.") if idle else "")
        show(widget, names or not settings.simulated)

    picker = _picker(state)
    state.follow(lambda: show(picker, not state.settings.simulated), State.settings)
    hint = "Use sediment that you have sampled, such as a dune or a river."
    widget = fold("Known sources", hint, rows, note, picker, _uploader(state, "Upload a source…"))
    state.follow(update, State.settings, State.sources)
    return widget


def upload_bar(state: State) -> w.Box:
    about = words("hint", "Fit abundances to end members you have, or mix specimens from them.")
    return box("bar", _uploader(state, "Upload known end members…"), about)


def _uploader(state: State, label: str) -> Uploader:
    """Several curves are taken as all the end members. One joins those that are fitted."""
    worker = state.worker(state.fail)

    def read(files: Uploads) -> None:
        uploaded = replace(state.settings, known=files)
        worker.submit(partial(state.pipeline.uploaded_names, uploaded), partial(take, files))

    def take(files: Uploads, names: list[str]) -> None:
        sampled = dict(state.settings.sampled)
        if clash := [name for name in names if name in sampled]:
            state.fail(f"A source is already named {clash[0]!r}. Remove it first.")
        elif len(names) > 1 and not sampled:
            state.change(known=files, inherited=(), held=(), method="known")
        else:
            held = [name for name in state.settings.held if name in sampled]
            _hold(state, [*held, *names], known=files, inherited=())

    hint = "A table with one end member as each specimen, or a saved analysis."
    return Uploader(label, hint, read, state.fail)


def _picker(state: State) -> w.Box:
    choices = w.SelectMultiple(description="From", rows=5, tooltip="The source is their mean.")
    name = w.Text(description="Name", placeholder="such as Dune")

    def add(choice: str) -> None:
        if not (state.data and choices.value):
            state.fail("Pick the specimens or the group that sampled the source.")
            return
        title = " ".join(name.value.split())[:80] or choices.value[0][1]
        if title in state.sources:
            state.fail(f"A source is already named {title!r}. Give this one another name.")
            return
        specimens = as_loaded(state, [row for pick in choices.value for row in _rows(state, *pick)])
        sampled = (*state.settings.sampled, (title, specimens))
        if choice == "held":
            _hold(state, [*state.settings.held_among(state.sources), title], sampled=sampled)
        else:
            state.change(sampled=sampled, **_leaving_known(state))
        with showing():
            name.value, choices.value = "", ()

    def update() -> None:
        if (data := state.data) and not state.settings.simulated:
            groups = (
                group_labels(data.metadata[data.group]).value_counts(sort=False)
                if data.group
                else {}
            )
            options = {
                f"All of {group} ({size:,})": ("group", group) for group, size in groups.items()
            }
            options |= {name: ("specimen", name) for name in data.names[:MOST_LISTED]}
            offer(choices, options, choices.value)

    state.follow(update, State.data)
    adding = box(
        "bar",
        button("Fix in the fit", "Keep this curve, and fit the others.", partial(add, "held")),
        button("Only draw", "Draw it over the fitted end members.", partial(add, "drawn")),
    )
    hint = words("hint", "Ctrl-click or ⌘-click several, to take their mean.")
    return box("group", box("control", choices, hint), box("control", name), adding)


def _rows(state: State, kind: str, name: str) -> list[str]:
    """The specimens of one line of the list. A group and a specimen may share a name."""
    if kind == "specimen" or not (state.data and state.data.group):
        return [name]
    groups = group_labels(state.data.metadata[state.data.group])
    return list(groups.index[groups == name])


def _use(state: State, name: str, choice: str) -> None:
    settings = state.settings
    others = [other for other in settings.held_among(state.sources) if other != name]
    if choice == "held":
        _hold(state, [*others, name])
        return
    changes: dict[str, Any] = {}
    if choice == "remove":
        changes["sampled"] = tuple(source for source in settings.sampled if source[0] != name)
        changes["inherited"] = tuple(other for other in settings.inherited if other != name)
        if name not in (*dict(settings.sampled), *settings.inherited):  # a file goes as a whole
            changes["known"] = ()
            others = [o for o in others if o in (*dict(settings.sampled), *settings.inherited)]
    state.change(**changes | _leaving_known(state) | {"held": tuple(others)})


def _leaving_known(state: State) -> dict[str, Any]:
    """The method "known" holds every source, so to hold only some is the automatic method."""
    if state.settings.method != "known":
        return {}
    return {"method": "auto", "k": len(state.sources), "held": state.sources}


def _hold(state: State, names: list[str], **changes: Any) -> None:
    """Fix these sources, with at least one end member left to fit."""
    k = state.fit.result.settings["k"] if state.fit else None
    state.change(**changes, held=tuple(names), method="auto", k=k and max(k, len(names) + 1))
