"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...model.errors import InputError, listed
from ..limits import check_limit
from ..options import NoTableError
from . import xlsx
from .cells import make_sheet
from .sheet import Sheet


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    def __init__(self, content: bytes) -> None:
        self.notes: list[str] = []
        with _opening():
            self._archive = _archive(content) if content.startswith(b"PK") else None
            if self._archive:
                content = xlsx.without_macro_modules(self._archive) or content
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
            xml = xlsx.sheet_xml(self._archive, name) if self._archive else b""
            # One stray cell far down and across would be expanded into a sheet that fills memory.
            check_limit("cells", xlsx.extent(xml))
            sheet = self._book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            check_limit("cells", last_row * last_column)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for row, column, text in xlsx.lost_values(xml):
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
