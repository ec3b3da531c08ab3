"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook

from ..model.errors import InputError, listed
from .grid import Grid, make_grid
from .limits import check_limit
from .options import NoTableError


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _opening():
            if content.startswith(b"PK"):
                _check_archive(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.sheets: list[str] = self._book.sheet_names

    def find(self, sheet: str | int) -> str:
        """A sheet by name, in any letter case, or by position from 0."""
        if isinstance(sheet, int) and 0 <= sheet < len(self.sheets):
            return self.sheets[sheet]
        for name in self.sheets:
            if name.strip().casefold() == str(sheet).strip().casefold():
                return name
        raise InputError(f"There is no sheet {sheet!r}. The sheets are: {listed(self.sheets, 20)}.")

    def grid(self, name: str) -> Grid:
        with _opening():
            sheet = self._book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            check_limit("cells", last_row * last_column)
            rows = sheet.to_python(skip_empty_area=False)
        return make_grid(lambda: iter(rows))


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


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_limit("bytes once unpacked", sum(part.file_size for part in archive.infolist()))
        if "analysis.json" in archive.namelist():
            raise NoTableError("This is a saved analysis. Open it by itself, or with load.")
        if not {"[Content_Types].xml", "content.xml", "xl/workbook.xml"} & set(archive.namelist()):
            raise NoTableError("This is a ZIP archive, and no workbook. Unpack it first.")
        # One stray cell far down and across would be expanded into a sheet that fills memory.
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                last = re.match(rb'<row r="(\d+)', xml[max(xml.rfind(b"<row "), 0) :][:40])
                width = 1
                for letters in set(re.findall(rb'<c r="([A-Z]+)\d+"[^>/]*>', xml)):
                    width = max(width, sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])))
                check_limit("cells", width * int(last[1]) if last else 0)
