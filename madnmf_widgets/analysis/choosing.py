"""How many end members the data hold."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.caching import cached_property
from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset, on_classes_of
from ..model.display import card
from ..model.errors import InputError, check_count
from ..model.metrics import r_squared
from ..solver.closest import closest_curves
from ..solver.outliers import find_outliers
from ..solver.patterns import patterns
from ..solver.plane import rank
from ..solver.rows import angles, representative
from ..solver.simplex import fcls
from .objections import NO_MIXTURE, objection_to
from .problem import MOST_END_MEMBERS, problem
from .warnings import common_peaks

_MOST_SPECIMENS = 5000  # budget
_PLAUSIBLE = 0.1  # choice: of the likeliest K's chance
_QUANTILE = 0.4  # choice: of the chances; it is under a half, so as to lean to fewer


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A number of end members. `suggest_k` makes one.

    Attributes
    ----------
    k, reason
        The number, and why, in words.
    clear
        Whether the data point to it and to no other.
    plausible
        Every K that the data support, in rising order.

    Examples
    --------
    >>> from madnmf_widgets import simulate
    >>> suggestion = suggest_k(simulate("core", noise=0.01).data)
    >>> suggestion.clear, suggestion.plausible
    (True, [3])
    """

    k: int
    reason: str
    clear: bool
    plausible: list[int]
    _data: Dataset = field(repr=False)
    _gaps: dict[int, float] = field(repr=False)
    from_fits: bool = field(default=False, repr=False)  # whether each K was fitted to judge it

    def _repr_html_(self) -> str:
        plausible = f"Plausible: K = {', '.join(map(str, self.plausible))}."
        return card(f"Suggestion: K = {self.k}", self.reason, plausible)

    @cached_property
    def table(self) -> pd.DataFrame:
        """How closely fixed curves can fit at each K, by plain NMF. It is made on first use.

        Sources that vary would fit well at any K.
        """
        P = self._data.values
        rows = [_measures(P, S) for S in closest_curves(P, max(self._gaps))]
        table = pd.DataFrame(rows, pd.Index(list(self._gaps), name="k"))
        return table.assign(gap=list(self._gaps.values()))


def suggest_k(data: Table, *, max_k: int = 10) -> Suggestion:
    """Propose a number of end members, from the patterns that stand out of the specimens.

    A pattern counts if neither noise nor the variation of a source is likely to have made it.
    Where sources vary as in the field, each K is fitted briefly, which takes a second or two.

    Parameters
    ----------
    data
        A `Dataset`, or a table with a specimen in each row.
    max_k
        The most to consider.

    Returns
    -------
    Suggestion
        Unless it is `clear`, compare the fits at each of its `plausible` K.

    Examples
    --------
    >>> from madnmf_widgets import simulate
    >>> suggest_k(simulate("coversand", noise=0.01).data).k
    4
    """
    data = as_dataset(data)
    check_count("max_k", max_k, 2, MOST_END_MEMBERS)
    if len(data) < 3:
        raise InputError(f"Suggesting K needs at least three specimens, not {len(data)}.")
    if len(data) > _MOST_SPECIMENS:
        data = on_classes_of(data, representative(data.values, _MOST_SPECIMENS), None)
    task = problem(data, 2)  # refuses identical specimens
    P = data.values
    # Near the number of specimens or classes, noise itself shows gaps.
    reach = max(2, min(max(max_k, 10), len(P) // 2, P.any(axis=0).sum() - 2, rank(P.T @ P)))
    P = P[~find_outliers(P, min(reach, 6))]
    found = patterns(P, task.log_edges, reach)

    ks = range(2, min(reach, max_k) + 1)
    # What lies beyond max_k speaks for the most that is allowed.
    chances = np.r_[found.chances[: len(ks) - 1], found.chances[len(ks) - 1 :].sum()]
    # The likeliest K would leap between two that are about as likely, and a quantile does not.
    k = ks[int(np.searchsorted(chances.cumsum(), _QUANTILE))]
    likeliest = sorted(ks, key=lambda other: (other != k, -chances[other - 2]))
    likely = [other for other in likeliest[1:] if chances[other - 2] >= _PLAUSIBLE * chances.max()]
    plausible = sorted([k, *likely[: 2 if found.field_like else None]])
    clear = bool(found.chances[k - 2] > 1 - _PLAUSIBLE) and plausible == [k]
    objected = objection_to(problem(data, k))
    peaks = common_peaks(P, task.log_edges)
    if task.shifting:
        clear = False
        reason = (
            "No K is right: the specimens look like a gradual shift, and not a mixture. "
            f"{k} end members can summarise {found.explained[k - 2]:.0%} of their variance."
        )
    elif objected == NO_MIXTURE:
        clear, reason, plausible = False, f"No K is right. {objected}", [k]
    elif peaks > k:
        clear = False
        reason = (
            f"The mixing shows {k} end members, but nearly every specimen has {peaks} separate "
            f"peaks. If each is a source, try a parametric family with K = {peaks}."
        )
        plausible = sorted({*plausible, min(peaks, ks[-1])})
    elif objected:
        clear, reason = False, f"The patterns suggest {k} end members. {objected}"
    elif found.field_like:
        clear = False
        reason = (
            f"No clear gap sets K, as is usual with measured data. The sources vary widely, and "
            f"{k} of them can be told apart. Compare the plausible K, and keep the one that you "
            "can interpret."
        )
    elif clear:
        reason = (
            f"{k} patterns stand clearly apart: the weakest is {found.gaps[k - 2]:,.0f} times as "
            "strong as anything left over."
        )
    else:
        reason = (
            f"No clear gap sets K, as is usual with measured data. {k} end members can explain "
            f"{found.explained[k - 2]:.0%} of the variance between specimens; compare the "
            "plausible K, and keep the one that you can interpret."
        )
    if not clear and plausible == [k] and objected != NO_MIXTURE:
        plausible = [near for near in ks if abs(near - k) <= 1]
    return Suggestion(
        k,
        reason,
        clear,
        plausible,
        data,
        {k: float(found.gaps[k - 2]) for k in ks},
        found.field_like,
    )


def _measures(P: Array, S: Array) -> dict[str, float]:
    fitted, k = fcls(P, S) @ S, len(S)
    by_specimen, by_class = r_squared(P, fitted, 1), r_squared(P, fitted, 0)[np.ptp(P, axis=0) > 0]
    first, second = np.triu_indices(k, 1)
    return {
        "r2": float(r_squared(P, fitted)),
        "r2_specimen_median": float(np.median(by_specimen)),
        "r2_specimen_5th": float(np.quantile(by_specimen, 0.05)),
        "r2_class_median": float(np.median(by_class)),
        "r2_class_5th": float(np.quantile(by_class, 0.05)),
        "angle": float(angles(P, fitted).mean()),
        "end_member_r2": float(r_squared(S[first], S[second], 1).max()),
    }
