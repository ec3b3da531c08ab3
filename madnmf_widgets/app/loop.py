"""The kernel's event loop, which is the only place where widgets and the state are touched.

Under ipykernel 7.0 a widget that is set from another thread raises, and JupyterLab delivers
widgets' messages on a thread of their own. So inputs and results alike pass through `on_loop`.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from contextvars import Context, copy_context
from threading import RLock, Timer, get_ident
from typing import Any, NamedTuple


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
