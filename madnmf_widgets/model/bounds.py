"""How far a result can be trusted."""

from dataclasses import dataclass, field, replace

import pandas as pd

from ..arrays import Array
from .display import card


@dataclass(frozen=True, eq=False)
class Bounds:
    """Ranges shaped like a result's end members and abundances. `bounds` makes them.

    Attributes
    ----------
    lower, upper
        End members × classes.
    abundance_lower, abundance_upper
        Specimens × end members.
    stability, summary, area
        How far each end member moves on resampling, the verdict in words, and the bounds' size.

    Examples
    --------
    >>> from madnmf_widgets import bounds, simulate, unmix
    >>> ranges = bounds(unmix(simulate("two", noise=0.01, specimens=30).data, 2))
    >>> (ranges.stability < 2).to_dict()
    {'EM1': True, 'EM2': True}
    """

    lower: pd.DataFrame = field(repr=False)
    upper: pd.DataFrame = field(repr=False)
    abundance_lower: pd.DataFrame = field(repr=False)
    abundance_upper: pd.DataFrame = field(repr=False)
    wording: str = field(repr=False)  # the summary, with {0}, {1}, ... for the end members' names
    movement: Array | None = field(default=None, repr=False)  # `stability`, without the names
    alternatives: Array | None = field(default=None, repr=False)  # the automatic answer, its refits
    scatter: Array | None = field(default=None, repr=False)  # see `bands.abundance_scatter`

    def _repr_html_(self) -> str:
        widths = 100 * (self.abundance_upper - self.abundance_lower)
        columns = {
            "Moves on resampling (°)": self.stability,
            "Area between bounds": (self.upper - self.lower).sum(axis=1),
            "Mean width of abundance (points)": widths.mean(),
        }
        return card("Bounds", self.summary, pd.DataFrame(columns).dropna(axis=1, how="all"))

    @property
    def stability(self) -> pd.Series:
        """The degrees that each end member moves when the specimens are resampled."""
        return pd.Series(self.movement, self.lower.index, dtype=float, name="stability")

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
        """How far the result can be trusted, in words."""
        return self.wording.format(*self.lower.index)

    @property
    def area(self) -> float:
        """The mean area between the bounds. An end member's own area is 1."""
        return float((self.upper - self.lower).sum(axis=1).mean())
