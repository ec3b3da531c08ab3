"""Folk's (1954) two triangles of textural classes, as lines and labels for ternary axes."""

from typing import Any, NamedTuple

import numpy as np

from .theme import CLEAR, GREY, Trace

# The percentage of the top corner, and the right corner's share of the rest.
Point = tuple[float, float]


class Triangle(NamedTuple):
    """Class limits run level, at a percentage of the top corner, or towards that corner."""

    corners: tuple[str, str, str]  # top, left and right
    levels: tuple[float, ...]
    rays: dict[str, tuple[float, float]]  # a ratio: its share, and the level where its line ends
    classes: dict[str, Point]
    ratio: str  # what the ratios along the base are of

    def fields(self) -> list[Trace]:
        gap = (np.nan, np.nan)
        limits: list[tuple[Point, ...]] = [((level, 0), (level, 1), gap) for level in self.levels]
        limits += [((0, share), (top, share), gap) for share, top in self.rays.values()]
        outline = _at([point for limit in limits for point in limit])
        return [
            outline | {"mode": "lines", "line": {"color": GREY, "width": 0.8}},
            _at(list(self.classes.values()))
            | {"mode": "text", "text": list(self.classes), "textfont": {"size": 10}},
            # The axes' own titles stand far out from the corners, and would shrink the triangle.
            _at([(100, 0), (0, 0), (0, 1)])
            | {"mode": "markers+text", "text": list(self.corners), "textfont": {"size": 12}}
            | {"textposition": ["top center", *["bottom center"] * 2], "cliponaxis": False}
            | {"marker": {"color": CLEAR, "size": [8, 24, 24]}},
        ]

    def layout(self) -> dict[str, Any]:
        ticks: list[dict[float, str]] = [
            {level: f"{level:g}%" for level in self.levels},
            {100 * (1 - share): ratio for ratio, (share, _) in self.rays.items()},
            {},
        ]
        sides = {
            f"{letter}axis": {
                "title": {"text": ""},
                "tickvals": list(marks),
                "ticktext": list(marks.values()),
                "tickfont": {"size": 10},
                "tickangle": 0,
                "ticks": "",
                "showgrid": False,
                "linecolor": GREY,
            }
            for letter, marks in zip("abc", ticks, strict=True)
        }
        return sides | {"sum": 100, "bgcolor": CLEAR}


def _at(points: list[Point]) -> Trace:
    top, share = np.array(points).T
    place = {"a": top, "b": (100 - top) * (1 - share), "c": (100 - top) * share}
    return {"type": "scatterternary", "showlegend": False, "hoverinfo": "skip"} | place


def _row(level: float, names: str, shares: tuple[float, ...]) -> dict[str, Point]:
    return {name: (level, share) for name, share in zip(names.split(), shares, strict=True)}


_THIRDS = (1 / 6, 1 / 2, 5 / 6)
SAND_SILT_CLAY = Triangle(
    ("Sand", "Clay", "Silt"),
    (10, 50, 90),
    {"2:1": (1 / 3, 90), "1:2": (2 / 3, 90)},
    {"S": (93, 0.5)}
    | _row(62, "cS mS zS", _THIRDS)
    | _row(28, "sC sM sZ", _THIRDS)
    | _row(5, "C M Z", _THIRDS),
    "clay:silt",
)
# Folk's lowest row, of no gravel, has no height at true scale: the other triangle stands for it.
GRAVEL_SAND_MUD = Triangle(
    ("Gravel", "Mud", "Sand"),
    (5, 30, 80),
    {"1:9": (0.1, 5), "1:1": (0.5, 80), "9:1": (0.9, 80)},
    {"G": (87, 0.5)}
    | _row(48, "mG msG", (0.25, 0.7))
    | {"sG": (35, 0.955)}
    | _row(17, "gM gmS gS", (0.25, 0.7, 0.95))
    | _row(2.5, "(g)M (g)sM (g)mS (g)S", (0.05, 0.3, 0.7, 0.95)),
    "sand:mud",
)


def key(triangles: list[Triangle]) -> str:
    """What the letters and ratios in these triangles mean."""
    letters = "S sand, Z silt, M mud, C clay; s sandy"
    if GRAVEL_SAND_MUD in triangles:
        letters = f"G gravel, {letters}, (g) slightly gravelly"
    ratios = " and ".join(triangle.ratio for triangle in triangles)
    return f"Folk's classes: {letters}, etc. Base: {ratios}."
