"""Classes that are headed only by their names, such as "very fine sand"."""

import re
from functools import lru_cache
from itertools import pairwise
from math import inf

from ...model.headings import Heading

_FIVE = ("very fine", "fine", "medium", "coarse", "very coarse")
_THREE = _FIVE[1:4]
_FEWEST = 5  # fewer, such as sand, silt and clay, are a summary and no distribution


def _scale(
    grades: dict[str, tuple[str, ...]], edges: list[float]
) -> dict[str, tuple[float, float]]:
    """Every class by name, from clay to gravel, and the larger classes that they make up."""
    names = [f"{grade} {kind}".strip() for kind, own in grades.items() for grade in own]
    scale = dict(zip(names, pairwise([0, *edges, inf]), strict=True))
    for kind in grades:
        own = [limits for name, limits in scale.items() if name.endswith(kind)]
        scale[kind] = own[0][0], own[-1][1]
    scale["gravel"] = scale["sand"][1], inf
    return scale | {"mud": (0, scale["silt"][1])}


def _phi(finest: int, coarsest: int) -> list[float]:
    return [1000 * 2.0**-phi for phi in range(finest, coarsest - 1, -1)]


# The first scale that has all of a table's names is taken.
_SCALES = {
    "ISO 14688": _scale(
        {"clay": ("",), "silt": _THREE, "sand": _THREE, "gravel": _THREE, "cobble": ("",)},
        [2, 6.3, 20, 63, 200, 630, 2000, 6300, 20_000, 63_000],
    ),
    "Wentworth (1922)": _scale(
        {
            "clay": ("",),
            "silt": _FIVE[:4],
            "sand": _FIVE,
            "granule": ("",),
            "pebble": ("",),
            "cobble": ("",),
            "gravel": ("boulder",),
        },
        [*_phi(8, -2), 64_000, 256_000],
    ),
    "Blott and Pye (2001)": _scale(
        {"clay": ("",), "silt": _FIVE, "sand": _FIVE, "gravel": _FIVE, "cobble": ("",)}, _phi(9, -6)
    ),
}
_SHORT = {
    "v": "very",
    "f": "fine",
    "m": "medium",
    "med": "medium",
    "c": "coarse",
    "co": "coarse",
    "crs": "coarse",
}
_NAME = re.compile(
    r"(v|very)?(f|fine|m|med|medium|c|co|crs|coarse)?(clay|silt|sand|mud|gravel|granule|pebble|cobble)s?"
)
_AMOUNT = r"percent(age)?|pct|perc|pc|wt|weight|vol(ume)?|fraction|frac|total"
_GERMAN = {
    "fein": "fine",
    "mittel": "medium",
    "grob": "coarse",
    "schluff": "silt",
    "kies": "gravel",
    "ton": "clay",
}


@lru_cache(maxsize=4096)
def class_name(text: str) -> str | None:
    """
    >>> class_name("% V COARSE SAND:"), class_name("pct_fine_silt"), class_name("Feinsand")
    ('very coarse sand', 'fine silt', 'fine sand')
    """
    letters = re.sub(r"[(\[].*?[)\]]|[\W_]", "", text.lower())
    letters = re.sub("|".join(_GERMAN), lambda word: _GERMAN[word[0]], letters)
    found = _NAME.fullmatch(re.sub(rf"^({_AMOUNT})+|({_AMOUNT})+$", "", letters))
    return found and " ".join(_SHORT.get(word, word) for word in found.groups() if word)


def named_classes(names: list[str]) -> tuple[list[Heading], str] | None:
    """The classes' limits and a note of their scale, or None if they fit none or are too few."""
    fitting = [title for title, scale in _SCALES.items() if set(names) <= set(scale)]
    if not fitting or len(set(names)) < _FEWEST or sum(" " in name for name in set(names)) < 2:
        return None
    headings = []
    for low, high in map(_SCALES[fitting[0]].__getitem__, names):
        kind, sizes = (
            ("<", (high, high))
            if not low
            else (">", (low, low))
            if high == inf
            else ("range", (low, high))
        )
        headings.append(Heading(kind, *sizes, "um"))
    clay = _SCALES[fitting[0]]["clay"][1]
    return headings, (
        f"The classes are only named, so the scale of {fitting[0]} was assumed, with clay below "
        f"{clay:.2g} µm. If yours differs, head the classes with their sizes."
    )
