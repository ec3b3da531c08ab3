"""Sets of K curves for a fit to start from. None needs random numbers. P is m × n specimens."""

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage

from ..arrays import Array
from .rows import match, sum_to_one
from .sisal import extremes


def slices(P: Array, K: int, importance: Array) -> Array:
    """The mean specimen, cut along the size axis into K overlapping, equally important parts."""
    middles = (importance.cumsum() - importance / 2) / importance.sum()
    windows = np.exp(-2 * (K * middles - np.arange(K)[:, None] - 0.5) ** 2)
    return sum_to_one(P.mean(axis=0) * (windows / (windows.sum(axis=0) + 1e-300) + 0.02))


def clusters(P: Array, K: int) -> Array:
    """The means of K clusters of specimens, each with what sets it apart doubled."""
    labels = cut_tree(linkage(np.sqrt(P), "ward"), K)[:, 0]
    means = np.array([P[labels == k].mean(axis=0) for k in range(K)])
    return sum_to_one(means**2 / (P.mean(axis=0) + 1e-9))


def outermost(P: Array, K: int) -> Array:
    """The K specimens that span the most, with their tails filled in and their peaks sharpened."""
    scores, strengths, _ = np.linalg.svd(np.sqrt(P), full_matrices=False)
    mean = P.mean(axis=0)
    curves = 0.7 * P[extremes(scores[:, :K] * strengths[:K], K)] + 0.3 * mean
    return sum_to_one(curves**1.5 / np.sqrt(mean + 1e-9))


def led_by(known: Array, S: Array) -> Array:
    """The known curves, then the rest of S once its nearest to each has made way."""
    return np.vstack([known, np.delete(S, match(known, S)[1], axis=0)])
