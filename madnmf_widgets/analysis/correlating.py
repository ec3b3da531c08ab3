"""Correlations down a core, with intervals that allow for the likeness of neighbours."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.fft import dct

from ..arrays import Array
from ..model.columns import UNGROUPED
from ..model.errors import InputError
from ..model.levels import by_level, cores_of
from ..model.result import Result
from .record import Names, all_series, check_result, chosen, evidence, known_rate

FEWEST_LEVELS = 10  # with fewer there are too few halves for a 95% interval
INTERVAL = (
    "Each 95% interval allows for the likeness of neighbouring levels: both series were split into "
    "a straight trend and cosine waves, and r was worked out again on random halves of those. Of "
    "twenty unrelated pairs, expect one whose interval leaves out zero."
)
_DRAWS, _MOST_PARTS = 2000, 500  # budgets: the limits then move by about 0.01 between seeds


def correlations(result: Result, series: Names = None) -> pd.DataFrame:
    """How the abundances, fluxes and proxies go with the core's other series.

    Neighbouring levels are alike, so two unrelated records that drift often correlate strongly. The
    interval allows for that. Where it holds zero, the data do not show that the two are related.

    Parameters
    ----------
    result
        From `unmix` or `load`.
    series
        Names of end members, of fluxes such as "EM1 flux", of proxies and of metadata columns. If
        none of the result's own is named, all are taken. If no column is, the joined ones are.

    Returns
    -------
    DataFrame
        A row for each pair in each core, with the number of `levels`, Pearson's `r`, and the
        `lower` and `upper` ends of its 95% interval. Under 10 levels there is no interval.

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> core = simulate("core", specimens=40)
    >>> data = core.data.join(core.abundances["EM3"].rename("Zr"))
    >>> bool(correlations(unmix(data, 3)).loc[("EM3", "Zr"), "lower"] > 0.9)
    True
    """
    check_result(result, "correlations")
    data, every = result.data, all_series(result)
    picked = chosen(every, series)
    ours = [name for name in picked if every[name].kind != "evidence"]
    others = [name for name in picked if name not in ours] or evidence(data)
    ours = ours or [name for name in every if every[name].kind != "evidence"]
    if not others:
        raise InputError("There is nothing to correlate with. Join a table, or name a column.")
    rate, cores, depths = known_rate(data), cores_of(data.metadata, data.group), data.depths
    depths = np.arange(float(len(data))) if depths is None else depths
    pairs = [
        (one, other)
        for one in ours
        for other in others
        # A flux is made of its rate, so the two would correlate whatever happened.
        if not (rate and every[one].kind == "flux" and other in rate.columns)
    ]
    rows = []
    for core in (core for core in dict.fromkeys(cores) if core != UNGROUPED):
        here = cores == core
        for one, other in pairs:
            x, y = every[one].values[here], every[other].values[here]
            shared = np.where(np.isfinite(x + y), depths[here], np.nan)
            x, y = (by_level(shared, values)[1] for values in (x, y))
            if len(x) > 2:
                rows.append((core, one, other, len(x), *correlation(x, y)))
    columns = ["group", "series", "against", "levels", "r", "lower", "upper"]
    table = pd.DataFrame(rows, columns=columns).set_index(columns[:3])
    return table if data.group else table.droplevel("group")


def correlation(x: Array, y: Array) -> tuple[float, float, float]:
    """Pearson's r of two series in order, and the ends of its 95% interval.

    Levels are not independent, but the waves that a series is made of nearly are. So r is worked
    out on random halves of the waves. If the series are unrelated, each wave is as likely to count
    for as against, and 95% of the halves then hold zero between them in 95% of cases.
    """
    if any(np.ptp(own) <= 1e-12 * np.abs(own).max() for own in (x, y)):
        return np.nan, np.nan, np.nan
    a, b = _waves(x), _waves(y)
    part = np.arange(len(a)) % _MOST_PARTS
    terms = np.array([np.bincount(part, term) for term in (a * b, a * a, b * b)])
    r = _pearson(terms.sum(axis=1))
    if len(x) < FEWEST_LEVELS:
        return float(r), np.nan, np.nan
    lower, upper = np.quantile(_pearson(terms @ _halves(terms.shape[1])), [0.025, 0.975])
    return float(r), float(min(lower, r)), float(max(upper, r))


def _waves(series: Array) -> Array:
    """Its straight trend, then its cosines. As cosines, a trend would pass for many that agree."""
    line = np.linspace(-1, 1, len(series))
    line /= np.linalg.norm(line)
    centred = (series - series.mean()) / series.std()
    trend = centred @ line
    return np.r_[trend, dct(centred - trend * line, norm="ortho")[1:]]


def _pearson(sums: Array) -> Array:
    return (sums[0] / np.sqrt((sums[1] + 1e-12) * (sums[2] + 1e-12))).clip(-1, 1)


@lru_cache(maxsize=2)
def _halves(parts: int) -> Array:
    return np.random.default_rng(0).integers(0, 2, (parts, _DRAWS)).astype(float)
