"""What can be claimed of each end member: where it peaks, and how true its abundances are.

The fits' disagreement is only the raw material. The power laws in `laws` (eq. 25) turn it into
statements that hold against a known truth.
"""

import numpy as np

from ..arrays import Array
from . import laws
from .bounds import Ellipses
from .rows import mode_and_width, peak_positions, representative
from .simplex import fcls

COLUMNS = ("mode", "mode_lower", "mode_upper", "trend", "level")
_MOST_SPECIMENS = 500  # budget
_AMPLE_SPECIMENS = 60  # choice: more make a trend no surer
_LEAST_MODE_ERROR = 0.7  # choice: of its class's width


class Evidence:
    """The end members S (K × n) of the specimens P, with what speaks against them.

    `share` is the weight of varying sources. Each law's last term is exp(share).
    """

    def __init__(self, P: Array, S: Array, ellipses: Ellipses, log_edges: Array, share: float):
        P, scatter = representative(P, _MOST_SPECIMENS), ellipses.scatter
        self.S, self.log_edges, self.share = S, log_edges, share
        self.fits, self.weights = ellipses.fits, ellipses.weights / ellipses.weights.sum()
        # All by least squares, so that they compare.
        self.A, self.refitted = fcls(P, S), np.array([fcls(P, fit) for fit in self.fits])
        self.blur = np.tensordot((self.A**2).mean(axis=0), scatter[:-1], 1) + scatter[-1]

    def mode_terms(self) -> Array:
        """How far the mode moves in the fits, and how wide its peak is, both in ln size."""
        own, others = (peak_positions(S, self.log_edges) for S in (self.S, self.fits))
        width = mode_and_width(self.S, self.log_edges)[1]
        return self._terms(self.weights @ np.abs(others - own) + 0.01, width)

    def trend_terms(self, sums: Array) -> Array:
        """For each sum of abundances in the rows of `sums`.

        They are its blur over its spread, the sine of the angle between its ups and downs here and
        in the fits, and how few the specimens are.
        """
        own, others = self.A @ sums.T, self.refitted @ sums.T
        blur = np.sqrt(np.einsum("jk,kl,jl->j", sums, self.blur, sums).clip(0))
        sines = np.sqrt(1 - correlations(own, others).clip(0, 1) ** 2)
        few = max(_AMPLE_SPECIMENS / len(own), 1)
        return self._terms(blur / (own.std(axis=0) + 1e-9), self.weights @ sines, few)

    def level_terms(self) -> Array:
        """How far an abundance moves in the fits."""
        return self._terms(np.sqrt(self.weights @ ((self.refitted - self.A) ** 2).mean(axis=1)))

    def trends(self, sums: Array) -> Array:
        """The least correlation to expect between each sum of abundances and the true one."""
        return trend_at(power_law(laws.TREND, self.trend_terms(sums)))

    def claims(self) -> Array:
        """K × `COLUMNS`. Modes are in the units of the edges, and the level is a fraction."""
        edges, mode = self.log_edges, peak_positions(self.S, self.log_edges)
        class_width = np.interp(mode, (edges[1:] + edges[:-1]) / 2, np.diff(edges))
        half = np.maximum(power_law(laws.MODE, self.mode_terms()), _LEAST_MODE_ERROR * class_width)
        modes = np.array([tallest_class(self.S, edges).mean(axis=0), mode - half, mode + half])
        level = power_law(laws.LEVEL, self.level_terms())
        trend = self.trends(np.eye(len(mode)))
        return np.column_stack([*np.exp(modes.clip(edges[0], edges[-1])), trend, level])

    def _terms(self, *terms: Array | float) -> Array:
        return np.array(np.broadcast_arrays(*terms, np.exp(self.share)))


def tallest_class(S: Array, log_edges: Array) -> Array:
    """2 × K: the edges of the class in which each curve peaks, as the figures label it."""
    return log_edges[(S / np.diff(log_edges)).argmax(axis=1) + np.array([[0], [1]])]


def power_law(law: Array, terms: Array) -> Array:
    """exp(law₀) Πⱼ termsⱼ ^ lawⱼ"""
    return np.exp(law[0] + law[1:] @ np.log(terms + 1e-5))


def correlations(A: Array, others: Array) -> Array:
    """Of each column of A (m × K) with the same column of `others`, which may be R × m × K."""
    covariance = ((A - A.mean(axis=0)) * others).mean(axis=-2)
    return covariance / ((A.std(axis=0) + 1e-9) * (others.std(axis=-2) + 1e-9))


def claims_within(S: Array, A: Array, *limits: Array, log_edges: Array) -> Array:
    """K × `COLUMNS` where there are no other fits, from the four limits of S and A alone."""
    lower, upper, least, most = limits
    mode, widths = tallest_class(S, log_edges).mean(axis=0), np.diff(log_edges)
    # The mode may lie in any class that can reach the least height of the tallest.
    possible = upper / widths >= (lower / widths).max(axis=1, keepdims=True)
    low = np.where(possible, log_edges[:-1], mode[:, None]).min(axis=1)
    high = np.where(possible, log_edges[1:], mode[:, None]).max(axis=1)
    margins = np.maximum(most - A, A - least)
    error = np.sqrt((margins**2).mean(axis=0))
    trend = trend_at(error / (A.std(axis=0) + 1e-12)) * (len(A) > len(S))
    return np.column_stack([*np.exp([mode, low, high]), trend, margins.mean(axis=0)])


def trend_at(error_over_signal: Array) -> Array:
    """The correlation of a signal with itself plus an independent error."""
    return 1 / np.sqrt(1 + error_over_signal**2)
