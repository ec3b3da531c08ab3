"""What a size heading says: "63", "0.43-0.56", "<63 µm", "4 phi", "pan"."""

import re
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ..solver.arrays import Array
from .errors import InputError
from .sizes import close_ends, to_microns

_UNIT_WORDS = {
    "um": r"[µμu\ufffd]m|micro(?:n|met(?:er|re)|mètre)s?|微米|[µμ]",
    "mm": r"mm|millimet(?:er|re)s?|毫米",
    "phi": r"phi|[φϕΦ]",
}
_ANY_UNIT = rf"[\[(]?(?:{'|'.join(_UNIT_WORDS.values())})[\])]?"
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_LEAD = r"x|sizes?|fraction|class|grain|vol(?:ume|\.)?|weight|wt|result between user|%"
_HEADING = re.compile(
    rf"(?:(?:{_LEAD}|{_ANY_UNIT})[ _]*){{0,3}}\(?(?P<sign>[<>≤≥]=?)? *"
    rf"(?P<first>{_NUMBER})[ _]*(?:{_ANY_UNIT})?"
    rf"(?: *(?:-|–|—|to|~|\.\.) *(?P<second>{_NUMBER})[ _]*(?:{_ANY_UNIT})?)?\)?"
    r"(?: *[(\[][a-z. ]{0,8}%[)\]]|[ _](?:vol|wt|pct|percent))?",
    re.IGNORECASE,
)
# How R and databases spell a negative φ in a column's name: X.1, PHIM1, phi_neg1.
_MINUS = re.compile(r"^(?:(phi)[ _]?(?:m|neg)|x\.)(?=\d)", re.IGNORECASE)
_PAN_WORDS = re.compile(r"pan|fines|receiver|rest|fond|fondo|boden|schale", re.IGNORECASE)


class Heading(NamedTuple):
    kind: str  # "point", "range", "<", ">" or "pan"
    first: float
    second: float
    unit: str | None = None


PAN = Heading("pan", np.nan, np.nan)


def units_in(text: str) -> list[str]:
    """The units of size that a label names.

    >>> units_in("Diameter (Microns)"), units_in("size_mm"), units_in("Volume summary")
    (['um'], ['mm'], [])
    """
    pattern = r"(?<![a-zà-ÿµμ/])(?:{})(?![a-zà-ÿ/²³])"
    return [
        unit for unit, words in _UNIT_WORDS.items() if re.search(pattern.format(words), text, re.I)
    ]


def parse_heading(cell: object) -> Heading | None:
    """
    >>> parse_heading("0,43 - 0,56 µm")
    Heading(kind='range', first=0.43, second=0.56, unit='um')
    """
    if isinstance(cell, int | float | np.number) and not isinstance(cell, bool):
        return Heading("point", float(cell), float(cell)) if np.isfinite(cell) else None
    text = " ".join(normalize("NFKC", str(cell)).replace("−", "-").split())
    text = _MINUS.sub(r"\1-", text)
    if _PAN_WORDS.fullmatch(text):
        return PAN
    if len(text) > 80 or not (found := _HEADING.fullmatch(text)):
        return None
    first = float(found["first"].replace(",", "."))
    units = units_in(text)
    unit = units[-1] if units else None
    if found["second"]:
        if set(units) == {"um", "mm"}:  # "500 µm - 1 mm"
            unit = "mm" if "mm" in units_in(text[found.end("second") :]) else "um"
            first *= 1000 if unit == "um" else 0.001
        return Heading("range", first, float(found["second"].replace(",", ".")), unit)
    sign = (found["sign"] or "point").replace("≤", "<").replace("≥", ">").rstrip("=")
    return Heading(sign, first, first, unit)


def limits(headings: list[Heading], unit: str) -> tuple[Array, Array]:
    """Each heading's lower and upper size in µm: equal for a plain size, 0 or ∞ where open."""
    pairs = []
    for heading in headings:
        own = heading.unit or unit
        low, high = sorted(to_microns(np.array([heading.first, heading.second]), own))
        if heading.kind == "pan":
            low = high = 0.0
        elif heading.kind in ("<", ">"):
            finer = (heading.kind == "<") != (own == "phi")
            low, high = (0.0, high) if finer else (low, np.inf)
        pairs.append((low, high))
    lower, upper = np.array(pairs).T
    return lower, upper


def edges_of_ranges(lower: Array, upper: Array) -> Array:
    """Edges of ascending ranges, which must meet to within their rounding."""
    upper = np.where(upper == 0, np.r_[lower[1:], np.inf], upper)  # a pan ends at the next class
    apart = ~np.isclose(upper[:-1], lower[1:], rtol=0.06)
    if apart.any():
        i = int(apart.argmax())
        raise InputError(
            f"One size class ends at {upper[i]:g} µm but the next starts at {lower[i + 1]:g} µm. "
            "Classes must follow each other without a gap or an overlap."
        )
    return close_ends(np.r_[lower[0], np.sqrt(upper[:-1] * lower[1:]), upper[-1]])
