"""Hierarchical alternating least squares: Algorithm 1 of Qi, Chen and van der Heijden.

MAD-NMF lowers  ‖P - AS‖² - λ(1 - 1/K)‖CS‖² + α‖A1 - 1‖²,  where C = I - 11ᵀ/K.
AnalySize (Paterson and Heslop 2015) runs the same sweeps with the sign of λ reversed. P is m × n
specimens, A is m × K abundances, and S is K × n end members. The sweeps are those of Cichocki and
Phan (2009). The last functions give the λ and α that each method takes when none is given.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .progress import report
from .simplex import barycentric, project

_TOLERANCE = 1e-6
_SNAPSHOT_GROWTH = 1.06  # keeps about 40 snapshots for each tenfold rise in sweeps
HISTORY_COLUMNS = ("misfit", "distance", "penalty", "objective")
ANALYSIZE_ALPHA = 5.0
_PAPER_RATIO = 0.0045  # λ / (m K) is 0.0041 to 0.0051 in the paper's experiments


class Run(NamedTuple):
    """Where the sweeps ended, and how they got there."""

    end_members: Array  # K × n
    history: Array  # a row per sweep, from the start, with HISTORY_COLUMNS
    snapshots: dict[int, Array]
    stop_reason: str


def distance_term(S: Array) -> float:
    """‖CS‖²: the summed squared distances of the end members from their centroid."""
    total = np.add.reduce(S)
    return max(float(np.vdot(S, S) - total.dot(total) / len(S)), 0.0)


def convexity_bound(A: Array) -> float:
    """The λ from which the update of some end member is no longer a minimiser."""
    return float((A * A).sum(axis=0).min() / (1 - 1 / A.shape[1]) ** 2)


class Sweeper:
    """The factors, updated in place. A positive λ pushes end members apart; a negative pulls."""

    def __init__(self, P: Array, A: Array, S: Array, lam: float, alpha: float) -> None:
        self.P, self.alpha = P, alpha
        self.At, self.S = A.T.copy(), S.copy()
        self.share = 1 - 1 / len(S)
        self.weight = lam * self.share
        self._norm = float(np.vdot(P, P))
        self.refresh()

    def refresh(self) -> None:
        """Take AᵀP (K × n) and AᵀA (K × K) anew."""
        # Column k of A stands still until row k of S has moved, so one product serves a sweep.
        self._AtP = self.At.dot(self.P)
        self._AtA = self.At.dot(self.At.T)

    def convex(self) -> bool:
        """Whether λ is still below the `convexity_bound`."""
        return min(self._AtA.diagonal().tolist()) - self.weight * self.share > 1e-12

    def update_end_member(self, k: int) -> None:
        """Row k of S becomes the exact minimiser among curves that sum to one."""
        S = self.S
        coupling = self.At.dot(self.At[k])
        curvature = coupling.item(k) - self.weight * self.share
        coupling += self.weight / len(S)
        coupling[k] = 0.0
        S[k] = project((self._AtP[k] - coupling.dot(S)) / curvature)

    def update_abundances(self, k: int) -> None:
        """Column k of A becomes the exact non-negative minimiser."""
        row = self.S[k]
        coupling = self.S.dot(row) + self.alpha
        curvature, coupling[k] = coupling.item(k), 0.0
        column = self.P.dot(row)
        column -= coupling.dot(self.At)
        column += self.alpha
        column /= curvature
        np.maximum(column, 0.0, out=self.At[k])

    def sweep(self) -> None:
        """Update each end member, and then its abundances."""
        for k in range(len(self.S)):
            self.update_end_member(k)
            self.update_abundances(k)
        self.refresh()

    def terms(self) -> tuple[float, float, float, float]:
        """Misfit, distance term, sum-to-one penalty and objective, from the small products."""
        S = self.S
        misfit = max(self._norm + float(np.vdot(S, self._AtA.dot(S) - 2 * self._AtP)), 0.0)
        excess = np.add.reduce(self.At) - 1.0
        distance, penalty = distance_term(S), self.alpha * float(excess.dot(excess))
        return misfit, distance, penalty, misfit - self.weight * distance + penalty


def hals(sweeper: Sweeper, stop: str, max_iter: int) -> Run:
    """Sweep until the rule `stop` ("published" or "converged") or a limit ends the run."""
    history = [sweeper.terms()]
    snapshots = {0: sweeper.S.copy()}
    next_snapshot, reason = 1.0, "max_iter"
    for sweep in range(1, max_iter + 1):
        if not sweeper.convex():
            reason = "convexity"
            break
        report(sweep / max_iter)
        S, At = sweeper.S.copy(), sweeper.At.copy()
        sweeper.sweep()
        history.append(sweeper.terms())
        if sweep >= next_snapshot:
            snapshots[sweep] = sweeper.S.copy()
            next_snapshot = sweep * _SNAPSHOT_GROWTH
        if sweep == 1:
            continue
        before, now = sqrt(history[-2][0]), sqrt(history[-1][0])
        if stop == "published" and now - before <= _TOLERANCE * max(1.0, now):
            reason = "published"
            break
        if _still(S, sweeper.S) and _still(At, sweeper.At):
            reason = "converged"
            break
    snapshots[len(history) - 1] = sweeper.S.copy()
    return Run(sweeper.S, np.array(history), snapshots, reason)


def _still(before: Array, after: Array) -> bool:
    change = after - before
    return float(np.vdot(change, change)) <= _TOLERANCE**2 * float(np.vdot(before, before))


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
