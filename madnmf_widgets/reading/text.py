"""Delimited text: its separator and cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ..model.headings import parse_heading
from .encodings import decode
from .grid import Grid, make_grid
from .options import NoTableError

# A comma may be a decimal mark and a space may be part of a name, so both must win clearly.
_SEPARATORS = {"\t": 1.0, ";": 1.0, "|": 1.0, ",": 0.9, "  ": 0.8, " ": 0.7}
_NUMERIC = re.compile(r"\s*[-+<>]?[.,]?\d(?:[\d.,]*\d)?(?:[eE][-+]?\d+)?\s*%?\s*")


def text_grid(content: bytes, encoding: str | None, notes: list[str]) -> Grid:
    text = decode(content, encoding, notes).lstrip("\ufeff").rstrip("\0\x1a \r\n")
    if "\0" in text:
        raise NoTableError("This is neither text nor a workbook. Export it as CSV or Excel.")
    try:
        separator = max(_SEPARATORS, key=lambda s: _SEPARATORS[s] * _numbers(text[:300_000], s))
        return make_grid(lambda: _with_corner(_split(text, separator), separator))
    except csv.Error as error:
        raise NoTableError(f"The text cannot be split into cells: {error}.") from None


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    if separator == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    source = (line.strip() for line in lines) if separator == " " else lines
    return csv.reader(source, delimiter=separator, skipinitialspace=True)


def _numbers(sample: str, separator: str) -> int:
    try:
        rows = list(islice(_split(sample, separator), 400))
    except csv.Error:
        return 0
    return sum(bool(_NUMERIC.fullmatch(cell)) for row in rows if len(row) > 1 for cell in row[:300])


def _with_corner(rows: Iterator[list[str]], separator: str) -> Iterator[list[str]]:
    """Restore the top left cell, which R and space-aligned tables leave out."""
    head = list(islice(rows, 3))
    if len(head) > 1 and head[0] and all(len(row) == len(head[0]) + 1 for row in head[1:]):
        size_over_name = parse_heading(head[0][0]) and not parse_heading(head[1][0])
        if size_over_name or separator.startswith(" "):
            head[0].insert(0, "")
    yield from head
    yield from rows
