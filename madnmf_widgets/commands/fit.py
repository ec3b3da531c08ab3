"""`madnmf fit`: read, edit, unmix, print a summary, and save."""

import argparse
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from ..analysis.choosing import suggest_k
from ..analysis.known import Source, as_one, known_sources
from ..analysis.uncertainty import bounds
from ..analysis.unmixing import METHODS, SWEEP_LIMITS, unmix
from ..export.archive import load, names_an_analysis
from ..export.prose import fit_in_words, k_sentence, stop_sentence, suggestion_for, verdict_table
from ..export.saving import SUFFIXES, check_suffix, save
from ..model.dataset import Dataset
from ..model.errors import DoubtWarning, InputError
from ..model.grain_statistics import statistics
from ..model.naming import carried_over
from ..model.result import Result
from ..reading.files import files
from ..reading.options import EDGES, ORIENTATIONS, SIZE_UNITS
from ..reading.reader import read
from ..reading.sheets import for_end_members
from .console import Parser, expanded, progress

_READING = (
    "sheet",
    "cells",
    "orientation",
    "unit",
    "edges",
    "cumulative",
    "sizes",
    "encoding",
    "confirmed",
)
_TUNING = ("method", "vary", "lam", "alpha", "stop", "max_iter")


def run(arguments: list[str]) -> None:
    """The reader's doubts come last, where they cannot scroll out of sight."""
    options = _parser().parse_intermixed_args(arguments)
    for name in options.output:
        check_suffix(name)
    paths = expanded(options.files)
    marks = {"marks": dict(options.mark)} if options.mark else {}
    opened = _opened(paths, _given(options, _READING) | marks)
    data = _edited(opened.data if isinstance(opened, Result) else opened, options)
    print(f"{len(data):,} specimens in {len(data.sizes)} size classes.")
    for note in data.notes:
        print(f"  {note}")
    result = _unmixed(data, options)
    if isinstance(opened, Result):
        result = carried_over(opened, result)
    result = result.rename(dict(options.rename))
    with progress("Finding the bounds"):
        bounds(result)
    _print_result(result)
    _warn("warning", result.warnings)
    data.origins += tuple(Path(name) for name in (*paths, options.end_members) if name)
    for name in options.output:
        print("Wrote", ", ".join(map(str, save(result, name))))
    if not options.output:
        print("Nothing was saved. To keep it, add -o result.xlsx (or .csv, .html, .madnmf).")
    _warn("doubt", data.doubts)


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
    add(
        "--vary",
        action=argparse.BooleanOptionalAction,
        help="let the sources vary between specimens (default: the data decide)",
    )
    add("--end-members", metavar="FILE", help="known end members; a larger -k fits the rest")
    add(
        "--source",
        action="append",
        default=[],
        type=partial(_pair, "Dune=D1,D2"),
        metavar="NAME=A,B",
        help="a known end member: the mean of these specimens or groups; may be repeated",
    )
    add(
        "--rename",
        action="append",
        default=[],
        type=partial(_pair, "EM1=Clay"),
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
    add(
        "--mark",
        action="append",
        type=partial(_pair, "F=pan"),
        metavar="F=pan",
        help="say what a column, row, cell or range holds, or its size; may be repeated",
    )
    add("--confirmed", action="store_true", default=None, help="accept the reading, despite doubts")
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


def _pair(example: str, text: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"write it like {example}, not {text!r}")
    return key.strip(), value


def _given(options: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _opened(paths: list[str], reading: dict[str, Any]) -> Dataset | Result:
    if not names_an_analysis(paths):
        with warnings.catch_warnings(action="ignore", category=DoubtWarning):
            return read(paths, **reading)
    if reading:
        flag = next(iter(reading)).replace("marks", "mark")
        raise InputError(f"A saved analysis is already read, so leave out --{flag}.")
    return load(paths[0])


def _edited(data: Dataset, options: argparse.Namespace) -> Dataset:
    data = data.drop(options.drop) if options.drop else data
    data = data.trim(*options.trim) if options.trim else data
    data = data if options.rebin is None else data.rebin(options.rebin)
    data = data if options.group is None else data.with_group(options.group or None)
    data = data if options.average is None else data.average(options.average or None)
    return data.with_depth(options.depth) if options.depth else data


def _sources(data: Dataset, options: argparse.Namespace) -> list[Source]:
    sources: list[Source] = []
    if path := options.end_members:
        is_table = Path(path).is_file() and not names_an_analysis([path])
        sources.append(
            _opened([path], for_end_members(next(files(path)).content) if is_table else {})
        )
    for name, text in options.source:
        is_one = text in data.unedited.names  # a specimen's own name may hold a comma
        sources.append({name: text if is_one else [item.strip() for item in text.split(",")]})
    return sources


def _unmixed(data: Dataset, options: argparse.Namespace) -> Result:
    """Without -k, two known end members or more are all there are. Otherwise K is suggested."""
    sources, k = _sources(data, options), options.k
    if k is None and not (sources and len(known_sources(data, sources).curves) > 1):
        with progress("Choosing K"):
            suggestion = suggest_k(data)
        k = suggestion.k
        print(f"Suggested K = {k}. {suggestion.reason}")
    with progress("Unmixing"):
        return unmix(data, k, end_members=as_one(sources), **_given(options, _TUNING))


def _print_result(result: Result) -> None:
    settings = (f"{name} = {value}" for name, value in result.settings.items() if name != "fixed")
    print(f"\n{', '.join(settings)}. The model has {fit_in_words(result)}.")
    if result.snapshots:
        print(stop_sentence(result))
    table = verdict_table(result)
    if result.data.has_sizes:
        sizes = statistics(result)[["D50", "texture"]]
        table = table.join(sizes.set_axis(["D50 (µm)", "Texture"], axis=1))
    print(table.to_string(float_format="{:.1f}".format, na_rep="-", index_names=False))
    print(bounds(result).summary)
    if suggestion := suggestion_for(result):
        print(k_sentence(result, suggestion))


def _warn(kind: str, sentences: list[str]) -> None:
    sys.stdout.flush()  # or, in a log of both streams, these would come first
    for sentence in sentences:
        print(f"madnmf: {kind}: {sentence}", file=sys.stderr)
