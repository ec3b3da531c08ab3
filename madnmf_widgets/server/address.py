"""Where the server listens, and the address to open."""

import errno
import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import quote

import psutil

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
        """The address for this machine's browser, and then those for others if they differ."""
        hosts = [self.host]
        if self.host in _EVERY:
            family = socket.AF_INET6 if self.host == "::" else socket.AF_INET
            # Numbers come first: a classroom's network often cannot resolve the name.
            hosts = [_EVERY[self.host], *_network_addresses(family), socket.gethostname()]
        bracketed = (f"[{host}]" if ":" in host else host for host in hosts)
        return [f"http://{host}:{port}{self.prefix}" for host in bracketed]


def _network_addresses(family: socket.AddressFamily) -> list[str]:
    """This machine's addresses on the networks that it is connected to."""
    connected = {name for name, interface in psutil.net_if_stats().items() if interface.isup}
    addresses = [
        ipaddress.ip_address(entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in connected and entry.family == family
    ]
    return [str(at) for at in addresses if not (at.is_loopback or at.is_link_local)]
