"""Verbal classes: the grades of size, Folk's (1954) textures, and Folk and Ward's (1957) shapes."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array

MEASURED_TRACE = 0.01  # percent of gravel that makes a specimen "slightly gravelly": Folk's own
FITTED_TRACE = 1.0  # the same for an end member, whose tails are not fitted to better than this

_GRADES = ("very coarse", "coarse", "medium", "fine", "very fine")
_GRAVEL_AND_SAND = [f"{grade} {kind}" for kind in ("gravel", "sand") for grade in _GRADES]
_BOULDERS = ("very large", "large", "medium", "small", "very small")
_SORTING = ("very well", "well", "moderately well", "moderately", "poorly", "very poorly")


class Words(NamedTuple):
    """Names for the intervals of a measure, of which there is one more than there are limits."""

    limits: list[float]
    names: list[str]

    def of(self, values: Array) -> Array:
        words = np.array(self.names, dtype=object)[np.searchsorted(self.limits, values, "right")]
        return np.where(np.isnan(values), np.array(np.nan, dtype=object), words)


class Scale(NamedTuple):
    title: str
    clay_limit: float  # µm
    grades: Words  # of a mean in φ


SCALES = {
    "wentworth": Scale(
        "Wentworth (1922)",
        3.90625,
        Words(
            [*range(-6, 9)],
            ["cobbles", *_GRAVEL_AND_SAND, *(f"{grade} silt" for grade in _GRADES[1:]), "clay"],
        ),
    ),
    "gradistat": Scale(
        "Blott and Pye (2001), as in GRADISTAT",
        2.0,
        Words(
            [*range(-10, 10)],
            [
                *(f"{grade} boulders" for grade in _BOULDERS),
                *_GRAVEL_AND_SAND,
                *(f"{grade} silt" for grade in _GRADES),
                "clay",
            ],
        ),
    ),
}
SHAPES = {
    "sorting": Words(
        [0.35, 0.5, 0.71, 1, 2, 4],
        [f"{how} sorted" for how in (*_SORTING, "extremely poorly")],
    ),
    "skewness": Words(
        [-0.3, -0.1, 0.1, 0.3],
        ["very coarse skewed", "coarse skewed", "symmetrical", "fine skewed", "very fine skewed"],
    ),
    "kurtosis": Words(
        [0.67, 0.9, 1.11, 1.5, 3],
        [
            *("very platykurtic", "platykurtic", "mesokurtic"),
            *("leptokurtic", "very leptokurtic", "extremely leptokurtic"),
        ],
    ),
}


def texture(
    gravel: float, sand: float, silt: float, clay: float, trace: float = MEASURED_TRACE
) -> str:
    """Folk's textural class, from percentages.

    >>> texture(0, 30, 60, 10), texture(10, 85, 3, 2)
    ('sandy silt', 'gravelly sand')
    """
    sandiness = sand / max(sand + silt + clay, 1e-12)
    if gravel >= 80:
        return "gravel"
    grade = (sandiness >= 0.1) + (sandiness >= 0.5) + (sandiness >= 0.9)
    if gravel >= 30:
        return ("muddy", "muddy", "muddy sandy", "sandy")[grade] + " gravel"
    if gravel >= 5:
        return "gravelly " + ("mud", "mud", "muddy sand", "sand")[grade]
    if gravel >= trace:
        return "slightly gravelly " + ("mud", "sandy mud", "muddy sand", "sand")[grade]
    if silt > 2 * clay:
        fines, adjective = "silt", "silty"
    else:
        fines, adjective = ("clay", "clayey") if clay > 2 * silt else ("mud", "muddy")
    return (fines, f"sandy {fines}", f"{adjective} sand", "sand")[grade]


def common_texture(cases: list[list[float]], trace: float) -> str | None:
    """The class that several cases of (clay, silt, sand, gravel) share, as far as they share one.

    >>> common_texture([[60, 0, 40, 0], [0, 60, 40, 0]], 0.01)
    'sandy mud'
    """
    exact = {texture(gravel, sand, silt, clay, trace) for clay, silt, sand, gravel in cases}
    if len(exact) == 1:
        return exact.pop()
    halves = [((clay + silt) / 2, sand, gravel) for clay, silt, sand, gravel in cases]
    as_mud = {texture(gravel, sand, half, half, trace) for half, sand, gravel in halves}
    return as_mud.pop() if len(as_mud) == 1 else None
