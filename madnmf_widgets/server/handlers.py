"""A visitor's requests: the page, its websockets, and its goodbye."""

import asyncio
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.base.websocket import WebSocketMixin
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado import web
from tornado.websocket import WebSocketHandler

from .pool import Place, Pool

_RETRY = 15  # seconds until a visitor who was turned away tries again
_GOING_AWAY = 1001  # a browser's reason for closing a websocket, when its page is closed
_PAGES = jinja2.Environment(
    loader=jinja2.FileSystemLoader([Path(__file__).parent / at for at in ("pages", "template")]),
    autoescape=True,
)


class _Handler(JupyterHandler):
    """Jupyter's handler checks the Host header."""

    @property
    def pool(self) -> Pool:
        return self.settings["pool"]

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        web.RequestHandler.write_error(self, status_code, **kwargs)


class PageHandler(_Handler):
    """Sends the start of the page at once, so that its scripts load while its kernel starts."""

    _place: Place | None = None  # given up if the visitor goes before the page is whole

    def head(self) -> None:
        """A health check takes no kernel."""

    async def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("X-Accel-Buffering", "no")  # nginx would hold the start back
        place = self._place = await self.pool.take()
        if place is None:
            self.set_status(503)
            self.set_header("Retry-After", _RETRY)
            self._send("full", ceiling=self.pool.ceiling, retry=_RETRY)
        elif self.pool.failure and not await place.started():
            # After one failure another is likely, so the status waits for the outcome.
            self.set_status(500)
            self._send("notice")
            self._fail()
        else:
            self._send("start", page=self.settings["page"] | {"kernelId": place.kernel_id})
            await self._see_through(place)

    async def _see_through(self, place: Place) -> None:
        """Report the queue until there is a dashboard, a failure, or no visitor any more."""
        while self._place and not place.settled.is_set():
            self._send("queue", ahead=self.pool.ahead_of(place))
            self.flush()
            with suppress(TimeoutError):
                await asyncio.wait_for(place.settled.wait(), 1)
        if self._place and place.widget:
            self._place = None  # from here on, the page's websockets hold it
            place.leave()
            self._send("dashboard", widget=place.widget)
        elif self._place:
            self._fail()

    def on_connection_close(self) -> None:
        if self._place:
            self.pool.release(self._place.kernel_id)
            self._place = None

    def _fail(self) -> None:
        print(f"madnmf: a visitor got no dashboard. {self.pool.failure or ''}", file=sys.stderr)
        self._send("failed")

    def _send(self, part: str, **values: Any) -> None:
        self.write(_PAGES.get_template(f"{part}.html").render(values))


class _Socket(WebSocketMixin, WebSocketHandler, _Handler):
    """A page keeps its place for as long as it has a websocket open."""

    _place: Place | None = None

    def attend(self, kernel_id: str) -> None:
        self._place = self.pool.find(kernel_id)
        if self._place:
            self._place.hang_ups.add(self.close)
        else:
            self.close()

    def depart(self) -> None:
        if self._place:
            self._place.leave(self.close)
            if self.close_code == _GOING_AWAY:
                self.pool.release(self._place.kernel_id)


class LoadingHandler(_Socket):
    """Open while the page's scripts load, however long that takes."""

    def open(self, kernel_id: str) -> None:
        super().open()
        self.attend(kernel_id)

    def on_message(self, message: str | bytes) -> None:
        """Being there is all that it has to say."""

    def on_close(self) -> None:
        self.depart()


class ChannelsHandler(KernelWebsocketHandler, _Socket):
    """The websocket between the widgets and their kernel."""

    async def open(self, kernel_id: str) -> None:
        self.attend(kernel_id)
        await super().open(kernel_id)

    def on_close(self) -> None:
        super().on_close()
        self.depart()


class GoodbyeHandler(_Handler):
    """Voilà's front end posts here as its page is closed or reloaded."""

    def check_xsrf_cookie(self) -> None:
        """The kernel's id is secret enough: only its own page knows it."""

    def post(self, kernel_id: str) -> None:
        self.pool.release(kernel_id)
        self.set_status(204)
