"""The page's address, which opens on the settings that it holds and then follows the controls."""

from collections.abc import Collection
from typing import Any

import anywidget
import traitlets

from .. import links
from ..lessons.notebooks import notebooks
from ..state import State
from . import asset
from .controls import on_message


class Address(anywidget.AnyWidget):
    """It has nothing to show. The page sends its query once all the widgets are restored."""

    _esm = asset("restoring.js", "address.js")
    query = traitlets.Unicode().tag(sync=True)
    keys_used = traitlets.Tuple(links.KEYS).tag(sync=True)

    def __init__(self, state: State, tabs: Collection[str]) -> None:
        super().__init__(_dom_classes=["mad-hidden"])
        self._state, self._tabs = state, tabs
        self._opening = self._present()
        state.follow(self._follow, State.settings, State.tab, State.lesson, State.core)
        on_message(self, self._receive)

    def _present(self) -> links.Link:
        state = self._state
        return links.Link(state.settings, state.tab, state.lesson, state.core)

    def _follow(self) -> None:
        self.query = links.query_of(self._present(), self._opening)

    def _receive(self, message: dict[str, Any], _: object) -> None:
        query = message["open"] if "open" in message else message["travel"]
        link, problems = links.parse(query, self._opening, self._tabs, len(notebooks()))
        if "open" in message:
            self._open(link, problems)
        else:  # Back and Forward go between the dashboard and a lesson, and undo no work
            self._state.core = link.core if link.lesson else self._state.core
            self._state.lesson = link.lesson
            self.send({"opened": True})

    def _open(self, link: links.Link, problems: list[str]) -> None:
        state = self._state
        if link.settings != state.settings:
            state.start_from(link.settings)

        def show() -> None:
            with state.hold_trait_notifications():
                state.tab, state.core, state.lesson = link.tab, link.core, link.lesson
                state.notice = " ".join(problems)
            self.send({"opened": True})

        state.once_settled(show)
