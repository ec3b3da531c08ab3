"""Grain-size statistics. Within a class, mass is taken as even in log size."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..solver.arrays import Array
from .classification import texture, verbal
from .convert import Table, as_dataset
from .dataset import Dataset, on_classes_of
from .errors import InputError, check_number
from .result import Result
from .sizes import centres, share_finer, to_microns, to_phi

_MODES = 3
_LEAST_MODE = 0.15  # of the tallest: lower bumps are not reported


def statistics(
    data: Table | Result,
    *,
    percentiles: Iterable[float] = (1, 5, 10, 16, 25, 50, 75, 84, 90, 95, 99),
    clay_limit: float = 3.90625,
) -> pd.DataFrame:
    """A row for each specimen or, given a result, each end member. Sizes are in µm.

    Clay is what is finer than `clay_limit` µm: 8 φ by default; soil scientists use 2.
    docs/api.md lists the columns.

    >>> float(statistics(Dataset([[1, 2, 1]], edges=[2, 8, 32, 128]))["D50"].iloc[0].round(6))
    16.0
    """
    if isinstance(data, Result):
        table = statistics(end_member_data(data), percentiles=percentiles, clay_limit=clay_limit)
        return table.rename_axis("end_member")
    data = as_dataset(data)
    if not data.has_sizes:
        raise InputError("Statistics need sizes. Pass a DataFrame with sizes in µm as its columns.")
    if not isinstance(percentiles, Iterable):
        raise InputError(f"percentiles must be a list, such as [10, 50, 90], not {percentiles!r}.")
    wanted = [check_number("A percentile", q, 0, 100) for q in percentiles]
    columns = {f"D{q:g}": size for q, size in zip(wanted, _percentiles(data, wanted), strict=True)}
    columns |= _modes(data) | _moments(data) | _folk_and_ward(data)
    columns |= _shares(data, check_number("clay_limit", clay_limit, 0.1, 10))
    return pd.DataFrame(columns, data.metadata.index)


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
        sizes.append(np.exp(log_edges[j + 1] - beyond * np.diff(log_edges)[j]))
    return sizes


def _modes(data: Dataset) -> dict[str, Array]:
    """The centres of the classes where density peaks, tallest first."""
    density = data.values / np.diff(np.log(data.edges))
    padded = np.pad(density, ((0, 0), (1, 1)))
    peak = (density > padded[:, :-2]) & (density >= padded[:, 2:])
    heights = np.where(peak & (density >= _LEAST_MODE * density.max(axis=1)[:, None]), density, 0)
    rows, modes = np.arange(len(data)), {}
    for rank in range(1, _MODES + 1):
        j = heights.argmax(axis=1)
        modes[f"mode_{rank}_um"] = np.where(heights[rows, j] > 0, data.sizes[j], np.nan)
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
    return columns | _in_both_units("moment", *moments(to_phi(data.sizes)))


def _folk_and_ward(data: Dataset) -> dict[str, Array]:
    p5, p16, p25, p50, p75, p84, p95 = map(to_phi, _percentiles(data, (95, 84, 75, 50, 25, 16, 5)))
    measures = {
        "mean": (p16 + p50 + p84) / 3,
        "sorting": (p84 - p16) / 4 + (p95 - p5) / 6.6,
        "skewness": ((p16 + p84 - 2 * p50) / (p84 - p16) + (p5 + p95 - 2 * p50) / (p95 - p5)) / 2,
        "kurtosis": (p95 - p5) / (2.44 * (p75 - p25)),
    }
    words = {f"{name}_class": verbal(name, values) for name, values in measures.items()}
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


def _shares(data: Dataset, clay_limit: float) -> dict[str, Array]:
    finer = 100 * data.values @ share_finer(data.edges, np.array([clay_limit, 62.5, 2000]))
    clay, silt, sand, gravel = np.diff(finer, prepend=0, append=100).clip(0).round(10).T
    sortable = data.values * np.diff(share_finer(data.edges, np.array([10, 63])))[:, 0]
    mass, mud = sortable.sum(axis=1), data.values @ share_finer(data.edges, np.array([63]))[:, 0]
    log_mean = sortable @ np.log(centres(data.edges.clip(10, 63))) / np.where(mass, mass, np.nan)
    return {
        "clay_percent": clay,
        "silt_percent": silt,
        "sand_percent": sand,
        "gravel_percent": gravel,
        "texture": np.array(list(map(texture, *(x.tolist() for x in (gravel, sand, silt, clay))))),
        "sortable_silt_mean_um": np.exp(log_mean),
        "sortable_silt_percent": 100 * mass / np.where(mud, mud, np.nan),
    }
