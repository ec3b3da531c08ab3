"""The λ and α that the paper's two methods take when none is given."""

import numpy as np

from ..arrays import Array
from .hals import Sweeper, convexity_bound, hals
from .simplex import barycentric

ANALYSIZE_ALPHA = 5.0
_PAPER_RATIO = 0.0045  # λ / (m K) is 0.0041 to 0.0051 in the paper's experiments


def mad_alpha(K: int) -> float:
    """The paper's α: 5 for its two end members, 100 for its four."""
    return 5.0 if K < 4 else 100.0


def mad_lambda(A: Array) -> float:
    """The paper's λ scaled to the data's size, and kept well under the convexity bound."""
    return float(f"{min(_PAPER_RATIO * A.size, 0.2 * convexity_bound(A)):.3g}")


def convexity_error(P: Array, S: Array) -> float:
    """Weltje's (1997) measure of how many specimens lie outside the simplex, and how far."""
    negative = np.minimum(barycentric(P, S), 0)
    outside = negative.any(axis=1).mean() * (negative**2).sum(axis=1).mean()
    return float(np.log10(max(outside, 1e-300)))


def analysize_lambda(P: Array, A: Array, S: Array, alpha: float, stop: str, limit: int) -> float:
    """The λ ≥ 0 that brings the convexity error between -7 and -6, as AnalySize does."""
    low, high, lam = 0.0, np.inf, 0.0
    for _ in range(25):
        error = convexity_error(P, hals(Sweeper(P, A, S, -lam, alpha), stop, limit).end_members)
        if error >= -7 and (error <= -6 or lam == 0):
            break
        low, high = (lam, high) if error < -7 else (low, lam)
        lam = (low + high) / 2 if high < np.inf else max(4 * low, 1e-3 * len(P))
    return lam
