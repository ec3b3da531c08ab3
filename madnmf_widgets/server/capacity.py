"""How many kernels this machine can hold."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

from ..model.errors import InputError
from .nursery import FORKS

_USUAL_CEILING = 64  # two classes and their teachers
_LATECOMERS = 10  # places beyond --visitors
# Bytes allowed for a kernel in use: above the measured size, to leave room for a visitor's files.
_ALLOWANCE = 100e6 if FORKS else 250e6
_SHARE = 0.75  # of the machine's memory that kernels may take
_SOCKETS = 64  # files open in the server for one visitor: a generous count
# On Windows the loop watches at most 512 sockets, and a visitor whose page is loading holds about
# 12. Forty leave a few for the server itself.
_MOST_ON_WINDOWS = 40
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def ceiling(visitors: int | None) -> int:
    """The most kernels to run at once."""
    memory = _memory()
    room = max(1, int(_SHARE * memory / _ALLOWANCE))
    if visitors is not None and visitors < 1:
        raise InputError(f"--visitors must be 1 or more, not {visitors}.")
    if visitors is not None and visitors > room:
        raise InputError(
            f"This machine's {memory / 1e9:.1f} GB of memory cannot hold {visitors} kernels. "
            f"Ask for --visitors {room} or fewer."
        )
    if sys.platform == "win32":
        if visitors is not None and visitors > _MOST_ON_WINDOWS:
            raise InputError(
                f"On Windows one server has sockets for {_MOST_ON_WINDOWS} visitors, not "
                f"{visitors}. Start a second on another --port for the rest."
            )
        room = min(room, _MOST_ON_WINDOWS)
    return min(room, max(_USUAL_CEILING, (visitors or 0) + _LATECOMERS))


def _memory() -> int:
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text(encoding="ascii")))
    return min(limits)


def allow_sockets(kernels: int) -> None:
    """A class needs more open files than the usual limit: 1,024 on Linux and 256 on macOS."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 256 + _SOCKETS * kernels
        if 0 <= soft < wanted:
            with suppress(OSError, ValueError):
                allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
                resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))


def kernels_memory() -> int:
    """Bytes taken by this process's kernels, with shared pages counted once."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if any("ipykernel" in word for word in process.cmdline()):  # not the browser
                total += process.memory_full_info().pss if FORKS else process.memory_info().rss
    return total
