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
    """The button that copies it. Only a Voilà page has an address of its own to use."""

    _esm = asset("clipboard.js", "address.js")
    query = traitlets.Unicode().tag(sync=True)
    keys_used = traitlets.Tuple(links.KEYS).tag(sync=True)

    def __init__(self, state: State, tabs: Collection[str]) -> None:
        super().__init__(_dom_classes=["mad-address"])
        self._state, self._tabs = state, tabs
        self._opening = self._present()
        state.follow(self._follow, State.settings, State.tab, State.lesson)
        on_message(self, self._open)

    def _present(self) -> links.Link:
        return links.Link(self._state.settings, self._state.tab, self._state.lesson)

    def _follow(self) -> None:
        self.query = links.query_of(self._present(), self._opening)

    def _open(self, message: dict[str, Any], _: object) -> None:
        state = self._state
        link, problems = links.parse(message["query"], self._opening, self._tabs, len(notebooks()))
        if link.settings != state.settings:
            state.start_from(link.settings)

        def show() -> None:
            with state.hold_trait_notifications():
                state.tab, state.lesson, state.notice = link.tab, link.lesson, " ".join(problems)
            self.send({"opened": True})

        state.once_settled(show)
