"""Sizes in code, as databases and R name columns, and classes that are only named.

Codes are the likes of F0_5-1, phi_n225, pc_63, X0.063, #10 and 3/4". Names, such as "very fine
sand", get their limits from a published scale.
"""

import re
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import inf

from .headings import (
    ANY_UNIT,
    NUMBER,
    PAN,
    PAN_WORDS,
    TO,
    Heading,
    parse_heading,
    point,
    tidied,
    units_in,
)
from .vocabulary import LARGER, SMALLER

CODED = "~"  # starts the `words` of a heading that is a size only if its neighbours agree

_DIGITS = r"\d+(?:[.,_p]\d+)?|(?<![a-z])\.\d+"
_BELOW = r"<=?|≤|(?<![a-z])(?:lt|less[ _]?(?:than)?|sub|under|below|finer[ _]?than)"
_ABOVE = r">=?|≥|(?<![a-z])(?:gt|(?:greater|more|coarser)[ _]?than|over|above)"
_MINUS = r"-|(?<![a-z])(?:minus|min?|neg|[nm])[ _]?"
_CODE = re.compile(
    rf"(?P<before>\D*?)(?:(?P<below>{_BELOW})|(?P<above>{_ABOVE}))?[ _]*(?P<mesh>#|no\.? ?)?"
    rf"(?P<minus>{_MINUS})?(?P<first>{_DIGITS})[ _]*(?:{ANY_UNIT})?"
    rf"(?:[ _]*(?:{TO})[ _]*(?P<minus_too>{_MINUS})?(?P<second>{_DIGITS}))?(?P<after>\D*)",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(
    rf"(?<![\w.,])(?:[<>≤≥]=? *)?(?:{NUMBER} *(?:{ANY_UNIT})? *(?:{TO}) *)?{NUMBER} *"
    r"(?:[µμum]m|phi|microns?)(?![a-z])",
    re.IGNORECASE,
)
_CODED_PAN = re.compile(
    rf"(\w{{1,6}})[ _.](?:{PAN_WORDS})|(?:(\w{{1,10}})[ _.])?pan(?:[ _.](\w{{1,6}}))?",
    re.IGNORECASE,
)
_CHAINED = re.compile(r"(\D*)(\d+(?:[._]\d+){2,3})(\D*)")
_INCHES = re.compile(
    r"(?:(\d+)[ -])?(\d+/[1-9]\d?|\d+(?:\.\d+)?)[ -]?(?:\"|''|”|in\.?|inch(?:es)?)", re.I
)
_SIZE = rf"{NUMBER} *(?:{ANY_UNIT})?"
_POINTED = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
# Other ways to write what the patterns above know, each with an example and its plain form.
_REWRITINGS = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in [
        (r"\.\.\.\d+$", ""),  # 63...12, as R's readr numbers a repeated heading
        (r"^([a-z]{2,})\.(?=\d)", r"\1 "),  # phi.1, where R has put a point for the space
        (rf"^-({_SIZE})[/ ]*\+ *({_SIZE})$", r"\1 to \2"),  # -500+250: through one, on the next
        (rf"^\(({_POINTED}), ?({_POINTED})\]", r"\1 to \2"),  # (63,125]
        (rf"^\[({_POINTED}), ?({_POINTED})\)", r"\1 to \2"),  # [63,125)
        (rf"^.*range ?\(({_POINTED})[,;] ?({_POINTED})\)", r"\1 to \2"),  # In Range (63,125)
        (rf"^({_SIZE}) *[<≤]=? *\w{{1,4}} *[<≤]=? *({_SIZE})$", r"\1 to \2"),  # 63 < d < 125
        (rf"^[>≥]? *({_SIZE}) *(?:{TO}) *[<≤] *({_SIZE})$", r"\1 to \2"),  # 63 - <125
        (rf"^(?:{SMALLER}) *(?=\d)", "<"),  # moins de 63
        (rf"^(?:{LARGER}) *(?=\d)", ">"),
        (rf"^({_SIZE}) *[+<]$", r">\1"),  # 2000+
        (r"^(\D*)(\d[\d_.]*[µum]*)[ _]?plus$", r"\1>\2"),  # um_2000_plus
        (rf"^({_SIZE}) *>$", r"<\1"),  # 63>
        (r"^(?:-|minus) ?(#|no\.?)", r"<\1"),  # -#200
        (r"^([357]/(?:4|8|16))$", r"\1 in"),  # 3/8
    ]
]


