"""A forked process, in the form that Jupyter expects of a kernel's."""

import asyncio
from contextlib import suppress
from typing import Any

import psutil
from jupyter_client import KernelConnectionInfo
from jupyter_client.provisioning import LocalProvisioner
from traitlets import Instance

from .nursery import Nursery


class _Forked:
    """The part of `Popen` that Jupyter uses, for a process that is not our own child."""

    stdin = stdout = stderr = None

    def __init__(self, process: psutil.Process) -> None:
        self._process = process

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    wait = poll  # Jupyter waits only once polling has shown the end

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.send_signal(number)


class ForkingProvisioner(LocalProvisioner):
    nursery = Instance(Nursery)

    async def launch_kernel(self, cmd: list[str], **_: Any) -> KernelConnectionInfo:
        self.pid = await asyncio.to_thread(self.nursery.fork, cmd[-1])
        self.process = _Forked(psutil.Process(self.pid))  # type: ignore[assignment]
        return self.connection_info
