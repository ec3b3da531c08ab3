"""The program that a kernel runs. Given no connection file, it forks kernels on request.

It shares its name with ipykernel's own launcher, so that a list of processes shows kernels as such.
"""

import gc
import os
import signal
import socket
import sys
from importlib import import_module
from typing import Any

from ipykernel.kernelapp import IPKernelApp
from traitlets.config import Config


class KernelApp(IPKernelApp):
    def load_config_file(self, *_: Any, **__: Any) -> None:
        """IPython's settings are for their owner's notebooks, not for a visitor's page."""


def _fork_on_request() -> str:
    """Returns the connection file in each child. The parent exits when the server has gone."""
    gc.disable()
    import_module("..app.page", __package__)
    gc.freeze()  # a child's collector would otherwise write to every shared page, and so copy it
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # leaves no zombies
    with socket.socket(fileno=os.dup(0)) as line, open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
        while request := line.recv(4096):
            if not (child := os.fork()):
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                return os.fsdecode(request)
            line.send(b"%d" % child)
    sys.exit()


def main(arguments: list[str]) -> None:
    # Every kernel would load the debugger, which no page can use.
    sys.modules["debugpy"] = None  # type: ignore[assignment]
    # The history is one database, which kernels would queue for.
    config = Config(HistoryManager={"enabled": False})
    if arguments:
        (file,) = arguments
    else:
        config.IPKernelApp.parent_handle = os.getpid()  # a kernel ends when this process does
        file = _fork_on_request()
    KernelApp.launch_instance(["-f", file, "--log-level=ERROR"], config=config)


if __name__ == "__main__":
    main(sys.argv[1:])
