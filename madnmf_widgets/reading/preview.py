"""A sheet for a person to look at, with the part that each cell was found to play."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .cells import NOWHERE, Sheet, parse_ranges
from .decode import open_book
from .layout import Table
from .options import Options
from .sheets import read_sheets

TINTS = ("", "metadata", "names", "amounts", "sizes", "fault")  # a later one covers an earlier
_LONGEST = 200  # characters of a cell


@dataclass(frozen=True, eq=False)
class Preview:
    name: str
    sheet: Sheet
    roles: Array  # for each cell of the sheet, a position in TINTS
    cells: str | None  # the range that was read
    start: tuple[int, int]  # the row and column to show first

    @property
    def shape(self) -> tuple[int, int]:
        """With its empty rows and columns, as in the file."""
        return int(self.sheet.rows[-1]) + 1, int(self.sheet.columns[-1]) + 1

    def window(self, rows: range, columns: range) -> list[list[tuple[str, str]]]:
        """The text and role of each of these cells."""
        return [
            [
                (
                    self.sheet.text(cell)[:_LONGEST],
                    "" if cell == NOWHERE else TINTS[self.roles[cell]],
                )
                for cell in line
            ]
            for line in self.sheet.cells_at(rows, columns).tolist()
        ]


def preview(content: bytes, options: Options) -> Preview | None:
    """The first sheet that `read` takes, or the one that it refuses. None if it has no cells."""
    name, sheet, tables, _, error = read_sheets(open_book(content, options.encoding), options, "")[
        0
    ]
    chosen = tables[0].candidate if tables else None
    if sheet is None:
        return None
    roles, start = np.zeros(sheet.numbers.size, dtype=np.int8), (0, 0)
    if chosen:
        start = parse_ranges(chosen.cells)[0][:2]
        for table in reversed(chosen.tables):
            _mark(roles, table)
            start = sheet.range_of(table.size_cells)[:2] if table.size_cells.size else start
    if place := re.search(r"row (\d+), column (\d+) \(", str(error)):  # as `Sheet.place` puts it
        start = int(place[1]) - 1, int(place[2]) - 1
        cell = sheet.cells_at([start[0]], [start[1]])
        roles[cell[cell != NOWHERE]] = TINTS.index("fault")
    return Preview(name, sheet, roles, chosen.cells if chosen else None, start)


def _mark(roles: Array, table: Table) -> None:
    parts = [("metadata", cells) for cells in table.metadata.values()]
    parts += [("names", table.name_cells), ("amounts", table.amounts), ("sizes", table.size_cells)]
    for role, cells in parts:
        roles[cells[cells != NOWHERE]] = TINTS.index(role)
