"""What a size heading says: "63", "0.43-0.56", "<63 µm", "4 phi", "pan"."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ..arrays import Array

_UNIT_WORDS = {
    "um": r"[µμu\ufffd]m|mum|mi[ck]ro(?:n|met(?:er|re|ro)|mètre)s?|micras?|mic|微米|мкм|[µμ]",
    "mm": r"mm|millimet(?:er|re)s?|毫米|мм",
    "cm": r"cm|centimet(?:er|re)s?",
    "phi": r"phi|[φϕΦ]",
}
_UNIT_NAMED = {
    unit: re.compile(rf"(?<![a-zà-ÿµμ])(?<!g/)(?:{words})(?![a-zà-ÿ/²³]|(?<=m)[23]\b)", re.I)
    for unit, words in _UNIT_WORDS.items()
}
ANY_UNIT = rf"[\[(]?(?:{'|'.join(_UNIT_WORDS.values())})[\])]?"
NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
TO = r"-|–|—|~|to|bis|à|a|tot|till|do|до"
_LEAD = r"x|sizes?|fraction|class|grain|vol(?:ume|\.)?|weight|wt|result between user|%"
_HEADING = re.compile(
    rf"(?P<lead>(?:(?:{_LEAD}|{ANY_UNIT})[ _]*){{0,3}})\(?(?P<sign>[<>≤≥]=?)? *"
    rf"(?P<first>{NUMBER})[ _]*(?:{ANY_UNIT})?"
    rf"(?: *(?:{TO}|\.\.) *(?P<second>{NUMBER})[ _]*(?:{ANY_UNIT})?)?\)?"
    r"(?P<tail> *[(\[](?:[a-z. ]{0,8}%|g)[)\]]|[ _](?:vol|wt|pct|percent))?",
    re.IGNORECASE,
)
# How R and databases spell a negative φ in a column's name: X.1, phi..1, PHIM1, phi_neg1.
_MINUS = re.compile(r"^(?:(phi)(?:[ _]?(?:m|neg)|\.\.)|x\.)(?=\d)", re.IGNORECASE)
PAN_WORDS = (
    r"(?:(?:bottom|base|catch) )?pan|fines|receiver|rest|residue|remainder|bottom|fond[oe]?|fundo|"
    r"recept[aá]cul\w*|bandeja|cazoleta|base|botten|bun[dn]|pohja|fondello|dno|tava|"
    r"boden|(?:auffang)?schale|bodem|поддон|остаток|底盘|筛底|受け?皿|tray|plato|prato|ciego|denko"
)
_SPACED_THOUSANDS = re.compile(r"(?<![\w.,])([1-9]\d?)[ '’](\d{3})(?!\d)")
ROUNDED = 1.06  # the ratio within which two printed sizes may be one, as 0.06 and 0.063 mm are
_MICRONS_IN = {"nm": 1e-3, "um": 1.0, "mm": 1e3, "cm": 1e4, "in": 25_400, "m": 1e6}


class Heading(NamedTuple):
    kind: str  # "point", "range", "<", ">" or "pan"
    first: float
    second: float
    unit: str | None = None
    words: str = ""  # the rest of what it says, such as "pct"

    @property
    def is_open(self) -> bool:
        return self.kind in ("<", ">", "pan")


def point(size: float, unit: str | None = None) -> Heading:
    return Heading("point", size, size, unit)


PAN = Heading("pan", np.nan, np.nan)


@lru_cache(maxsize=4096)
def units_in(text: str) -> tuple[str, ...]:
    """The units of size that a label names.

    >>> units_in("Diameter (Microns)"), units_in("size_mm"), units_in("Density (g/cm3)")
    (('um',), ('mm',), ())
    """
    return tuple(unit for unit, named in _UNIT_NAMED.items() if named.search(text))


def tidied(text: str) -> str:
    text = " ".join(normalize("NFKC", text).replace("−", "-").split())
    return _SPACED_THOUSANDS.sub(r"\1\2", text)


def parse_heading(cell: object) -> Heading | None:
    """A heading that can only be a size. `codes.size_in` also knows codes such as "F63_125".

    >>> parse_heading("0,43 - 0,56 µm")
    Heading(kind='range', first=0.43, second=0.56, unit='um', words='')
    """
    if isinstance(cell, int | float | np.number) and not isinstance(cell, bool):
        return point(float(cell)) if np.isfinite(cell) else None
    text = _MINUS.sub(r"\1-", tidied(str(cell)))
    if re.fullmatch(rf"(?:{PAN_WORDS})(?: *[(\[].*[)\]])?", text, re.IGNORECASE):
        return PAN
    if len(text) > 80 or not (found := _HEADING.fullmatch(text)):
        return None
    first = float(found["first"].replace(",", "."))
    units = units_in(text)
    unit = units[-1] if units else None
    words = f"{found['lead']}{found['tail'] or ''}".strip(" _").lower()
    if found["second"]:
        if len(units) == 2 and "phi" not in units:  # "500 µm - 1 mm"
            unit = (units_in(text[found.end("second") :]) or units)[-1]
            first = in_microns(first, units[units[0] == unit]) / in_microns(1, unit)
        return Heading("range", first, float(found["second"].replace(",", ".")), unit, words)
    sign = (found["sign"] or "point").replace("≤", "<").replace("≥", ">").rstrip("=")
    return Heading(sign, first, first, unit, words)


def in_microns(size: float, unit: str) -> float:
    return 1000 * 2.0 ** -min(max(size, -100), 100) if unit == "phi" else size * _MICRONS_IN[unit]


def limits(headings: Sequence[Heading], unit: str) -> tuple[Array, Array]:
    """Each heading's lower and upper size in µm: equal for a plain size, 0 or ∞ where open."""
    pairs = []
    for heading in headings:
        own = heading.unit or unit
        low, high = sorted(in_microns(size, own) for size in (heading.first, heading.second))
        if own == "phi" and np.isinf(heading.second):
            low, high = (0.0, high) if heading.second > 0 else (low, np.inf)
        if heading.kind == "pan":
            low = high = 0.0
        elif heading.is_open:
            finer = (heading.kind == "<") != (own == "phi")
            low, high = (0.0, high) if finer else (low, np.inf)
        pairs.append((low, high))
    lower, upper = np.array(pairs).T
    return lower, upper
