"""Where kernels' processes come from.

On Linux they are forked from one process that has done the imports, and share its memory.
Windows cannot fork, and macOS's own libraries do not survive it, so there each starts afresh.
"""

import os
import socket
import subprocess
import sys
from threading import Lock

FORKS = sys.platform == "linux"
COMMAND = [sys.executable, "-m", f"{__package__}.ipykernel_launcher"]


class Nursery:
    """Kernels run in `folder`, which is empty and private."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        # Small matrices gain nothing from threads, and visitors would compete for them.
        threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
        self.environment = threads | dict(os.environ) | {"IPYTHONDIR": folder}
        self._lock = Lock()
        if FORKS:
            self._start()

    def _start(self) -> None:
        self._line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._parent = subprocess.Popen(
                COMMAND,
                stdin=theirs.fileno(),
                cwd=self.folder,
                env=self.environment,
                start_new_session=True,  # Ctrl-C is for the server, which then ends the kernels
            )

    def fork(self, connection_file: str) -> int:
        """Start a kernel, and return its process's id. Blocks until the imports are done."""
        with self._lock:
            if self._parent.poll() is not None:
                self._line.close()
                self._start()
            self._line.send(os.fsencode(connection_file))
            if not (answer := self._line.recv(32)):
                self._parent.wait()
                raise ConnectionError("the process that starts kernels has ended")
            return int(answer)

    def close(self) -> None:
        if FORKS:
            self._parent.kill()
            self._parent.wait()
            self._line.close()
