"""What calamine does not tell of an .xlsx file, or cannot get past, read from the file's XML."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from ..ranges import column_number
from .cells import UNCALCULATED

_INDEX, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_MODULE = re.compile(rb'<(?:\w+:)?sheet\s[^>]*:id=""[^>]*/>')
_ADDRESS = rb'<c r="([A-Z]+)(\d+)"'
_ERROR = re.compile(_ADDRESS + rb'[^>]*\bt="e"[^>/]*>(?:<f\b[^>]*>(?:[^<]*</f>)?)?<v>([^<]+)')
_BARE_FORMULA = re.compile(
    _ADDRESS + rb'(?![^>]*t="str")[^>/]*><f\b[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def without_macro_modules(archive: ZipFile) -> bytes | None:
    """A copy that does not list macro modules as sheets, or None if the workbook does not."""
    if _INDEX not in archive.namelist() or not _MODULE.search(index := archive.read(_INDEX)):
        return None
    stream = io.BytesIO()
    with ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, _MODULE.sub(b"", index) if name == _INDEX else archive.read(name))
    return stream.getvalue()


def sheet_xml(archive: ZipFile, name: str) -> bytes:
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


def extent(xml: bytes) -> int:
    """Rows × columns, to the last that hold a value. Formatting alone does not count."""
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), xml.rfind(b"</f>"), 0)
    last = re.match(_ADDRESS, xml[max(xml.rfind(b"<c ", 0, last_value), 0) :][:40])
    columns = set(re.findall(rb'<c r="([A-Z]{2,})\d+"[^>/]*><[vif]', xml)) or {b"Z"}
    width = 1 + max(column_number(letters.decode()) for letters in columns)
    return width * int(last[2]) if last else 0


def lost_values(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each error or uncalculated formula, which calamine blanks."""
    errors = _ERROR.findall(xml) if b't="e"' in xml else []
    formulas = _BARE_FORMULA.findall(xml) if b"<f" in xml else []
    for letters, row, *text in errors + formulas:
        yield (
            int(row) - 1,
            column_number(letters.decode()),
            text[0].decode() if text else UNCALCULATED,
        )
