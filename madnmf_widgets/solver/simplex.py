"""Least squares on the probability simplex. P is m × n, S is K × n, and abundances A are m × K."""

from functools import cache

import numpy as np

from ..arrays import Array
from .rows import sum_to_one

_BATCH = 20_000  # budget: specimens in a batch of linear systems


def project(row: Array) -> Array:
    """The nearest point that is non-negative and sums to one.

    The shift is the largest of (sum of the j largest entries - 1) / j over all j.

    >>> project(np.array([0.9, 0.5, -0.3])).round(2).tolist()
    [0.7, 0.3, 0.0]
    """
    ranked = row.copy()
    ranked.sort()
    ranked[-1] -= 1.0
    shifts = np.add.accumulate(ranked[::-1])
    shifts /= _counts(row.size)
    return np.maximum(row - shifts[shifts.argmax()], 0.0)


@cache
def _counts(n: int) -> Array:
    return np.arange(1.0, n + 1)


def barycentric(P: Array, S: Array) -> Array:
    """Least-squares abundances that sum to one. Outside the simplex some are negative."""
    centre = S.mean(axis=0)
    inverse = np.linalg.pinv(S - centre, rcond=1e-10)
    return P @ inverse - centre @ inverse + 1 / len(S)


def fcls(P: Array, S: Array) -> Array:
    """Fully constrained least squares: the A ≥ 0, A1 = 1 that minimises ‖P - AS‖, exactly.

    The problem is that of Heinz and Chang (2001), solved here for all the specimens at once.
    """
    A = barycentric(P, S)
    # Abundances sum to one, so centring changes nothing but the conditioning.
    centre = S.mean(axis=0)
    offsets = S - centre
    gram = offsets @ offsets.T
    scale = max(gram.trace(), 1e-30)
    gram = gram / scale + 1e-13 * np.eye(len(S))  # the ridge lets end members coincide
    outside = np.flatnonzero((A < 0).any(axis=1))
    for first in range(0, outside.size, _BATCH):
        rows = outside[first : first + _BATCH]
        A[rows] = _active_set(gram, (P[rows] - centre) @ offsets.T / scale, sum_to_one(A[rows]))
    return sum_to_one(A)


def excess_misfit(P: Array, S: Array, slight: float) -> float:
    """The misfit of the curves S, less a `slight` share of P, over the least of any K curves."""
    least = np.linalg.norm(np.linalg.svd(P, compute_uv=False)[len(S) :])
    return float(
        (np.linalg.norm(P - fcls(P, S) @ S) - slight * np.linalg.norm(P)) / (least + 1e-12)
    )


def _active_set(gram: Array, targets: Array, A: Array) -> Array:
    """A primal active-set method, run on all unfinished specimens together."""
    free = A > 0
    todo = np.arange(len(A))
    for _ in range(20 * len(gram)):
        now, rows = A[todo], np.arange(todo.size)
        best, multiplier = _on_faces(gram, targets[todo], free[todo])
        room = np.divide(now, now - best, out=np.full_like(now, np.inf), where=best < 0)
        blocker = room.argmin(axis=1)
        blocked = np.isfinite(room[rows, blocker])
        A[todo] = np.maximum(now + np.minimum(room[rows, blocker], 1)[:, None] * (best - now), 0)
        slope = np.where(free[todo], np.inf, best @ gram - targets[todo] + multiplier)
        entrant = slope.argmin(axis=1)
        improves = ~blocked & (slope[rows, entrant] < -1e-13)
        free[todo[blocked], blocker[blocked]] = False
        free[todo[improves], entrant[improves]] = True
        todo = todo[blocked | improves]
        if not todo.size:
            break
    return A


def _on_faces(gram: Array, targets: Array, free: Array) -> tuple[Array, Array]:
    """Each specimen's optimum with only its free abundances, and the sum's multiplier."""
    m, K = free.shape
    system = np.zeros((m, K + 1, K + 1))
    system[:, :K, :K] = np.where(free[:, :, None] & free[:, None, :], gram, np.eye(K))
    system[:, :K, K] = system[:, K, :K] = free
    sides = np.column_stack([targets * free, np.ones(m)])
    solution = np.linalg.solve(system, sides[:, :, None])[:, :, 0]
    return solution[:, :K] * free, solution[:, K:]
