"""What a model of varying sources says of each specimen: its abundances, and its own versions.

`versions` states the model. About the present abundances a and shifts t it is linear, so along the
d directions of the projection a specimen is normal, with the covariance

    M = Vᵀ Σₐ V + Σₖ aₖ² σₖ² v′ₖ v′ₖᵀ + Σₖ aₖ² Cₖ + noise

V holds the shifted sources, v′ their slopes by shift, and C the covariance of their other ways.
The Dirichlet draw enters as the normal distribution, with covariance Σₐ, that expectation
propagation finds for it. Each pass solves for a and t, and takes the linear model anew.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ..arrays import Array
from .mixing import blurred_power
from .progress import map_with_progress
from .rows import peak_positions, sum_to_one
from .simplex import fcls
from .versions import Axis, Table, VaryingSources, read_off

_DAMPING = 0.7  # the share of each update that is taken: whole ones overshoot
_STRAY = 6.0  # times the expected χ²: beyond it, a specimen's cost grows only as the logarithm
_PASSES = 8  # for a fitted model: more move a typical abundance by under 0.1 points
_BATCH = 500  # specimens at a time, which keeps their matrices in the processor's cache
_SCARCE = 0.1  # the abundance under which a source's mode is mostly the model's guess


class Beliefs:
    """The unknowns of m specimens. Each array is m × K."""

    def __init__(self, P: Array, S: Array) -> None:
        m, K = len(P), len(S)
        self.abundances = 0.9 * fcls(P, S) + 0.1 / K
        self.variances = np.full((m, K), 0.003)
        self.shifts = np.zeros((m, K))
        # The stand-in for the Dirichlet draw: Πₖ exp(pullₖ aₖ - precisionₖ aₖ² / 2), with Σa = 1.
        self.precisions, self.pulls = np.full((m, K), float(K * K)), np.full((m, K), float(K))


class Posterior:
    """One pass: the linear model about `beliefs`, solved for the specimens P (m × n).

    `inverse` is M⁻¹ (m × d × d), and `surprise` is M⁻¹ times the misfit (m × d). Every unknown's
    posterior mean is its prior mean, plus its covariance with the specimen times `surprise`.
    """

    def __init__(self, P: Array, axis: Axis, model: VaryingSources, beliefs: Beliefs) -> None:
        self.axis, self.model, self.beliefs, self.table = axis, model, beliefs, Table(axis, model)
        a, projection = beliefs.abundances, model.projection
        m, d = len(P), projection.shape[1]
        self.blend, self.blend_slopes = axis.blend(beliefs.shifts)
        curves, self.ways = self.table.curves @ projection, self.table.ways @ projection
        sources = read_off(curves, self.blend) + model.detail @ projection  # m × K × d
        self.slopes = read_off(curves, self.blend_slopes)

        squares = a**2 + beliefs.variances
        self.exposure = squares[..., None] * self.blend
        by_ways = (self.ways.swapaxes(2, 3) @ self.ways).reshape(-1, d * d)
        scatter = self.exposure.reshape(m, -1) @ by_ways
        scatter[:, :: d + 1] += model.noise

        loose = 1 / beliefs.precisions
        share = loose / loose.sum(axis=1, keepdims=True)
        expected = beliefs.pulls * loose
        expected += share * (1 - expected.sum(axis=1, keepdims=True))
        contrasts = sources - share[:, None] @ sources
        self.shift_variances = model.spreads[:, 0] ** 2 * squares
        factors = np.concatenate([contrasts, self.slopes], axis=1)
        factors *= np.sqrt(np.hstack([loose, self.shift_variances]))[..., None]
        self.covariance = scatter.reshape(m, d, d) + factors.swapaxes(1, 2) @ factors
        self.inverse = np.linalg.inv(self.covariance)
        modelled = expected[:, None] @ sources - (a * beliefs.shifts)[:, None] @ self.slopes
        self.misfit = P @ projection - modelled[:, 0]
        self.surprise = _times(self.inverse, self.misfit)
        self.squared = (self.misfit * self.surprise).sum(axis=1)  # χ², with d degrees of freedom
        self.trust = _STRAY * d / np.maximum(self.squared, _STRAY * d)  # its weight in the fit

        self.linked = loose[..., None] * contrasts  # the abundances' covariance with the specimen
        self.gains = self.linked @ self.inverse
        self.abundances = expected + _times(self.linked, self.surprise)
        self.variances = np.maximum(loose * (1 - share) - (self.gains * self.linked).sum(2), 1e-9)
        self.shifts = model.spreads[:, 0] ** 2 * a * _times(self.slopes, self.surprise)

    def update_beliefs(self) -> None:
        """Move the beliefs towards this solution, with the true Dirichlet draw put back."""
        beliefs, c, step = self.beliefs, self.model.concentrations, self.axis.step
        centre, blur = self._cavity()
        nudge = 0.01 * blur
        slope, further = (blurred_power(centre + by, c, blur)[1] for by in (0, nudge))
        means = np.maximum(centre + blur**2 * slope, 1e-4)
        beliefs.variances = blur**2 * np.clip(1 + blur**2 * (further - slope) / nudge, 0.01, 1)
        precisions = np.maximum(1 / beliefs.variances - 1 / blur**2, 2.0)
        pulls = means * precisions + (means - centre) / blur**2
        beliefs.precisions += _DAMPING * (precisions - beliefs.precisions)
        beliefs.pulls += _DAMPING * (pulls - beliefs.pulls)
        beliefs.abundances += _DAMPING * (sum_to_one(means) - beliefs.abundances)
        moves = np.clip(_DAMPING * (self.shifts - beliefs.shifts), -0.75 * step, 0.75 * step)
        beliefs.shifts = np.clip(beliefs.shifts + moves, *self.axis.shifts[[0, -1]])

    def log_likelihoods(self) -> Array:
        """Each specimen's, without the normal's -d ln(2π) / 2. Ask before `update_beliefs`."""
        beliefs, c, (centre, blur) = self.beliefs, self.model.concentrations, self._cavity()
        loose = 1 / beliefs.precisions
        normal = (
            self.trust * self.squared * (1 - np.log(self.trust))
            + np.linalg.slogdet(self.covariance)[1]
        )
        # Take the stand-in's own normalisation out again, and put the Dirichlet's in its place.
        stand_in = (beliefs.pulls**2 * loose + np.log(loose)).sum(1) - np.log(loose.sum(1))
        stand_in -= (1 - (beliefs.pulls * loose).sum(1)) ** 2 / loose.sum(1)
        overlap = np.log(self.variances / blur**2) + self.abundances**2 / self.variances
        overlap -= (centre / blur) ** 2
        dirichlet = blurred_power(centre, c, blur)[0].sum(axis=1) + gammaln(c.sum())
        stand_in += (len(c) - 1) * np.log(2 * np.pi)
        return dirichlet + (stand_in - normal - overlap.sum(1)) / 2

    def versions(self) -> Array:
        """m × K × n: each source as each specimen holds it."""
        table, beliefs = self.table, self.beliefs
        K, _, W, n = table.ways.shape
        ways = read_off(self.ways.reshape(K, len(self.axis.shifts), -1), self.blend)
        z = _times(ways.reshape(len(ways), K * W, -1), self.surprise).reshape(-1, K, W)
        z *= beliefs.abundances[..., None]
        amounts = (self.blend[..., None] * z[:, :, None]).reshape(len(z), K, -1)
        changes = read_off(table.ways.reshape(K, -1, n), amounts)
        return sum_to_one(read_off(table.curves, self.blend) + changes + self.model.detail)

    def abundance_covariances(self) -> Array:
        """m × K × K."""
        loose = 1 / self.beliefs.precisions
        share = loose / loose.sum(axis=1, keepdims=True)
        prior = loose[:, :, None] * (np.eye(loose.shape[1]) - share[:, None])
        return prior - self.gains @ self.linked.swapaxes(1, 2)

    def _cavity(self) -> tuple[Array, Array]:
        """Each abundance's mean and standard deviation, without its own part of the stand-in."""
        precision = np.maximum(1 / self.variances - self.beliefs.precisions, 0.01)
        return (self.abundances / self.variances - self.beliefs.pulls) / precision, precision**-0.5


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def infer(P: Array, S: Array, model: VaryingSources) -> Posterior:
    """The settled posterior of the specimens P, under a model whose end members are S (K × n).

    No specimen bears on another, so one alone gets the answer that it got among the rest.
    """
    axis, beliefs = Axis(model.log_edges, model.centres), Beliefs(P, S)
    for _ in range(_PASSES - 1):
        Posterior(P, axis, model, beliefs).update_beliefs()
    posterior = Posterior(P, axis, model, beliefs)
    posterior.update_beliefs()
    return posterior


