"""The built-in end members, and how their specimens are mixed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..solver.rows import sum_to_one
from .dataset import Dataset

Bells = list[tuple[float, float, float]]  # (weight, mode in µm, width in ln size)

# An approximation, to within 2.2°, of the curves of van Hateren et al. (2018).
_COVERSAND: list[Bells] = [
    [(0.016, 1.38, 0.601), (0.069, 29, 1.045), (0.617, 91.7, 0.432), (0.299, 197, 0.56)],
    [(0.010, 2.58, 2.2), (0.041, 134, 0.143), (0.730, 206, 0.234), (0.219, 224, 0.485)],
    [(0.004, 1.1, 0.72), (0.062, 241, 0.262), (0.735, 315, 0.419), (0.198, 400, 0.783)],
    [(0.006, 8.88, 2.2), (0.390, 334, 0.407), (0.488, 476, 0.317), (0.116, 741, 0.21)],
]
# A lognormal density with its 1/x factor is a bell about exp(μ - σ²).
_TWO: list[Bells] = [[(1, np.exp(2), 0.55)], [(1, np.exp(6), 1.0)]]
_CORE: list[Bells] = [
    [(0.75, 5, 0.8), (0.25, 1.5, 0.8)],  # river mud
    [(0.8, 36, 0.5), (0.2, 12, 0.9)],  # loess
    [(0.9, 230, 0.38), (0.1, 140, 0.5)],  # dune sand
]
_COVERSAND_MIXING = 0.32  # every abundance at least 0.08
_COVERSAND_CAP = (0.49 - 0.08) / 0.68  # and at most 0.49

Draw = Callable[[np.random.Generator, int, int, float], Array]


class Source(NamedTuple):
    end_members: Dataset
    specimens: int
    mixing: float
    draw: Draw  # (generator, specimens, K, mixing) to shares, before the floor is added


def _end_members(sizes: Array, recipes: list[Bells]) -> Dataset:
    def curve(bells: Bells) -> Array:
        weights, modes, widths = np.array(bells).T
        z = np.log(sizes / modes[:, None]) / widths[:, None]
        return weights @ sum_to_one(np.exp(-0.5 * z**2))

    names = [f"EM{k + 1}" for k in range(len(recipes))]
    return Dataset([curve(bells) for bells in recipes], sizes, names=names)


def even(rng: np.random.Generator, m: int, K: int, mixing: float) -> Array:
    return rng.dirichlet(np.ones(K), m)


def _capped(rng: np.random.Generator, m: int, K: int, mixing: float) -> Array:
    """Even, with the corners cut off. The cut fades out as the mixing level falls to zero."""
    cap = 1 - (1 - _COVERSAND_CAP) * min(mixing / _COVERSAND_MIXING, 1)
    shares = even(rng, 2 * m + 100, K, mixing)  # three in four pass the tightest cap
    return shares[shares.max(axis=1) <= cap][:m]


def _cycles(rng: np.random.Generator, m: int, K: int, mixing: float) -> Array:
    """Each source waxes and wanes down the core, with some scatter from bed to bed."""
    phase = np.linspace(0, 2 * np.pi, m)[:, None] * rng.uniform(1.5, 4.5, K) + rng.uniform(0, 7, K)
    return sum_to_one(np.exp(1.6 * np.sin(phase) + 0.35 * rng.standard_normal((m, K))))


SOURCES = {
    "two": Source(_end_members(10 ** (-2 + 0.06 * np.arange(100)), _TWO), 99, 0.26, even),
    "coversand": Source(
        _end_members(2000 * 2 ** (np.arange(-52, 1) / 4), _COVERSAND),
        200,
        _COVERSAND_MIXING,
        _capped,
    ),
    "core": Source(_end_members(np.geomspace(0.2, 2000, 80), _CORE), 150, 0.3, _cycles),
}
