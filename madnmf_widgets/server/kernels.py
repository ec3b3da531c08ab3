"""Starting a kernel with a dashboard in it, and ending it."""

import asyncio
import os
import time
from contextlib import suppress
from functools import partial
from queue import Empty
from typing import Any

import psutil
import zmq
from jupyter_client import KernelConnectionInfo
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.provisioning import LocalProvisioner
from jupyter_core.utils import ensure_async
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets import Instance

from .nursery import COMMAND, FORKS, Nursery

# All that a page may send. As in Voilà, it can work widgets but cannot run code.
_FROM_A_PAGE = ["comm_open", "comm_close", "comm_msg", "comm_info_request", "kernel_info_request"]
_TRIES = 3  # a kernel dies at birth if something else has just taken one of its ports
_LONGEST_SOCKET = 100  # bytes in a Unix socket's path: macOS allows 103, and a suffix is added
# The widgets' comm is registered by hand, since a forked kernel imported them before it was one.
_CODE = """\
import ipywidgets, madnmf_widgets
ipywidgets.register_comm_target()
app = madnmf_widgets.dashboard({paths!r} or None)
"""


class StartError(Exception):
    """A kernel did not produce a dashboard."""


class _ThisPython(KernelSpecManager):
    """Ignores installed kernels, which may belong to other environments."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(argv=[*COMMAND, "{connection_file}"])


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


class _Forking(LocalProvisioner):
    """Has the nursery fork a kernel, where Jupyter would start a new Python."""

    nursery = Instance(Nursery)

    async def launch_kernel(self, cmd: list[str], **_: Any) -> KernelConnectionInfo:
        self.pid = await asyncio.to_thread(self.nursery.fork, cmd[-1])
        self.process = _Forked(psutil.Process(self.pid))  # type: ignore[assignment]
        return self.connection_info


class _Manager(AsyncMappingKernelManager):
    nursery = Instance(Nursery)

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
        kernel, name, kernel_id = super().pre_start_kernel(kernel_name, kwargs)
        kernel.autorestart = False  # it would come back without its dashboard
        path = os.path.join(self.nursery.folder, kernel_id[:13])
        if os.name == "posix" and len(os.fsencode(path)) < _LONGEST_SOCKET:
            kernel.transport, kernel.ip = "ipc", path  # unlike a port, closed to other users
        provision = partial(_Forking, nursery=self.nursery) if FORKS else LocalProvisioner
        kernel.provisioner = provision(
            kernel_id=kernel_id, kernel_spec=kernel.kernel_spec, parent=kernel
        )
        return kernel, name, kernel_id


class Kernels:
    """Each kernel's dashboard opens on the files at `paths`."""

    patience = 300  # seconds for a kernel to read the data and build its dashboard

    def __init__(self, nursery: Nursery, paths: list[str]) -> None:
        self._nursery, self._code = nursery, _CODE.format(paths=paths)
        self.manager = _Manager(
            root_dir=nursery.folder,
            connection_dir=nursery.folder,
            allowed_message_types=_FROM_A_PAGE,
        )
        self.manager.nursery = nursery
        self.manager.kernel_spec_manager = _ThisPython(parent=self.manager)
        context = self.manager.context  # by default it has too few sockets for a large class
        context.set(zmq.MAX_SOCKETS, context.get(zmq.SOCKET_LIMIT))

    async def start(self, kernel_id: str) -> str:
        """Returns the id of the dashboard's widget."""
        for _ in range(_TRIES):
            try:
                await self.manager.start_kernel(
                    kernel_id=kernel_id, cwd=self._nursery.folder, env=self._nursery.environment
                )
                return await self._build(kernel_id)
            except (OSError, psutil.Error, zmq.ZMQError) as error:
                reason = f"A kernel could not be started: {error}."
                await self.stop(kernel_id)
        raise StartError(reason)

    async def _build(self, kernel_id: str) -> str:
        """The widget's id comes in the reply itself: a kernel's broadcast output can be lost."""
        client = self.manager.get_kernel(kernel_id).client()
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        try:
            client.execute(self._code, silent=True, user_expressions={"id": "app.model_id"})
            reply = await self._reply(kernel_id, client)
        finally:
            client.shell_channel.stop()
        if reply["status"] != "ok":
            raise StartError(reply["evalue"] or reply["ename"])
        return reply["user_expressions"]["id"]["data"]["text/plain"].strip("'")

    async def _reply(self, kernel_id: str, client: Any) -> dict[str, Any]:
        start = time.monotonic()
        while await self.is_alive(kernel_id):
            with suppress(Empty):
                return (await client.get_shell_msg(timeout=0.5))["content"]
            if time.monotonic() - start > self.patience:
                raise StartError(f"A kernel gave no dashboard in {self.patience} s.")
        raise ChildProcessError("it ended at once")

    async def is_alive(self, kernel_id: str) -> bool:
        if kernel_id not in self.manager:
            return False
        return await ensure_async(self.manager.get_kernel(kernel_id).is_alive())

    async def stop(self, kernel_id: str) -> None:
        """At once, since a kernel has nothing to save."""
        if kernel_id in self.manager:
            await self.manager.shutdown_kernel(kernel_id, now=True)

    def close(self) -> None:
        """Left to the garbage collector, ZeroMQ can wait for ever on a socket left open."""
        self.manager.context.destroy(linger=0)
