"""Grain-size statistics. Within a class, mass is taken as even in log size."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..arrays import Array
from .classification import FITTED_TRACE, MEASURED_TRACE, SCALES, SHAPES, Scale
from .convert import Table, as_dataset
from .dataset import Dataset, classes_of, on_classes_of
from .errors import InputError, check_choice, check_number
from .result import Result
from .shares import shares, sortable_silt
from .sizes import LITTLE_OPEN, to_microns, to_phi

_MODES = 3
_LEAST_MODE = 0.15  # of the tallest: lower bumps are not reported
_ROUNDING = 1e-9


def statistics(
    data: Table | Result,
    *,
    percentiles: Iterable[float] = (1, 5, 10, 16, 25, 50, 75, 84, 90, 95, 99),
    clay_limit: float | None = None,
    scale: str = "wentworth",
) -> pd.DataFrame:
    """Percentiles, modes, moments, Folk and Ward's measures, shares and verbal classes.

    Whatever falls inside an open class, such as a pan, is NaN.

    Parameters
    ----------
    data
        Specimens, or a result for its end members.
    percentiles
        The percentages finer to give the size of, in µm (`D50`) and in φ (`D50_phi`).
    clay_limit
        The size in µm that clay is finer than. By default, the scale's.
    scale
        Of the verbal classes: "wentworth", with four silts and clay below 3.9 µm, or "gradistat"
        for Blott and Pye's (2001), with five silts and clay below 2 µm.

    Returns
    -------
    DataFrame
        A row for each specimen or end member. Its `attrs["notes"]` name the scale and explain the
        blanks. docs/api.md lists the columns.

    Examples
    --------
    >>> sieved = Dataset([[60, 30, 10]], edges=[31, 62.5, 125, 250], open_below=True)
    >>> statistics(sieved)[["D50", "D90", "mud_percent", "texture"]].round(1).iloc[0].to_dict()
    {'D50': nan, 'D90': 125.0, 'mud_percent': 60.0, 'texture': 'sandy mud'}
    """
    fitted = isinstance(data, Result)
    data = end_member_data(data) if isinstance(data, Result) else as_dataset(data)
    if not data.has_sizes:
        raise InputError("Statistics need sizes. Pass a DataFrame with sizes in µm as its columns.")
    if not isinstance(percentiles, Iterable):
        raise InputError(f"percentiles must be a list, such as [10, 50, 90], not {percentiles!r}.")
    check_choice("scale", scale, SCALES)
    clay = SCALES[scale].clay_limit if clay_limit is None else clay_limit
    clay = check_number("clay_limit", clay, 0.1, 10)
    wanted = [check_number("A percentile", q, 0, 100) for q in percentiles]
    sizes = {f"D{q:g}": size for q, size in zip(wanted, _percentiles(data, wanted), strict=True)}
    columns = sizes | _modes(data) | _moments(data) | _folk_and_ward(data, SCALES[scale])
    columns |= shares(data, clay, FITTED_TRACE if fitted else MEASURED_TRACE) | sortable_silt(data)
    columns |= {f"{name}_phi": to_phi(size) for name, size in sizes.items()}
    table = pd.DataFrame(columns, data.metadata.index)
    table.attrs["notes"] = [
        f"Sizes are named on the scale of {SCALES[scale].title}, with clay below {clay:.3g} µm. "
        "Textures are Folk's (1954).",
        *classes_of(data).open_notes(data.values),
    ]
    return table.rename_axis("end_member") if fitted else table


def end_member_data(result: Result) -> Dataset:
    """A result's end members, as if they were specimens."""
    return on_classes_of(result.data, result.end_members, result.end_members.index)


def _percentiles(data: Dataset, wanted: Iterable[float]) -> list[Array]:
    cumulative, log_edges = data.values.cumsum(axis=1), np.log(data.edges)
    rows, sizes = np.arange(len(data)), []
    for percent in wanted:
        share = np.clip(percent / 100, 1e-12, 1 - 1e-11)
        j = (cumulative >= share).argmax(axis=1)
        beyond = (cumulative[rows, j] - share) / data.values[rows, j]
        sizes.append(_unless_open(data, np.exp(log_edges[j + 1] - beyond * np.diff(log_edges)[j])))
    return sizes


