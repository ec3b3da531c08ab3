"""Specimens that are no mixture, but one population whose sizes shift.

Mixing is linear in the cumulative curves, and shifting is linear in the quantiles. The test is
which of the two describes the specimens better, with the same number of values for each specimen.
"""

import numpy as np

from ..arrays import Array
from .rows import representative

_MOST_SPECIMENS = 60
_FEWEST_SPECIMENS = 8
_LEVELS = (np.arange(60) + 0.5) / 60
# The shift must leave this share of the mixture's misfit, at most. Random mixtures leave over 0.6.
_BETTER = 0.5
# Class by class it must leave this share at most. Made shifts left under 0.65, and mixtures of five
# separate peaks, whose cumulative curves can pass for a shift, over 0.72.
_BETTER_BY_CLASS = 0.7
_MOST_LEFT = 0.05  # of the variance: more, and the shift is no good description either
_NEGLIGIBLE = 1e-4  # of the variance: a mixture that leaves less is as good as exact
_ABRUPT = 2.0  # times the widest gap before it; a shift's gaps are all much alike


def is_gradual_shift(P: Array, log_edges: Array) -> bool:
    """Whether a shift, with or without new sorting, explains P (m × n) better than mixing."""
    if len(P) < _FEWEST_SPECIMENS:
        return False
    cumulative = np.pad(representative(P, _MOST_SPECIMENS).cumsum(axis=1), ((0, 0), (1, 0)))
    residuals = _residuals(cumulative, log_edges)
    total = cumulative.var(axis=0).sum() * len(cumulative) + 1e-300
    shift, mixture = (residuals**2).sum(axis=(2, 3)) / total
    by_class = (np.diff(residuals) ** 2).sum(axis=(2, 3))
    wins = (shift < _BETTER * mixture) & (shift < _MOST_LEFT) & (mixture > _NEGLIGIBLE)
    wins &= by_class[0] < _BETTER_BY_CLASS * by_class[1]
    return bool(wins.any()) and not _ends_abruptly(cumulative)


def _ends_abruptly(rows: Array) -> bool:
    """Sources that take turns can pass for a shift, but their patterns stop; a shift's fade."""
    spread = rows.std(axis=0)
    most = np.clip((spread > 0.02 * spread.max()).sum() // 2, 2, 7)  # few classes stop them too
    strengths = np.linalg.svd(rows - rows.mean(axis=0), compute_uv=False)[:most]
    strengths = np.maximum(strengths, 1e-7 * strengths[0])
    gaps = strengths[:-1] / strengths[1:]
    return bool((gaps[1:] > _ABRUPT * np.maximum.accumulate(gaps)[:-1]).any())


def _residuals(cumulative: Array, log_edges: Array) -> Array:
    """What a shift and a mixture leave, with one value and with two: 2 × 2 × m × (n + 1)."""
    quantiles = np.array([np.interp(_LEVELS, curve, log_edges) for curve in cumulative])

    def curves(rows: Array) -> Array:
        return np.array([np.interp(log_edges, row, _LEVELS) for row in np.sort(rows)])

    exact = curves(quantiles)
    shifted = [curves(fit) - exact for fit in _low_rank(quantiles)]
    return np.array([shifted, [fit - cumulative for fit in _low_rank(cumulative)]])


def _low_rank(rows: Array) -> list[Array]:
    """The rows as their mean plus one principal component, and plus two."""
    mean = rows.mean(axis=0)
    scores = np.linalg.eigh((rows - mean) @ (rows - mean).T)[1]
    return [mean + scores[:, -r:] @ (scores[:, -r:].T @ (rows - mean)) for r in (1, 2)]
