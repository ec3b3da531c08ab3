"""SISAL (Bioucas-Dias 2009), set up as in AnalySize: a small simplex around the specimens.

Bioucas-Dias (2009), A variable splitting augmented Lagrangian approach to linear spectral
unmixing, doi:10.1109/WHISPERS.2009.5289072. With the specimens as the columns of Y (K × m), and the
corners as those of Q⁻¹ (K × K), it lowers

    -ln |det Q| + Σ max(-QY, 0)

which is the simplex's log volume, plus how far the abundances QY fall below zero. The numbers of
steps and the weights are those of AnalySize (Paterson and Heslop 2015).
"""

import numpy as np

from ..arrays import Array
from .progress import report
from .rows import inverse_and_log_det, sum_to_one

_OUTER_STEPS = 200
_PROXIMAL = 1e-6
_RETRIES = 20
_HALVINGS = 30


def extremes(Y: Array, K: int) -> list[int]:
    """The K rows of Y (m × d) that span the most, by successive projection."""
    Y = Y.copy()
    chosen = []
    for _ in range(K):
        lengths = np.einsum("ij,ij->i", Y, Y)
        best = int(lengths.argmax())
        chosen.append(best)
        Y -= np.outer(Y @ Y[best], Y[best] / max(lengths[best], 1e-300))
    return chosen


def sisal(P: Array, K: int) -> Array:
    """K × n end members for the specimens P (m × n), which must have rank K or more."""
    mean = P.mean(axis=0)
    centred = P - mean
    axes = np.linalg.eigh(centred.T @ centred)[1][:, :-K:-1]
    normal = mean - axes @ (axes.T @ mean)
    height = np.linalg.norm(normal)
    Y = np.vstack([axes.T @ P.T, np.full(len(P), height)])
    corners = Y[:, extremes(Y.T, K)]
    corners = corners + K * (corners - corners.mean(axis=1, keepdims=True))
    Q = _minimise(Y, np.linalg.inv(corners))
    return sum_to_one((np.column_stack([axes, normal / height]) @ np.linalg.inv(Q)).T)


def _minimise(Y: Array, Q: Array) -> Array:
    """Linearise -log|det Q|, then take split augmented Lagrangian steps on what is left."""
    K, m = Y.shape
    mu = 1000 * K / m
    inverse = np.linalg.inv(_PROXIMAL * np.eye(K) + mu * Y @ Y.T)
    pull = mu * Y.T @ inverse
    # Q's columns have fixed sums, which makes each specimen's abundances sum to one.
    centring = np.eye(K) - 1 / K
    sums = np.zeros(K)
    sums[-1] = 1 / (K * Y[-1, 0])

    shares = Q.dot(Y)
    total, dual = shares, np.zeros_like(Y)  # total is the split variable plus its dual
    outside = _hinge(shares)
    corners, log_det = inverse_and_log_det(Q)
    objective = outside - log_det
    for step in range(_OUTER_STEPS):
        report(0.0)
        previous, gradient = Q, -corners.T
        fixed = centring.dot(_PROXIMAL * Q - gradient).dot(inverse) + sums
        model = outside
        for _ in range(_RETRIES):
            for _ in range(99 if step == _OUTER_STEPS - 1 else 3):
                Q = centring.dot(total.dot(pull)) + fixed
                shares = Q.dot(Y)
                gap = dual - shares
                dual = np.minimum(np.maximum(gap, 0.0), 1 / mu)
                total = dual + dual - gap
            before, outside = objective, _hinge(shares)
            corners, log_det = inverse_and_log_det(Q)
            objective = outside - log_det
            model_before, model = model, _model(Q - previous, gradient) + outside
            if model <= model_before + 1e-12:
                break
        for _ in range(_HALVINGS):
            if objective <= before + 1e-12:
                break
            Q = (Q + previous) / 2
            outside = _hinge(Q.dot(Y))
            corners, log_det = inverse_and_log_det(Q)
            objective = outside - log_det
    return Q


def _hinge(shares: Array) -> float:
    return -float(np.add.reduce(np.minimum(shares, 0.0), axis=None))


def _model(change: Array, gradient: Array) -> float:
    return float(np.vdot(change, gradient + _PROXIMAL / 2 * change))
