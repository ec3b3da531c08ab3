"""How soon `madnmf` gives a page: to one visitor, and to a class.

One visitor is a page in Chromium. Thirty of those on the server's own machine would time the
browsers, so a class is scripted: each visitor fetches the page and all that Chromium fetched for
it, opens the kernel's websocket, and asks for the state of every widget.
"""

import asyncio
import json
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from statistics import median
from urllib.parse import urlsplit
from uuid import uuid4

import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from .browser import DRAWN, PLAIN_VOILA, App, chromium
from .browser import server as serving

CLASS = 30
QUIETLY = ("--no-browser", "--port=0")
_REPEATS = 3
_CONNECTIONS = 6  # as many as a browser opens to one server
_PATIENCE = 180  # seconds, after which a visitor counts as not served
_PROGRAM = """
import importlib, sys
sys.modules["rfc3987_syntax"] = None  # as `serve` does, before its imports
for name, value in {!r}.items():
    module, constant = name.split(".")
    vars(importlib.import_module("madnmf_widgets.server." + module))[constant] = value
from madnmf_widgets.cli import main
sys.exit(main())
"""


class Server(psutil.Popen):
    """A running `madnmf`, and what it has said."""

    said = ""

    def expect(self, pattern):
        while not (found := re.search(pattern, self.said)):
            if not (line := self.stdout.readline()):
                raise RuntimeError(f"The server ended without {pattern!r}:\n{self.said}")
            self.said += line
        return found

    @property
    def url(self):
        return self.expect(r"http://\S+")[0]


@contextmanager
def madnmf(*flags, constants=None, **options):
    """Yields the server once it has printed its address.

    `constants` replaces some of the server's, such as {"pool.ABANDONED": 5}.
    """
    command = [sys.executable, "-c", _PROGRAM.format(constants or {}), *map(str, flags)]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with Server(command, **output, **options) as server:
        try:
            server.expect("http://")
            yield server
        finally:
            with suppress(psutil.NoSuchProcess):
                server.terminate()


def kernel_id(page):
    return re.search(r'"kernelId": "([\w-]+)"', page)[1]


async def connect(url, page):
    address = f"{url}api/kernels/{kernel_id(page)}/channels?session_id={uuid4()}"
    return await websocket_connect(address.replace("http", "ws", 1))


def send(socket, kind, content, metadata=None):
    header = {"msg_id": str(uuid4()), "msg_type": kind, "session": "", "version": "5.3"}
    parts = {"header": header, "parent_header": {}, "metadata": metadata or {}, "content": content}
    socket.write_message(json.dumps({"channel": "shell", **parts}))


async def has_dashboard(socket, page):
    """Whether the kernel answers with the widget that the page names."""
    widget, comm = re.search(r'"model_id": "(\w+)"', page)[1], {"comm_id": uuid4().hex}
    opening = {**comm, "target_name": "jupyter.widget.control", "data": {}}
    send(socket, "comm_open", opening, {"version": "1.0.0"})
    send(socket, "comm_msg", {**comm, "data": {"method": "request_states"}})
    while message := await socket.read_message():
        text = message if isinstance(message, str) else message.decode(errors="replace")
        if "update_states" in text:
            return widget in text
    return False


async def _fetch_in_turn(url, files):
    """Over one connection, as a browser does. Tornado's client would open one for each file."""
    server = urlsplit(url)
    reader, writer = await asyncio.open_connection(server.hostname, server.port)
    headers = f"Host: {server.netloc}\r\nAccept-Encoding: gzip\r\n\r\n"
    with closing(writer):
        for file in files:
            writer.write(f"GET {server.path}{file} HTTP/1.1\r\n{headers}".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), file
            await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))


async def _visit(url, files):
    start, queue = time.perf_counter(), iter(files)
    with closing(AsyncHTTPClient(force_instance=True)) as client:
        page, *_ = await asyncio.gather(
            client.fetch(url, request_timeout=_PATIENCE),
            *(_fetch_in_turn(url, queue) for _ in range(_CONNECTIONS - 1)),
        )
    with closing(await connect(url, page.body.decode())) as socket:
        served = await has_dashboard(socket, page.body.decode())
    return time.perf_counter() - start if served else None


def crowd(url, count, files=()):
    """The seconds that each visitor waited, for those who got a working dashboard."""

    async def together():
        visits = (asyncio.wait_for(_visit(url, files), _PATIENCE) for _ in range(count))
        return await asyncio.gather(*visits, return_exceptions=True)

    with ThreadPoolExecutor(1) as thread:  # Playwright may be using this thread's loop
        waits = thread.submit(asyncio.run, together()).result()
    return [wait for wait in waits if isinstance(wait, float)]


def _first_figures(browser, url):
    """Seconds until every figure is drawn, and the files that it took."""
    start = time.perf_counter()
    app = App(browser, url, figures=0)
    app.page.wait_for_function(DRAWN)
    seconds = time.perf_counter() - start
    app.page.close()
    return seconds, [name.removeprefix(url) for name in app.requests if "/static/" in name]


def rows():
    """Each is (work, measured, target). They take about two minutes in all."""
    with chromium() as browser:
        browser.new_page().close()  # the browser's own start is not timed
        files = yield from _one_visitor(browser)
        yield from _plain_voila(browser)
    yield from _a_class(files)


def _one_visitor(browser):
    """Returns the files that a page loads."""
    launched, cold, warm = [], [], []
    for _ in range(_REPEATS):
        start = time.perf_counter()
        with madnmf(*QUIETLY) as server:
            launched.append(time.perf_counter() - start)
            cold.append(_first_figures(browser, server.url)[0])
            time.sleep(5)  # for the next spare kernel
            seconds, files = _first_figures(browser, server.url)
            warm.append(seconds)
    yield "first figures, empty cache, server running", f"{median(warm):.1f} s", "≤ 2.5 s"
    yield "first figures, the moment the server starts", f"{median(cold):.1f} s", "≤ 5 s"
    yield "from the command until the server starts", f"{median(launched):.1f} s", ""
    return files


def _plain_voila(browser):
    with serving(PLAIN_VOILA) as (url, _):
        waits = [_first_figures(browser, url)[0] for _ in range(_REPEATS)]
    yield "first figures under plain Voilà, empty cache", f"{median(waits):.1f} s", ""


def _a_class(files):
    alone = []
    for _ in range(_REPEATS):
        with madnmf(*QUIETLY) as server:
            alone += crowd(server.url, 1, files)
    with madnmf(*QUIETLY, f"--visitors={CLASS}") as server:
        memory = server.expect(r"ready, taking (\S+ MB)")[1]
        waits = crowd(server.url, CLASS, files)
    yield (
        f"{CLASS} scripted visitors at once with `--visitors {CLASS}`, once ready",
        f"{_outcome(waits)}; one alone at a cold start, {median(alone):.1f} s",
        "all served; the last within 3× one alone",
    )
    yield f"memory of {CLASS} ready kernels", memory, ""
    with madnmf(*QUIETLY) as server:
        server.expect("ready")
        waits = crowd(server.url, CLASS, files)
    yield f"{CLASS} scripted visitors at once without it", _outcome(waits), "all served"


def _outcome(waits):
    return f"{len(waits)} served, the last in {max(waits, default=float('nan')):.1f} s"


if __name__ == "__main__":
    for row in rows():
        print(*row, sep=" | ", flush=True)
