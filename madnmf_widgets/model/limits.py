"""The least and the most that each numeric argument of `unmix` and `simulate` may be."""

from math import inf
from typing import NamedTuple


class Limit(NamedTuple):
    low: int
    high: float


LIMITS = {
    "k": Limit(2, 20),
    "lam": Limit(0, 1e9),
    "alpha": Limit(0, 1e9),
    "max_iter": Limit(0, 1_000_000),
    "noise": Limit(0, 1),
    "mixing": Limit(0, 0.99),  # at 1 all the specimens would be alike
    "variation": Limit(0, 6),
    "specimens": Limit(2, 200_000),
    "seed": Limit(0, inf),
}
