"""Made-up data sets that are as rough as field data: they lie 4° to 9° off their plane.

No measured sediment may come with the project, so these stand in for mixtures of real ones.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.hard_cases import GRID, Case, abundances, end_members, sum_to_one, versions
from madnmf_widgets import Dataset

MIXINGS = ("nearly pure", "mixed", "core")
# How many times its usual shift, stretch and tilt each kind of source varies by.
KINDS = {"shifting": (5, 2, 0.5), "changing shape": (1.5, 3, 3)}


def cases(seed: int, ks=(2, 3, 4, 5)) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for kind, mixing, k in product(KINDS, MIXINGS, ks):
        shares = abundances(mixing, k, rng)
        if mixing == "mixed":
            shares = rng.dirichlet(rng.uniform(1.5, 3, k), len(shares))
        curves = end_members("varying", k, rng)
        sources = np.array([versions(curve, len(shares), rng, KINDS[kind]) for curve in curves])
        delivered = shares.T[..., None] * sources
        values = sum_to_one(delivered.sum(axis=0) * rng.normal(1, 0.01, sources.shape[1:]))
        truth, modes = sum_to_one(delivered.sum(axis=1)), GRID[sources.argmax(axis=2).T]
        yield Case(f"{kind}, {mixing}", GRID, values, truth, shares, modes)


def two_silts_and_two_sands(seed=0):
    """Three end members can split the silt or the sand, but not both."""
    rng = np.random.default_rng(seed)
    modes = np.array([9, 26, 140, 400]) * np.exp(rng.normal(0, 0.15, (90, 4)))
    sources = sum_to_one(np.exp(-0.5 * (np.log(GRID / modes[..., None]) / 0.5) ** 2))
    values = np.einsum("ik,ikn->in", rng.dirichlet(np.ones(4), 90), sources)
    return Dataset(values * rng.normal(1, 0.01, values.shape), GRID)
