"""The web application. It reads no Jupyter or Voilà settings, so none can overrule these."""

import asyncio
import logging
import os
import re
import signal
import webbrowser
from contextlib import suppress
from threading import Thread

from jupyter_server.auth import AllowAllAuthorizer, PasswordIdentityProvider
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from jupyter_server.services.kernels.handlers import KernelHandler
from tornado import httpserver, web
from traitlets.config import Config

from ..model.errors import InputError
from .address import Address
from .capacity import kernels_memory
from .frontend import Frontend, FrontendHandler
from .handlers import ChannelsHandler, GoodbyeHandler, LoadingHandler, PageHandler
from .kernels import Kernels
from .pool import Pool


async def run(address: Address, kernels: Kernels, pool: Pool, open_browser: bool) -> None:
    """Serve until interrupted or terminated."""
    # Tornado takes Jupyter's ping settings for its own, and warns of them.
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    server = httpserver.HTTPServer(_application(address, kernels, pool))
    sockets = address.bind()
    server.add_sockets(sockets)
    urls = address.urls(sockets[0].getsockname()[1])
    print("The dashboard is at", urls[0], flush=True)
    if urls[1:]:
        print("Others on the network reach it at", " or ".join(urls[1:]), flush=True)
    print(
        f"It runs at most {pool.ceiling} kernels, one for each page. Ctrl-C stops it.", flush=True
    )
    if open_browser:  # some browsers hold their caller until they quit
        Thread(target=webbrowser.open, args=(urls[0], 2), daemon=True).start()
    working = asyncio.gather(_get_ready(pool), pool.tend())
    with suppress(NotImplementedError):  # on Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, working.cancel)
    try:
        with suppress(asyncio.CancelledError):
            await working
    finally:
        working.cancel()
        server.stop()
        await server.close_all_connections()
        await pool.close()


async def _get_ready(pool: Pool) -> None:
    ready = await pool.fill()
    if pool.failure and not ready:
        raise InputError(pool.failure)
    memory = await asyncio.to_thread(kernels_memory)
    count = "1 kernel is" if ready == 1 else f"{ready} kernels are"
    print(f"{count} ready, taking {memory / 1e6:,.0f} MB of memory.", flush=True)


def _application(address: Address, kernels: Kernels, pool: Pool) -> web.Application:
    frontend, at, kernel = Frontend(address.prefix), re.escape(address.prefix), r"([\w-]+)"
    return web.Application(
        [
            (at, PageHandler),
            (at.removesuffix("/"), web.RedirectHandler, {"url": address.prefix}),
            (f"{re.escape(frontend.url)}/(.+)", FrontendHandler, {"files": frontend.files}),
            (f"{at}api/kernels/{kernel}", KernelHandler),
            (f"{at}api/kernels/{kernel}/channels", ChannelsHandler),
            (f"{at}loading/{kernel}", LoadingHandler),
            (f"{at}voila/api/shutdown/{kernel}", GoodbyeHandler),
        ],
        pool=pool,
        page=frontend.settings(),
        base_url=address.prefix,
        # On loopback, a page from elsewhere must not reach the server under a borrowed host name.
        allow_remote_access=not address.is_loopback,
        identity_provider=PasswordIdentityProvider(token=""),
        authorizer=AllowAllAuthorizer(),
        cookie_secret=os.urandom(32),
        kernel_manager=kernels.manager,
        kernel_websocket_connection_class=ZMQChannelsWebsocketConnection,
        # Jupyter drops messages that come too fast, which would leave widgets out of step.
        config=Config(ZMQChannelsWebsocketConnection={"limit_rate": False}),
        log_function=lambda _: None,
    )
