"""The outcome of unmixing."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..solver.arrays import Array, angles
from ..solver.hals import HISTORY_COLUMNS, distance_term
from .bounds import Bounds
from .dataset import Dataset
from .methods import METHOD_NAMES
from .metrics import r_squared


def history_table(rows: Array | None = None) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=HISTORY_COLUMNS, dtype=float).rename_axis("sweep")


@dataclass(eq=False, repr=False)
class Result:
    """End members, fine to coarse, and their abundances. `unmix` and `load` make one."""

    data: Dataset
    settings: dict[str, Any]
    end_members: pd.DataFrame
    abundances: pd.DataFrame
    stop_reason: str = "finished"
    history: pd.DataFrame = field(default_factory=history_table)
    snapshots: dict[int, Array] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    outliers: list[str] = field(default_factory=list)
    parameters: pd.DataFrame | None = None
    known_bounds: Bounds | None = None

    def __repr__(self) -> str:
        return (
            f"<Result: {METHOD_NAMES[self.settings['method']]}, {len(self.end_members)} end "
            f"members, {len(self.data):,} specimens, R² {self.r2:.4f}>"
        )

    @property
    def distance(self) -> float:
        """The paper's distance term: summed squared distances of end members from their mean."""
        return distance_term(self.end_members.to_numpy())

    @property
    def fitted(self) -> Array:
        """The modelled specimens, shaped like `data.values`."""
        return self.abundances.to_numpy() @ self.end_members.to_numpy()

    @cached_property
    def r2(self) -> float:
        """The squared correlation of all measured and modelled values."""
        return float(r_squared(self.data.values, self.fitted))

    @cached_property
    def fit(self) -> pd.DataFrame:
        """Each specimen's R², its angular misfit in degrees, and whether it is an outlier."""
        values, fitted, names = self.data.values, self.fitted, self.abundances.index
        columns = {"r2": r_squared(values, fitted, 1), "angle": angles(values, fitted)}
        return pd.DataFrame(columns | {"outlier": names.isin(self.outliers)}, names)


def labelled(
    data: Dataset, S: Array, A: Array, names: list[str] | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """End members and abundances as tables."""
    index = pd.Index(names or [f"EM{k + 1}" for k in range(len(S))], name="end_member")
    return pd.DataFrame(S, index, data.sizes), pd.DataFrame(A, data.metadata.index, index)


def fine_to_coarse(data: Dataset, S: Array) -> Array:
    """The order of end members by median size."""
    medians = [np.interp(0.5, np.r_[0, row.cumsum()], np.log(data.edges)) for row in S]
    return np.argsort(medians, kind="stable")
