"""Which of a file's sheets are read, and the three steps after decoding for each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..model.errors import InputError
from .cells import Sheet
from .choose import choose
from .decode import Book
from .decode.workbook import Workbook, is_workbook
from .extract import extract
from .find import find
from .layout import Candidate
from .merge import Part
from .options import EVERY_SHEET, NoTableError, Options

_OWN_SHEETS = {"End members", "Abundance bounds"}  # by which a workbook of ours is known


class Reading(NamedTuple):
    """How one sheet was understood, or how far that got."""

    name: str
    sheet: Sheet | None
    chosen: Candidate | None = None
    parts: Sequence[Part] = ()
    error: InputError | None = None

    @property
    def is_by_name(self) -> bool:
        """Classes that are only named may just summarise another sheet."""
        return bool(self.chosen and self.chosen.by_name)


def read_sheets(book: Book, options: Options, stem: str) -> list[Reading]:
    """The sheets that are taken, or else the one whose error stops the file."""
    every = EVERY_SHEET in options.sheets
    listed = bool(options.sheets) and not every
    taken: list[Reading] = []
    failed: Reading | None = None
    for name in _sheets_to_try(book, options):
        fallback_name = name if options.several_sheets and len(book.names) > 1 else stem
        reading = _read_sheet(book, name, options, fallback_name)
        if reading.error is None:
            taken.append(reading)
            if not (options.sheets or reading.is_by_name):
                break
        elif listed or not isinstance(reading.error, NoTableError):
            return taken[:1] if taken and not options.sheets else [reading]
        elif failed is None or _size(reading) > _size(failed):
            failed = reading
    if not taken:
        return [failed or Reading("", None, error=NoTableError("The workbook has no sheets."))]
    fuller = [reading for reading in taken if listed or not reading.is_by_name]
    return fuller or (taken if every else taken[:1])


def sheet_names(content: bytes) -> list[str]:
    return Workbook(content).names if is_workbook(content) else []


def for_end_members(content: bytes) -> dict[str, Any]:
    """The options that read a file as end members: a workbook of ours opens on its data."""
    return {"sheet": "End members"} if _OWN_SHEETS.issubset(sheet_names(content)) else {}


def _sheets_to_try(book: Book, options: Options) -> list[str]:
    """Those that were asked for or, failing that, all of them with the likeliest first."""
    if options.sheets and EVERY_SHEET not in options.sheets:
        return list(dict.fromkeys(map(book.find, options.sheets)))
    if _OWN_SHEETS | {"Data"} <= set(book.names):
        return ["Data"]
    shown = [name for name in book.names if name not in book.hidden]
    return shown if options.sheets else shown + [name for name in book.names if name not in shown]


def _read_sheet(book: Book, name: str, options: Options, fallback_name: str) -> Reading:
    sheet = chosen = None
    try:
        sheet = book.sheet(name)
        chosen, notes = choose(find(sheet, options))
        if chosen.fault:
            raise InputError(chosen.fault)
        parts = [extract(sheet, layout, fallback_name) for layout in chosen.layouts]
    except InputError as error:
        where = f"Sheet {name!r}: " if name else ""
        return Reading(name, sheet, chosen, error=type(error)(f"{where}{error}"))
    parts[0].notes[:0] = notes
    return Reading(name, sheet, chosen, parts)


def _size(reading: Reading) -> int:
    """Of sheets with no table, the fullest is the likeliest to have been meant."""
    return reading.sheet.numbers.size if reading.sheet else 0
