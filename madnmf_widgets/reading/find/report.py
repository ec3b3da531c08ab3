"""What an instrument prints around its table: its own name, the sample's, a D50."""

import re
from dataclasses import replace

import numpy as np

from ...arrays import Array
from .. import vocabulary
from ..cells import NOWHERE, Sheet
from ..layout import Table

_ROWS, _COLUMNS = 200, 300  # of the words above a table


class Report:
    """The words of a sheet above a table's first amount, whether or not `cells` includes them."""

    def __init__(self, sheet: Sheet, table: Table, start: int = 0) -> None:
        width = len(sheet.columns)
        end = int(table.amounts[table.amounts != NOWHERE].min()) // width
        top = max(end - _ROWS, start)
        rows, columns = np.nonzero(sheet.words[top:end, :_COLUMNS])
        self._sheet, self._end = sheet, end
        self._words = {int(cell): sheet.text(cell) for cell in (top + rows) * width + columns}
        lines: dict[int, list[str]] = {}
        for cell, text in self._words.items():
            lines.setdefault(cell // width, []).append(text)
        self.lines = ["\t".join(line) for line in lines.values()]
        self.text = "\n".join(self.lines)

    def named(self, table: Table) -> Table:
        """A lone specimen under the name that is printed for it, or with none."""
        if found := self.printed_name():
            return _renamed(table, *found)
        return _renamed(table, "", NOWHERE) if vocabulary.QUANTITY.search(table.names[0]) else table

    def printed_name(self) -> tuple[str, int] | None:
        """The value of a key such as "Sample name", and its cell."""
        for key in vocabulary.REPORT_NAME:
            for cell, text in self._words.items():
                label, _, rest = re.sub("[：=]", ":", text).partition(":")
                if key.fullmatch(label.strip()):
                    where = cell if rest.strip() else self._value_after(cell)
                    name = rest.strip() or self._sheet.text(where)
                    if name and not name.endswith(":") and not vocabulary.QUANTITY.fullmatch(name):
                        return name, where
        return None

    def medians(self, table: Table) -> Array:
        """Each specimen's printed D50, in whichever unit, or NaN."""
        found = [
            cells for heading, cells in table.metadata.items() if vocabulary.MEDIAN.search(heading)
        ]
        if len(table) == 1:
            keys = [cell for cell, text in self._words.items() if vocabulary.MEDIAN.search(text)]
            found += [np.array([self._value_after(cell)]) for cell in keys]
        for cells in found:
            medians = self._sheet.numbers_at(cells)
            for i in np.flatnonzero(self._sheet.words_at(cells)):  # "117.79(µm)"
                number = re.fullmatch(r"(\d+(?:[.,]\d+)?)\D{1,12}", self._sheet.text(cells[i]))
                medians[i] = float(number[1].replace(",", ".")) if number else np.nan
            if np.isfinite(medians).any():
                return medians
        return np.full(len(table), np.nan)

    def _value_after(self, cell: int) -> int:
        """The value of a key. The table's own headings have none."""
        row, column = divmod(cell, len(self._sheet.columns))
        if row == self._end - 1:
            return NOWHERE
        beside = range(cell + 1, cell + min(3, len(self._sheet.columns) - column))
        return next((other for other in beside if self._sheet.text(other).strip(": ")), NOWHERE)


def named_blocks(sheet: Sheet, tables: list[Table]) -> list[Table]:
    """One-specimen reports that are pasted one under another, each under its printed name."""
    if len(tables) < 2:
        return tables
    named, start = [], 0
    for table in tables:
        rows = sheet.positions(table.amounts[0])[0]
        names = {name for name in table.names if not vocabulary.is_only_a_quantity(name)}
        runs_down = len(names) <= 1 and np.ptp(rows) > 0
        if not (found := runs_down and Report(sheet, table, start).printed_name()):
            return tables
        named.append(_renamed(table, *found))
        start = int(table.amounts.max()) // len(sheet.columns) + 1
    return named


def _renamed(table: Table, name: str, cell: int) -> Table:
    return replace(table, names=[name] * len(table), name_cells=np.full(len(table), cell))