@lru_cache(maxsize=8192)
def size_in(text: str) -> Heading | None:
    """The size that a cell may stand for.

    >>> size_in("F0_5-1")[:3], size_in("phi_n1.5")[:4], size_in("Silt, 2-63 µm [%]")[:4]
    (('range', 0.5, 1.0), ('point', -1.5, -1.5, 'phi'), ('range', 2.0, 63.0, 'um'))
    """
    if len(text) > 120:
        return None
    text = tidied(text)
    for pattern, plain in _REWRITINGS:
        text = pattern.sub(plain, text)
    if heading := parse_heading(text):
        return heading
    if not re.search(r"\d", text):
        found = _CODED_PAN.fullmatch(text)
        return found and PAN._replace(words=_rest(" ".join(filter(None, found.groups()))))
    if found := _INCHES.fullmatch(text):
        return point(25.4 * float(int(found[1] or 0) + Fraction(found[2])), "mm")
    if found := _CODE.fullmatch(text):
        return _decoded(found, text)
    if (found := _WITH_UNIT.search(text)) and (heading := parse_heading(found[0])):
        return heading._replace(words=_rest(_WITH_UNIT.sub("", text)))
    if found := _CHAINED.fullmatch(text):  # "X0.5.1": its neighbours show where it parts
        units = units_in(text)
        return point(0, units[-1] if units else None)._replace(words=_rest(found[1] + found[3]))
    return None


def is_pan(text: str) -> bool:
    return (size_in(text) or point(0)).kind == "pan"


def _decoded(found: re.Match[str], text: str) -> Heading:
    def value(digits: str, minus: str | None) -> float:
        return float(re.sub("[,_pP]", ".", digits)) * (-1 if minus else 1)

    units = units_in(text)
    unit = units[-1] if units else None
    minus = (
        found["minus"] if unit == "phi" or found["before"].lower() in ("", "x", "p", "p_") else None
    )
    first = value(found["first"], minus)
    words = _rest(f"{found['before']} {found['mesh'] or ''} {found['after']}")
    if found["second"]:
        return Heading("range", first, value(found["second"], found["minus_too"]), unit, words)
    kind = "<" if found["below"] else ">" if found["above"] else "point"
    return Heading(kind, first, first, unit, words)


def _rest(text: str) -> str:
    """What a code says beside its size and unit."""
    words = re.findall(r"[^\W\d_]+|[%#]", text.lower())
    return CODED + " ".join(word for word in words if not units_in(word))


_FIVE = ("very fine", "fine", "medium", "coarse", "very coarse")
_THREE = _FIVE[1:4]
_FEWEST = 5  # fewer, such as sand, silt and clay, are a summary and no distribution


def _scale(
    grades: dict[str, tuple[str, ...]], edges: list[float]
) -> dict[str, tuple[float, float]]:
    """Every class by name, from clay up, and the larger classes that they make."""
    names = [f"{grade} {kind}".strip() for kind, own in grades.items() for grade in own]
    scale = dict(zip(names, pairwise([0, *edges, inf]), strict=True))
    for kind in grades:
        own = [limits for name, limits in scale.items() if name.endswith(kind)]
        scale[kind] = own[0][0], own[-1][1]
    return scale | {"mud": (0, scale["silt"][1]), "gravel": (scale["sand"][1], inf)}


def _phi(finest: int, coarsest: int) -> list[float]:
    return [1000 * 2.0**-phi for phi in range(finest, coarsest - 1, -1)]


