"""The first step: bytes as sheets of cells."""

from .text import TextFile
from .workbook import Workbook, is_workbook

Book = TextFile | Workbook


def open_book(content: bytes, encoding: str | None) -> Book:
    """A file's sheets, each decoded when it is asked for. A text file has one, named ""."""
    return Workbook(content) if is_workbook(content) else TextFile(content, encoding)
