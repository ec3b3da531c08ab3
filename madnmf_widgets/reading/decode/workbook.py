"""Excel and OpenDocument workbooks.

Calamine reads their cells. It gives an error such as #REF! as a blank, so each format is also
searched for those, and an .xlsx file's size is checked before calamine expands it.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice, product
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...model.errors import InputError, listed
from ...model.limits import check_limit
from ..cells import NoTableError, Sheet, column_number
from .values import UNCALCULATED, make_sheet


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    def __init__(self, content: bytes) -> None:
        self.notes: list[str] = []
        self._content = content
        with _opening():
            self._archive = _archive(content) if content.startswith(b"PK") else None
            if self._archive:
                content = _without_macro_modules(self._archive) or content
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        self.names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def find(self, sheet: str | int) -> str:
        """A sheet by name, in any letter case, or by position from 0."""
        if isinstance(sheet, int) and 0 <= sheet < len(self._book.sheet_names):
            return self._book.sheet_names[sheet]
        for name in self.names:
            if name.strip().casefold() == str(sheet).strip().casefold():
                return name
        raise InputError(f"There is no sheet {sheet!r}. The sheets are: {listed(self.names, 20)}.")

    def sheet(self, name: str) -> Sheet:
        with _opening():
            xml = _sheet_xml(self._archive, name) if self._archive else b""
            # One stray cell far down and across would be expanded into a sheet that fills memory.
            check_limit("cells", _extent(xml))
            sheet = self._book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            check_limit("cells", last_row * last_column)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            if self._archive is None:
                lost = list(_lost_in_xls(self._content, name))
            elif "content.xml" in self._archive.namelist():
                lost = list(_lost_in_ods(self._archive.read("content.xml"), name))
            else:
                lost = list(_lost_in_xlsx(xml))
        for row, column, text in lost:  # calamine gives them as blanks, which would count as zeros
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        return make_sheet(lambda: iter(rows))


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # each of the formats fails in its own way
        raise NoTableError(
            f"The workbook cannot be opened ({error}). It may be damaged, locked with a password, "
            "or no workbook at all. Save it again as .xlsx or CSV."
        ) from None


def _archive(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_limit("bytes once unpacked", sum(part.file_size for part in archive.infolist()))
    if "analysis.json" in archive.namelist():
        raise NoTableError("This is a saved analysis. Open it by itself, or with load.")
    if not {"[Content_Types].xml", "content.xml", "xl/workbook.xml"} & set(archive.namelist()):
        raise NoTableError("This is a ZIP archive, and no workbook. Unpack it first.")
    return archive


_Lost = tuple[int, int, str]  # the row, column and text of an error, or a formula with no value
_MOST_REPEATS = 100_000  # of one cell of an .ods file
_ODS_ERROR = re.compile(rb">(?:#[A-Z/0]{2,6}[!?]?|Err:\d+)(?:<|$)")
_INDEX, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_MODULE = re.compile(rb'<(?:\w+:)?sheet\s[^>]*:id=""[^>]*/>')
# Quick looks at a sheet's XML, which takes several times longer to parse than calamine does.
_FILLED = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*\s)?r\s*=\s*["']([A-Z]+)(\d+)[^>/]*>\s*<(?!/)""")
_MAY_BE_LOST = re.compile(rb"""=\s*["']e["']|[<:]f[\s/>]""")


def _without_macro_modules(archive: ZipFile) -> bytes | None:
    """A copy that does not list macro modules as sheets, or None if the workbook does not."""
    if _INDEX not in archive.namelist() or not _MODULE.search(index := archive.read(_INDEX)):
        return None
    stream = io.BytesIO()
    with ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, _MODULE.sub(b"", index) if name == _INDEX else archive.read(name))
    return stream.getvalue()


def _sheet_xml(archive: ZipFile, name: str) -> bytes:
    """Empty for another kind of workbook."""
    if not {_INDEX, _LINKS} <= set(archive.namelist()):
        return b""
    links = ElementTree.fromstring(archive.read(_LINKS))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read(_INDEX)).iterfind(".//{*}sheet"):
        if sheet.get("name") == name:
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            return archive.read("xl/" + targets[link].removeprefix("/").removeprefix("xl/"))
    return b""


def _extent(xml: bytes) -> int:
    """Rows × columns, to the last that hold a value. Formatting alone does not count."""
    columns, last_row = {b"A"}, b"0"
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        last_row = cell[2]
    return int(last_row) * (1 + max(column_number(letters.decode()) for letters in columns))


def _lost_in_xlsx(xml: bytes) -> Iterator[_Lost]:
    """A row or cell that has no address follows the one before it."""
    row = -1
    for _, line in ElementTree.iterparse(io.BytesIO(xml)) if _MAY_BE_LOST.search(xml) else ():
        if line.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_number(letters) if letters else column + 1
            parts = {part.tag.rpartition("}")[2]: (part.text or "").strip() for part in cell}
            if cell.get("t") == "e":
                yield row, column, parts.get("v") or UNCALCULATED
            elif "f" in parts and not parts.get("v") and cell.get("t") not in ("str", "inlineStr"):
                yield row, column, UNCALCULATED
        line.clear()


def _lost_in_xls(content: bytes, name: str) -> Iterator[_Lost]:
    import xlrd  # seldom needed

    with suppress(Exception):  # it is stricter than calamine, whose cells then stand as they are
        book = xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO())
        sheet = book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column in np.flatnonzero(
                np.equal(sheet.row_types(row), xlrd.XL_CELL_ERROR)
            ).tolist():
                yield row, column, xlrd.error_text_from_code[sheet.cell_value(row, column)]


def _lost_in_ods(xml: bytes, name: str) -> Iterator[_Lost]:
    """Rows and cells may each stand for several, so their places have to be counted."""

    def attribute(element: ElementTree.Element, key: str) -> str:
        return next((value for own, value in element.items() if own.endswith("}" + key)), "")

    tables = ElementTree.fromstring(xml).iterfind(".//{*}table") if _ODS_ERROR.search(xml) else []
    for table in (table for table in tables if attribute(table, "name") == name):
        row = 0
        for line in table.iterfind(".//{*}table-row"):
            column, height = 0, int(attribute(line, "number-rows-repeated") or 1)
            for cell in line:
                width = int(attribute(cell, "number-columns-repeated") or 1)
                if _ODS_ERROR.match(b">" + (text := "".join(cell.itertext())).encode()):
                    places = product(range(row, row + height), range(column, column + width))
                    yield from ((*place, text) for place in islice(places, _MOST_REPEATS))
                column += width
            row += height