_WHOLE = ("",)
_STONES = {"cobble": ("fine", "coarse"), "boulder": _WHOLE}
# The first scale that has all of a table's names, and leaves no gap between them, is taken.
_SCALES = {
    "ISO 14688": _scale(
        {"clay": _WHOLE, "silt": _THREE, "sand": _THREE, "gravel": _THREE, "cobble": _WHOLE},
        [2, 6.3, 20, 63, 200, 630, 2000, 6300, 20_000, 63_000],
    ),
    "Wentworth (1922)": _scale(
        {"clay": _WHOLE, "silt": _FIVE[:4], "sand": _FIVE, "granule": _WHOLE, "pebble": _FIVE[1:]}
        | _STONES,
        _phi(8, -8),
    ),
    "the FAO (2006)": _scale(
        {"clay": _WHOLE, "silt": _THREE, "sand": _FIVE[:4], "gravel": _WHOLE},
        [2, 6.3, 20, 63, 125, 200, 630, 2000],
    ),
    "Blott and Pye (2001)": _scale(
        {"clay": _WHOLE, "silt": _FIVE, "sand": _FIVE, "gravel": _FIVE} | _STONES, _phi(9, -8)
    ),
}
# How each word of a name is written: short, or in another European language.
_VERY = r"very|v|très|tres|muy|muito|molto|sehr|zeer|bardzo"
_GRADES = {
    "fine": r"fine?|f|fein|fin[ao]|fijne?|drobny|small",
    "medium": r"medium|med|m|mittel|moyen(?:ne)?|m[eé]di[ao]|middel|średni",
    "coarse": r"coarse|crs|co|c|grob|g|grossi[eè]re?|gross(?:olan)?[ao]|grues[ao]|grof|grove|gruby|"
    "large",
}
_KINDS = {
    "clay": r"clay|cl|ton|argil+[ae]|arcilla|klei|lutum|ił|^t",
    "silt": r"silte?|si|schluff|u|limon?|pył",
    "sand": r"sand|sable|arena|areia|sabbia|zand|piasek|sa",
    "mud": r"mud|fines|silt(?:and)?clay|clay(?:and)?silt",
    "gravel": r"gravel|kies|gravier|grava|cascalho|ghiaia|grind|żwir|gr",
    "granule": r"gr[aâá]nul[eo]",
    "pebble": r"pebble",
    "cobble": r"cobble",
    "boulder": r"boulder",
}
_GRADE = rf"(?P<very>{_VERY})?(?P<grade>{'|'.join(_GRADES.values())})"
_KIND = rf"(?P<kind>{'|'.join(_KINDS.values())})s?"
_FORMS = [
    re.compile(form)
    for form in (_KIND, _GRADE + _KIND, _KIND + _GRADE, _GRADE + "(?P<kind>s)")  # the last: VFS
]
_AMOUNT = r"percent(age)?|pct|perc|pc|wt|weight|vol(ume)?|fraction|frac|total|x"


@lru_cache(maxsize=4096)
def class_name(text: str) -> str | None:
    """
    >>> [class_name(text) for text in ("% V COARSE SAND:", "pct_silt_f", "Feinsand", "VFS")]
    ['very coarse sand', 'fine silt', 'fine sand', 'very fine sand']
    """
    letters = re.sub(r"[(\[].*?[)\]]|[\W_]", "", text.lower())
    letters = re.sub(rf"^({_AMOUNT})+|({_AMOUNT})+$", "", letters)
    if not (found := next(filter(None, (form.fullmatch(letters) for form in _FORMS)), None)):
        return None
    parts = found.groupdict()
    words = (
        "very" if parts.get("very") else "",
        _meaning(parts.get("grade", ""), _GRADES),
        _meaning(parts["kind"], _KINDS) or "sand",
    )
    return " ".join(filter(None, words))


def _meaning(written: str, words: dict[str, str]) -> str:
    return next((word for word, forms in words.items() if re.fullmatch(forms, written)), "")


def named_classes(names: list[str]) -> tuple[list[Heading], str] | None:
    """The classes' limits and a note of their scale, or None if they fit none or are too few."""
    fitting = [title for title, scale in _SCALES.items() if set(names) <= set(scale)]
    fitting.sort(key=lambda title: _has_a_gap([_SCALES[title][name] for name in names]))
    if not fitting or len(set(names)) < _FEWEST or sum(" " in name for name in set(names)) < 2:
        return None
    headings = [_heading(*_SCALES[fitting[0]][name]) for name in names]
    clay = _SCALES[fitting[0]]["clay"][1]
    return headings, (
        f"The classes are only named, so the scale of {fitting[0]} was assumed, with clay below "
        f"{clay:.2g} µm. If yours differs, head the classes with their sizes."
    )


def _has_a_gap(classes: list[tuple[float, float]]) -> bool:
    starts = {low for low, _ in classes}
    return any(high not in starts for _, high in classes if high <= max(starts))


def _heading(low: float, high: float) -> Heading:
    if not low:
        return Heading("<", high, high, "um")
    return Heading(">", low, low, "um") if high == inf else Heading("range", low, high, "um")
