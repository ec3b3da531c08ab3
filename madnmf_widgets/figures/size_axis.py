"""The axis of grain size, and the heights that are drawn over it."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..model.dataset import Dataset
from ..model.sizes import to_phi
from .theme import GREY, axis

# Wentworth's (1922) limits in µm, and tints faint enough for a light or a dark page.
_FRACTIONS = {
    "clay": (0.0, 3.90625, "rgba(110,130,190,0.12)"),
    "silt": (3.90625, 62.5, "rgba(130,160,120,0.09)"),
    "sand": (62.5, 2000.0, "rgba(230,190,90,0.10)"),
    "gravel": (2000.0, np.inf, "rgba(170,120,100,0.12)"),
}
_LEAST_NAMED = 0.09  # of the axis: a narrower strip has no room for its name


def log_ticks(low: float, high: float, within: tuple[float, float] = (0, np.inf)) -> dict[str, Any]:
    """Round sizes written in full, few enough for a narrow figure."""
    steps: tuple[float, ...] = (
        (1,) if high > 300 * low else (1, 3) if high > 20 * low else (1, 2, 5)
    )
    steps = steps if high > 4 * low else (1, 1.5, 2, 3, 5, 7)
    ticks = [step * 10.0**power for power in range(-4, 8) for step in steps]
    ticks = [tick for tick in ticks if max(low, within[0]) <= tick <= min(high, within[1])]
    return {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}


class SizeAxis(NamedTuple):
    """Sizes from fine to coarse, in µm on a log scale or in φ.

    An open class, such as a sieve's pan, has no width and so no density. It stands apart in a grey
    strip, where a level dash gives its share of the whole.
    """

    data: Dataset
    phi: bool

    def at(self, microns: Array) -> Array:
        return to_phi(microns) if self.phi and self.data.has_sizes else microns

    @property
    def x(self) -> Array:
        """Where `heights` are drawn."""
        sizes, edges = self._with_dashes(self.data.sizes), self.data.edges
        if self.data.open_below:
            sizes[:2] = np.geomspace(edges[0], edges[1], 7)[[1, -2]]
        if self.data.open_above:
            sizes[-2:] = np.geomspace(edges[-2], edges[-1], 7)[[1, -2]]
        return self.at(sizes)

    @property
    def height_title(self) -> str:
        return "Density (% per φ)" if self.data.has_sizes else "Share (%)"

    def density(self, values: Any) -> Array:
        """By class, so that wide classes show no false peaks."""
        widths = np.diff(np.log2(self.data.edges)) if self.data.has_sizes else np.ones(1)
        widths[self._open] = 1
        return 100 * np.asarray(values) / widths

    def heights(self, values: Any) -> Array:
        """The density as a curve, broken at an open class."""
        return self._with_dashes(self.density(values))

    def layout(self, curves: Any) -> dict[str, Any]:
        """The axis, spanning the classes where `curves` are more than a trace."""
        if not self.data.has_sizes:
            return axis("Size class")
        edges, (first, last) = self.data.edges, self._span(curves)
        ends = edges[[first, last + 1]]
        # No size is marked inside an open class.
        low = edges[1] if self.data.open_below else 0
        high = edges[-2] if self.data.open_above else np.inf
        if self.phi:
            whole = np.arange(-12, 21, 1 if ends[1] < 500 * ends[0] else 2)
            marked = [phi for phi in whole.tolist() if low <= 1000 * 2.0**-phi <= high]
            scale = {"type": "linear", "range": to_phi(ends), "tickvals": marked}
            scale["ticktext"] = [str(phi).replace("-", "−") for phi in marked]
            return axis("Grain size (φ)", **scale, hoverformat=".2f")
        scale = {"type": "log", "range": np.log10(ends), "hoverformat": ".4~r"}
        return axis("Grain size (µm)", **scale, **log_ticks(ends[0], ends[1], (low, high)))

    def frame(self, curves: Any) -> dict[str, Any]:
        """The axis as part of a figure, with strips for clay, silt, sand and any open class."""
        edges, (first, last) = self.data.edges, self._span(curves)
        shown = [j for j in self._open if first <= j <= last]
        fill = {"type": "rect", "fillcolor": "rgba(128,128,128,0.15)", "line": {"width": 0}}
        place = {"xref": "x", "yref": "y domain", "y0": 0, "y1": 1, "layer": "below"}
        sides = [self.at(edges[j : j + 2]).tolist() for j in shown]
        names = [f"over {edges[j]:.4g}" if j else f"under {edges[1]:.4g}" for j in shown]
        note = f"An open class ({' or '.join(names)} µm) is in % of the whole, not per φ."
        return {
            "xaxis": self.layout(curves),
            "shapes": [
                *self._fractions(edges[first], edges[last + 1]),
                *(fill | place | {"x0": x0, "x1": x1} for x0, x1 in sides),
            ],
            "notes": [note] if shown else [],
        }

    def _fractions(self, finest: float, coarsest: float) -> list[dict[str, Any]]:
        """Clay, silt, sand and gravel as tinted strips, each named if it is wide enough."""
        if not self.data.has_sizes:
            return []
        # An open class has no limit, so nothing is claimed about what lies in it.
        finest = max(finest, self.data.edges[1]) if self.data.open_below else finest
        coarsest = min(coarsest, self.data.edges[-2]) if self.data.open_above else coarsest
        strips = []
        for name, (lower, upper, tint) in _FRACTIONS.items():
            ends = np.clip([lower, upper], finest, coarsest)
            if ends[0] < ends[1]:
                x0, x1 = self.at(ends).tolist()
                strip: dict[str, Any] = {
                    "type": "rect",
                    "fillcolor": tint,
                    "line": {"width": 0},
                    "name": name,
                }
                strip |= {"xref": "x", "x0": x0, "x1": x1, "layer": "below"}
                strip |= {"yref": "y domain", "y0": 0, "y1": 1}
                if np.log(ends[1] / ends[0]) > _LEAST_NAMED * np.log(coarsest / finest):
                    font = {"size": 10, "color": GREY}
                    strip["label"] = {"text": name, "textposition": "top center", "font": font}
                strips.append(strip)
        return strips

    @property
    def _open(self) -> list[int]:
        return [0] * self.data.open_below + [len(self.data.sizes) - 1] * self.data.open_above

    def _span(self, curves: Any) -> tuple[int, int]:
        tallest = self.density(np.max(curves, axis=0))
        used = np.flatnonzero(tallest > 0.01 * tallest.max())
        return max(used[0] - 1, 0), min(used[-1] + 1, len(tallest) - 1)

    def _with_dashes(self, by_class: Array) -> Array:
        """Each open class twice over, for the two ends of its dash, and a gap beside it."""
        classes = list(range(by_class.shape[-1]))
        if self.data.open_below:
            classes[:1] = [0, 0, -1]
        if self.data.open_above:
            classes[-1:] = [-1, classes[-1], classes[-1]]
        return np.where(np.array(classes) < 0, np.nan, by_class[..., classes])
