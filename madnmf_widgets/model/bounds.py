"""How far a result can be trusted."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Bounds:
    """Ranges shaped like a result's end members and abundances. Not confidence intervals."""

    lower: pd.DataFrame = field(repr=False)
    upper: pd.DataFrame = field(repr=False)
    abundance_lower: pd.DataFrame = field(repr=False)
    abundance_upper: pd.DataFrame = field(repr=False)
    wording: str = field(repr=False)  # the summary, with {0}, {1}, ... for the end members' names

    @property
    def summary(self) -> str:
        """How far the result can be trusted, in words."""
        return self.wording.format(*self.lower.index)

    @property
    def area(self) -> float:
        """The mean area between the bounds. An end member's own area is 1."""
        return float((self.upper - self.lower).sum(axis=1).mean())
