"""Scheduling: slow work runs on threads, and widgets are touched only on the kernel's loop.

Under ipykernel 7.0 a widget that is set from another thread raises, and JupyterLab delivers
widgets' messages on a thread of their own. So inputs and results alike pass through `on_loop`.
"""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import Context, copy_context
from threading import Event, Lock, RLock, Thread, Timer, get_ident
from typing import Any, NamedTuple, TypeVar

from ..model.errors import InputError
from ..solver.progress import Listener, watch

T = TypeVar("T")

_log = logging.getLogger(__name__)
_BETWEEN_REPORTS = 0.2  # seconds
_LONGEST_PAUSE = 0.1  # never for good: the worker in front may need a lock that this job holds


class _Home(NamedTuple):
    loop: asyncio.AbstractEventLoop
    thread: int
    context: Context  # ipykernel keeps the message being answered in a context variable


_home: _Home | None = None
_turn = RLock()  # with no kernel, as in a script, threads take turns instead


def adopt() -> None:
    """Make the kernel's loop, which is running this cell, the home of all later calls."""
    from IPython import get_ipython

    global _home
    if _home is None and hasattr(get_ipython(), "kernel"):
        with suppress(RuntimeError):  # a kernel with no asyncio loop
            _home = _Home(asyncio.get_running_loop(), get_ident(), copy_context())


def on_loop(action: Callable[..., object], *arguments: Any) -> None:
    """Run `action` at once if this is the loop, and otherwise as soon as the loop is free."""
    if _home is None or _home.thread == get_ident():
        with _turn:
            action(*arguments)
    else:
        with suppress(RuntimeError):  # the kernel is shutting down
            _home.loop.call_soon_threadsafe(action, *arguments, context=_home.context.copy())


def later(seconds: float, action: Callable[[], object]) -> Timer:
    timer = Timer(seconds, on_loop, [action])
    timer.daemon = True
    timer.start()
    return timer


class _Cancelled(BaseException):
    """Not an Exception, so that no handler inside the work can swallow it."""


class _Job(NamedTuple):
    work: Callable[[], Any]
    then: Callable[[Any], None]


def in_words(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    _log.debug("Unexpected failure", exc_info=error)
    return f"That failed unexpectedly ({type(error).__name__}: {error}). Try other settings."


class Worker:
    """Runs one job at a time, and of those waiting only the last. Its callbacks run on the loop.

    An overtaken job is dropped, unless it ends within `patience` seconds: quick refits finish, so
    the figures move during a drag. Jobs pause while the worker `behind` is busy.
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
        self._waiting: _Job | None = None
        self._wanted: _Job | None = None  # the newest, until it has been answered
        self.idle = Event()
        self.idle.set()

    @property
    def busy(self) -> bool:
        """Whether an answer is still to come."""
        return self._wanted is not None

    def submit(self, work: Callable[[], T], then: Callable[[T], None]) -> None:
        """`work` runs on another thread, so it must touch no widget. `then` gets its value."""
        with self._lock:
            job = self._waiting = self._wanted = _Job(work, then)
            if not self.idle.is_set():
                return
            self.idle.clear()
        try:
            Thread(target=self._work, daemon=True).start()
        except RuntimeError as error:  # the system has no more threads to give
            self.idle.set()
            self._fail(job, error)

    def cancel(self) -> None:
        with self._lock:
            self._waiting = self._wanted = None

    def _work(self) -> None:
        while True:
            with self._lock:
                job, self._waiting = self._waiting, None
                if job is None:
                    self.idle.set()
                    return
            try:
                with watch(self._checkpoint(job)):
                    value = job.work()
            except _Cancelled:
                pass
            except BaseException as error:  # the page must outlive any failure
                on_loop(self._fail, job, error)
            else:
                on_loop(self._finish, job, value)

    def _checkpoint(self, job: _Job) -> Listener:
        started = reported = time.monotonic()

        def check(share: float) -> None:
            nonlocal reported
            if self._behind:
                self._behind.idle.wait(_LONGEST_PAUSE)
            now = time.monotonic()
            if job is not self._wanted and now - started >= self._patience:
                raise _Cancelled
            if now - reported > _BETWEEN_REPORTS:
                reported = now
                on_loop(self._report, job, share)

        return check

    def _report(self, job: _Job, share: float) -> None:
        if self._on_progress and job is self._wanted:
            self._on_progress(share)

    def _finish(self, job: _Job, value: Any) -> None:
        if job is self._wanted:
            self._wanted = None
        elif not self._patience:
            return
        try:
            job.then(value)
        except Exception as error:
            self._say(error)

    def _fail(self, job: _Job, error: BaseException) -> None:
        if job is self._wanted:
            self._wanted = None
            self._say(error)

    def _say(self, error: BaseException) -> None:
        try:
            self._on_error(in_words(error))
        except Exception:
            _log.exception("A failure could not be shown")
