"""Where the server listens, and the address to open."""

import errno
import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import quote

from ..model.errors import InputError

_PORTS = range(8866, 8916)  # from Voilà's usual one
_EVERY = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Address:
    host: str
    port: int | None
    base_url: str

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    @property
    def prefix(self) -> str:
        """The page's path, with a slash at each end."""
        return quote(f"/{self.base_url.strip('/')}/".replace("//", "/"), safe="/%@:+,=")

    def bind(self) -> list[socket.socket]:
        """Listen on the port, or on the first that is free if none was chosen."""
        from tornado.netutil import bind_sockets

        for port in _PORTS if self.port is None else [self.port]:
            try:
                return bind_sockets(port, self.host, backlog=socket.SOMAXCONN)
            except OSError as error:
                reason = f"Cannot listen on port {port} of {self.host!r}: {error.strerror}."
                if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                    raise InputError(f"{reason} Give --host an address of this machine.") from None
        raise InputError(f"{reason} Choose another with --port.")

    def urls(self, port: int) -> list[str]:
        """The address for this machine's browser, and then the one for others if that differs."""
        hosts = [_EVERY[self.host], socket.gethostname()] if self.host in _EVERY else [self.host]
        return [f"http://{f'[{h}]' if ':' in h else h}:{port}{self.prefix}" for h in hosts]
