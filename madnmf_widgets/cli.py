"""The `madnmf` command: arguments to calls."""

import argparse
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from tqdm import tqdm

from . import (
    InputError,
    Result,
    __version__,
    bounds,
    load,
    read,
    reproduce,
    save,
    statistics,
    suggest_k,
    unmix,
)
from .analysis.unmixing import METHODS, SWEEP_LIMITS
from .export.archive import names_an_analysis
from .export.prose import stop_sentence
from .export.saving import SUFFIXES, check_suffix
from .model.dataset import Dataset
from .model.sizes import UNITS
from .reading.options import EDGES, ORIENTATIONS, Options
from .server.launch import serve
from .solver.progress import watch

_COMMANDS = """other commands:
  madnmf fit FILE... [-k K] [-o OUT]   unmix files without the dashboard
  madnmf reproduce                     print the paper's tables beside ours

Each has its own --help."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, epilog: str | None = None) -> None:
        # Abbreviated flags would break as soon as a similar one was added.
        super().__init__(
            command,
            None,
            description,
            epilog,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"madnmf: error: {message}. See {self.prog} --help.\n")


def main(argv: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if argv is None else argv
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console may lack λ or φ
    try:
        match arguments:
            case ["fit", *rest]:
                _fit(_fit_parser().parse_intermixed_args(rest))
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
    parser = _Parser("madnmf", "Open the grain-size unmixing dashboard in a browser.", _COMMANDS)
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
    where = options.host, options.port, options.base_url
    serve(options.files, *where, not options.no_browser, options.visitors)


def _reproduce(arguments: list[str]) -> None:
    parser = _Parser(
        "madnmf reproduce", "Print the paper's tables beside our best, median and worst."
    )
    parser.add_argument(
        "--draws", type=int, default=20, help="seeds, from 0 (default: %(default)s)"
    )
    draws = parser.parse_args(arguments).draws
    with _progress("Fitting"):
        tables = reproduce(draws)
    for title, table in tables.items():
        print(title, table.to_string(float_format="{:.4f}".format), "", sep="\n")
    print(f"Over {draws} draws. The best distance term is the one nearest the truth's.")


def _fit_parser() -> _Parser:
    parser = _Parser("madnmf fit", "Unmix grain-size files, print a summary, and save the result.")
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="text files, workbooks, a folder, or a saved analysis",
    )
    add("-k", type=int, help="the number of end members (default: suggested from the data)")
    add("--method", choices=METHODS, default="auto", help="default: %(default)s")
    add("--end-members", metavar="FILE", help="known end members: fit only abundances")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="OUT",
        help=f"{' '.join(SUFFIXES)}; may be repeated",
    )
    add = parser.add_argument_group("for --method mad or analysize").add_argument
    add("--lam", type=float, help="λ, the weight of the distance term (default: from the data)")
    add("--alpha", type=float, help="α, the weight of the sum-to-one penalty")
    add("--stop", choices=SWEEP_LIMITS, help="the stopping rule (default: published)")
    add("--max-iter", type=int, metavar="N", help="the most sweeps")
    add = parser.add_argument_group("reading (each is worked out unless given)").add_argument
    add("--sheet", help="the name of a workbook's sheet")
    add("--orientation", choices=ORIENTATIONS, help="where the specimens are")
    add("--unit", choices=UNITS, help="of the sizes")
    add("--edges", choices=EDGES, help="what each size is, of its class")
    add("--cumulative", action=argparse.BooleanOptionalAction, help="values are cumulative curves")
    add(
        "--sizes", type=lambda text: text.split(","), metavar="A,B,...", help="if the file has none"
    )
    add("--encoding", help="of a text file, such as cp1250")
    add = parser.add_argument_group("editing, in this order").add_argument
    add("--drop", action="append", metavar="NAME", help="leave a specimen out; may be repeated")
    add("--trim", nargs=2, type=float, metavar=("FROM", "TO"), help="keep this range of µm")
    add(
        "--average",
        nargs="?",
        const="",
        metavar="COLUMN",
        help="average replicates, by name or column",
    )
    add("--depth", metavar="COLUMN", help="the column of depth or age")
    return parser


def _fit(options: argparse.Namespace) -> None:
    for name in options.output:
        check_suffix(name)
    data = _edited(_data(options), options)
    print(f"{len(data):,} specimens in {len(data.sizes)} size classes.")
    for note in data.notes:
        print(f"  {note}")
    known, k = None, options.k
    if options.end_members:
        known = _opened([options.end_members], {})
    elif k is None:
        suggestion = suggest_k(data)
        k = suggestion.k
        print(f"Suggested K = {k}. {suggestion.reason}")
    tuning = {
        name: getattr(options, name) for name in ("method", "lam", "alpha", "stop", "max_iter")
    }
    with _progress("Unmixing"):
        result = unmix(data, k, end_members=known, **tuning)
    _summarise(result)
    data.origins += tuple(Path(name) for name in (*options.files, options.end_members) if name)
    for name in options.output:
        print("Wrote", ", ".join(map(str, save(result, name))))
    if not options.output:
        print("Nothing was saved. To keep it, add -o result.xlsx (or .csv, .html, .madnmf).")


def _opened(paths: list[str], reading: dict[str, Any]) -> Dataset | Result:
    if not names_an_analysis(paths):
        return read(paths, **reading)
    if given := [name for name, value in reading.items() if value is not None]:
        raise InputError(f"A saved analysis is already read, so leave out --{given[0]}.")
    return load(paths[0])


def _data(options: argparse.Namespace) -> Dataset:
    opened = _opened(
        options.files, {field.name: getattr(options, field.name) for field in fields(Options)}
    )
    return opened.data if isinstance(opened, Result) else opened


def _edited(data: Dataset, options: argparse.Namespace) -> Dataset:
    data = data.drop(options.drop) if options.drop else data
    data = data.trim(*options.trim) if options.trim else data
    data = data if options.average is None else data.average(options.average or None)
    return data.with_depth(options.depth) if options.depth else data


def _summarise(result: Result) -> None:
    settings = ", ".join(f"{name} = {value}" for name, value in result.settings.items())
    print(
        f"\n{settings}. R² {result.r2:.4f}, mean angular misfit {result.fit['angle'].mean():.2f}°."
    )
    if result.snapshots:
        print(stop_sentence(result))
    table = (100 * result.abundances.mean()).to_frame("mean abundance (%)")
    if result.data.has_sizes:
        sizes = statistics(result)[["D10", "D50", "D90", "texture"]]
        table = table.join(sizes.rename(columns=lambda name: name + " (µm)" * name.startswith("D")))
    print(table.to_string(float_format="{:.1f}".format, index_names=False))
    print(bounds(result).summary)
    for warning in result.warnings:
        print(f"madnmf: warning: {warning}", file=sys.stderr)


@contextmanager
def _progress(label: str) -> Iterator[None]:
    """A bar on a terminal, once the work has taken a second."""
    style = "{desc} {percentage:3.0f}% |{bar}| {elapsed}"
    with (
        tqdm(
            desc=label, total=1.0, delay=1, leave=False, disable=None, bar_format=style, miniters=0
        ) as bar,
        watch(lambda share: bar.update(max(share - bar.n, 0))),
    ):
        yield
