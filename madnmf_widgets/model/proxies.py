"""A proxy: a sum of abundances, or the log-ratio of two sums."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array

# An abundance of zero has no logarithm. Half a percent is what rounds to 0%, and is less than the
# error of any abundance, so the data cannot tell it from zero.
FLOOR = 0.005
AT_ZERO = (
    f"In a log-ratio, a sum of abundances under {FLOOR:.1%} counts as {FLOOR:.1%}, because zero "
    "has no logarithm. Such a value shows only that the ratio is at least that extreme."
)


@dataclass(frozen=True)
class Proxy:
    """It holds the end members' positions, so that it follows them when they are renamed."""

    above: tuple[int, ...]
    below: tuple[int, ...] = ()
    name: str | None = None

    def formula(self, names: list[str]) -> str:
        """
        >>> Proxy((2,), (0, 1)).formula(["EM1", "EM2", "Sand"])
        'ln(Sand / (EM1 + EM2))'
        """
        sums = [" + ".join(names[k] for k in side) for side in (self.above, self.below)]
        if not self.below:
            return sums[0]
        above, below = (
            f"({terms})" if len(side) > 1 else terms
            for terms, side in zip(sums, (self.above, self.below), strict=True)
        )
        return f"ln({above} / {below})"

    def title(self, names: list[str]) -> str:
        return self.name or self.formula(names)

    def values(self, abundances: Array) -> Array:
        above, below = self._sums(abundances)
        return np.log(above.clip(FLOOR) / below.clip(FLOOR)) if self.below else above

    def floored(self, abundances: Array) -> Array:
        """The specimens whose value rests on `FLOOR`."""
        return (np.minimum(*self._sums(abundances)) < FLOOR) & bool(self.below)

    def _sums(self, abundances: Array) -> tuple[Array, Array]:
        return abundances[:, self.above].sum(axis=1), abundances[:, self.below].sum(axis=1)
