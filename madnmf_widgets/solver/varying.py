"""Fitting the model of varying sources from one start.

`versions` states the model, and `inference` solves it for each specimen. With those unknowns
integrated out, each round here takes a damped scoring step in the curves, and MacKay's (1992)
fixed-point step in the spreads and the noise. So the data decide how much the sources vary.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .inference import Latents, Posterior, infer
from .plane import spectrum
from .progress import report
from .rows import mode_and_width, representative, sum_to_one
from .versions import Basis, ShiftTable, VaryingSources


class Priors(NamedTuple):
    """What is expected of sources before the specimens are seen. All are choices.

    `python -m benchmarks sensitivity` shows what halving or doubling each does to the error.
    """

    specimens: float = 100.0  # the model is only roughly true, so the data count as at most this
    roughness: float = 10.0  # against any bend in the logarithm of a curve
    notches: float = 25.0  # and, further, against an upward bend
    second_peaks: float = 60.0  # against a rise away from the main peak
    breadth: float = 5.0  # against a wide curve: this is what pushes the sources apart
    detail: float = 0.01  # the usual size of what the kernels cannot carry, as a share of a curve
    unexplained: float = 0.2  # the least noise, as a share of how far specimens lie off the plane
    most_heights: float = 0.3  # larger changes of height would stand in for mixing
    concentration: float = 1.5  # the usual one, in the Dirichlet draw
    pooling: float = 60.0  # specimens' worth of belief that all the sources vary alike
    restraint: float = 2.0  # on each step, in units of the specimens' own spread


USUAL = Priors()
_DIRECTIONS = 14  # choice
_WIDEST_STEP = 0.2  # choice: between kernels, in ln size
_MOST_KERNELS = 80  # budget
_JUDGING_PASSES = 5  # budget
_FIRST_SPREADS = np.array([0.75, 0.1, 0.5, 0.15])  # choice: shifts in steps, the rest as shares
_MOST_SPREADS = (2.0, 0.3, 2.5)  # choice: past these, the table or the first order fails
_LEAST_NOISE = 0.005  # choice: about the share of a measured curve that the kernels leave
_SHARP_BEND = 0.16  # choice: a sharper one, as at the coarse limit of a sand, costs only linearly


class Space:
    """Eq. 10: the specimens P (m × n), with the basis and the directions they are fitted along.

    Classes are weighted by the root of their mean amount, so that tails count, and the directions
    are the leading principal components. The mean curve has length one.
    """

    def __init__(self, P: Array, log_edges: Array) -> None:
        self.P, self.mean = P, P.mean(axis=0)
        self.basis = _basis(P, log_edges)
        widths = np.diff(self.basis.log_edges)
        density = self.mean / widths
        weights = (widths * (density / density.max() + 0.1)) ** -0.5
        self.weights = weights / np.linalg.norm(weights * self.mean)
        centred = (P - self.mean) * self.weights
        # A trace of the kernels chooses smooth directions where few specimens leave a choice.
        kernels = self.basis.kernels.mean(axis=0) * self.weights * self.mean.max()
        spreads, axes = spectrum(centred.T @ centred / len(P) + 1e-8 * kernels.T @ kernels)
        d = min(_DIRECTIONS, len(self.mean) - 1)
        self.variances, axes = spreads[:d] ** 2, axes[:, :d]
        self.projection, self.back = self.weights[:, None] * axes, axes.T / self.weights


def _basis(P: Array, log_edges: Array) -> Basis:
    """Kernels that span the sediment, close enough together to draw its narrowest peaks."""
    mean, edges = P.mean(axis=0), log_edges.copy()
    # A pan holds all that is beyond it, so it is widened until it no longer stands as a spike.
    density = mean / np.diff(log_edges)
    for end, inner, outward in ((0, 1, -1), (-1, -2, 1)):
        width = min(mean[end] / (density[inner] + 1e-9), 4.0)
        if density[end] > 1.5 * density[inner] and width > abs(edges[end] - edges[inner]):
            edges[end] = edges[inner] + outward * width
    first, last = np.searchsorted(mean.cumsum(), [2e-4, 1 - 1e-4])
    low, high = edges[first], edges[min(last + 1, len(mean))]
    narrow = np.quantile(mode_and_width(representative(P, 400), edges)[1], 0.1)
    step = max(min(0.8 * narrow, _WIDEST_STEP), (high - low) / _MOST_KERNELS)
    return Basis(edges, np.arange(low - step, high + 1.5 * step, step))


class Fit:
    """A model on its way from the curves `start` (K × n) to the specimens of a `Space`.

    The first `known` sources keep their starting curve as their mean. Without `vary`, every spread
    stays zero, which leaves smooth fixed curves. The specimens stand for as many as `among`. The
    least noise is judged off the plane of K end members, or of as many as `plane` says.
    """

    def __init__(
        self,
        space: Space,
        start: Array,
        known: int = 0,
        vary: bool = True,
        priors: Priors = USUAL,
        among: float | None = None,
        plane: int | None = None,
    ) -> None:
        self.space, self.start, self.priors = space, start, priors
        basis, K = space.basis, len(start)
        self.free = (np.arange(K) >= known)[:, None]
        self.count = 1 / (1 / (among or len(space.P)) + 1 / priors.specimens)
        self.units = vary * np.array([basis.step, 1, basis.step, 1])
        x, widths = (basis.log_edges[1:] + basis.log_edges[:-1]) / 2, np.diff(basis.log_edges)
        heights = np.array([np.interp(basis.centres, x, s / widths) for s in (*start, space.mean)])
        heights /= heights.max(axis=1, keepdims=True) + 1e-300
        off_plane = np.sqrt(space.variances[(plane or K) - 1 :].sum())
        self.least_noise = max(priors.unexplained * off_plane, _LEAST_NOISE) ** 2
        self.model = VaryingSources(
            basis.log_edges,
            basis.centres,
            space.projection,
            log_weights=np.log(heights[:-1] + 0.01 * heights[-1] + 0.001),
            detail=np.zeros_like(start),
            spreads=np.tile(_FIRST_SPREADS * self.units, (K, 1)),
            concentrations=np.full(K, priors.concentration),
            noise=np.full(len(space.variances), 0.03**2 + self.least_noise),
        )
        self._pace, self._last_step = 0.7, np.zeros(1)
        self.latents, table = Latents(space.P, start), ShiftTable(basis, self.model)
        for _ in range(3):
            Posterior(space.P, table, self.latents).update_latents()
        self.posterior = Posterior(space.P, table, self.latents)

    def run(self, rounds: int) -> "Fit":
        """Improve the model for so many more rounds."""
        for done in range(rounds):
            report(done / rounds)
            self.model = self.model._replace(**self._curves(), **self._variances())
            self.posterior.update_latents()
            table = ShiftTable(self.space.basis, self.model)
            self.posterior = Posterior(self.space.P, table, self.latents)
        return self

    def cost(self, P: Array | None = None, S: Array | None = None) -> float:
        """Eq. 12 under the usual priors, in nats a specimen. Fits in one `Space` compare by it.

        It is on the fit's own specimens, or on others P, for which S gives its end members.
        """
        model, posterior = self.model, self.posterior
        if P is not None and S is not None:
            posterior = infer(P, S, model, _JUDGING_PASSES)
        prior = shape_prior(model.log_weights, USUAL)[0]
        prior += np.sum((model.detail @ model.projection / USUAL.detail) ** 2) / 2
        return float(prior / self.count - posterior.log_likelihoods().mean())

    def end_members(self) -> Array:
        """K × n: the mean of what each source delivered."""
        smooth, rest = self._delivered()
        # The rest is measured, so it may be noisy. It is not let cut a notch.
        return np.where(self.free, sum_to_one(smooth + rest.clip(-smooth / 2)), self.start)

    def held_model(self) -> VaryingSources:
        """Where all sources are known: the model, with the detail that lies off its directions."""
        space, rest = self.space, self.start - self._delivered()[0]
        along = (self.model.detail - rest) @ space.projection @ space.back
        return self.model._replace(detail=rest + along)

    def _delivered(self) -> tuple[Array, Array]:
        """Eq. 15: each source's mean shifted curve, and its share of all that those leave."""
        A, posterior = self.latents.abundances, self.posterior
        shares, curves = A[..., None] * posterior.at_shifts, posterior.table.curves
        smooth = (shares.sum(axis=0)[:, None] @ curves)[:, 0] / A.sum(axis=0)[:, None]
        residual = self.space.P - np.tensordot(shares, curves, 2)
        weighted = A.T * posterior.robust_weights
        ridge = 0.02 * len(A) * np.eye(A.shape[1])  # scarce sources take less of it
        return smooth, np.linalg.solve(weighted @ A + ridge, weighted @ residual)

    def _curves(self) -> dict[str, Array]:
        """Eq. 13: one step in each source's B log weights and d amounts of detail."""
        space, model, priors, posterior = self.space, self.model, self.priors, self.posterior
        A, table, free = self.latents.abundances, posterior.table, self.free
        (m, K), B, d = A.shape, len(model.centres), len(model.noise)
        # Each source's mean curve, and its slopes by the log weights (K × B × n).
        shares = A.T[:, None] @ posterior.at_shifts.swapaxes(0, 1) / A.sum(axis=0)[:, None, None]
        means = (shares @ table.curves)[:, 0]
        kernels = space.basis.kernels.reshape(shares.shape[2], -1)
        slopes = ((shares[:, 0] / table.totals[..., 0]) @ kernels).reshape(K, B, -1)
        slopes -= slopes.sum(axis=2, keepdims=True) * means[:, None]
        slopes *= table.weights[..., None]
        jacobian = slopes @ space.projection * free[..., None]

        # A known source keeps to its curve. Off the directions, a free one keeps to the mean curve.
        apart = means - np.where(free, space.mean, self.start)
        apart -= free * (apart @ space.projection @ space.back)
        off_directions = slopes - jacobian @ space.back
        stiffness = (space.weights / (priors.detail * np.where(free, 2, 0.5))) ** 2
        tether = off_directions * stiffness[:, None]
        _, by_shape, prior_curvature = shape_prior(model.log_weights, priors)
        prior_curvature += tether @ off_directions.swapaxes(1, 2) + 0.05 * np.eye(B)

        by_weights, by_detail = (self.count / m * free * by for by in _search_direction(posterior))
        by_weights -= by_shape + (tether @ apart[..., None])[..., 0]
        by_detail = priors.detail * by_detail - model.detail @ space.projection / priors.detail

        pairs = (A[:, :, None] * A[:, None]).reshape(m, -1).T @ posterior.precision.reshape(m, -1)
        # The specimens say little of where the corners lie within their plane, so go gently there.
        overlaps = priors.restraint * (A.T @ A + np.diag(A.sum(axis=0)) / K)
        pairs[:, :: d + 1] += overlaps.reshape(-1, 1) / (space.variances + model.noise)
        information = self.count / m * pairs.reshape(K, K, d, d).swapaxes(1, 2).reshape(K * d, -1)

        newton = _solve(
            prior_curvature, jacobian, priors.detail * free, information, by_weights, by_detail
        )
        step = self._paced(newton, np.hstack([by_weights, by_detail]))
        detail = model.detail + priors.detail * step[:, B:] @ space.back
        return {
            "log_weights": model.log_weights + step[:, :B],
            "detail": np.where(free, detail, self.start - means),
        }

    def _paced(self, step: Array, uphill: Array) -> Array:
        """The step to take: with momentum, and shorter after one that went too far."""
        overshot = np.sum(uphill * self._last_step) < 0
        self._pace = 0.6 * self._pace if overshot else min(1.1 * self._pace, 0.7)
        self._last_step = np.tanh(self._pace * step + (0 if overshot else 0.4) * self._last_step)
        return self._last_step

    def _variances(self) -> dict[str, Array]:
        """Eq. 14: each variance, times how much of its kind was seen over how much was expected."""
        model, priors, posterior = self.model, self.priors, self.posterior
        deformations, slopes = posterior.table.deformations, posterior.slopes
        residual = posterior.weighted_residual * np.sqrt(posterior.robust_weights)[:, None]
        (m, d), (K, G) = residual.shape, deformations.shape[:2]
        kinds = self.space.basis.kinds[:, None] == np.arange(1, 4)

        def by_kind(matrices: Array) -> Array:
            summed = (posterior.exposure.T @ matrices.reshape(m, -1)).reshape(K, G, d, d)
            others = np.vecdot(deformations @ summed, deformations).sum(axis=1) @ kinds
            shifts = (posterior.shift_variances * np.vecdot(slopes @ matrices, slopes)).sum(axis=0)
            return np.column_stack([shifts, others])

        seen = model.spreads**2 * by_kind(np.einsum("ij,ik->ijk", residual, residual))
        expected, pool = by_kind(posterior.precision), priors.pooling * m / self.count
        usual = seen.sum(axis=0) / (expected.sum(axis=0) + 1e-9)
        spreads = np.sqrt((seen + pool * usual) / (expected + pool))
        noise = model.noise * np.vdot(residual, residual) / np.einsum("ijj->", posterior.precision)
        most = self.units * (*_MOST_SPREADS, priors.most_heights)
        return {
            "spreads": spreads.clip(0.01 * self.units, most),
            "noise": np.maximum(noise, self.least_noise),
            "concentrations": _concentrations(self.latents, priors.concentration),
        }


