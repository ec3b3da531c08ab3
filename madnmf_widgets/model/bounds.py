"""How far a result can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import ceil, floor, isnan, log10
from typing import TYPE_CHECKING

import pandas as pd

from ..arrays import Array
from ..solver.bounds import Ellipses
from ..solver.verdicts import COLUMNS
from .display import card
from .errors import counted

if TYPE_CHECKING:
    from .result import Result

# The trends at which the words change: the true ups and downs then make up two thirds, and one
# third, of the variance. The number always stands beside the words.
RELIABLE, GUIDE = 0.8, 0.6
GRADES = ("can be relied on", "are a rough guide", "are in doubt")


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
    rivals, differences, agreement
        Other results that the data support, the best first; a sentence on each; and what they all
        agree on. Clean data have none. To take one, use it in place of the result.
    objection
        Why nothing can be claimed, or empty.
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
    claims: Array = field(repr=False)  # the numbers in `verdicts`
    wording: str = field(repr=False)  # the summary, with {0}, {1}, ... for the end members' names
    movement: Array | None = field(default=None, repr=False)  # `stability`, without the names
    ellipses: Ellipses | None = field(default=None, repr=False)  # for the bounds of proxies
    rivals: list["Result"] = field(default_factory=list, repr=False)
    differences: list[str] = field(default_factory=list, repr=False)
    agreed: str = field(default="", repr=False)  # `agreement`, with places for the names
    objection: str = field(default="", repr=False)

    def _repr_html_(self) -> str:
        if self.objection:
            return card("Bounds", self.summary)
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
        mean may be off, as a fraction. `verdict` says the same in words. A size that the data
        cannot tell, as in an open class, is NaN.
        """
        table = pd.DataFrame(self.claims, self.lower.index, list(COLUMNS), dtype=float)
        if self.objection:
            return table.assign(verdict=f"Nothing can be claimed. {self.objection}")
        return table.assign(verdict=[_verdict(*row[1:]) for row in self.claims])

    def in_words(self, name: str) -> list[str]:
        """An end member's verdict as three short cells: its mode, its trend and its level."""
        _, low, high, trend, level = self.claims[list(self.lower.index).index(name)]
        return [size_range(low, high), f"{grade(trend)} ({at_least(trend)})", points(level)]

    @property
    def headline(self) -> str:
        """The summary in one short sentence."""
        if self.objection:
            return self.objection.partition(". ")[0].rstrip(".") + "."
        grades = [grade(trend) for trend in self.claims[:, 3]]
        worst = max(grades, key=GRADES.index)
        count, every = grades.count(worst), len(grades)
        those = "every end member" if count == every else f"{count} of the {every} end members"
        rivals = (
            f"The data support {len(self.rivals) + 1} answers, and the" if self.rivals else "The"
        )
        return f"{rivals} ups and downs of {those} {worst}."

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
    def agreement(self) -> str:
        """What the result and its rivals say alike, or empty if it has none."""
        return self.agreed.format(*self.lower.index)

    @property
    def area(self) -> float:
        """The mean area between the bounds. An end member's own area is 1."""
        return float((self.upper - self.lower).sum(axis=1).mean())


def _verdict(low: float, high: float, trend: float, level: float) -> str:
    peak = (
        "Its mode cannot be told"
        if isnan(low) and isnan(high)
        else f"Peaks at {size_range(low, high)}"
    )
    return (
        f"{peak}. Its ups and downs {grade(trend)} ({at_least(trend)}), and its mean abundance may "
        f"be off by {points(level)}."
    )


def grade(trend: float) -> str:
    return GRADES[int(trend < RELIABLE) + int(trend < GUIDE)]


def size_range(low: float, high: float) -> str:
    """Two sizes, rounded outward to two figures. One that is not known is NaN.

    >>> size_range(4.26, 131), size_range(float("nan"), 63)
    ('4.2 to 140 µm', 'under 63 µm')
    """

    def rounded(size: float, outward: Callable[[float], int]) -> str:
        unit = 10.0 ** (floor(log10(size)) - 1)
        return f"{outward(round(size / unit, 6)) * unit:g}"

    if isnan(low):
        return "unknown" if isnan(high) else f"under {rounded(high, ceil)} µm"
    if isnan(high):
        return f"over {rounded(low, floor)} µm"
    return f"{rounded(low, floor)} to {rounded(high, ceil)} µm"


def at_least(trend: float) -> str:
    """A trend, rounded down, in letters that any console can print."""
    return f"r at least {floor(100 * min(trend, 0.999)) / 100:.2f}"


def points(fraction: float) -> str:
    return counted(max(ceil(100 * fraction), 1), "percentage point")
