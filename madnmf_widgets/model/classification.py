"""The verbal classes of Wentworth (1922), Folk (1954) and Folk and Ward (1957)."""

import numpy as np

from ..solver.arrays import Array

_GRADES = ("very coarse", "coarse", "medium", "fine", "very fine")
_SORTING = ("very well", "well", "moderately well", "moderately", "poorly", "very poorly")
_SCALES = {
    "mean": (
        list(range(-6, 9)),
        [
            "cobbles",
            *(f"{grade} {kind}" for kind in ("gravel", "sand") for grade in _GRADES),
            *(f"{grade} silt" for grade in _GRADES[1:]),
            "clay",
        ],
    ),
    "sorting": (
        [0.35, 0.5, 0.71, 1, 2, 4],
        [f"{how} sorted" for how in (*_SORTING, "extremely poorly")],
    ),
    "skewness": (
        [-0.3, -0.1, 0.1, 0.3],
        ["very coarse skewed", "coarse skewed", "symmetrical", "fine skewed", "very fine skewed"],
    ),
    "kurtosis": (
        [0.67, 0.9, 1.11, 1.5, 3],
        [
            *("very platykurtic", "platykurtic", "mesokurtic"),
            *("leptokurtic", "very leptokurtic", "extremely leptokurtic"),
        ],
    ),
}


def verbal(measure: str, phi: Array) -> Array:
    """The class of a Folk and Ward mean, sorting, skewness or kurtosis, in φ."""
    limits, names = _SCALES[measure]
    return np.array(names)[np.searchsorted(np.array(limits), phi, side="right")]


def texture(gravel: float, sand: float, silt: float, clay: float) -> str:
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
    if gravel >= 0.01:  # Folk's "trace"
        return "slightly gravelly " + ("mud", "sandy mud", "muddy sand", "sand")[grade]
    if silt > 2 * clay:
        fines, adjective = "silt", "silty"
    else:
        fines, adjective = ("clay", "clayey") if clay > 2 * silt else ("mud", "muddy")
    return (fines, f"sandy {fines}", f"{adjective} sand", "sand")[grade]
