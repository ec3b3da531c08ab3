"""How many end members the specimens hold: K of them make K - 1 patterns about the mean."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ..arrays import Array
from .plane import NOISE_EDGE, signal_to_noise, spectrum
from .variation import whitening

_CLEAR_GAP = 2.0  # between the weakest pattern and what is left, if that is only noise
_USUAL_LEFTOVER = 0.57  # the strongest pattern that varying sources commonly make
_MINOR = 0.05  # of the variance
# Of the terms in `_evidence`: rounded from a multinomial logit, fitted to 900 mixtures of varying
# sources, measured and simulated, with K from 2 to 6.
_WEIGHTS = np.array([1.1, 1.1, -3.0, -0.7, -0.8])


class Patterns(NamedTuple):
    """Each array has a value for each K from 2 up."""

    chances: Array
    gaps: Array  # how many times as strong the weakest pattern is as the next, against the noise
    explained: Array  # the share of the variance between specimens


def patterns(P: Array, log_edges: Array, most: int) -> Patterns:
    """The evidence for each K from 2 to `most`."""
    used, ks = P[:, P.any(axis=0)], np.arange(2, most + 1)
    last, following = np.transpose(
        [np.r_[signal_to_noise(used, int(k)), 0][k - 1 : k + 1] for k in ks]
    )
    gaps = last / np.maximum(following, 0.5)
    covariance = np.cov(P.T, bias=True)
    shares = spectrum(covariance)[0] ** 2 / covariance.trace()
    # Noise is judged from the classes that the patterns leave free, and few cannot show it.
    widest, patterned = gaps.argmax(), (following >= NOISE_EDGE) | (2 * ks > used.shape[1])
    if gaps[widest] >= _CLEAR_GAP and not patterned[widest]:
        chances = 1.0 * (ks == ks[widest])
    else:
        W = whitening(P, log_edges)
        strengths = spectrum(W.T @ covariance @ W)[0]  # in units of what variation could do
        evidence = _WEIGHTS @ _evidence(ks, gaps, strengths, shares, patterned)
        chances = softmax(np.where((last > NOISE_EDGE) | (ks == 2), evidence, -np.inf))
    return Patterns(chances, gaps, shares.cumsum()[ks - 2])


def _evidence(ks: Array, gaps: Array, strengths: Array, shares: Array, patterned: Array) -> Array:
    """For K: wide gaps after its last pattern. Against: a strong next, a minor last, and K."""
    last, following = np.log(strengths[[ks - 2, ks - 1]] + 1e-9)
    strong = patterned * np.maximum(following - np.log(_USUAL_LEFTOVER), 0) ** 2
    minor = np.minimum(np.log(shares[ks - 2] / _MINOR + 1e-9), 0) ** 2
    return np.array([last - following, np.log(gaps + 1e-9), strong, minor, ks])
