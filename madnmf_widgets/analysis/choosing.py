"""How many end members the data hold."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset, on_classes_of
from ..model.errors import InputError, check_count
from ..model.metrics import r_squared
from ..solver.arrays import Array, spaced
from ..solver.outliers import find_outliers
from ..solver.plane import NOISE_EDGE, rank, signal_to_noise, spectrum
from ..solver.progress import each
from .problem import MOST_END_MEMBERS, problem
from .unmixing import unmix

_CLEAR_GAP = 4.0
_CLEAR_GAP_TO_NOISE = 2.0  # enough when only noise lies beyond it
_ENOUGH_VARIANCE = 0.95
_MOST_SPECIMENS = 5000


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A number of end members, its reason, and whether the data point to it clearly."""

    k: int
    reason: str
    clear: bool
    plausible: list[int]
    _data: Dataset = field(repr=False)
    _gaps: dict[int, float] = field(repr=False)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Measures of fit by K. It unmixes at each K, on first use."""
        rows = each(lambda k: _measures(self._data, k) | {"gap": self._gaps[k]}, self._gaps)
        return pd.DataFrame(rows, pd.Index(list(self._gaps), name="k"))


def suggest_k(data: Table, *, max_k: int = 10) -> Suggestion:
    """The K with the widest gap after it in the noise-weighted singular values.

    With no clear gap, it is the fewest end members that can explain 95% of the variance.

    >>> from madnmf_widgets import simulate
    >>> suggest_k(simulate("coversand", noise=0.01).data).k
    4
    """
    data = as_dataset(data)
    check_count("max_k", max_k, 2, MOST_END_MEMBERS)
    if len(data) < 3:
        raise InputError(f"Suggesting K needs at least three specimens, not {len(data)}.")
    if len(data) > _MOST_SPECIMENS:
        data = on_classes_of(data, data.values[spaced(len(data), _MOST_SPECIMENS)], None)
    problem(data, 2)  # refuses identical specimens
    P = data.values[:, data.values.any(axis=0)]
    # Near the number of specimens or classes, noise itself shows gaps.
    top = max(2, min(max_k, len(P) // 2, P.shape[1] - 2, rank(P.T @ P)))
    P = P[~find_outliers(P, min(top, 6))]

    pairs = {k: np.r_[signal_to_noise(P, k), np.inf][k - 1 : k + 1] for k in range(2, top + 1)}
    gaps = {k: float(last / max(following, 0.5)) for k, (last, following) in pairs.items()}
    k = max(gaps, key=lambda k: gaps[k])
    needed = _CLEAR_GAP_TO_NOISE if pairs[k][1] < NOISE_EDGE else _CLEAR_GAP
    if gaps[k] >= needed and len(P) >= 2 * k + 2:
        reason = (
            f"{k} patterns stand clearly apart: the weakest is {gaps[k]:,.0f} times as strong as "
            "anything left over."
        )
        return Suggestion(k, reason, True, [k], data, gaps)
    k, explained = _enough(P, top)
    reason = (
        f"No clear gap sets K, as is usual with measured data. {k} end members can explain "
        f"{explained:.0%} of the variance between specimens; compare its neighbours, and keep the "
        "K that you can interpret."
    )
    return Suggestion(k, reason, False, [n for n in gaps if abs(n - k) <= 1], data, gaps)


def _enough(P: Array, top: int) -> tuple[int, float]:
    centred = P - P.mean(axis=0)
    variances = spectrum(centred.T @ centred)[0] ** 2
    explained = variances.cumsum() / max(variances.sum(), 1e-300)
    k = min(int((explained < _ENOUGH_VARIANCE).sum()) + 2, top)
    return k, explained[k - 2]


def _measures(data: Dataset, k: int) -> dict[str, float]:
    result = unmix(data, k)
    by_class = r_squared(data.values, result.fitted, 0)[np.ptp(data.values, axis=0) > 0]
    S = result.end_members.to_numpy()
    first, second = np.triu_indices(k, 1)
    return {
        "r2": result.r2,
        "r2_specimen_median": result.fit["r2"].median(),
        "r2_specimen_5th": result.fit["r2"].quantile(0.05),
        "r2_class_median": float(np.median(by_class)),
        "r2_class_5th": float(np.quantile(by_class, 0.05)),
        "angle": result.fit["angle"].mean(),
        "end_member_r2": float(r_squared(S[first], S[second], 1).max()),
    }
