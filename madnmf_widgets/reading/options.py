"""What the caller settles, in place of the reader."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..model.errors import InputError, check_choice
from ..model.sizes import SPELLED
from .cells import parse_ranges

ORIENTATIONS = ("rows", "columns", "long")
SIZE_UNITS = SPELLED | {"cm": "cm"}
EDGES = ("lower", "upper", "centre")
EVERY_SHEET = "*"

Sheets = str | int | Sequence[str | int] | None


class NoTableError(InputError):
    """A file or sheet holds no size distribution at all, so another may be tried."""


@dataclass(frozen=True)
class Options:
    sheet: Sheets = None
    orientation: str | None = None
    unit: str | None = None
    edges: str | None = None
    cumulative: bool | None = None
    sizes: ArrayLike | None = None
    encoding: str | None = None
    cells: str | None = None

    def __post_init__(self) -> None:
        for name, choices in {
            "orientation": ORIENTATIONS,
            "unit": SIZE_UNITS,
            "edges": EDGES,
        }.items():
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)
        if self.cumulative not in (None, True, False):
            raise InputError(f"cumulative must be True or False, not {self.cumulative!r}.")
        if self.sheet is not None and not self.sheets:
            raise InputError("The list of sheets is empty. Name a sheet, or leave sheet out.")
        if self.cells is not None:
            parse_ranges(self.cells)
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"Unknown encoding {self.encoding!r}. Try 'cp1252'.") from None

    @property
    def several_sheets(self) -> bool:
        return EVERY_SHEET in self.sheets or len(self.sheets) > 1

    @property
    def sheets(self) -> list[str | int]:
        """Those that were asked for."""
        if isinstance(self.sheet, Sequence) and not isinstance(self.sheet, str):
            return list(self.sheet)
        return [] if self.sheet is None else [self.sheet]
