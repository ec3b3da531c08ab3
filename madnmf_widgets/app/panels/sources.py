"""Sources that the researcher has sampled: picked or uploaded, then fixed in the fit or drawn."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...model.columns import group_labels
from ..state import State
from ..uploads import Uploads
from ..widgets.bound import control
from ..widgets.controls import Menu, box, button, fold, say, show, words
from ..widgets.transfer import Uploader
from .editing import MOST_LISTED, as_loaded

_USES = {"Fixed in the fit": True, "Only drawn": False}


def known_sources(state: State) -> w.Box:
    """A fold with a row for each source, and the means to add one."""
    pool: list[w.Box] = []
    rows, note = box("group sources"), words("hint")

    def row(position: int) -> w.Box:
        def act(action: Callable[..., None], *arguments: bool) -> None:
            if position < len(names := state.sources):
                action(state, names[position], *arguments)

        menu = Menu("", "How this source is used.", partial(act, _use))
        return box("number", menu, button("Remove", "Forget this source.", partial(act, _remove)))

    def update() -> None:
        settings, names = state.settings, state.sources
        pool.extend(map(row, range(len(pool), len(names))))
        for own, name in zip(pool, names, strict=False):
            own.children[0].description = name
            own.children[0].offer(_USES, name in settings.held_among(names))
        rows.children = pool[: len(names)]
        show(rows, names)
        idle = settings.held and not settings.held_among(names)
        say(note, escape("Only the automatic method can fix a source.") if idle else "")
        show(picker, not settings.simulated)
        show(widget, (names or not settings.simulated) and settings.source != "known")

    picker = _picker(state)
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
        taking = partial(take, state.document.data, files)
        worker.submit(partial(state.pipeline.uploaded_names, uploaded), taking)

    def take(meant_for: str, files: Uploads, names: list[str]) -> None:
        sampled = dict(state.settings.sampled)
        if meant_for != state.document.data:
            state.fail(f"{files[0].name} was meant for other data than these. Upload it again.")
        elif clash := [name for name in names if name in sampled]:
            state.fail(f"A source is already named {clash[0]!r}. Remove it first.")
        elif len(names) > 1 and not sampled:
            state.change(known=files, inherited=(), held=(), method="known")
        else:
            held = [name for name in state.settings.held if name in sampled]
            _hold(state, [*held, *names], known=files, inherited=())

    hint = "A table with one end member as each specimen, or a saved analysis."
    return Uploader(label, hint, read, state.fail)


def _picker(state: State) -> w.Box:
    def lines() -> dict[str, list[str]]:
        """The specimens of each line in the list: whole groups first, and then each alone."""
        if not (data := state.data) or state.settings.simulated:
            return {}
        labels = group_labels(data.metadata[data.group]) if data.group else None
        groups = {} if labels is None else labels.groupby(labels, sort=False, observed=True).groups
        whole = {f"All of {group} ({len(rows):,})": list(rows) for group, rows in groups.items()}
        return whole | {name: [name] for name in data.names[:MOST_LISTED]}

    def add(is_held: bool) -> None:
        listed = lines()
        if not (picked := [line for line in state.look.picked if line in listed]):
            state.fail("Pick the specimens or the group that sampled the source.")
            return
        title = " ".join((state.look.source_name or picked[0]).split())[:80]
        if title in state.sources:
            state.fail(f"A source is already named {title!r}. Give this one another name.")
            return
        specimens = as_loaded(state, [row for line in picked for row in listed[line]])
        sampled = (*state.settings.sampled, (title, specimens))
        changes: dict[str, Any] = {"sampled": sampled, "picked": (), "source_name": None}
        if is_held:
            _hold(state, [*state.settings.held_among(state.sources), title], **changes)
        else:
            state.change(**changes | _leaving_known(state))

    return box(
        "group",
        control(state, "picked", lambda: {line: line for line in lines()}),
        control(state, "source_name", hint=False),
        box(
            "bar",
            button("Fix in the fit", "Keep this curve, and fit the others.", partial(add, True)),
            button("Only draw", "Draw it over the fitted end members.", partial(add, False)),
        ),
    )


def _use(state: State, name: str, is_held: bool, **changes: Any) -> None:
    others = [other for other in state.settings.held_among(state.sources) if other != name]
    if is_held:
        _hold(state, [*others, name])
    else:
        state.change(**_leaving_known(state) | {"held": tuple(others)} | changes)


def _remove(state: State, name: str) -> None:
    settings = state.settings
    sampled = tuple(source for source in settings.sampled if source[0] != name)
    inherited = tuple(other for other in settings.inherited if other != name)
    if name in (of_data := (*dict(settings.sampled), *settings.inherited)):
        _use(state, name, False, sampled=sampled, inherited=inherited)
    else:  # a file goes as a whole
        held = tuple(other for other in settings.held_among(state.sources) if other in of_data)
        _use(state, name, False, known=(), held=held)


def _leaving_known(state: State) -> dict[str, Any]:
    """The method "known" holds every source, so to hold only some is the automatic method."""
    if state.settings.method != "known":
        return {}
    return {"method": "auto", "k": len(state.sources), "held": state.sources}


def _hold(state: State, names: list[str], **changes: Any) -> None:
    """Fix these sources, with at least one end member left to fit."""
    k = state.fit.result.settings["k"] if state.fit else None
    state.change(**changes, held=tuple(names), method="auto", k=k and max(k, len(names) + 1))
