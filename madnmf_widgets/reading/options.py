"""What the caller settles, in place of the reader."""

import codecs
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..model.errors import InputError, check_choice
from ..model.sizes import UNITS

ORIENTATIONS = ("rows", "columns", "long")
EDGES = ("lower", "upper", "centre")


class NoTableError(InputError):
    """A file or sheet holds no size distribution at all, so another may be tried."""


@dataclass(frozen=True)
class Options:
    sheet: str | int | None = None
    orientation: str | None = None
    unit: str | None = None
    edges: str | None = None
    cumulative: bool | None = None
    sizes: ArrayLike | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("orientation", ORIENTATIONS), ("unit", UNITS), ("edges", EDGES)):
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)
        if self.cumulative not in (None, True, False):
            raise InputError(f"cumulative must be True or False, not {self.cumulative!r}.")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"Unknown encoding {self.encoding!r}. Try 'cp1252'.") from None
