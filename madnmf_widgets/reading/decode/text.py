"""Delimited text: its encoding, its separator and its cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ...model.errors import InputError
from ...parsing.headings import parse_heading
from ...parsing.vocabulary import CODE_PAGES
from ..cells import NoTableError, Sheet
from .values import make_sheet

# In order of preference: a comma may be a decimal mark, and a space part of a name.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_AS_GOOD = 0.85  # of the best count of numbers; splitting names such as "Dune 1" adds a few
# What a wrong separator leaves: the right one in a cell, half a range, or numbers still joined.
_DEBRIS = re.compile(r" *[\t;|,] *|to|[\d.,]+(?:[\t;|]| +(?!\d{3}\b))[\d.,\t;| ]+")
# A spreadsheet that opened a file as one column saves each whole line in quotes.
_QUOTED_LINE = re.compile(r'^"((?:[^"]|"")*+)"[,;]*$')
_LONE = re.compile(r" *-?\d+(\.\d+)?(e-?\d+)? *")  # a line that needs no splitting
_NUMERIC = re.compile(r"\s*[-+<>]?[.,]?\d(?:[\d.,]*\d)?(?:[eE][-+]?\d+)?\s*%?\s*")


class TextFile:
    """A workbook of one nameless sheet."""

    def __init__(self, content: bytes, encoding: str | None) -> None:
        text, self.notes = _as_text(content, encoding)
        self._text = text.lstrip("\ufeff").rstrip("\0\x1a \r\n")
        self.names, self.hidden = [""], set[str]()
        if "\0" in self._text:
            raise NoTableError("This is neither text nor a workbook. Export it as CSV or Excel.")

    def find(self, sheet: str | int) -> str:
        """A choice of sheet is meant for the workbooks of a batch."""
        return ""

    def sheet(self, name: str) -> Sheet:
        text = self._text
        sample = [line for line in text[:_SAMPLE].splitlines()[:400] if re.search("[,;\t]", line)]
        if len(sample) > 1 and all(map(_QUOTED_LINE.fullmatch, sample[:-1])):
            unquoted = (_QUOTED_LINE.sub(r"\1", line) for line in text.splitlines())
            text = "\n".join(unquoted).replace('""', '"')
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
    cells = [
        cell for row in rows if len(row) > 1 or _LONE.fullmatch("".join(row)) for cell in row[:300]
    ]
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


_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Each code page, and what its text looks like. The first that fits nearly all of it is taken.
_SCRIPTS = {
    "euc_kr": "[가-힣]",
    "cp1251": "[А-ЯЁ]?[а-яё]{2,}|№",
    "gb2312": "[一-鿿μΦφ！-～℃]",
    "cp932": "[ぁ-ヿ一-鿿μφ！-～℃]",
    "gb18030": "[一-鿿]",
}
# Ł, ł, ą and ż before a small letter, where Western text would have £, ³, ¹ and ¿.
_POLISH = rb"(?:\xa3|(?<=[a-z\xf3])[\xb3\xb9\xbf])[a-z\xf3\xb9\xea]"
_SAMPLE, _HEAD = 300_000, 20_000  # bytes


def _as_text(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess."""
    encoding = encoding or _evident(content)
    try:
        return content.decode(encoding or "utf-8"), []
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(f"The text is not valid {encoding} ({error}). Set encoding.") from None
    encoding = _code_page(content)
    note = f"The text was taken to be {encoding}. If names look wrong, set encoding."
    return content.decode(encoding, errors="replace"), [note]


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
    def share(pattern: str, encoding: str) -> float:
        text = content[:_SAMPLE].decode(encoding, errors="replace")
        unusual = len(re.findall(r"[^\0-\x7f]", text))
        return sum(map(len, re.findall(pattern, text))) / max(unusual, 1)

    if share(r"[^\0-\x7f\ufffd]", "utf-8") > 0.7:
        return "utf-8"  # with a stray byte or two
    for encoding, words in CODE_PAGES.items():
        if words.search(content[:_HEAD].decode(encoding, errors="replace")):
            return encoding
    # Western text has an accented letter or two within a word; other scripts come in runs.
    if share(r"[\x80-\xff]{3,}|(?<![A-Za-z])[\x80-\xff]{2}", "latin-1") < 0.5:
        return "cp1250" if re.search(_POLISH, content[:_SAMPLE]) else "cp1252"
    return next((name for name, looks in _SCRIPTS.items() if share(looks, name) > 0.85), "cp1252")
