"""The plane that mixtures of K end members lie in, and the noise and variation about it.

P is m × n specimens, `gram` is PᵀP, and `log_edges` are the logarithms of the n + 1 class edges.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .variation import changes, whitening

NOISE_EDGE = 1.3  # choice: a singular value from `signal_to_noise` below this is noise
_NOISE_FLOOR = 1e-4  # choice: of the tallest mean class, as exact data still need finite weights
_SMOOTH = 0.4  # choice: the most that noise is correlated between neighbouring classes
_COARSE = 0.4  # choice: in ln size; nothing is smooth in classes that are as wide as a peak


class Plane(NamedTuple):
    """Distributions `mean + point @ basis`. The specimens' `points` have unit covariance."""

    mean: Array  # n
    basis: Array  # (K - 1) × n
    points: Array  # m × (K - 1)
    noise: Array  # standard deviation of a specimen in each class
    only_noise: bool  # whether what the plane leaves out has no pattern

    def curves(self, points: Array) -> Array:
        return self.mean + points @ self.basis

    def locate(self, curves: Array) -> Array:
        """The points of the plane nearest to these curves."""
        return (curves - self.mean) @ np.linalg.pinv(self.basis)

    def error(self, points: Array) -> Array:
        """The standard error of `curves`, which grows away from the specimens."""
        reach = np.sqrt((1 + (points**2).sum(axis=-1, keepdims=True)) / len(self.points))
        return self.noise * reach + _NOISE_FLOOR * self.mean.max()

    def scatter(self) -> Array:
        """The covariance that noise alone gives a specimen's point."""
        weighted = np.vstack([self.basis, self.mean]) / self.noise
        return np.linalg.pinv(weighted @ weighted.T)[:-1, :-1]


def spectrum(gram: Array) -> tuple[Array, Array]:
    """Singular values, largest first, and right singular vectors of Y, from YᵀY."""
    values, vectors = np.linalg.eigh(gram)
    return np.sqrt(np.maximum(values[::-1], 0)), vectors[:, ::-1]


def _class_noise(P: Array, gram: Array, K: int) -> Array:
    """Each class's scatter about the best K components, with the classes weighted by it."""
    mean = P.mean(axis=0)
    floor = _NOISE_FLOOR * mean.max()
    noise = 0.01 * np.sqrt(mean * mean.max()) + floor
    for _ in range(4):
        values, vectors = spectrum(gram / np.outer(noise, noise))
        left = vectors[:, K:] ** 2
        # A class that the components lean on looks quieter than it is.
        freedom = max(len(P) - K, 1) * np.maximum(left.sum(axis=1), 0.2)
        variance = np.pad(left @ values[K:] ** 2 * noise**2 / freedom, 1, mode="edge")
        noise = np.sqrt(np.convolve(variance, [0.25, 0.5, 0.25], "valid")) + floor
    return noise


def fit_plane(P: Array, K: int, log_edges: Array) -> Plane:
    """Principal components. P must have rank K or more.

    Where only noise leaves the plane, each class is weighted by its noise. Where sources vary,
    neighbouring classes err together, so the weights are against those changes instead.
    """
    gram = P.T @ P
    noise = _class_noise(P, gram, K)
    only_noise = _leftovers(P, gram, noise, K)[1]
    mean, W = P.mean(axis=0), np.diag(1 / noise) if only_noise else whitening(P, log_edges)
    covariance = gram / len(P) - np.outer(mean, mean)
    spreads, axes = spectrum(W.T @ covariance @ W)
    to_points = W @ axes[:, : K - 1] / np.maximum(spreads[: K - 1], 1e-9 * spreads[0])
    points = P @ to_points - mean @ to_points
    return Plane(mean, to_points.T @ covariance, points, noise, only_noise)


def rank(gram: Array) -> int:
    """How many curves explain the specimens exactly, to within what `gram` can resolve."""
    values = spectrum(gram)[0]
    return int((values > 3e-7 * values[0]).sum())


def signal_to_noise(P: Array, K: int) -> tuple[Array, bool]:
    """Noise-weighted singular values, and whether only noise is left after the first K.

    They are scaled so that pure noise reaches about 1.
    """
    gram = P.T @ P
    return _leftovers(P, gram, _class_noise(P, gram, K), K)


def stands_out(P: Array, K: int) -> bool:
    """Whether the K-th pattern in the specimens is stronger than their noise."""
    return bool(signal_to_noise(P, K)[0][K - 1] > NOISE_EDGE)


def _leftovers(P: Array, gram: Array, noise: Array, K: int) -> tuple[Array, bool]:
    m, n = len(P), P.any(axis=0).sum()
    values, vectors = spectrum(gram / np.outer(noise, noise))
    strengths, left = values / (np.sqrt(m) + np.sqrt(n)), vectors[:, K:] * values[K:]
    # In a few specimens no pattern can stand out, but noise is still rough from class to class.
    freedom = max(m - K, 1) * n
    smooth = np.vdot(left[1:], left[:-1]) > _SMOOTH * max(np.vdot(left, left), 0.1 * freedom)
    return strengths, bool((strengths[K:] < NOISE_EDGE).all() and not smooth)


class Variation:
    """Eq. 17: how much the sources S vary, judged by the smooth part of what leaves their plane.

    The same changes move a specimen within the plane, where they pass for mixing. `size` is in the
    units of `variation.varied`, and `scatter` is K × (K - 1) × (K - 1).
    """

    def __init__(self, P: Array, plane: Plane, A: Array, S: Array, log_edges: Array) -> None:
        deformations = changes(S, log_edges)
        within = plane.locate(plane.mean + deformations)
        expected = (A**2).mean(axis=0) @ ((deformations - within @ plane.basis) ** 2).sum(
            axis=(1, 2)
        )
        residual, freedom = P - plane.curves(plane.locate(P)), max(len(P) - len(S), 1)
        # Independent noise adds nothing to the product of neighbouring classes.
        seen = max(np.vdot(residual[:, 1:], residual[:, :-1]) / freedom, 0.0)
        if np.median(np.diff(log_edges)) > _COARSE and not plane.only_noise:
            seen = np.vdot(residual, residual) / freedom
        self.size = float(np.sqrt(seen / (expected + 1e-12)))
        self.scatter = self.size**2 * within.transpose(0, 2, 1) @ within  # of each pure source
