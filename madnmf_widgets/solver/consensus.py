"""From many fits to one answer and its rivals. `fits` is R × K × n, and `weights` sum to one."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import softmax

from ..arrays import Array
from .rows import unit

_ALIKE = 13.0  # choice: the mean angle, in degrees, at which a fit gives an answer half its weight
DISTINCT = 6.0  # choice: degrees between a rival and each answer before it
_LEAST_SUPPORT = 0.12  # choice: for a rival to be named
_MOST_RIVALS = 3  # budget
_SHIFTS = 15  # budget: steps of the mean shift


def tempered(costs: Array, share: float) -> Array:
    """Eq. 19: weights ∝ exp(-cost / T), with T such that about this share of the fits count.

    How far costs scatter differs tenfold between data sets, so no one T would serve.
    """
    low, high = -7.0, 7.0  # ln T
    for _ in range(30):
        middle = (low + high) / 2
        weights = softmax(-costs / np.exp(middle))
        too_few = 1 / (weights @ weights) < share * len(costs)
        low, high = (middle, high) if too_few else (low, middle)
    return weights


def aligned(S: Array, fits: Array) -> tuple[Array, Array]:
    """Each fit's curves in the order of their partners in S (K × n), and their angles (R × K)."""
    degrees = np.degrees(np.arccos((unit(S) @ unit(fits).swapaxes(1, 2)).clip(-1, 1)))
    orders = np.array([linear_sum_assignment(table)[1] for table in degrees])[..., None]
    return np.take_along_axis(fits, orders, 1), np.take_along_axis(degrees, orders, 2)[..., 0]


def backing(S: Array, fits: Array) -> Array:
    """Eq. 20: how far each fit counts as the answer S, from 1 for the same curves towards 0."""
    return 1 / (1 + (aligned(S, fits)[1].mean(axis=1) / _ALIKE) ** 4)


def mode(fits: Array, weights: Array) -> tuple[Array, Array]:
    """Eq. 21: the mean of the fits where they lie thickest, and each one's weight in it.

    It is a mean shift. A fit fades in and out of it, so the answer moves smoothly with the data.
    """
    S = max(fits, key=lambda fit: weights @ backing(fit, fits))
    for _ in range(_SHIFTS):
        shares = weights * backing(S, fits)
        S = np.tensordot(shares / shares.sum(), aligned(S, fits)[0], 1)
    return S, shares / shares.sum()


def other_modes(S: Array, fits: Array, weights: Array) -> list[tuple[Array, float]]:
    """The modes of the weight that the answer S leaves, each with its share, the largest first."""
    found = [(S, 1.0)]
    for _ in range(_MOST_RIVALS):
        weights = weights * (1 - backing(S, fits))
        if weights.sum() < _LEAST_SUPPORT:
            break
        S = mode(fits, weights)[0]
        support = float(weights @ backing(S, fits))
        nearest = aligned(S, np.array([other for other, _ in found]))[1].mean(axis=1).min()
        if support >= _LEAST_SUPPORT and nearest > DISTINCT:
            found.append((S, support))
    return sorted(found[1:], key=lambda pair: -pair[1])