def _unless_open(data: Dataset, sizes: Array) -> Array:
    least, most = classes_of(data).measured
    known = (sizes >= least * (1 - _ROUNDING)) & (sizes <= most * (1 + _ROUNDING))
    return np.where(known, sizes, np.nan)


def _modes(data: Dataset) -> dict[str, Array]:
    """The centres of the classes where density peaks, tallest first."""
    density = data.values / np.diff(np.log(data.edges))
    padded = np.pad(density, ((0, 0), (1, 1)))
    peak = (density > padded[:, :-2]) & (density >= padded[:, 2:])
    heights = np.where(peak & (density >= _LEAST_MODE * density.max(axis=1)[:, None]), density, 0)
    rows, modes = np.arange(len(data)), {}
    for rank in range(1, _MODES + 1):
        j = heights.argmax(axis=1)
        sizes = np.where(heights[rows, j] > 0, data.sizes[j], np.nan)
        modes[f"mode_{rank}_um"] = _unless_open(data, sizes)
        # A ripple on the flank of a mode is not another mode: a real dip must part them.
        for side in (1, -1):
            beyond = side * (np.arange(density.shape[1]) - j[:, None]) >= 0
            lowest = np.minimum.accumulate(np.where(beyond, density, np.inf)[:, ::side], axis=1)
            heights[beyond & (lowest[:, ::side] > 0.9 * heights)] = 0
    return modes


def _moments(data: Dataset) -> dict[str, Array]:
    def moments(x: Array) -> tuple[Array, Array, Array, Array]:
        mean = data.values @ x
        offset = x - mean[:, None]
        weighted = data.values * offset**2
        spread = np.sqrt(weighted.sum(axis=1))
        scale = np.where(spread > 1e-9, spread, np.nan)  # one class has no shape
        third, fourth = (weighted * offset).sum(axis=1), (weighted * offset**2).sum(axis=1)
        return mean, spread, third / scale**3, fourth / scale**4

    arithmetic = moments(data.sizes)
    columns = {"arithmetic_mean_um": arithmetic[0], "arithmetic_sd_um": arithmetic[1]}
    columns |= _in_both_units("moment", *moments(to_phi(data.sizes)))
    known = sum(classes_of(data).open_shares(data.values)) <= LITTLE_OPEN + _ROUNDING
    return {name: np.where(known, column, np.nan) for name, column in columns.items()}


def _folk_and_ward(data: Dataset, scale: Scale) -> dict[str, Array]:
    p5, p16, p25, p50, p75, p84, p95 = map(to_phi, _percentiles(data, (95, 84, 75, 50, 25, 16, 5)))
    measures = {
        "mean": (p16 + p50 + p84) / 3,
        "sorting": (p84 - p16) / 4 + (p95 - p5) / 6.6,
        "skewness": ((p16 + p84 - 2 * p50) / (p84 - p16) + (p5 + p95 - 2 * p50) / (p95 - p5)) / 2,
        "kurtosis": (p95 - p5) / (2.44 * (p75 - p25)),
    }
    classes = {"mean": scale.grades} | SHAPES
    words = {f"{name}_class": classes[name].of(values) for name, values in measures.items()}
    return _in_both_units("fw", *measures.values()) | words


def _in_both_units(
    method: str, mean: Array, sorting: Array, skewness: Array, kurtosis: Array
) -> dict[str, Array]:
    return {
        f"{method}_mean_um": to_microns(mean, "phi"),
        f"{method}_sorting_geometric": 2**sorting,
        f"{method}_skewness_geometric": -skewness,
        f"{method}_mean_phi": mean,
        f"{method}_sorting_phi": sorting,
        f"{method}_skewness_phi": skewness,
        f"{method}_kurtosis": kurtosis,
    }
