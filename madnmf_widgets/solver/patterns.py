"""How many end members the specimens hold.

K end members make K - 1 patterns about the mean. Where a clear gap parts those from the noise, it
sets K. Varying sources make patterns of their own, and each K then gets a chance. Where they vary
as in the field there is no gap left, and the question becomes how many distinct sources can be
fitted before one is nearly a mixture of the rest.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ..arrays import Array
from . import laws
from .plane import NOISE_EDGE, signal_to_noise, spectrum
from .progress import map_with_progress, progress_between
from .rows import representative, sum_to_one, unit
from .starts import slices
from .variation import whitening
from .varying import Fit, Space

_CLEAR_GAP = 2.0  # choice: between the weakest pattern and what is left, if that is only noise
_LONG_SERIES = 8  # choice: of end members
_USUAL_LEFTOVER = 0.57  # choice: the strongest pattern that varying sources commonly make
_MINOR = 0.05  # choice: of the variance
# Choice: the strength of the sixth to ninth patterns together. It parts 95% of the mixtures of like
# specimens from 95% of the field-like ones.
_FIELD_TAIL = 1.1
_DISTINCT = 0.3  # choice: the usual least singular value of the true end members, at length one
_LOWEST = -1.5  # choice: of a distinctness or a loss, which are logarithms
_USUAL_K = 5  # choice: every K takes the least noise of this one, so that their costs compare
_MOST_FITTED, _FITTED_SPECIMENS, _ROUNDS = 8, 100, 16  # budgets


class Patterns(NamedTuple):
    """Each array has a value for each K from 2 up."""

    chances: Array
    gaps: Array  # how many times as strong the weakest pattern is as the next, against the noise
    explained: Array  # the share of the variance between specimens
    field_like: bool  # whether the sources vary as in the field
    terms: Array | None  # those behind the chances, unless a gap settled it


def patterns(P: Array, log_edges: Array, most: int) -> Patterns:
    """The evidence for each K from 2 to `most`, in the specimens P (m × n)."""
    used, ks = P[:, P.any(axis=0)], np.arange(2, most + 1)
    spectra, only_noise = zip(*(signal_to_noise(used, int(k)) for k in ks), strict=True)
    last, following = np.transpose(
        [np.r_[s, 0][k - 1 : k + 1] for s, k in zip(spectra, ks, strict=True)]
    )
    gaps = last / np.maximum(following, 0.5)
    covariance = np.cov(P.T, bias=True)
    shares = spectrum(covariance)[0] ** 2 / covariance.trace()
    explained = shares.cumsum()[ks - 2]
    # Noise is judged from the classes that the patterns leave free, and few cannot show it.
    widest, patterned = gaps.argmax(), ~np.array(only_noise) | (2 * ks > used.shape[1])
    # Shifting peaks make a long series of fading patterns, whose last gap is like the rest.
    rest = gaps[:widest].max() if ks[widest] >= _LONG_SERIES else 1.0
    if gaps[widest] >= _CLEAR_GAP * rest and not patterned[widest]:
        return Patterns(1.0 * (ks == ks[widest]), gaps, explained, False, None)

    W = whitening(P, log_edges)
    strengths = spectrum(W.T @ covariance @ W)[0]  # in units of what variation could do
    field_like = bool(patterned[:4].all() and np.linalg.norm(strengths[5:9]) > _FIELD_TAIL)
    if field_like:
        weights, terms = laws.K_FIELD, _fit_terms(ks, strengths, Space(P, log_edges))
    else:
        weights, terms = laws.K_CALM, _pattern_terms(ks, gaps, strengths, shares, patterned)
    chances = softmax(np.where((last > NOISE_EDGE) | (ks == 2), weights @ terms, -np.inf))
    return Patterns(chances, gaps, explained, field_like, terms)


def _pattern_terms(
    ks: Array, gaps: Array, strengths: Array, shares: Array, patterned: Array
) -> Array:
    """Eq. 26: two gaps after K's last pattern, a strong next one, a minor last one, and K."""
    last, following = np.log(strengths[[ks - 2, ks - 1]] + 1e-9)
    strong = patterned * np.maximum(following - np.log(_USUAL_LEFTOVER), 0) ** 2
    minor = np.minimum(np.log(shares[ks - 2] / _MINOR + 1e-9), 0) ** 2
    return np.array([last - following, np.log(gaps + 1e-9), strong, minor, ks])


def _fit_terms(ks: Array, strengths: Array, space: Space) -> Array:
    """Eq. 27: K, its distance from four, its distinctness, how one pattern leads, and its loss.

    The loss is how much less likely its fit is than the best with fewer end members. Each K is
    fitted briefly, from a fresh start and from the fit before with one source split.
    """
    distinctness, costs, fit = np.full(len(ks), _LOWEST), np.full(len(ks), np.inf), None
    space.P = representative(space.P, _FITTED_SPECIMENS)
    for i, K in enumerate(ks[ks <= _MOST_FITTED]):
        starts = [slices(space.P, K, space.P.std(axis=0)), *([_split(fit)] if fit else [])]
        with progress_between(i / (_MOST_FITTED - 1), (i + 1) / (_MOST_FITTED - 1)):
            fits = map_with_progress(
                lambda start: Fit(space, start, plane=_USUAL_K).run(_ROUNDS), starts
            )
        fit = min(fits, key=Fit.cost)
        costs[i] = fit.cost()
        least = np.linalg.svd(unit(fit.end_members()), compute_uv=False)[-1]
        distinctness[i] = np.clip(np.log(least / _DISTINCT + 1e-9), _LOWEST, 0)
        if K >= 5 and least < _DISTINCT / 2:  # more will be no more distinct
            break
    distinctness = np.minimum.accumulate(distinctness)  # luck does not make up for the K before
    loss = np.maximum(np.minimum.accumulate(costs) - costs, _LOWEST)
    dominance = np.log(strengths[0] / (strengths[1] + 1e-9))
    return np.array([ks, (ks - 4) ** 2, distinctness, (ks == 2) * dominance, loss])


def _split(fit: Fit) -> Array:
    """The fit's curves, with the one that leaves the most misfit parted along that misfit."""
    S, A, weights = fit.end_members(), fit.latents.abundances, fit.space.weights
    misfit = (fit.space.P - A @ S) * weights
    k = np.argmax((A**2).T @ (misfit**2).sum(axis=1))
    _, sizes, directions = np.linalg.svd(misfit * A[:, [k]], full_matrices=False)
    change = sizes[0] * directions[0] / weights / np.sqrt(np.sum(A[:, k] ** 4))
    halves = sum_to_one(np.maximum([S[k] + change, S[k] - change], 0.1 * S[k]))
    return np.vstack([np.delete(S, k, axis=0), halves])
