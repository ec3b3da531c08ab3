"""How well a fit explains the data, and how near it comes to a known truth."""

import numpy as np

from ..arrays import Array
from ..solver.rows import angles, match


def r_squared(observed: Array, fitted: Array, axis: int | None = None) -> Array:
    """Squared correlation, as the field reports it. Where either side is constant it is 0."""
    a = observed - observed.mean(axis=axis, keepdims=True)
    b = fitted - fitted.mean(axis=axis, keepdims=True)
    spread = (a * a).sum(axis=axis) * (b * b).sum(axis=axis)
    return np.minimum((a * b).sum(axis=axis) ** 2 / np.maximum(spread, 1e-300), 1.0)


def maem(truth: Array, estimate: Array) -> float:
    """Mean angle in degrees between end members, paired by optimal assignment."""
    true, estimated = match(truth, estimate)
    return float(angles(truth[true], estimate[estimated]).mean())


def maab(truth: Array, estimate: Array, true_shares: Array, shares: Array) -> float:
    """Mean angle between abundances. An end member with no partner is paired with zeros."""
    true, estimated = match(truth, estimate)
    K = max(len(truth), len(estimate))

    def arranged(A: Array, first: Array) -> Array:
        order = np.r_[first, np.setdiff1d(np.arange(A.shape[1]), first)]
        return np.pad(A[:, order], ((0, 0), (0, K - A.shape[1])))

    return float(angles(arranged(true_shares, true), arranged(shares, estimated)).mean())