def _search_direction(posterior: Posterior) -> tuple[Array, Array]:
    """Where the specimens pull the log weights (K × B) and the detail (K × d).

    It is a heuristic, and the gradient of no objective. The log likelihood's own would also follow
    how a curve shapes its deformations. That made the fits worse, as real variation is only roughly
    of these kinds: so that part counts half for the shift, and else not at all.
    """
    latents, table = posterior.latents, posterior.table
    residual, weights = (
        posterior.weighted_residual[:, None],
        posterior.robust_weights[:, None, None],
    )
    by_source = (posterior.abundances[..., None] * residual - posterior.gains) * weights
    moved = latents.abundances * (posterior.shifts - latents.shifts)
    spread = posterior.shift_variances[..., None] * (posterior.slopes @ posterior.precision)
    by_slope = (moved[..., None] * residual - spread) * (weights / 2)
    by_curves = posterior.at_shifts.transpose(1, 2, 0) @ by_source.swapaxes(0, 1)
    by_curves += posterior.by_shifts.transpose(1, 2, 0) @ by_slope.swapaxes(0, 1)
    by_curves = by_curves @ table.model.projection.T
    by_masses = (by_curves - np.vecdot(by_curves, table.curves)[..., None]) / table.totals
    by_kernels = (table.basis.kernels @ by_masses.transpose(1, 2, 0)).sum(axis=0).T
    return table.weights * by_kernels, by_source.sum(axis=0)


