"""Data sets with known end members that break the assumptions of the paper's experiments."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

GRID = np.geomspace(0.2, 2000, 80)
TROUBLES = (
    "plain",
    "two-peaked end members",
    "heavy overlap",
    "additive noise",
    "correlated noise",
    "10% noise",
    "rounded to two decimals",
    "outliers",
    "30 specimens",
    "coarse sieves",
    "abundances drift down a core",
    "nearly pure specimens",
    "nearly pure, two-peaked",
    "varying sources",
    "varying sources, nearly pure",
    "varying sources down a core",
    "varying sources from one site",
)


class Case(NamedTuple):
    name: str
    sizes: np.ndarray
    values: np.ndarray
    truth: np.ndarray
    abundances: np.ndarray
    modes: np.ndarray | None = None  # of each source in each specimen


def sum_to_one(rows):
    rows = np.maximum(rows, 0)
    return rows / rows.sum(axis=-1, keepdims=True)


def peak(mode, width, rng):
    """A peak with unequal flanks and uneven tails, from no family that the package fits."""
    x = np.log(GRID / mode) / width
    x = x * np.where(x < 0, rng.uniform(0.65, 1.0), rng.uniform(0.9, 1.25))
    return sum_to_one(np.exp(-0.5 * np.abs(x) ** rng.uniform(1.7, 2.3)))


def end_members(trouble, k, rng):
    crowded = trouble == "heavy overlap" or "one site" in trouble
    span = (20, 20 * 2.2 ** (k - 1)) if crowded else (4, 400)
    modes = np.geomspace(*span, k) * np.exp(rng.normal(0, 0.15, k))
    truth = np.array([peak(mode, rng.uniform(0.35, 0.8), rng) for mode in modes])
    truth += rng.uniform(0, 0.06, (k, 1)) * peak(2.5, 1.1, rng)
    if "two-peaked" in trouble:
        for i in rng.choice(k, max(1, k // 2), replace=False):
            other = modes[i] * rng.uniform(4, 12) ** (1 if modes[i] < 30 else -1)
            truth[i] += rng.uniform(0.25, 0.7) * peak(other, rng.uniform(0.3, 0.6), rng)
    if "varying" in trouble:  # a measured sediment has a shoulder, and is no clean peak
        for curve, mode in zip(truth, modes, strict=True):
            curve += rng.uniform(0.1, 0.5) * peak(mode / rng.uniform(2, 6), 0.9, rng)
    if "one site" in trouble:  # and those of one site share a matrix
        truth += rng.uniform(0.3, 0.9, (k, 1)) * peak(15, 1.2, rng)
    return sum_to_one(truth)


def versions(curve, m, rng, times=(1, 1, 1)):
    """One source as m specimens hold it: shifted, stretched, and richer or poorer in fines.

    The package models variation in another way, and the draws here have heavier tails.
    """
    x = np.log(GRID)
    centre = curve @ x
    spreads = np.multiply(times, [0.04, 0.035, 0.04])[:, None, None]
    shift, stretch, tilt = rng.standard_t(6, (3, m, 1)) * spreads
    moved = np.interp(centre + (x - centre - shift) * np.exp(stretch), x, curve, 0, 0)
    return sum_to_one(moved * np.exp(tilt * (x - centre)))


def abundances(trouble, k, rng):
    m = 30 if trouble == "30 specimens" else 150
    if "nearly pure" in trouble:
        return rng.dirichlet(np.full(k, rng.uniform(0.3, 1.0)), m)
    if "core" in trouble:
        kernel = np.exp(-0.5 * np.linspace(-3, 3, 15) ** 2)
        walks = [np.convolve(rng.standard_normal(m + 14), kernel, "valid") for _ in range(k)]
        return sum_to_one(np.exp(0.3 * np.transpose(walks)))
    if rng.random() < 0.5:
        return rng.dirichlet(rng.uniform(2, 8, k), m)
    floor = rng.uniform(0.1, 0.6, k) / k
    return floor + (1 - floor.sum()) * rng.dirichlet(np.ones(k), m)


def measure(trouble, clean, rng):
    white = rng.standard_normal(clean.shape)
    if trouble == "additive noise":
        return sum_to_one(clean + 0.03 * clean.mean() * white)
    if trouble == "correlated noise":
        for j in range(1, white.shape[1]):
            white[:, j] = 0.9 * white[:, j - 1] + np.sqrt(1 - 0.9**2) * white[:, j]
    level = {"10% noise": 0.1, "correlated noise": 0.03}.get(trouble, 0.015)
    values = sum_to_one(clean * (1 + level * white))
    if trouble == "outliers":
        for i in rng.choice(len(values), 4, replace=False):
            stray = peak(np.exp(rng.uniform(0, 7)), rng.uniform(0.15, 0.5), rng)
            values[i] += rng.uniform(0.3, 2) * stray
    return sum_to_one(values.round(4) if "rounded" in trouble else values)


def cases(seed: int) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    for trouble, k in product(TROUBLES, (2, 3, 4, 5)):
        sizes, truth = GRID, end_members(trouble, k, rng)
        if trouble == "coarse sieves":
            sizes = np.exp(np.log(GRID).reshape(-1, 5).mean(axis=1))
            truth = truth.reshape(k, -1, 5).sum(axis=2)
        shares = abundances(trouble, k, rng)
        clean = shares @ truth
        if "varying" in trouble:
            sources = np.array([versions(curve, len(shares), rng) for curve in truth])
            clean, truth = np.einsum("ik,kin->in", shares, sources), sources.mean(axis=1)
        yield Case(trouble, sizes, measure(trouble, clean, rng), truth, shares)
