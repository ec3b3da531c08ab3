"""What rows of numbers are, from their arithmetic: shares, curves, tares, or sums of others.

Each row is a specimen, and NaN is a blank.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..arrays import Array

SIEVING_LOSS = 0.03  # what rounding and sieving may lose or add, of a total
ROUNDING = 0.005  # what rounding alone may: half of a whole percent
EXACTLY = 2e-4  # what printing to two decimals of a percent may
NEARLY = 0.2  # what shares may lack where a class or two went unreported
FEWEST_TO_LEVEL_OFF = 6  # with fewer classes, amounts by class often climb too


def adds_up(values: Array, within: float = SIEVING_LOSS) -> Array:
    """Which rows add up to 1 or to 100."""
    return off_whole(np.nansum(values, axis=-1)) < within


def off_whole(totals: Array) -> Array:
    """How far each total is from the nearer of 1 and 100, as a share of that."""
    return np.minimum(np.abs(totals - 1), np.abs(totals / 100 - 1))


def trend(values: Array) -> Array:
    """1 for rows that only rise, -1 for rows that only fall, else 0."""
    slack = ROUNDING * np.fmax.reduce(values, axis=-1, keepdims=True)
    falls = (np.fmax.accumulate(values, axis=-1) - values > slack).any(axis=-1)
    rises = (values - np.fmin.accumulate(values, axis=-1) > slack).any(axis=-1)
    return rises.astype(int) - falls


def reaches_whole(values: Array) -> Array:
    """Which rows run one way, to 1 or 100 or within the tenth that a pan may hold."""
    top = np.fmax.reduce(values, axis=-1)
    return (trend(values) != 0) & (((top > 0.9) & (top < 1.02)) | ((top > 90) & (top < 102)))


def are_cumulative(values: Array) -> bool | None:
    """Whether the rows are cumulative curves, or None where their numbers cannot tell.

    >>> [are_cumulative(np.array([row])) for row in ([5, 60, 100], [5, 35, 60], [5, 20, 40])]
    [True, False, None]
    """
    values = values[np.nansum(values, axis=1) > 0]
    if not len(values) or adds_up(values).mean() > 0.5:
        return False
    one_way = abs(trend(values).mean())
    if one_way < 0.6:  # a mistyped curve or two must not hide the rest
        return False
    if reaches_whole(values).mean() >= 0.5 or (one_way == 1 and _level_off(values)):
        return True
    return None


def _level_off(values: Array) -> bool:
    """Whether the typical row ends flat at its top, as a curve of weights does."""
    if values.shape[1] < FEWEST_TO_LEVEL_OFF:
        return False
    second, top = np.sort(np.nan_to_num(values), axis=1)[:, -2:].T
    return bool(np.median(second / top) > 0.98)


def last_digit(values: Array) -> float:
    """The place that the numbers were rounded to, such as 0.01, or 0 if they were not."""
    known = values[np.isfinite(values)][:5000]
    places = (k for k in range(7) if np.allclose(known, known.round(k), rtol=0, atol=1e-9))
    return 10.0 ** -next(places, np.inf)


def same_shares(first: Array, second: Array) -> Array:
    """For each row of one and each of the other, whether they differ only in scale and rounding."""
    shares, slack = [], []
    for values in (first, second):
        totals = np.where(values.any(axis=1), values.sum(axis=1), np.nan)
        shares.append(values / totals[:, None])
        slack.append(np.clip(0.6 * last_digit(values) / totals, EXACTLY / 4, ROUNDING))
    apart = np.array([np.abs(row - shares[1]).max(axis=1) for row in shares[0]])
    return np.asarray(apart < slack[0][:, None] + slack[1])


def sums_among(values: Array) -> Iterator[tuple[int, int, int]]:
    """Each three rows of which the first is the sum of the others. For a few rows only."""
    slack = min(1.6 * last_digit(values), 0.2) + 1e-9
    rows = np.flatnonzero(np.abs(values).max(axis=1) > 4 * slack).tolist()
    for first, second in combinations(rows, 2):
        apart = np.abs(values[first] + values[second] - values[rows]).max(axis=1)
        yield from ((rows[k], first, second) for k in np.flatnonzero(apart < slack))


def shares_among(numbers: Array) -> tuple[Array, Array] | None:
    """The rows and columns of the widest stretch that adds up to 1 or 100 in row after row."""
    filled = np.isfinite(numbers).sum(axis=1)
    rows = np.flatnonzero(filled >= max(0.7 * np.percentile(filled, 90), 5))
    if len(rows) < 3:
        return None
    tried = numbers[rows[np.linspace(0, len(rows) - 1, min(len(rows), 15)).astype(int)], :3000]
    sums = np.nancumsum(np.c_[np.zeros(len(tried)), np.abs(tried).clip(max=1000)], axis=1)
    held, middle, best = np.nansum(tried, axis=0) > 0, sums[len(sums) // 2], np.arange(0)
    for whole in (1, 100):
        ends = np.searchsorted(middle, middle + whole * (1 + ROUNDING)) - 1
        closed = np.abs((sums[:, ends] - sums) / whole - 1) < ROUNDING
        for start in np.flatnonzero(closed.sum(axis=0) >= max(0.7 * len(sums), 3)):
            columns = np.arange(start, ends[start])
            varies = np.ptp(np.nan_to_num(tried[:, columns]), axis=0).max() > ROUNDING * whole
            if varies and held[columns].sum() > max(held[best].sum(), 4):
                best = columns[np.isfinite(tried[:, columns]).any(axis=0)]
    return (rows[adds_up(numbers[np.ix_(rows, best)])], best) if best.size else None


def are_flat(values: Array) -> Array:
    """Which rows weigh about the same in every class, as empty sieves do and sediment does not."""
    ordered = np.sort(np.nan_to_num(values), axis=-1)
    is_total = np.isclose(ordered[..., -1], ordered[..., :-1].sum(axis=-1), rtol=NEARLY)
    heaviest = np.where(is_total & (values.shape[-1] > 4), ordered[..., -2], ordered[..., -1])
    return np.asarray((ordered[..., 0] > 0.5 * heaviest) & ~adds_up(values, ROUNDING))


def restate(rows: Array, others: Array) -> Array:
    """Which rows give one of `others` again, on another scale or as a running total either way."""
    top = rows.max(axis=1, keepdims=True)
    steps = [np.diff(rows, prepend=end) for end in (0, top)] + [
        np.diff(rows, append=end) for end in (0, top)
    ]
    return np.any([same_shares(np.abs(own), others).any(axis=1) for own in (rows, *steps)], axis=0)
