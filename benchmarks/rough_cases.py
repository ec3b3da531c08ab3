"""Made-up data sets that are as rough as field data: they lie 4° to 9° off their plane.

No measured sediment may come with the project, so these stand in for mixtures of real ones.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.hard_cases import GRID, Case, abundances, end_members, sum_to_one, versions

MIXINGS = ("nearly pure", "mixed", "core")
# How many times its usual shift, stretch and tilt each kind of source varies by.
KINDS = {"shifting": (5, 2, 0.5), "changing shape": (1.5, 3, 3)}


def cases(seed: int) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for kind, mixing, k in product(KINDS, MIXINGS, (2, 3, 4, 5)):
        shares = abundances(mixing, k, rng)
        if mixing == "mixed":
            shares = rng.dirichlet(rng.uniform(1.5, 3, k), len(shares))
        curves = end_members("varying", k, rng)
        sources = np.array([versions(curve, len(shares), rng, KINDS[kind]) for curve in curves])
        delivered = shares.T[..., None] * sources
        values = sum_to_one(delivered.sum(axis=0) * rng.normal(1, 0.01, sources.shape[1:]))
        truth, modes = sum_to_one(delivered.sum(axis=1)), GRID[sources.argmax(axis=2).T]
        yield Case(f"{kind}, {mixing}", GRID, values, truth, shares, modes)