def _solve(
    prior: Array, jacobian: Array, scale: Array, information: Array, *gradient: Array
) -> Array:
    """The Newton step (K × (B + d)) for the curvature D + J `information` Jᵀ.

    D is each source's `prior` (B × B) and then the identity, and J its `jacobian` (B × d) and then
    its `scale` times the identity. Woodbury's identity leaves only small systems to solve.
    """
    (by_weights, by_detail), (K, _, d) = gradient, jacobian.shape
    solved = np.linalg.solve(prior, np.concatenate([jacobian, by_weights[..., None]], axis=2))
    seen = jacobian.swapaxes(1, 2) @ solved
    freedom = seen[..., :d] + scale[..., None] ** 2 * np.eye(d)
    coupled = (freedom @ information.reshape(K, d, -1)).reshape(K * d, -1).T + np.eye(K * d)
    pull = information @ (seen[..., d] + scale * by_detail).ravel()
    held_back = np.linalg.solve(coupled, pull).reshape(K, d)
    in_weights = solved[..., d] - (solved[..., :d] @ held_back[..., None])[..., 0]
    return np.hstack([in_weights, by_detail - scale * held_back])


def _concentrations(latents: Latents, usual: float) -> Array:
    """Those of a Dirichlet draw with the abundances' moments, drawn part way to the usual."""
    A, (m, K) = latents.abundances, latents.abundances.shape
    mean = A.sum(axis=0) / m
    variance = (np.vdot(A, A) + latents.variances.sum()) / m - mean @ mean
    total = max(mean @ (1 - mean) / variance - 1, 0.1)
    return total**0.7 * (usual * K) ** 0.3 * (0.8 * mean + 0.2 / K)


