"""What the caller settles, in place of the reader."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..model.errors import InputError, check_choice
from ..model.sizes import SPELLED
from .cells import Range, parse_ranges

ORIENTATIONS = ("rows", "columns", "long")
SIZE_UNITS = SPELLED | {"cm": "cm"}
EDGES = ("lower", "upper", "centre")
KEEPS = ("runs", "averages")
ROLES = ("amounts", "sizes", "pan", "name", "metadata", "ignore")
EVERY_SHEET = "*"
WEIGHTS = "weights"  # of `cumulative`: running totals that are not percentages

Sheets = str | int | Sequence[str | int] | None


class Mark(NamedTuple):
    """What the user says of some cells: one of `ROLES`, or else a size or a value."""

    where: Range
    says: str

    @property
    def is_value(self) -> bool:
        """Whether it is what one cell should have said."""
        return self.where[:2] == self.where[2:] and (self.says == "pan" or self.says not in ROLES)


@dataclass(frozen=True)
class Options:
    """The arguments of `read`, checked."""

    sheet: Sheets = None
    orientation: str | None = None
    unit: str | None = None
    edges: str | None = None
    cumulative: bool | str | None = None
    sizes: ArrayLike | None = None
    encoding: str | None = None
    cells: str | None = None
    marks: Mapping[str, object] | None = None
    keep: str | None = None
    confirmed: bool = False

    def __post_init__(self) -> None:
        for name, choices in {
            "orientation": ORIENTATIONS,
            "unit": SIZE_UNITS,
            "edges": EDGES,
            "keep": KEEPS,
        }.items():
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)
        if self.cumulative not in (None, True, False, WEIGHTS):
            raise InputError(
                f"cumulative must be True or False, or {WEIGHTS!r}, not {self.cumulative!r}."
            )
        if self.sheet is not None and not self.sheets:
            raise InputError("The list of sheets is empty. Name a sheet, or leave sheet out.")
        if self.cells is not None:
            parse_ranges(self.cells)
        if not isinstance(self.marks or {}, Mapping):
            raise InputError("marks must be a dictionary, such as {'F': 'pan', '12': 'ignore'}.")
        self.marked  # noqa: B018  (a bad one is reported before any file is opened)
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"Unknown encoding {self.encoding!r}. Try 'cp1252'.") from None

    @cached_property
    def marked(self) -> list[Mark]:
        found = []
        for key, value in (self.marks or {}).items():
            where, says = str(key), str(value).strip()
            try:
                ranges = parse_ranges(where if ":" in where else f"{where}:{where}")
            except InputError:
                forms = "a column ('F'), a row ('12'), a cell ('C24') or a range ('B2:J13')"
                raise InputError(f"Each key of marks must be {forms}, not {key!r}.") from None
            found += [Mark(own, says.lower() if says.lower() in ROLES else says) for own in ranges]
        return found

    @property
    def structure(self) -> list[Mark]:
        """The marks that say where the table's parts are, and do not just correct its cells."""
        return [mark for mark in self.marked if not (mark.is_value or mark.says == "ignore")]

    @property
    def several_sheets(self) -> bool:
        return EVERY_SHEET in self.sheets or len(self.sheets) > 1

    @property
    def sheets(self) -> list[str | int]:
        """Those that were asked for."""
        if isinstance(self.sheet, Sequence) and not isinstance(self.sheet, str):
            return list(self.sheet)
        return [] if self.sheet is None else [self.sheet]


READ_OPTIONS = tuple(option.name for option in fields(Options))
