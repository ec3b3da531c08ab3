"""How large data may be, and each numeric argument of `unmix` and `simulate`."""

from math import inf
from typing import NamedTuple

from .errors import InputError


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


MOST_BYTES = 100_000_000
_MOST = {
    "bytes": MOST_BYTES,
    "bytes once unpacked": 500_000_000,
    "cells": 30_000_000,
    "cells in one line": 1_000_000,
    "specimens": 200_000,
    "size classes": 2_000,
}


def check_limit(what: str, count: int) -> None:
    if count > _MOST[what]:
        raise InputError(
            f"There are more than {_MOST[what]:,} {what}, which is the limit. "
            "Split the data, or remove what is not needed."
        )
