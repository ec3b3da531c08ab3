"""Work off the kernel's main thread, where the newest request always wins."""

import logging
import time
from collections.abc import Callable
from threading import Event, Lock, Thread
from typing import Any

from ..model.errors import InputError
from ..solver.progress import Listener, watch

_log = logging.getLogger(__name__)


class _CancelledError(Exception):
    pass


def in_words(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    _log.debug("Unexpected failure", exc_info=error)
    return f"That failed unexpectedly ({type(error).__name__}: {error}). Try other settings."


class Worker:
    """Runs one job at a time, and of those waiting only the last.

    A job that has been overtaken is cancelled once it has run for `patience` seconds: quick refits
    finish, so the figures move during a drag. Jobs pause while the worker `behind` is busy.
    """

    def __init__(
        self,
        on_error: Callable[[str], None],
        *,
        on_progress: Listener | None = None,
        patience: float = 0.0,
        behind: "Worker | None" = None,
    ) -> None:
        self._on_error, self._on_progress = on_error, on_progress
        self._patience, self._behind = patience, behind
        self._lock = Lock()
        self._waiting: Callable[[], Any] | None = None
        self._started = self._reported = 0.0
        self.idle = Event()
        self.idle.set()

    @property
    def overtaken(self) -> bool:
        return self._waiting is not None

    def submit(self, job: Callable[[], Any]) -> None:
        with self._lock:
            self._waiting = job
            if self.idle.is_set():
                self.idle.clear()
                Thread(target=self._work, daemon=True).start()

    def checkpoint(self, share: float) -> None:
        if self._behind:
            self._behind.idle.wait()
        now = time.monotonic()
        if self.overtaken and now - self._started >= self._patience:
            raise _CancelledError
        if self._on_progress and now - self._reported > 0.2:
            self._reported = now
            self._on_progress(share)

    def _work(self) -> None:
        while True:
            with self._lock:
                job, self._waiting = self._waiting, None
                if job is None:
                    self.idle.set()
                    return
            self._started = self._reported = time.monotonic()
            try:
                with watch(self.checkpoint):
                    job()
            except _CancelledError:
                pass
            except Exception as error:  # the page must outlive any failure
                if not self.overtaken:
                    self._on_error(in_words(error))
