"""`madnmf fit`: arguments to calls."""

import argparse
from pathlib import Path
from typing import Any

from ..analysis.choosing import suggest_k
from ..analysis.uncertainty import bounds
from ..analysis.unmixing import METHODS, SWEEP_LIMITS, unmix
from ..export.archive import load, names_an_analysis
from ..export.prose import suggestion_for
from ..export.saving import SUFFIXES, check_suffix, save
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.naming import carried_over
from ..model.result import Result
from ..reading.files import files
from ..reading.options import EDGES, ORIENTATIONS, SIZE_UNITS
from ..reading.reader import read
from ..reading.sheets import for_end_members
from .console import progress
from .parsing import Parser, expanded
from .printing import print_data, print_result

_READING = ("sheet", "cells", "orientation", "unit", "edges", "cumulative", "sizes", "encoding")
_TUNING = ("method", "lam", "alpha", "stop", "max_iter")


def run(arguments: list[str]) -> None:
    options = _parser().parse_intermixed_args(arguments)
    for name in options.output:
        check_suffix(name)
    paths = expanded(options.files)
    opened = _opened(paths, {name: getattr(options, name) for name in _READING})
    data = _edited(opened.data if isinstance(opened, Result) else opened, options)
    print_data(data)
    known, k, suggestion = None, options.k, None
    if options.end_members:
        known = _known(options.end_members)
    elif k is None:
        with progress("Choosing K"):
            suggestion = suggest_k(data)
        k = suggestion.k
        print(f"Suggested K = {k}. {suggestion.reason}")
    with progress("Unmixing"):
        tuning = {name: getattr(options, name) for name in _TUNING}
        result = unmix(data, k, end_members=known, **tuning)
    if isinstance(opened, Result):
        result = carried_over(opened, result)
    result = result.rename(dict(options.rename))
    with progress("Finding the bounds"):
        bounds(result)
    print_result(result, suggestion or suggestion_for(result))
    data.origins += tuple(Path(name) for name in (*paths, options.end_members) if name)
    for name in options.output:
        print("Wrote", ", ".join(map(str, save(result, name))))
    if not options.output:
        print("Nothing was saved. To keep it, add -o result.xlsx (or .csv, .html, .madnmf).")


def _parser() -> Parser:
    parser = Parser("madnmf fit", "Unmix grain-size files, print a summary, and save the result.")
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="text files, workbooks, a pattern such as *.csv, a folder, or a saved analysis",
    )
    add("-k", type=int, help="the number of end members (default: suggested from the data)")
    add("--method", choices=METHODS, default="auto", help="default: %(default)s")
    add("--end-members", metavar="FILE", help="known end members: fit only abundances")
    add(
        "--rename",
        action="append",
        default=[],
        type=_old_and_new,
        metavar="EM1=NAME",
        help="name an end member; may be repeated",
    )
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
    add(
        "--sheet",
        action="append",
        metavar="NAME",
        help="a workbook's sheet; repeat it, or give '*', for several",
    )
    add("--cells", metavar="A1:C8", help="the range that holds the table, with its headings")
    add("--orientation", choices=ORIENTATIONS, help="where the specimens are")
    add("--unit", choices=SIZE_UNITS, help="of the sizes")
    add("--edges", choices=EDGES, help="what each size is, of its class")
    add("--cumulative", action=argparse.BooleanOptionalAction, help="values are cumulative curves")
    add(
        "--sizes", type=lambda text: text.split(","), metavar="A,B,...", help="if the file has none"
    )
    add("--encoding", help="of a text file, such as cp1250")
    add = parser.add_argument_group("editing, in this order").add_argument
    add("--drop", action="append", metavar="NAME", help="leave a specimen out; may be repeated")
    add("--trim", nargs=2, type=float, metavar=("FROM", "TO"), help="keep this range of µm")
    add("--rebin", metavar="GRID", help="a step, such as 0.25phi, or edges in µm: 2,63,2000")
    add(
        "--group",
        nargs="?",
        const="",
        metavar="COLUMN",
        help="the column that tells cores or sites apart; with no column, no groups",
    )
    add(
        "--average",
        nargs="?",
        const="",
        metavar="COLUMN",
        help="average replicates, by name or column",
    )
    add("--depth", metavar="COLUMN", help="the column of depth or age")
    return parser


def _opened(paths: list[str], reading: dict[str, Any]) -> Dataset | Result:
    if not names_an_analysis(paths):
        return read(paths, **reading)
    if given := [name for name, value in reading.items() if value is not None]:
        raise InputError(f"A saved analysis is already read, so leave out --{given[0]}.")
    return load(paths[0])


def _known(path: str) -> Dataset | Result:
    if names_an_analysis([path]) or not Path(path).is_file():
        return _opened([path], {})
    return read(path, **for_end_members(next(files(path)).content))


def _edited(data: Dataset, options: argparse.Namespace) -> Dataset:
    data = data.drop(options.drop) if options.drop else data
    data = data.trim(*options.trim) if options.trim else data
    data = data if options.rebin is None else data.rebin(options.rebin)
    data = data if options.group is None else data.with_group(options.group or None)
    data = data if options.average is None else data.average(options.average or None)
    return data.with_depth(options.depth) if options.depth else data


def _old_and_new(text: str) -> tuple[str, str]:
    old, sign, new = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"write it like EM1=Clay, not {text!r}")
    return old.strip(), new
