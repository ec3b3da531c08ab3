"""`madnmf` with no subcommand."""

import asyncio
import os
import sys
import tempfile
from contextlib import closing

from ..model.errors import InputError
from .address import Address
from .capacity import allow_sockets, ceiling
from .nursery import Nursery


def serve(
    paths: list[str],
    host: str,
    port: int | None,
    base_url: str,
    open_browser: bool,
    visitors: int | None,
) -> None:
    """Serve until interrupted. Each visitor gets a kernel of their own."""
    if missing := [path for path in paths if not os.path.exists(path)]:
        raise InputError(f"There is no file or command {missing[0]!r}. See madnmf --help.")
    most = ceiling(visitors)
    allow_sockets(most)
    address = Address(host, port, base_url)
    if not address.is_loopback:
        print(
            f"madnmf: warning: listening on {host or 'every address'} with no password. Anyone who "
            f"can reach it can use this machine's memory{' and see these data' if paths else ''}.",
            file=sys.stderr,
        )
    with (
        tempfile.TemporaryDirectory(prefix="madnmf-", ignore_cleanup_errors=True) as folder,
        closing(Nursery(folder)) as nursery,
    ):
        # jsonschema would spend seconds building a parser for a format that nothing here checks.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
        # Imported late, so that the nursery does its own imports meanwhile.
        from .application import run
        from .kernels import Kernels
        from .pool import Pool

        with (
            closing(Kernels(nursery, [os.path.abspath(path) for path in paths])) as kernels,
            # ZeroMQ cannot use Windows' default loop. Elsewhere this is the default.
            asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
        ):
            runner.run(run(address, kernels, Pool(kernels, visitors or 1, most), open_browser))