def shape_prior(log_weights: Array, priors: Priors) -> tuple[float, Array, Array]:
    """Eq. 11: a source is smooth, with one peak. The cost, gradient (K × B) and curvature.

    Σ roughness b² (√(1 + (Δ²/b)²) - 1) + ½ Σ notches [Δ² > 0] (Δ²)²
      + ½ Σ second_peaks √height [Δ rises outward] (Δ)² + breadth × the entropy of the weights

    Δ and Δ² are first and second differences of the log weights, and b is a sharp bend.
    """
    B = log_weights.shape[1]
    first, second = _differences(B)
    rises, bends = log_weights @ first.T, log_weights @ second.T
    outward = np.where(np.arange(B - 1) < log_weights.argmax(axis=1)[:, None], rises < 0, rises > 0)
    logs = log_weights - log_weights.max(axis=1, keepdims=True)
    on_rises = priors.second_peaks * outward * np.exp(logs[:, 1:] / 2)
    on_notches, root = priors.notches * (bends > 0), np.sqrt(1 + (bends / _SHARP_BEND) ** 2)
    on_bends = priors.roughness / root + on_notches
    cost = (np.vdot(on_rises, rises**2) + np.vdot(on_notches, bends**2)) / 2
    cost += priors.roughness * _SHARP_BEND**2 * (root.sum() - root.size)
    gradient = (on_rises * rises) @ first + (on_bends * bends) @ second
    logs -= np.log(np.exp(logs).sum(axis=1, keepdims=True))
    entropy = -np.vecdot(np.exp(logs), logs)[:, None]
    cost += priors.breadth * entropy.sum()
    gradient -= priors.breadth * np.exp(logs) * (logs + entropy)
    curvature = first.T @ (on_rises[..., None] * first) + second.T @ (on_bends[..., None] * second)
    return float(cost), gradient, curvature


@cache
def _differences(B: int) -> tuple[Array, Array]:
    return np.diff(np.eye(B), 1, axis=0), np.diff(np.eye(B), 2, axis=0)
