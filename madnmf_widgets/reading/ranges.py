"""Cells and ranges of them, named as in a spreadsheet. Positions count from 0."""

import re
from typing import NamedTuple

from ..model.errors import InputError

POINT_AT_IT = "If it is no part of the table, give the table's range as cells."
_END = 10**9  # beyond any sheet
_CORNER = r"\$?([A-Z]{1,4})?\$?([1-9]\d{0,7})?"
_RANGE = re.compile(rf"{_CORNER}:{_CORNER}")


class Range(NamedTuple):
    """All four bounds are included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"


def parse_ranges(text: object) -> list[Range]:
    """One range, or several with commas between. A corner without a row or column is open.

    >>> parse_ranges("b2:$AA$9"), parse_ranges("A5:C")[0].bottom > 10**6
    ([Range(top=1, left=1, bottom=8, right=26)], True)
    """
    ranges = []
    for part in re.split("[,;]", str(text).upper().replace(" ", "")):
        if not (found := _RANGE.fullmatch(part)) or ":" in (part[0], part[-1]):
            raise InputError(
                f"cells must be a range like 'A1:C8', or 'A5:C' to the last row, not {text!r}."
            )
        left, top, right, bottom = found.groups()
        rows = sorted([int(top or 1) - 1, int(bottom or _END) - 1])
        columns = sorted([column_number(left or "A"), column_number(right) if right else _END])
        ranges.append(Range(rows[0], columns[0], rows[1], columns[1]))
    return ranges


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def cell_name(row: int, column: int) -> str:
    """
    >>> cell_name(0, 0), cell_name(9, 27)
    ('A1', 'AB10')
    """
    letters, rest = "", column + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(65 + digit) + letters
    return f"{letters}{row + 1}"
