"""Long work with a progress bar and a way to cancel it."""

from collections.abc import Callable
from html import escape
from typing import Generic, TypeVar

import ipywidgets as w

from ..state import State
from ..widgets.controls import WORKING, box, button, say, show, words

T = TypeVar("T")


class Task(Generic[T]):
    """`plan` is called at the start, and returns the work as the settings then stand."""

    def __init__(
        self,
        state: State,
        label: str,
        hint: str,
        plan: Callable[[], Callable[[], T]],
        done: Callable[[T], None],
    ) -> None:
        self._plan, self._done = plan, done
        self._bar, self._message = w.FloatProgress(max=1), words("warning")
        self._working = w.HTML(WORKING)
        self._start = button(label, hint, self.start)
        self._cancel = button("Cancel", "Stop this work.", self.cancel)
        self.worker = state.worker(self._display, on_progress=self._reached)
        parts = self._start, self._working, self._bar, self._cancel, self._message
        self.widget = box("task", *parts)
        self._display()

    def start(self) -> None:
        self.worker.submit(self._plan(), self._finish)
        self._reached(0)
        self._display()

    def cancel(self) -> None:
        self.worker.cancel()
        self._display()

    def _reached(self, share: float) -> None:
        self._bar.value = share

    def _finish(self, outcome: T) -> None:
        self._display()
        self._done(outcome)

    def _display(self, error: str = "") -> None:
        show(self._start, not self.worker.busy)
        for part in (self._working, self._bar, self._cancel):
            show(part, self.worker.busy)
        say(self._message, escape(error))
