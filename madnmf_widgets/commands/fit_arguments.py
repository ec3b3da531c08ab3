"""The arguments of `madnmf fit`."""

import argparse
from functools import partial

from ..analysis.unmixing import METHODS, SWEEP_LIMITS
from ..export.saving import SUFFIXES
from ..reading.options import EDGES, KEEPS, ORIENTATIONS, SIZE_UNITS, WEIGHTS
from .console import Parser


def fit_parser() -> Parser:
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
    add(
        "--answer",
        type=int,
        default=1,
        metavar="N",
        help="2 takes the first rival, if there is one",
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
        "--compare",
        action="append",
        default=[],
        metavar="OTHER",
        help="a method, rival, a saved analysis, or another program's file of end members or of "
        "abundances; repeat it to give both",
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
    add("--lam", type=_lambda, help="λ, the weight of the distance term, or auto to choose it")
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
        "--cumulative-weights",
        dest="cumulative",
        action="store_const",
        const=WEIGHTS,
        help="values are running totals of weight, not of percent",
    )
    add("--keep", choices=KEEPS, help="where an instrument lists averages among their runs")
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
    add(
        "--join",
        action="append",
        default=[],
        metavar="[GROUP=]FILE",
        help="an age model or other table, for all cores or for one; may be repeated",
    )
    add("--rate", metavar="COLUMN", help="for fluxes: the mass accumulation rate")
    add("--age", metavar="COLUMN", help="for fluxes: the age, if there is no rate")
    add("--density", metavar="COLUMN", help="for fluxes: the dry density, with the age")
    add("--depth", metavar="COLUMN", help="the column of depth or age")
    return parser


def _pair(example: str, text: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"write it like {example}, not {text!r}")
    return key.strip(), value


def _lambda(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a number or auto, not {text!r}") from None
