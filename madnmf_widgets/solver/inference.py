"""What a model of varying sources says of each specimen: its abundances, and its own versions.

`versions` states the model. About the present abundances a and shifts t it is linear, so along the
d directions of the projection a specimen is normal, with the covariance

    M = Vᵀ Σₐ V + Σₖ qₖ σₖ² v′ₖ v′ₖᵀ + Σₖ qₖ Cₖ + noise                                   (6)

V holds the shifted sources, v′ their slopes by shift, C the covariance of their deformations, and
q the expected a². The Dirichlet prior enters as the normal distribution, with covariance Σₐ, that
expectation propagation (Minka 2001) finds for it. Each pass solves for a and t anew.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ..arrays import Array
from .mixing import blurred_power, blurred_power_slope
from .progress import map_with_progress
from .rows import peak_positions, sum_to_one
from .simplex import fcls
from .versions import Basis, ShiftTable, VaryingSources, interpolate

_DAMPING = 0.7  # choice: the share of each update that is taken, as whole ones overshoot
_ROBUST_FROM = 6.0  # choice: times the expected χ², beyond which a cost grows as the logarithm
_SCARCE = 0.1  # choice: the abundance under which a source's mode is mostly the model's guess
_PASSES = 8  # budget: more move a typical abundance by under 0.1 points
_BATCH = 500  # budget: specimens at a time, which keeps their matrices in the processor's cache


class Latents:
    """The present estimates of the unknowns of m specimens. Each array is m × K."""

    def __init__(self, P: Array, S: Array) -> None:
        m, K = len(P), len(S)
        self.abundances = 0.9 * fcls(P, S) + 0.1 / K
        self.variances = np.full((m, K), 0.003)
        self.shifts = np.zeros((m, K))
        # The sites that stand for the Dirichlet prior: Πₖ exp(ηₖ aₖ - τₖ aₖ² / 2), with Σa = 1.
        self.tau, self.eta = np.full((m, K), float(K * K)), np.full((m, K), float(K))


class Posterior:
    """One pass: the linear model about `latents`, solved for the specimens P (m × n).

    `precision` is M⁻¹ (m × d × d), and `weighted_residual` is M⁻¹ times the residual (m × d). Each
    unknown's posterior mean is its prior mean, plus its covariance with the specimen times that.
    """

    def __init__(self, P: Array, table: ShiftTable, latents: Latents) -> None:
        self.table, self.latents = table, latents
        model, a = table.model, latents.abundances
        m, d = len(P), model.projection.shape[1]
        self.at_shifts, self.by_shifts = table.basis.interpolation(latents.shifts)
        sources = interpolate(table.projected, self.at_shifts) + model.detail @ model.projection
        self.slopes = interpolate(table.projected, self.by_shifts)  # m × K × d, like the sources

        site_variances = 1 / latents.tau  # eq. 5
        share = site_variances / site_variances.sum(axis=1, keepdims=True)
        prior_mean = latents.eta * site_variances
        prior_mean += share * (1 - prior_mean.sum(axis=1, keepdims=True))
        contrasts = sources - share[:, None] @ sources
        self.cross_covariance = site_variances[..., None] * contrasts  # of a with the specimen

        squares = a * a + latents.variances  # eq. 6
        self.exposure = (squares[..., None] * self.at_shifts).reshape(m, -1)
        self.shift_variances = model.spreads[:, 0] ** 2 * squares
        by_deformations = table.deformations.swapaxes(2, 3) @ table.deformations
        covariance = self.exposure @ by_deformations.reshape(-1, d * d)
        covariance[:, :: d + 1] += model.noise
        self.covariance = covariance.reshape(m, d, d)
        self.covariance += contrasts.swapaxes(1, 2) @ self.cross_covariance
        self.covariance += self.slopes.swapaxes(1, 2) @ (
            self.shift_variances[..., None] * self.slopes
        )
        self.precision = np.linalg.inv(self.covariance)

        modelled = prior_mean[:, None] @ sources - (a * latents.shifts)[:, None] @ self.slopes
        residual = P @ model.projection - modelled[:, 0]  # eq. 7
        self.weighted_residual = _times(self.precision, residual)
        self.chi_squared = np.vecdot(residual, self.weighted_residual)
        self.robust_weights = _ROBUST_FROM * d / np.maximum(self.chi_squared, _ROBUST_FROM * d)
        self.gains = self.cross_covariance @ self.precision
        self.abundances = prior_mean + _times(self.cross_covariance, self.weighted_residual)
        explained = np.vecdot(self.gains, self.cross_covariance)
        self.variances = np.maximum(site_variances * (1 - share) - explained, 1e-9)
        self.shifts = model.spreads[:, 0] ** 2 * a * _times(self.slopes, self.weighted_residual)

    def update_latents(self) -> None:
        """Eq. 8: move them towards this solution, with the true Dirichlet prior put back."""
        latents, c, basis = self.latents, self.table.model.concentrations, self.table.basis
        centre, blur = self._cavity()
        nudge, cavity_variance = 0.01 * blur, blur * blur
        slope, further = blurred_power_slope(np.array([centre, centre + nudge]), c, blur)
        means = np.maximum(centre + cavity_variance * slope, 1e-4)
        narrowing = (1 + cavity_variance * (further - slope) / nudge).clip(0.01, 1)
        latents.variances = cavity_variance * narrowing
        tau = np.maximum(1 / latents.variances - 1 / cavity_variance, 2.0)
        eta = means * tau + (means - centre) / cavity_variance
        latents.tau += _DAMPING * (tau - latents.tau)
        latents.eta += _DAMPING * (eta - latents.eta)
        latents.abundances += _DAMPING * (means / means.sum(1, keepdims=True) - latents.abundances)
        furthest = 0.75 * basis.step
        moves = (_DAMPING * (self.shifts - latents.shifts)).clip(-furthest, furthest)
        latents.shifts = (latents.shifts + moves).clip(basis.shifts[0], basis.shifts[-1])

    def log_likelihoods(self) -> Array:
        """Each specimen's, without the normal's -d ln(2π) / 2. Ask before `update_latents`."""
        eta, c, (centre, blur) = self.latents.eta, self.table.model.concentrations, self._cavity()
        variances, weights = 1 / self.latents.tau, self.robust_weights
        normal = weights * self.chi_squared * (1 - np.log(weights))
        normal += np.linalg.slogdet(self.covariance)[1]
        # Take the sites' own normalisation out again, and put the Dirichlet's in its place.
        sites = (eta**2 * variances + np.log(variances)).sum(1) - np.log(variances.sum(1))
        sites -= (1 - (eta * variances).sum(1)) ** 2 / variances.sum(1)
        sites += (len(c) - 1) * np.log(2 * np.pi)
        overlap = np.log(self.variances / blur**2) + self.abundances**2 / self.variances
        overlap -= (centre / blur) ** 2
        dirichlet = blurred_power(centre, c, blur)[0].sum(axis=1) + gammaln(c.sum())
        return dirichlet + (sites - normal - overlap.sum(1)) / 2

    def versions(self) -> Array:
        """Eq. 9. m × K × n: each source as each specimen holds it."""
        table, m = self.table, len(self.abundances)
        (K, G, W, _), n = table.deformations.shape, table.curves.shape[2]
        seen = interpolate(table.deformations.reshape(K, G, -1), self.at_shifts)
        z = _times(seen.reshape(m, K * W, -1), self.weighted_residual).reshape(m, K, W)
        z *= self.latents.abundances[..., None]
        amounts = (self.at_shifts[..., None] * z[:, :, None]).reshape(m, K, -1)
        changes = interpolate(table.deformed(np.eye(n)).reshape(K, -1, n), amounts)
        return sum_to_one(interpolate(table.curves, self.at_shifts) + changes + table.model.detail)

    def abundance_covariances(self) -> Array:
        """m × K × K."""
        variances = 1 / self.latents.tau
        share = variances / variances.sum(axis=1, keepdims=True)
        prior = variances[:, :, None] * (np.eye(variances.shape[1]) - share[:, None])
        return prior - self.gains @ self.cross_covariance.swapaxes(1, 2)

    def _cavity(self) -> tuple[Array, Array]:
        """Each abundance's mean and standard deviation, without its own site."""
        precision = np.maximum(1 / self.variances - self.latents.tau, 0.01)
        mean = (self.abundances / self.variances - self.latents.eta) / precision
        return mean, 1 / np.sqrt(precision)


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def infer(P: Array, S: Array, model: VaryingSources, passes: int = _PASSES) -> Posterior:
    """The settled posterior of the specimens P, under a model whose end members are S (K × n).

    No specimen bears on another, so one alone gets the answer that it got among the rest.
    """
    table, latents = ShiftTable(Basis(model.log_edges, model.centres), model), Latents(P, S)
    for _ in range(passes - 1):
        Posterior(P, table, latents).update_latents()
    return Posterior(P, table, latents)


class Unmixed(NamedTuple):
    """Specimens, as a model of varying sources sees them."""

    abundances: Array  # m × K
    fitted: Array  # m × n
    modes: Array  # m × K, in the units of the edges: NaN where a source is scarce


def apply(P: Array, S: Array, model: VaryingSources) -> Unmixed:
    """Unmix the specimens P (m × n), under a model whose end members are S (K × n)."""

    def unmixed(rows: Array) -> Unmixed:
        posterior = infer(rows, S, model)
        posterior.update_latents()
        A, versions = posterior.latents.abundances, posterior.versions()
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
