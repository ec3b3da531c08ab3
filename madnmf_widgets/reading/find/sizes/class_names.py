"""Classes that are headed only by their names, such as "very fine sand"."""

import re
from functools import lru_cache
from itertools import pairwise
from math import inf

from ....model.headings import Heading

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
# The first scale that has all of a table's names is taken.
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
    "Blott and Pye (2001)": _scale(
        {"clay": _WHOLE, "silt": _FIVE, "sand": _FIVE, "gravel": _FIVE} | _STONES, _phi(9, -8)
    ),
}
# How each word of a name is written: short, or in German, French or Spanish.
_VERY = r"very|v|très|tres|muy"
_GRADES = {
    "fine": r"fine?|f|fein|fin[ao]|small",
    "medium": r"medium|med|m|mittel|moyen|medi[ao]",
    "coarse": r"coarse|crs|co|c|grob|g|grossier|grues[ao]|large",
}
_KINDS = {
    "clay": r"clay|ton|argile|arcilla|^t",
    "silt": r"silt|si|schluff|u|limon?",
    "sand": r"sand|sable|arena|sa",
    "mud": r"mud|fines|silt(?:and)?clay|clay(?:and)?silt",
    "gravel": r"gravel|kies|gravier|grava|gr",
    "granule": r"granule",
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
    if not fitting or len(set(names)) < _FEWEST or sum(" " in name for name in set(names)) < 2:
        return None
    headings = [_heading(*_SCALES[fitting[0]][name]) for name in names]
    clay = _SCALES[fitting[0]]["clay"][1]
    return headings, (
        f"The classes are only named, so the scale of {fitting[0]} was assumed, with clay below "
        f"{clay:.2g} µm. If yours differs, head the classes with their sizes."
    )


def _heading(low: float, high: float) -> Heading:
    if not low:
        return Heading("<", high, high, "um")
    return Heading(">", low, low, "um") if high == inf else Heading("range", low, high, "um")
