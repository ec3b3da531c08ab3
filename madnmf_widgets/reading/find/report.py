"""What an instrument prints around its table: its own name, the sample's, a D50."""

import re
from dataclasses import replace

import numpy as np

from ...model.sizes import UNITS
from ...parsing import vocabulary
from ...parsing.headings import units_in
from ..cells import NOWHERE, Sheet
from ..layout import Percentile, Table

_ROWS, _COLUMNS = 200, 300  # of the words above a table


class Report:
    """The words of a sheet above a table's first amount, whether or not `cells` includes them."""

    def __init__(self, sheet: Sheet, table: Table, start: int = 0) -> None:
        width = len(sheet.columns)
        end = int(table.amounts[table.amounts != NOWHERE].min()) // width
        top = max(end - _ROWS, start)
        rows, columns = np.nonzero(sheet.words[top:end, :_COLUMNS])
        self.sheet, self._end = sheet, end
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
                if not rest and len(words := label.split()) == 2 and re.search(r"\d", words[1]):
                    label, rest = words  # "Sample PL-1"
                if key.fullmatch(label.strip()):
                    where = cell if rest.strip() else self._value_after(cell)
                    name = rest.strip() or self.sheet.text(where)
                    if name and not name.endswith(":") and not vocabulary.QUANTITY.fullmatch(name):
                        return name, where
        return None

    def percentile(self, table: Table) -> Percentile | None:
        """The specimens' printed D50 or, failing that, the percentile nearest to it."""
        labelled = list(table.metadata.items())
        if len(table) == 1:
            after = self.sheet.words.ravel()[table.amounts.max() :]  # "Median= 47.9" may follow it
            for cell in [*self._words, *(table.amounts.max() + np.flatnonzero(after)[:_ROWS])]:
                key, _, value = re.sub("[：:]", "=", self.sheet.text(cell)).rpartition("=")
                if _percent(key) and re.match(r" *\d", value) and "%" not in value:
                    labelled.insert(0, (key, np.array([cell])))
                labelled.append((self.sheet.text(cell), np.array([self._value_after(cell)])))
        found = [(percent, *pair) for pair in labelled if (percent := _percent(pair[0]))]
        for percent, label, cells in sorted(found, key=lambda own: abs(own[0] - 50)):
            sizes = self.sheet.numbers_at(cells)
            for i in np.flatnonzero(self.sheet.words_at(cells)):  # "117.79(µm)"
                number = re.fullmatch(
                    r"(?:.*[=:：] *)?(\d+(?:[.,]\d+)?)\D{0,12}", self.sheet.text(cells[i])
                )
                sizes[i] = float(number[1].replace(",", ".")) if number else np.nan
            if np.isfinite(sizes).any():
                units = [unit for unit in units_in(label) if unit in UNITS]
                return Percentile(percent, sizes, cells, units[0] if len(units) == 1 else None)
        return None

    def _value_after(self, cell: int) -> int:
        """The value of a key. The table's own headings have none."""
        row, column = divmod(cell, len(self.sheet.columns))
        if row == self._end - 1:
            return NOWHERE
        beside = range(cell + 1, cell + min(3, len(self.sheet.columns) - column))
        return next((other for other in beside if self.sheet.text(other).strip(": ")), NOWHERE)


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


def _percent(label: str) -> float:
    """Which percentile a label names, or 0. A ratio or a difference of two is none."""
    if len(found := vocabulary.PERCENTILE.findall(label)) == 1:
        number = float(found[0].replace(",", "."))
        return number if number > 1 else 100 * number
    return 50 if vocabulary.MEDIAN.search(label) else 0
