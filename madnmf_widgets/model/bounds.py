"""How far a result can be trusted."""

from dataclasses import dataclass, field, replace
from math import ceil, floor, log10

import pandas as pd

from ..arrays import Array
from ..solver.verdicts import COLUMNS
from .display import card
from .errors import counted

# The trends at which the words change: the true ups and downs then make up two thirds, and one
# third, of the variance. The number always stands beside the words.
RELIABLE, ROUGH = 0.8, 0.6


@dataclass(frozen=True, eq=False)
class Bounds:
    """What the data allow of a result's end members and abundances. `bounds` makes them.

    Attributes
    ----------
    lower, upper
        End members × classes.
    abundance_lower, abundance_upper
        Specimens × end members.
    summary, verdicts
        What can be claimed: in words, and as a table with a row for each end member.
    stability, area
        How far each end member moves on resampling, and the size of the bounds.

    Examples
    --------
    >>> from madnmf_widgets import bounds, simulate, unmix
    >>> found = bounds(unmix(simulate("two", noise=0.01, specimens=30).data, 2))
    >>> (found.stability < 2).to_dict()
    {'EM1': True, 'EM2': True}
    """

    lower: pd.DataFrame = field(repr=False)
    upper: pd.DataFrame = field(repr=False)
    abundance_lower: pd.DataFrame = field(repr=False)
    abundance_upper: pd.DataFrame = field(repr=False)
    wording: str = field(repr=False)  # the summary, with {0}, {1}, ... for the end members' names
    movement: Array | None = field(default=None, repr=False)  # `stability`, without the names
    alternatives: Array | None = field(default=None, repr=False)  # the automatic answer, its refits
    scatter: Array | None = field(default=None, repr=False)  # see `abundance_scatter`
    claims: Array | None = field(default=None, repr=False)  # the numbers in `verdicts`

    def _repr_html_(self) -> str:
        table = self.verdicts
        columns = {
            "Mode from (µm)": table["mode_lower"],
            "to (µm)": table["mode_upper"],
            "Trend (least r)": table["trend"],
            "Level off by (points)": 100 * table["level"],
            "Moves on resampling (°)": self.stability,
        }
        return card("Bounds", self.summary, pd.DataFrame(columns).dropna(axis=1, how="all"))

    @property
    def stability(self) -> pd.Series:
        """The degrees that each end member moves when the specimens are resampled."""
        return pd.Series(self.movement, self.lower.index, dtype=float, name="stability")

    @property
    def verdicts(self) -> pd.DataFrame:
        """What can be claimed of each end member. Each claim is meant to hold nine times in ten.

        The true mode lies between `mode_lower` and `mode_upper`, in µm. `trend` is the least
        correlation to expect between its abundances and the true ones. `level` is how far their
        mean may be off, as a fraction. `verdict` says the same in words.
        """
        table = pd.DataFrame(self.claims, self.lower.index, list(COLUMNS), dtype=float)
        return table.assign(verdict=[_verdict(*row[1:]) for row in table.to_numpy()])

    def renamed(self, names: list[str]) -> "Bounds":
        """A copy under other names for the end members, as `Result.rename` needs."""
        index = pd.Index(names, name=self.lower.index.name)
        return replace(
            self,
            lower=self.lower.set_axis(index),
            upper=self.upper.set_axis(index),
            abundance_lower=self.abundance_lower.set_axis(index, axis=1),
            abundance_upper=self.abundance_upper.set_axis(index, axis=1),
        )

    @property
    def summary(self) -> str:
        """What can be claimed, and the one step that would help most."""
        return self.wording.format(*self.lower.index)

    @property
    def area(self) -> float:
        """The mean area between the bounds. An end member's own area is 1."""
        return float((self.upper - self.lower).sum(axis=1).mean())


def _verdict(low: float, high: float, trend: float, level: float) -> str:
    grades = ("are in doubt", "are a rough guide", "can be relied on")
    return (
        f"Peaks at {size_range(low, high)}. Its ups and downs "
        f"{grades[int(trend >= ROUGH) + int(trend >= RELIABLE)]} ({at_least(trend)}), and its mean "
        f"abundance may be off by {points(level)}."
    )


def size_range(low: float, high: float) -> str:
    """Two sizes, rounded outward to two figures.

    >>> size_range(4.26, 131)
    '4.2 to 140 µm'
    """
    down, up = (10.0 ** (floor(log10(size)) - 1) for size in (low, high))
    return f"{floor(low / down) * down:g} to {ceil(high / up) * up:g} µm"


def at_least(trend: float) -> str:
    """A trend, rounded down, in letters that any console can print."""
    return f"r at least {floor(100 * min(trend, 0.999)) / 100:.2f}"


def points(fraction: float) -> str:
    return counted(max(ceil(100 * fraction), 1), "percentage point")
