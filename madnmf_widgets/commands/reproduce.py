"""`madnmf reproduce`."""

from ..analysis.paper import reproduce
from .console import progress
from .parsing import Parser


def run(arguments: list[str]) -> None:
    parser = Parser(
        "madnmf reproduce", "Print the paper's tables beside our best, median and worst."
    )
    parser.add_argument(
        "--draws", type=int, default=20, help="seeds, from 0 (default: %(default)s)"
    )
    draws = parser.parse_args(arguments).draws
    with progress("Fitting"):
        tables = reproduce(draws)
    for title, table in tables.items():
        print(title, table.to_string(float_format="{:.4f}".format), "", sep="\n")
    print(f"Over {draws} draws. The best distance term is the one nearest the truth's.")
