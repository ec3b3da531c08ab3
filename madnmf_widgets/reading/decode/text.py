"""Delimited text: its separator and cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ...model.headings import parse_heading
from ..options import NoTableError
from .cells import make_sheet
from .code_pages import as_text
from .sheet import Sheet

# In order of preference: a comma may be a decimal mark, and a space part of a name.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_AS_GOOD = 0.85  # of the best count of numbers; splitting names such as "Dune 1" adds a few
# What a wrong separator leaves: the right one in a cell, half a range, or numbers still joined.
_DEBRIS = re.compile(r" *[\t;|,] *|to|[\d.,]+(?:[\t;|]| +(?!\d{3}\b))[\d.,\t;| ]+")
_NUMERIC = re.compile(r"\s*[-+<>]?[.,]?\d(?:[\d.,]*\d)?(?:[eE][-+]?\d+)?\s*%?\s*")


class TextFile:
    """A workbook of one nameless sheet."""

    def __init__(self, content: bytes, encoding: str | None) -> None:
        text, self.notes = as_text(content, encoding)
        self._text = text.lstrip("\ufeff").rstrip("\0\x1a \r\n")
        self.names, self.hidden = [""], set[str]()
        if "\0" in self._text:
            raise NoTableError("This is neither text nor a workbook. Export it as CSV or Excel.")

    def find(self, sheet: str | int) -> str:
        """A choice of sheet is meant for the workbooks of a batch."""
        return ""

    def sheet(self, name: str) -> Sheet:
        text = self._text
        try:
            separator = _separator(text[:300_000])
            return make_sheet(lambda: _with_corner(_split(text, separator), separator))
        except csv.Error as error:
            raise NoTableError(f"The text cannot be split into cells: {error}.") from None


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    if separator == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    source = (line.strip() for line in lines) if separator == " " else lines
    return csv.reader(source, delimiter=separator, skipinitialspace=True)


def _separator(sample: str) -> str:
    counts = {separator: max(_numbers(sample, separator), 0) for separator in _SEPARATORS}
    return next(own for own, count in counts.items() if count >= _AS_GOOD * max(counts.values()))


def _numbers(sample: str, separator: str) -> int:
    """How many numbers it splits off, less the cells that show it to be wrong."""
    try:
        rows = list(islice(_split(sample, separator), 400))
    except csv.Error:
        return 0
    cells = [cell for row in rows if len(row) > 1 for cell in row[:300]]
    others = [cell for cell in cells if not _NUMERIC.fullmatch(cell)]
    dashes = sum(row[1:3].count("-") for row in rows) if separator == " " else 0  # "63 - 125"
    return len(cells) - len(others) - dashes - sum(bool(_DEBRIS.fullmatch(c)) for c in others)


def _with_corner(rows: Iterator[list[str]], separator: str) -> Iterator[list[str]]:
    """Restore the top left cell, which R and space-aligned tables leave out."""
    head = list(islice(rows, 3))
    if len(head) > 1 and head[0] and all(len(row) == len(head[0]) + 1 for row in head[1:]):
        size_over_name = parse_heading(head[0][0]) and not parse_heading(head[1][0])
        counted_rows = parse_heading(head[0][0]) and [row[0] for row in head[1:]] == ["1", "2"]
        if size_over_name or (counted_rows and head[1][-1]) or separator.startswith(" "):
            head[0].insert(0, "")
    yield from head
    yield from rows
