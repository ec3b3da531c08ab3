"""Progress and cancellation for long loops, without a callback in every signature."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def watch(listener: Listener | None) -> Iterator[None]:
    """Tell `listener` the share done of the work inside. It cancels the work by raising."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(share: float) -> None:
    if listener := _listener.get():
        listener(share)


@contextmanager
def progress_between(start: float, end: float) -> Iterator[None]:
    """The work inside is the stretch from `start` to `end` of the whole."""
    outer = _listener.get()
    with watch(outer and (lambda share: outer(start + share * (end - start)))):
        yield


def map_with_progress(work: Callable[..., T], items: Collection[object]) -> list[T]:
    """Map `work` over `items`, giving each an equal part of the progress."""
    results: list[T] = []
    for done, item in enumerate(items):
        with progress_between(done / len(items), (done + 1) / len(items)):
            report(0.0)
            results.append(work(item))
    return results
