"""The few operations on rows that every estimator shares."""

from math import inf, log

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri
from scipy.optimize import linear_sum_assignment

from ..arrays import Array

_SETTLED = 1.0  # choice: degrees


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


def settled(S: Array, earlier: Array) -> bool:
    """Whether a fit's last steps moved its curves so little that it counts as converged."""
    return bool(angles(S, earlier).mean() < _SETTLED)


def match(first: Array, second: Array) -> tuple[Array, Array]:
    """The rows of each that pair up with the least total angle."""
    return linear_sum_assignment(angles(first[:, None], second[None]))


def spanning(P: Array, most: int) -> Array:
    """The rows of at most `most` specimens, from fine to coarse. Their order does not matter."""
    return np.argsort(P @ np.arange(P.shape[1]), kind="stable")[spaced(len(P), most)]


def representative(P: Array, most: int) -> Array:
    return P[spanning(P, most)]


def mode_and_width(S: Array, log_edges: Array) -> tuple[Array, Array]:
    """Each curve's tallest class, and the σ of a bell as wide at half its height, in ln size."""
    x, widths = (log_edges[1:] + log_edges[:-1]) / 2, np.diff(log_edges)
    density = sum_to_one(S) / widths
    above_half = density > density.max(axis=1, keepdims=True) / 2
    return x[density.argmax(axis=1)], above_half @ widths / 2.355


def peak_positions(S: Array, log_edges: Array) -> Array:
    """Each curve's mode in ln size, placed within its tallest class by the two neighbours."""
    density = np.pad(S / np.diff(log_edges), [(0, 0)] * (S.ndim - 1) + [(1, 1)])
    top = density[..., 1:-1].argmax(axis=-1)
    before, at, after = (
        np.take_along_axis(density, top[..., None] + i, -1)[..., 0] for i in range(3)
    )
    share = (at - before + 1e-12) / (2 * at - before - after + 2e-12)
    return log_edges[top] + share * np.diff(log_edges)[top]


def separate_peaks(curve: Array, log_edges: Array, dip: float = 0.5, least: float = 0.2) -> Array:
    """The classes where a curve peaks, tallest first.

    A peak counts if it has the `least` share of the tallest, and a `dip` to that share of its
    height parts it from any taller one.
    """
    density = np.convolve(curve / np.diff(log_edges), [0.25, 0.5, 0.25])
    found: list[int] = []
    for j in np.argsort(-density, kind="stable")[: np.sum(density > least * density.max())]:
        if all(density[min(i, j) : max(i, j) + 1].min() < dip * density[j] for i in found):
            found.append(j)
    return np.clip(np.array(found) - 1, 0, len(curve) - 1)
