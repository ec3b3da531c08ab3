"""Where a table is in a sheet and what it means, as plain data. `find` writes it; `extract` obeys.

Cells are held as arrays of a `Sheet`'s cell numbers, so rows, columns and long form look alike.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..parsing.headings import Heading
from .cells import NOWHERE
from .doubts import Answer, Doubt

SAMPLE = 40  # lines under the sizes that are looked at before a table is cut out
MOST_CHECKED = 200  # lines whose numbers are put to a test: more would tell no more


class Percentile(NamedTuple):
    """A size that the file prints for each specimen, such as its D50."""

    percent: float
    sizes: Array  # NaN where there is none
    cells: Array
    unit: str | None  # if its label states one; else it may be µm, mm or φ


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
    doubts: tuple[Doubt, ...] = ()  # what was guessed in cutting it out
    aside: tuple[Array, ...] = ()  # cells that the file, or the user, calls something else
    settled: bool = False  # its lines have been picked already, so none is to be dropped
    edge: str | None = None  # what each size is of its class, as a curve beside the amounts shows
    vouched: Sequence[int] = ()  # cells that the user calls amounts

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

    def doubting(self, text: str, option: str, *answers: Answer) -> "Table":
        return replace(self, doubts=(*self.doubts, Doubt(text, option, answers)))


@dataclass(frozen=True, eq=False)
class Layout:
    """A table with a specimen in each line and ascending classes, and what its numbers mean."""

    table: Table
    unit: str  # of the sizes in the file
    lower: Array  # µm, for each heading; equal to `upper` for a plain size
    upper: Array  # 0 and ∞ are open
    edge: str | None  # what a plain size is of its class; None for ranges and curves
    cumulative: bool | str  # True for percentages or fractions, or else `WEIGHTS`
    laser: bool  # its ends are the limits of its range, and not open classes
    keeps_empty_end: bool  # the end class is known to be a class, and not just a closing edge
    percentile: Percentile | None


class Evidence(Enum):
    """Independent signs that a line of cells holds the sizes of a distribution."""

    WORDS = "its headings speak of sizes"
    SERIES = "its sizes are a regular series or standard sieves"
    TOTALS = "its amounts add up, or rise, to 100%"
    POSITION = "its sizes head the table"


class Sighting(NamedTuple):
    """Cells that may be a table's sizes. The table is cut out only if nothing better holds them."""

    orientation: str
    size_cells: Array
    evidence: frozenset[Evidence]
    cut: Callable[[], list[Table]]
    by_name: bool = False
    label_cell: int = NOWHERE  # the words that head the sizes


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to read a sheet."""

    orientation: str
    cells: str  # the range that holds it
    evidence: frozenset[Evidence]
    shape: tuple[int, int]  # specimens and classes
    size_cells: Array
    tables: tuple[Table, ...]  # as far as they could be cut out
    layouts: tuple[Layout, ...] = ()  # several, where pasted tables differ in their sizes
    fault: str | None = None  # why it cannot be read, should it be chosen
    by_name: bool = False  # its classes are only named, as in a summary of a fuller table

    @property
    def is_firm(self) -> bool:
        """Whether it has two signs besides its place, which any table's first row has."""
        return len(self.evidence - {Evidence.POSITION}) >= 2
