"""What can be claimed of each end member: where it peaks, and how true its abundances are.

Refits agree with each other far better than with the truth, so their disagreement is only the raw
material. The constants here and in `bounds` turn it into statements that hold against a known
truth, and `python -m benchmarks calibrate` sets them again.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .rows import mode_and_width, peak_positions, representative
from .simplex import fcls

COLUMNS = ("mode", "mode_lower", "mode_upper", "trend", "level")
# Of the terms that the three `Evidence.*_terms` give.
MODE_WEIGHTS = np.array([2.0, 1.0, 0.1])
TREND_WEIGHTS = np.array([2.0, 1.0])
LEVEL_WEIGHTS = np.array([2.0, 1.0, 0.01])


class Evidence(NamedTuple):
    """K end members, with what speaks against them."""

    end_members: Array  # K × n
    refits: Array  # R × K × n
    log_edges: Array
    abundances: Array  # m × K, by least squares, so that they compare with the next
    refitted: Array  # R × m × K
    blur: Array  # K × K: the covariance that noise and variation give a typical specimen's

    def mode_terms(self) -> Array:
        """3 × K, in ln size: how far the mode moves, how far a changed shape may move it, and 1."""
        S = self.end_members
        moves = peak_positions(self.refits, self.log_edges) - peak_positions(S, self.log_edges)
        changed = _rms(np.linalg.norm(self.refits - S, axis=2)) / np.linalg.norm(S, axis=1)
        widths = mode_and_width(S, self.log_edges)[1]
        return np.array([np.abs(moves).mean(axis=0), widths * changed, np.ones(len(S))])

    def trend_terms(self, sums: Array) -> Array:
        """2 × J, for the J sums of abundances in the rows of `sums`: error over signal, twice.

        The first is from the refits' correlation with the answer, and the second from the blur.
        """
        own, others = (table @ sums.T for table in (self.abundances, self.refitted))
        spread = own.std(axis=0) + 1e-9
        covariance = ((own - own.mean(axis=0)) * others).mean(axis=1)
        agreement = (covariance / (spread * (others.std(axis=1) + 1e-9))).clip(0, 1)
        blur = np.sqrt(np.einsum("jk,kl,jl->j", sums, self.blur, sums).clip(0))
        return np.array([np.sqrt(1 - agreement**2).mean(axis=0), blur / spread])

    def level_terms(self) -> Array:
        """3 × K: how far the mean abundance moves, the blur, and 1."""
        moves = _rms(self.refitted.mean(axis=1) - self.abundances.mean(axis=0))
        return np.array([moves, np.sqrt(self.blur.diagonal().clip(0)), np.ones(len(moves))])

    def trends(self, sums: Array) -> Array:
        """The least correlation to expect between each sum of abundances and the true one."""
        return trend_at(np.linalg.norm(TREND_WEIGHTS[:, None] * self.trend_terms(sums), axis=0))

    def claims(self) -> Array:
        """K × `COLUMNS`. Modes are in the units of the edges, and the level is a fraction."""
        mode = peak_positions(self.end_members, self.log_edges)
        half = np.linalg.norm(MODE_WEIGHTS[:, None] * self.mode_terms(), axis=0)
        modes = np.clip([mode, mode - half, mode + half], *self.log_edges[[0, -1]])
        level = np.linalg.norm(LEVEL_WEIGHTS[:, None] * self.level_terms(), axis=0).clip(0, 1)
        return np.column_stack([*np.exp(modes), self.trends(np.eye(len(mode))), level])


def evidence(P: Array, S: Array, refits: Array, scatter: Array, log_edges: Array) -> Evidence:
    """From the specimens P, end members S, their refits, and `bounds.abundance_scatter`."""
    P = representative(P, 500)
    A = fcls(P, S)
    blur = np.tensordot((A**2).mean(axis=0), scatter[:-1], 1) + scatter[-1]
    return Evidence(S, refits, log_edges, A, np.array([fcls(P, other) for other in refits]), blur)


def claims_within(S: Array, A: Array, *limits: Array, log_edges: Array) -> Array:
    """K × `COLUMNS` where nothing was refitted, from the four limits of S and A alone."""
    lower, upper, least, most = limits
    mode, widths = peak_positions(S, log_edges), np.diff(log_edges)
    # The mode may lie in any class that can reach the least height of the tallest.
    possible = (upper / widths > (lower / widths).max(axis=1, keepdims=True)) & (upper > lower)
    low = np.minimum(np.where(possible, log_edges[:-1], np.inf).min(axis=1), mode)
    high = np.maximum(np.where(possible, log_edges[1:], -np.inf).max(axis=1), mode)
    margins = np.maximum(most - A, A - least)
    trend = trend_at(_rms(margins) / (A.std(axis=0) + 1e-12)) * (len(A) > len(S))
    return np.column_stack([*np.exp([mode, low, high]), trend, margins.mean(axis=0)])


def trend_at(error_over_signal: Array) -> Array:
    """The correlation of a signal with itself plus an independent error."""
    return 1 / np.sqrt(1 + error_over_signal**2)


def _rms(moves: Array) -> Array:
    return np.sqrt((moves**2).mean(axis=0))
