"""The few operations on rows that every estimator shares."""

from math import inf, log

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri
from scipy.optimize import linear_sum_assignment

from ..arrays import Array


def sum_to_one(rows: Array) -> Array:
    """Clip negatives and rescale each row to sum to one. A row with no mass becomes flat."""
    rows = np.maximum(rows, 0.0)
    rows = np.where(rows.any(axis=-1, keepdims=True), rows, 1.0)
    return rows / rows.sum(axis=-1, keepdims=True)


def spaced(count: int, most: int) -> Array:
    """At most `most` evenly spaced indices into `count` items."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def inverse_and_log_det(square: Array) -> tuple[Array, float]:
    """The inverse and ln |det| of a small matrix, several times as fast as NumPy gives them."""
    factors, pivots, singular = dgetrf(square)
    if singular:
        return np.full_like(square, np.nan), -inf
    return dgetri(factors, pivots)[0], sum(map(log, map(abs, factors.diagonal().tolist())))


def unit(rows: Array) -> Array:
    """Rows rescaled to length one."""
    return rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-300)


def angles(first: Array, second: Array) -> Array:
    """Degrees between corresponding rows. The chord stays exact where the cosine would not."""
    chord = np.linalg.norm(unit(first) - unit(second), axis=-1)
    return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))


def match(first: Array, second: Array) -> tuple[Array, Array]:
    """The rows of each that pair up with the least total angle."""
    return linear_sum_assignment(angles(first[:, None], second[None]))
