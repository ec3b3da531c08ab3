"""How often the 95% interval of two unrelated series holds zero, beside the usual interval."""

import numpy as np
from scipy.signal import lfilter
from scipy.stats import pearsonr

from madnmf_widgets.analysis.correlating import correlation

PAIRS, LEVELS = 2000, 60
_ALONG = np.linspace(-1, 1, LEVELS)


def _red(rng, memory):
    return lfilter([1], [1, -memory], rng.normal(size=200 + LEVELS))[200:]


KINDS = {
    "white noise": lambda rng: _red(rng, 0),
    "red noise": lambda rng: _red(rng, 0.9),
    "random walks": lambda rng: _red(rng, 1),
    "trends": lambda rng: _red(rng, 0.5) + 3 * rng.normal() * _ALONG,
    "lines through 6 points": lambda rng: np.interp(_ALONG, _ALONG[::11], rng.normal(size=6)),
    "summed random walks": lambda rng: rng.normal(size=LEVELS).cumsum().cumsum(),
}

if __name__ == "__main__":
    for name, draw in KINDS.items():
        rng = np.random.default_rng(2026)
        pairs = [(draw(rng), draw(rng)) for _ in range(PAIRS)]
        _, lower, upper = np.array([correlation(*pair) for pair in pairs]).T
        usual = np.mean([pearsonr(*pair).pvalue > 0.05 for pair in pairs])
        print(f"{name}: {np.mean(lower * upper <= 0):.0%}, and the usual interval {usual:.0%}")
