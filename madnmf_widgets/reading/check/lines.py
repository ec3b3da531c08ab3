"""One table of a reading, as every check sees it."""

from collections.abc import Iterator
from functools import cached_property
from string import ascii_uppercase, digits
from typing import TypeAlias

import numpy as np

from ...arrays import Array
from ...model.errors import listed
from ...parsing.totals import adds_up, reaches_whole
from ..cells import NOWHERE, Sheet
from ..doubts import Answer, Doubt
from ..layout import Candidate
from ..merge import Part

Findings: TypeAlias = Iterator[str | Doubt]  # a string is a proof

_MOST_MARKS = 50  # in one answer; any that are left are asked about again


class Lines:
    """The numbers of the last of `parts`, as the file has them. A line is a specimen.

    `unread` marks the sheet's numbers that nothing has used or explained so far.
    """

    def __init__(
        self, sheet: Sheet, candidate: Candidate, parts: list[Part], unread: Array
    ) -> None:
        self.sheet, self.candidate, self.unread = sheet, candidate, unread
        *self.earlier, self.part = parts
        self.layout = layout = candidate.layouts[len(self.earlier)]
        self.cells = layout.table.amounts[self.part.lines]
        given = sheet.numbers_at(self.cells)
        self.whole = (reaches_whole if layout.cumulative else adds_up)(given)
        self.blank = np.isnan(given)
        self.given, self.totals = np.nan_to_num(given), np.nansum(given, axis=1)
        self.where = sheet.range_of(self.cells)

    @cached_property
    def grid(self) -> tuple[Array, int, Array] | None:
        """The sheet's cells, turned so that a line is a row; one line's row; and its columns."""
        cells = self.cells[self.cells.min(axis=1).argmax()]
        grid: Array = np.arange(self.sheet.numbers.size).reshape(self.sheet.numbers.shape)
        rows, columns = np.divmod(cells, grid.shape[1])
        if (cells == NOWHERE).any() or (np.ptp(rows) and np.ptp(columns)):
            return None
        return (grid.T, columns[0], rows) if np.ptp(rows) else (grid, rows[0], columns)

    def listed(self, lines: Array) -> str:
        """Where these lines of cells are."""
        return listed([self.sheet.range_of(line) for line in lines[:999]], 3)

    def ignoring(self, lines: Array) -> tuple[Answer, ...]:
        """The answer that leaves these lines out, unless others' cells lie among theirs."""
        ranges = [self.sheet.range_of(line) for line in lines[:_MOST_MARKS]]
        others = self.sheet.positions(np.setdiff1d(self.cells, np.append(lines, NOWHERE)))
        if any(np.logical_and(*where.covers(*others)).any() for where in ranges):
            return ()
        return (Answer("Leave them out", {"marks": dict.fromkeys(map(str, ranges), "ignore")}),)

    def marking(self, label: str, lines: Array, role: str) -> tuple[Answer, ...]:
        """The answer that gives their whole rows or columns a role, where marks can say that."""
        if len(self.candidate.tables) > 1 or self.candidate.orientation == "long":
            return ()
        are_rows = (self.candidate.orientation == "rows") == (role == "amounts")
        idle = ascii_uppercase if are_rows else digits
        keys = [self.sheet.name(line[0]).strip(idle) for line in lines[:_MOST_MARKS]]
        return (Answer(label, {"marks": dict.fromkeys(keys, role)}),)
