"""The fourth step: does the file bear a reading out?

The check knows no layout or instrument. It sees only which cells were read and what they came to,
and asks the same questions of every reading, so it can catch a kind of file that nobody has seen.

A reading makes several claims, and a proof of one says nothing of the others:

    sizes.py       the unit and the edges are right, and the curves could be sediment
    classes.py     no class is missing
    specimens.py   each specimen is there, and only once

Lastly, no larger table may be left unread.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan, prod

import numpy as np

from ...arrays import Array
from ...model.errors import InputError
from ...parsing.totals import shares_among
from ..cells import NOWHERE, Sheet, View
from ..doubts import Doubt
from ..layout import Candidate
from ..merge import Part
from .classes import check_classes
from .lines import Lines
from .sizes import check_sizes
from .specimens import check_specimens

_MOST_TABLES = 30  # of a reading whose specimens have grids of their own


@dataclass(frozen=True, eq=False)
class Checked:
    """A candidate with what it came to, or the error that stopped it."""

    candidate: Candidate
    parts: Sequence[Part] = ()
    proofs: Sequence[str] = ()
    doubts: Sequence[Doubt] = ()
    error: InputError | None = None

    @property
    def is_plausible(self) -> bool:
        return not any(doubt.grave for doubt in self.doubts)


def check(view: View, candidate: Candidate, parts: list[Part]) -> Checked:
    """The proofs that the cells of `view` give of a reading, and the doubts that they leave."""
    unread = np.zeros(view.sheet.numbers.size, dtype=bool)
    unread[view.cells] = np.isfinite(view.numbers)
    for table in candidate.tables:
        for cells in (table.amounts, table.size_cells, table.name_cells, *table.aside):
            unread[cells[cells != NOWHERE]] = False
    proofs: list[str] = []
    doubts: list[Doubt] = []
    for count in range(min(len(parts), _MOST_TABLES)):
        lines = Lines(view.sheet, candidate, parts[: count + 1], unread)
        for claim in (check_specimens, check_classes, check_sizes):
            for finding in claim(lines):
                if isinstance(finding, Doubt):
                    doubts.append(finding)
                else:
                    proofs.append(finding)
    doubts += _unread_table(view.sheet, candidate, unread, bool(proofs))
    kinds: dict[str, Doubt] = {}
    for doubt in doubts:  # the first of each kind
        kinds.setdefault(re.sub(r"'.*'|[A-Z]*[\d.]+", "", doubt.text), doubt)
    return Checked(candidate, parts, list(dict.fromkeys(proofs)), list(kinds.values()))


def block_of_shares(sheet: Sheet, among: Array | bool = True) -> Array:
    """The cells of the largest block whose rows, or columns, add up as specimens do."""
    grid = np.arange(sheet.numbers.size).reshape(sheet.numbers.shape)
    numbers = np.where(among, sheet.numbers.ravel(), nan)
    found = [cells[np.ix_(*at)] for cells in (grid, grid.T) if (at := shares_among(numbers[cells]))]
    return max(found, key=np.size, default=grid[:0])


def _unread_table(sheet: Sheet, candidate: Candidate, unread: Array, proven: bool) -> list[Doubt]:
    """Shares in far more cells, even among the metadata, or just far more numbers."""
    read, mend = prod(candidate.shape), "Give the right table's range as cells, or set confirmed."
    if (block := block_of_shares(sheet, unread)).size > 1.5 * read:
        said = f"The numbers in {sheet.range_of(block)} add up, and are more than were read."
        return [Doubt(f"{said} {mend}", "cells")]
    for cells in (cells for table in candidate.tables for cells in table.metadata.values()):
        unread[cells[cells != NOWHERE]] = False
    if unread.sum() <= max(read, 20) * (3 if proven else 1):
        return []
    said = f"Only {read:,} amounts were read, in {candidate.cells}"
    return [Doubt(f"{said}, and {unread.sum():,} other numbers were not. {mend}", "cells")]
