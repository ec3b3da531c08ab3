"""A result as the tables that a workbook or CSV files hold."""

from itertools import pairwise

import pandas as pd

from ..analysis.uncertainty import bounds
from ..model.dataset import Dataset
from ..model.grain_statistics import statistics
from ..model.result import Result
from ..version import __version__


def result_tables(result: Result) -> dict[str, pd.DataFrame]:
    """By name. Each table's index is its first column, or the first few."""
    data, ranges = result.data, bounds(result)
    tables = {
        "End members": _sizes_down(data, result.end_members.T),
        "Abundances": pd.concat([data.metadata, result.abundances], axis=1),
        "Bounds": _sizes_down(data, _paired(ranges.lower.T, ranges.upper.T)),
        "Abundance bounds": _paired(ranges.abundance_lower, ranges.abundance_upper),
        "Fit": result.fit,
    }
    if data.has_sizes:
        tables |= {"End member statistics": statistics(result), "Statistics": statistics(data)}
    if result.parameters is not None:
        tables["Parameters"] = result.parameters
    if len(result.history):
        tables["History"] = result.history
    return tables | {"Data": data_table(data), "Settings": settings_table(result)}


def data_table(data: Dataset) -> pd.DataFrame:
    """Specimens in rows, under headings that give both edges of each class."""
    values = data.to_frame()
    ranges = [f"{a:.12g} to {b:.12g} µm" for a, b in pairwise(data.edges)]
    values.columns = pd.Index(ranges if data.has_sizes else [f"{n:g}" for n in data.sizes])
    return pd.concat([data.metadata, values], axis=1)


def settings_table(result: Result) -> pd.DataFrame:
    rows = [
        ("madnmf-widgets version", __version__),
        *result.settings.items(),
        ("stop_reason", result.stop_reason),
        ("r2", result.r2),
        ("mean angular misfit (degrees)", result.fit["angle"].mean()),
        ("distance term", result.distance),
        ("certainty", bounds(result).summary),
        *(("warning", warning) for warning in result.warnings),
        *(("note", note) for note in result.data.notes),
    ]
    return pd.DataFrame(rows, columns=["setting", "value"]).set_index("setting")


def _sizes_down(data: Dataset, table: pd.DataFrame) -> pd.DataFrame:
    if not data.has_sizes:
        return table.rename_axis("Class number")
    names = [f"{which} size (µm)" for which in ("Lower", "Upper", "Centre")]
    sizes = [data.edges[:-1], data.edges[1:], data.sizes]
    return table.set_index(pd.MultiIndex.from_arrays(sizes, names=names))


def _paired(lower: pd.DataFrame, upper: pd.DataFrame) -> pd.DataFrame:
    sides = (("lower", lower), ("upper", upper))
    return pd.DataFrame({f"{name} {side}": table[name] for name in lower for side, table in sides})
