"""How far a result can be trusted."""

from dataclasses import dataclass, field, replace

import pandas as pd

from ..solver.arrays import Array


@dataclass(frozen=True, eq=False)
class Bounds:
    """Ranges shaped like a result's end members and abundances. Not confidence intervals."""

    lower: pd.DataFrame = field(repr=False)
    upper: pd.DataFrame = field(repr=False)
    abundance_lower: pd.DataFrame = field(repr=False)
    abundance_upper: pd.DataFrame = field(repr=False)
    wording: str = field(repr=False)  # the summary, with {0}, {1}, ... for the end members' names
    movement: Array | None = field(default=None, repr=False)  # `stability`, without the names
    alternatives: Array | None = field(default=None, repr=False)  # solutions × K × classes
    scatter: Array | None = field(default=None, repr=False)  # (K + 1) × K × K

    @property
    def stability(self) -> pd.Series:
        """The degrees that each end member moves when the specimens are resampled."""
        return pd.Series(self.movement, self.lower.index, dtype=float, name="stability")

    def renamed(self, names: list[str]) -> "Bounds":
        """A copy under other names for the end members."""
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
