"""What can be claimed of each end member: where it peaks, and how true its abundances are.

Refits agree with each other far better than with the truth, so their disagreement is only the raw
material. The constants here and in `bounds` turn it into statements that hold against a known
truth, and `python -m benchmarks calibrate` sets them again.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .rows import peak_positions, representative
from .simplex import fcls

COLUMNS = ("mode", "mode_lower", "mode_upper", "trend", "level")
# Each claim is a power law in its `Evidence.*_terms`: these are its log scale and its exponents.
# They are quantile regressions on 109 mixtures of measured sediments, from steady to field-like.
MODE_LAW = np.array([0.72, 0.76])
TREND_LAW = np.array([1.52, 0.78, 0.37])
LEVEL_LAW = np.array([-0.45, 0.63])


class Evidence(NamedTuple):
    """K end members, with what speaks against them."""

    end_members: Array  # K × n
    refits: Array  # R × K × n
    log_edges: Array
    abundances: Array  # m × K, by least squares, so that they compare with the next
    refitted: Array  # R × m × K
    blur: Array  # K × K: the covariance that noise and variation give a typical specimen's

    def mode_terms(self) -> Array:
        """1 × K: how far the mode moves in the refits, in ln size."""
        own, others = (peak_positions(S, self.log_edges) for S in (self.end_members, self.refits))
        return np.abs(others - own).mean(axis=0, keepdims=True) + 0.01

    def trend_terms(self, sums: Array) -> Array:
        """2 × J, for the J sums of abundances in the rows of `sums`.

        They are the blur over the sum's spread, and the sine of the angle between its ups and downs
        here and in the refits.
        """
        own, others = (table @ sums.T for table in (self.abundances, self.refitted))
        spread = own.std(axis=0) + 1e-9
        blur = np.sqrt(np.einsum("jk,kl,jl->j", sums, self.blur, sums).clip(0))
        covariance = ((own - own.mean(axis=0)) * others).mean(axis=1)
        agreement = (covariance / (spread * (others.std(axis=1) + 1e-9))).clip(0, 1)
        return np.array([blur / spread, np.sqrt(1 - agreement**2).mean(axis=0)])

    def level_terms(self) -> Array:
        """1 × K: how far an abundance moves in the refits."""
        return _rms(np.vstack(list(self.refitted - self.abundances)))[None]

    def trends(self, sums: Array) -> Array:
        """The least correlation to expect between each sum of abundances and the true one."""
        return trend_at(power_law(TREND_LAW, self.trend_terms(sums)))

    def claims(self) -> Array:
        """K × `COLUMNS`. Modes are in the units of the edges, and the level is a fraction."""
        edges, mode = self.log_edges, peak_positions(self.end_members, self.log_edges)
        class_width = np.interp(mode, (edges[1:] + edges[:-1]) / 2, np.diff(edges))
        half = np.maximum(power_law(MODE_LAW, self.mode_terms()), 0.7 * class_width)
        modes = np.clip(
            [tallest_class(self.end_members, edges).mean(axis=0), mode - half, mode + half],
            edges[0],
            edges[-1],
        )
        level = power_law(LEVEL_LAW, self.level_terms())
        return np.column_stack([*np.exp(modes), self.trends(np.eye(len(mode))), level])


def tallest_class(S: Array, log_edges: Array) -> Array:
    """2 × K: the edges of the class in which each curve peaks, as the figures label it."""
    return log_edges[(S / np.diff(log_edges)).argmax(axis=1) + np.array([[0], [1]])]


def power_law(law: Array, terms: Array) -> Array:
    """exp(law₀) Πⱼ termsⱼ ^ lawⱼ"""
    return np.exp(law[0] + law[1:] @ np.log(terms + 1e-5))


def evidence(P: Array, S: Array, refits: Array, scatter: Array, log_edges: Array) -> Evidence:
    """From the specimens P, end members S, their refits, and `bounds.abundance_scatter`."""
    P = representative(P, 500)
    A = fcls(P, S)
    blur = np.tensordot((A**2).mean(axis=0), scatter[:-1], 1) + scatter[-1]
    return Evidence(S, refits, log_edges, A, np.array([fcls(P, other) for other in refits]), blur)


def claims_within(S: Array, A: Array, *limits: Array, log_edges: Array) -> Array:
    """K × `COLUMNS` where nothing was refitted, from the four limits of S and A alone."""
    lower, upper, least, most = limits
    mode, widths = tallest_class(S, log_edges).mean(axis=0), np.diff(log_edges)
    # The mode may lie in any class that can reach the least height of the tallest.
    possible = upper / widths >= (lower / widths).max(axis=1, keepdims=True)
    low = np.where(possible, log_edges[:-1], mode[:, None]).min(axis=1)
    high = np.where(possible, log_edges[1:], mode[:, None]).max(axis=1)
    margins = np.maximum(most - A, A - least)
    trend = trend_at(_rms(margins) / (A.std(axis=0) + 1e-12)) * (len(A) > len(S))
    return np.column_stack([*np.exp([mode, low, high]), trend, margins.mean(axis=0)])


def trend_at(error_over_signal: Array) -> Array:
    """The correlation of a signal with itself plus an independent error."""
    return 1 / np.sqrt(1 + error_over_signal**2)


def _rms(moves: Array) -> Array:
    return np.sqrt((moves**2).mean(axis=0))
