"""Where a table is in a sheet and what it means, as plain data. `find` writes it; `extract` obeys.

Cells are held as arrays of a `Sheet`'s cell numbers, so rows, columns and long form look alike.
"""

from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from ..arrays import Array
from ..parsing.headings import Heading


@dataclass(frozen=True, eq=False)
class Table:
    """Lines of amounts under one set of size headings. A line is usually a specimen."""

    headings: list[Heading]  # one for each class
    size_cells: Array
    label: str  # the words that head the sizes
    amounts: Array  # lines × classes
    names: list[str]  # "" where the file gives none
    name_cells: Array
    titles: list[str]  # what each line says it holds, such as "Volume %"
    metadata: dict[str, Array] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    by_name: bool = False  # its sizes come from an assumed scale, and not from the file

    def __len__(self) -> int:
        return len(self.amounts)

    def with_lines(self, lines: Array) -> "Table":
        """Only these lines, given as a mask or as positions."""
        kept = np.flatnonzero(lines) if lines.dtype == bool else lines
        return replace(
            self,
            amounts=self.amounts[kept],
            names=[self.names[i] for i in kept],
            name_cells=self.name_cells[kept],
            titles=[self.titles[i] for i in kept],
            metadata={heading: cells[kept] for heading, cells in self.metadata.items()},
        )

    def with_classes(self, classes: Array) -> "Table":
        """Only the classes at these positions, in this order."""
        headings = [self.headings[j] for j in classes]
        return replace(self, headings=headings, amounts=self.amounts[:, classes])

    def noting(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True, eq=False)
class Layout:
    """A table with a specimen in each line and ascending classes, and what its numbers mean."""

    table: Table
    lower: Array  # µm, for each heading; equal to `upper` for a plain size
    upper: Array  # 0 and ∞ are open
    edge: str | None  # what a plain size is of its class; None for ranges and curves
    cumulative: bool
    laser: bool  # its ends are the limits of its range, and not open classes
    keeps_empty_end: bool  # the end class is known to be a class, and not just a closing edge
    medians: Array  # each specimen's D50 as the file prints it, or NaN


class Evidence(Enum):
    """Independent signs that a line of cells holds the sizes of a distribution."""

    WORDS = "its headings speak of sizes"
    SERIES = "its sizes are a regular series or standard sieves"
    TOTALS = "its amounts add up, or rise, to 100%"
    POSITION = "its sizes head the table"


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to read a sheet."""

    orientation: str
    cells: str  # the range that holds it
    evidence: frozenset[Evidence]
    shape: tuple[int, int]  # specimens and classes
    tables: tuple[Table, ...]  # as far as they could be cut out
    layouts: tuple[Layout, ...] = ()  # several, where pasted tables differ in their sizes
    fault: str | None = None  # why it cannot be read, should it be chosen
    by_name: bool = False  # its classes are only named, as in a summary of a fuller table
