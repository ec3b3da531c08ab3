"""The `madnmf` command: serve the dashboard, fit files, or reproduce the paper's tables."""

import sys

from ..model.errors import InputError
from ..version import __version__
from .console import Parser, expanded, progress, spell_what_cannot_be_printed

_COMMANDS = """other commands:
  madnmf fit FILE... [-k K] [-o OUT]   unmix files without the dashboard
  madnmf reproduce                     print the paper's tables beside ours

Each has its own --help."""


def main(argv: list[str] | None = None) -> int:
    """Each command imports only what it needs, so that the dashboard starts without pandas."""
    arguments = sys.argv[1:] if argv is None else argv
    spell_what_cannot_be_printed()
    try:
        match arguments:
            case ["fit", *rest]:
                from .fit import run

                run(rest)
            case ["reproduce", *rest]:
                _reproduce(rest)
            case _:
                _serve(arguments)
    except (InputError, OSError) as error:
        print("madnmf: error:", *str(error).split(), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _serve(arguments: list[str]) -> None:
    parser = Parser("madnmf", "Open the grain-size unmixing dashboard in a browser.", _COMMANDS)
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="data or a saved analysis to open")
    add("--port", type=int, help="default: 8866, or the next that is free")
    add("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    add("--base-url", default="/", metavar="PREFIX", help="the URL prefix, behind a proxy")
    add("--visitors", type=int, metavar="N", help="have this many kernels ready, for a class")
    add("--no-browser", action="store_true", help="only print the address")
    add("--version", action="version", version=f"madnmf {__version__}")
    options = parser.parse_intermixed_args(arguments)
    if not 0 <= (options.port or 0) < 65536:
        parser.error("--port must be from 0 to 65535")
    from ..server.launch import serve

    where = options.host, options.port, options.base_url
    serve(expanded(options.files), *where, not options.no_browser, options.visitors)


def _reproduce(arguments: list[str]) -> None:
    parser = Parser(
        "madnmf reproduce", "Print the paper's tables beside our best, median and worst."
    )
    parser.add_argument(
        "--draws", type=int, default=20, help="seeds, from 0 (default: %(default)s)"
    )
    draws = parser.parse_args(arguments).draws
    from ..analysis.paper import reproduce

    with progress("Fitting"):
        tables = reproduce(draws)
    for title, table in tables.items():
        print(title, table.to_string(float_format="{:.4f}".format), "", sep="\n")
    print(f"Over {draws} draws. The best distance term is the one nearest the truth's.")
