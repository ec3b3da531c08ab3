"""The document's ties to the browser: the address, the tab's storage, and the keys for Undo."""

from collections.abc import Collection
from typing import Any

import anywidget
import traitlets

from ...figures.browser import widget_script
from ...model.errors import InputError
from .. import links, storage
from ..document import Document
from ..state import State
from .controls import on_message


class Address(anywidget.AnyWidget):
    """It has nothing to show. Once all the widgets are restored, the page says what to open."""

    _esm = widget_script("app/static/address.js")
    keys_used = traitlets.Tuple(links.KEYS).tag(sync=True)
    query = traitlets.Unicode().tag(sync=True)
    left_out = traitlets.Unicode().tag(sync=True)
    kept = traitlets.Unicode(help="The document, or nothing if it is as it opens.").tag(sync=True)
    files = traitlets.Tuple(help="The digests of the uploads to keep beside it.").tag(sync=True)

    def __init__(self, state: State, tabs: Collection[str]) -> None:
        super().__init__(_dom_classes=["mad-hidden"])
        self._state, self._tabs, self._is_opening = state, tabs, False
        state.follow(self._follow, State.document)
        state.follow(self._reveal, State.fit, State.busy)
        on_message(self, self._receive)

    def _follow(self) -> None:
        document, opening = self._state.document, self._state.opening
        given = storage.uploads_in(opening)
        with self.hold_sync():
            self.query = links.query_of(document, opening)
            self.left_out = links.left_out(document, opening)
            self.kept = "" if document == opening else storage.written(document, opening)
            self.files = tuple(key for key in storage.uploads_in(document) if key not in given)

    def _receive(self, message: dict[str, Any], _: object) -> None:
        state = self._state
        match message:
            case {"open": query, "kept": kept, "files": files}:
                self._open(query, kept, files, message.get("returning", False))
            case {"travel": query}:
                state.change(**self._place(query, state.document))
                self.send({"opened": True})
            case {"want": digest} if upload := storage.uploads_in(state.document).get(digest):
                self.send({"digest": digest, "file": storage.packed(upload)})
            case {"unkept": digests}:
                state.unkept = tuple(digests)
            case {"refused": True}:
                state.fail("The browser refuses to keep your work, so a reload would lose it.")
            case {"do": "undo"}:
                state.undo()
            case {"do": "redo"}:
                state.redo()
            case {"do": "grip"}:
                state.grip()

    def _place(self, query: str, document: Document) -> dict[str, Any]:
        """Back and Forward go to and from a lesson, and undo no work."""
        there, _ = links.followed(query, document, self._state.opening, self._tabs)
        return {"lesson": there.lesson, "core": there.core}

    def _open(self, query: str, kept: str | None, files: dict[str, str], returning: bool) -> None:
        """What was kept comes first. A link is then a step from there, so it can be undone."""
        state, problems = self._state, []
        try:
            document = storage.restored(kept, files, state.opening) if kept else state.document
        except InputError as error:
            document, problems = state.document, [str(error)]
        linked = document
        if returning:  # to an address that this page wrote, which is no newer than what was kept
            linked = document = document.changed(**self._place(query, document))
        elif query:
            linked, bad_values = links.followed(query, document, state.opening, self._tabs)
            problems += bad_values
        state.resume(document if kept else linked)
        state.show(linked)
        if kept and linked.works.get(document.data) != document.work:
            problems.append("This link replaced settings of yours. Undo brings them back.")
        state.fail(" ".join(problems))
        self._is_opening = True
        self._reveal()

    def _reveal(self) -> None:
        """The page is hidden until the default figures have gone, but not for a slow fit."""
        state = self._state
        if self._is_opening and (not state.busy or not state.fit or state.is_provisional):
            self._is_opening = False
            self.send({"opened": True})
