"""Telling cumulative curves from amounts by class. Each row is a specimen; NaN is a blank."""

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
