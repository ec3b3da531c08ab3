"""Tables as Excel or CSV bytes, in which text can never run as a formula."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import date, datetime, time
from math import isfinite
from numbers import Real

import pandas as pd

from ..model.dataset import unique

_FORMULA = re.compile(r"\s*[-+=@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
_DATES = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss", time: "hh:mm:ss"}
_FIRST_DATE = date(1900, 3, 1)  # Excel counts no day right before this
_PROSE = {"Settings": (36, 110), "Definitions": (24, 44, 18, 80)}  # the widths of wrapped columns
_CELLS_IN_MEMORY = 500_000  # about 100 MB


def workbook_bytes(tables: dict[str, pd.DataFrame], may_use_disk: bool = False) -> bytes:
    """A large workbook takes far less memory if its rows may pass through temporary files."""
    from xlsxwriter import Workbook  # slow to import, and not needed to open the dashboard

    stream = io.BytesIO()
    spill = may_use_disk and sum(table.size for table in tables.values()) > _CELLS_IN_MEMORY
    with Workbook(stream, {"constant_memory" if spill else "in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        formats = {kind: book.add_format({"num_format": form}) for kind, form in _DATES.items()}
        for name, table in tables.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for i, row in enumerate(_rows(table)):
                for j, cell in enumerate(row):
                    if i == 0:
                        width = min(max(len(str(cell)) + 2, 12 if j else 24), 40)
                        sheet.set_column(j, j, _PROSE[name][j] if name in _PROSE else width)
                    if isinstance(cell, str):
                        style = bold if i == 0 else wrapped if name in _PROSE else None
                        sheet.write_string(i, j, cell, style)
                    elif isinstance(cell, date | time):
                        sheet.write_datetime(i, j, cell, formats[type(cell)])
                        if type(cell) is datetime:
                            sheet.set_column(j, j, 20)  # too narrow, Excel shows ####
                    elif cell is not None:
                        sheet.write(i, j, cell)
    return stream.getvalue()


def csv_files(tables: dict[str, pd.DataFrame], stem: str) -> dict[str, bytes]:
    return {
        f"{stem}.{title.lower().replace(' ', '_')}.csv": csv_bytes(table)
        for title, table in tables.items()
    }


def csv_headings(table: pd.DataFrame) -> list[str]:
    return [str(_defused(heading)) for heading in next(_rows(table.head(0)))]


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles µ."""
    stream = io.StringIO()
    csv.writer(stream).writerows(map(_defused, row) for row in _rows(table))
    return stream.getvalue().encode("utf-8-sig")


def _defused(cell: object) -> object:
    """A leading apostrophe keeps text as text in a spreadsheet. `read` takes it off again."""
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _rows(table: pd.DataFrame) -> Iterator[list[object]]:
    flat = table.reset_index(allow_duplicates=True)
    yield [*unique(flat.columns)[0]]
    for row in flat.itertuples(index=False, name=None):
        yield [_plain(cell) for cell in row]


def _plain(cell: object) -> object:
    if isinstance(cell, Real):
        return cell if isfinite(cell) else None
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return None
    return _dated(cell) if isinstance(cell, date | time) else str(cell)


def _dated(cell: date | time) -> object:
    """A plain date, time or both. One that Excel cannot hold, as with a time zone, is text."""
    if getattr(cell, "tzinfo", None):
        return str(cell)
    if isinstance(cell, time):
        return cell
    day = date(cell.year, cell.month, cell.day)
    clock = cell.time() if isinstance(cell, datetime) else time()
    moment = day if clock == time() else datetime.combine(day, clock)
    return moment if day >= _FIRST_DATE else str(moment)
