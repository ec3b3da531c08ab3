"""The documents before and after the present one, for Undo and Redo."""

from collections.abc import Hashable

from .document import Document


class History:
    """Documents share all that they have in common, so every step can be kept."""

    def __init__(self, present: Document) -> None:
        self.present = present
        self.past: list[Document] = []
        self.future: list[Document] = []
        self._drag: Hashable = None

    def add(self, document: Document, drag: Hashable = None) -> None:
        """Documents that come one after another from the same `drag` make one step."""
        if document == self.present:
            return
        if drag is None or drag != self._drag:
            self.past.append(self.present)
        self.present, self.future, self._drag = document, [], drag
        if document == self.past[-1]:  # a drag that came back to where it began
            del self.past[-1]
            self._drag = None

    def end_drag(self) -> None:
        self._drag = None

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: list[Document], other: list[Document]) -> None:
        if source:
            other.append(self.present)
            self.present, self._drag = source.pop(), None
