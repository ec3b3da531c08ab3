"""Two soft expectations that choose among simplices that fit equally well.

Each returns a cost in nats, with its gradients.
"""

import numpy as np
from scipy.special import digamma, gammaln

from .arrays import Array, close, unit
from .enclosure import soft_edge

PEAK_PARAMETERS = 6  # mode, log width, skew, log tail weight, root of fine share, fine mode
_PLAINNESS = np.array([0.03, 0.15, 0.15])  # radians charged for skew, tail weight and fine share
_NEAR_ENOUGH = 0.035  # radians: a closer likeness to a peak earns little more
_NUDGE = 1e-6


def mixing_cost(
    A: Array, floors: Array, shapes: Array, blur: Array
) -> tuple[float, Array, Array, Array]:
    """Mean negative log density of abundances that are a floor plus a Dirichlet draw.

    `floors` are logits, and the Dirichlet's concentrations are 1 + exp(`shapes`).
    Noise of size `blur` softens the edge at the floor.
    """
    m, K = A.shape
    floor, excess = np.exp(floors) / (1 + np.exp(floors).sum()), np.exp(shapes)
    alpha = 1 + excess
    z = (A - floor) / blur
    inside, slope = soft_edge(z)
    bounded = np.maximum(z, -30)
    softened = np.logaddexp(0, bounded)
    above = softened * blur
    # Rescaling by each specimen's own total keeps the density finite however wide the blur.
    total = above.sum(axis=1, keepdims=True)
    log_total = np.log(total).mean()
    log_share = np.log(above).sum(axis=0) / m - log_total
    cost = (K - 1) * log_total + gammaln(alpha).sum() - gammaln(alpha.sum())
    cost -= excess @ log_share + inside.sum() / m
    by_above = (alpha.sum() - 1) / total - excess / above
    by_A = (by_above * (z > -30) * np.exp(bounded - softened) - slope / blur) / m
    by_floor = -by_A.sum(axis=0)
    by_shapes = excess * (digamma(alpha) - digamma(alpha.sum()) - log_share)
    return cost, by_A, floor * (by_floor - by_floor @ floor), by_shapes


class Peaks:
    """Smooth single peaks on a grid of log sizes `x`, with a share of one common fine tail.

    The peak is a generalised gamma: lognormal at skew 0, Weibull at skew 1.
    """

    def __init__(self, x: Array, widths: Array) -> None:
        self.x, self.widths = x, widths
        self._nudges = _NUDGE * np.eye(PEAK_PARAMETERS + 1, PEAK_PARAMETERS, -1)[:, None, :]

    def guess(self, S: Array) -> Array:
        mode, width = mode_and_width(S, self.x, self.widths)
        fine = np.interp(0.05, close(S.mean(axis=0)).cumsum(), self.x)
        return np.column_stack([mode, np.log(width), np.tile([0.1, 0, 0.2, fine], (len(S), 1))])

    def cost(self, S: Array, theta: Array) -> tuple[float, Array, Array]:
        """The log of each end member's angle to its peak: one that is no peak is let go."""
        trials = theta + self._nudges
        trials[..., -1] += theta[0, -1] - theta[:, -1]  # the fine tail's mode is shared
        peaks = self._curves(trials)
        length = np.linalg.norm(S, axis=1, keepdims=True)
        cosine = (peaks * S / length).sum(axis=-1, keepdims=True)
        oddness = (trials[..., 2:5] ** (1, 1, 2) * _PLAINNESS) ** 2
        squared = 2 - 2 * cosine + oddness.sum(axis=-1, keepdims=True) + _NEAR_ENOUGH**2
        costs = 0.5 * np.log(squared[..., 0])
        by_theta = (costs[1:] - costs[0]).T / _NUDGE
        by_theta[0, -1], by_theta[1:, -1] = by_theta[:, -1].sum(), 0.0
        return costs[0].sum(), (cosine[0] * S / length - peaks[0]) / (length * squared[0]), by_theta

    def _curves(self, theta: Array) -> Array:
        mode, log_width, skew, log_tail, root_share, fine = np.moveaxis(theta, -1, 0)[..., None]
        tail = np.exp(log_tail)
        t = np.sinh(tail * np.arcsinh((self.x - mode) * np.exp(-log_width))) / tail
        skew = np.where(np.abs(skew) < 1e-3, 1e-3, skew)
        bent = np.minimum(skew * t, 30)
        peak = unit(np.exp((bent - np.expm1(bent)) / skew**2) * self.widths)
        return unit(peak + root_share**2 * unit(np.exp(-0.5 * (self.x - fine) ** 2) * self.widths))


def mode_and_width(S: Array, x: Array, widths: Array) -> tuple[Array, Array]:
    """Each curve's mode, and the σ of a bell as wide at half its height."""
    density = close(S) / widths
    above_half = density > density.max(axis=1, keepdims=True) / 2
    return x[density.argmax(axis=1)], above_half @ widths / 2.355
