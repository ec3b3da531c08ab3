"""Long work with a progress bar and a way to cancel it."""

from collections.abc import Callable
from html import escape
from typing import Generic, TypeVar

import ipywidgets as w

from ..controls import box, button, say, show, words
from ..state import State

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
        self._state, self._plan, self._done = state, plan, done
        self._bar, self._message = w.FloatProgress(max=1), words("warning")
        self._start = button(label, hint, self.start)
        self._cancel = button("Cancel", "Stop this work.", self.cancel)
        self.worker = state.worker(
            self._end, on_progress=lambda share: setattr(self._bar, "value", share)
        )
        self.widget = box("task", self._start, self._bar, self._cancel, self._message)
        self._end()

    def start(self) -> None:
        work = self._plan()

        def job() -> None:
            outcome = work()
            with self._state.lock:
                if not self.worker.overtaken:
                    self._done(outcome)
                    self._end()

        with self._state.lock:
            self.worker.submit(job)
            self._bar.value = 0
            self._display(True, "")

    def cancel(self) -> None:
        self.worker.submit(self._end)

    def _end(self, error: str = "") -> None:
        self._display(False, error)

    def _display(self, running: bool, error: str) -> None:
        show(self._start, not running)
        show(self._bar, running)
        show(self._cancel, running)
        say(self._message, escape(error))
