"""Delimited text: its encoding and separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ...model.errors import InputError
from ...model.headings import parse_heading
from .grid import Grid, make_grid
from .options import NoTableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NON_LATIN = ["gb18030", "cp932", "cp1251", "cp949", "big5", "cp1253"]
# A comma may be a decimal mark and a space may be part of a name, so both must win clearly.
_SEPARATORS = {"\t": 1.0, ";": 1.0, "|": 1.0, ",": 0.9, "  ": 0.8, " ": 0.7}
_NUMERIC = re.compile(r"\s*[-+<>]?[.,]?\d(?:[\d.,]*\d)?(?:[eE][-+]?\d+)?\s*%?\s*")


def text_grid(content: bytes, encoding: str | None, notes: list[str]) -> Grid:
    text = _decode(content, encoding, notes).lstrip("\ufeff").rstrip("\0\x1a \r\n")
    if "\0" in text:
        raise NoTableError("This is neither text nor a workbook. Export it as CSV or Excel.")
    try:
        separator = max(_SEPARATORS, key=lambda s: _SEPARATORS[s] * _numbers(text[:300_000], s))
        return make_grid(lambda: _with_corner(_split(text, separator), separator))
    except csv.Error as error:
        raise NoTableError(f"The text cannot be split into cells: {error}.") from None


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _evident(content)
    try:
        return content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(f"The text is not valid {encoding} ({error}). Set encoding.") from None
    encoding = _code_page(content)
    notes.append(
        f"The text is not Unicode, and was read as {encoding}. If names look wrong, set encoding."
    )
    return content.decode(encoding, errors="replace")


def _evident(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for own, other, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[own::2].count(0) > len(start) / 4 > 10 * start[other::2].count(0):
            return encoding
    return None


def _code_page(content: bytes) -> str:
    """Western text has lone accented letters; other scripts come in runs."""
    words = re.findall(rb"[\x40-\x7e]*[\x80-\xff][\x40-\xff]*", content[:300_000])
    sample = b" ".join(words)
    if (
        len(re.findall(rb"[\x80-\xff]{2}", sample)) * 4
        < len(re.findall(rb"[\x80-\xff]", sample)) + 1
    ):
        return "cp1252"
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(sample, cp_isolation=_NON_LATIN).best()
    return best.encoding if best else "cp1252"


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