class Unmixed(NamedTuple):
    """Specimens, as a model of varying sources sees them."""

    abundances: Array  # m × K
    fitted: Array  # m × n
    modes: Array  # m × K, in the units of the edges: NaN where a source is scarce


def apply(P: Array, S: Array, model: VaryingSources) -> Unmixed:
    """Unmix the specimens P (m × n), under a model whose end members are S (K × n)."""

    def unmixed(rows: Array) -> Unmixed:
        posterior = infer(rows, S, model)
        A, versions = posterior.beliefs.abundances, posterior.versions()
        modes = np.where(A < _SCARCE, np.nan, np.exp(_modes(versions, S, model.log_edges)))
        return Unmixed(A, (A[:, None] @ versions)[:, 0], modes)

    batches = [P[first : first + _BATCH] for first in range(0, len(P), _BATCH)]
    return Unmixed(*map(np.concatenate, zip(*map_with_progress(unmixed, batches), strict=True)))


def _modes(versions: Array, S: Array, log_edges: Array) -> Array:
    """Each end member's mode, moved as far as the summit of each version of it has moved.

    The summit is a mean of ln size, weighted by a high power of the height near that mode. Unlike
    the tallest class, it does not leap about a flat top, or to a second peak.
    """
    x, widths = (log_edges[1:] + log_edges[:-1]) / 2, np.diff(log_edges)
    modes = peak_positions(S, log_edges)
    near = np.exp(-0.5 * ((x - modes[:, None]) / 1.2) ** 2) / widths

    def summit(curves: Array) -> Array:
        weights = np.square(np.square(np.square(curves * near))) * widths + 1e-300
        return weights @ x / weights.sum(axis=-1)

    return modes + summit(versions) - summit(S)
