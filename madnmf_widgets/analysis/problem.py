"""What every fit of K end members to one data set shares, computed once."""

from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array
from ..model.caching import cached_property
from ..model.dataset import Dataset
from ..model.errors import InputError, check_count, counted
from ..model.limits import LIMITS
from ..solver.ensemble import Answer, Ensemble
from ..solver.gradual import is_gradual_shift
from ..solver.outliers import find_outliers
from ..solver.plane import Plane, fit_plane, rank, spectrum, stands_out
from ..solver.progress import progress_between
from ..solver.rows import angles, representative
from ..solver.simplex import fcls
from ..solver.sisal import sisal

MOST_END_MEMBERS = int(LIMITS["k"].high)

_problems: WeakKeyDictionary[Dataset, dict[int, "Problem"]] = WeakKeyDictionary()


class Problem:
    """It holds the arrays and not the data set, so that it is freed with the data set."""

    def __init__(self, data: Dataset, k: int) -> None:
        self.P, self.k, self.log_edges = data.values, k, np.log(data.edges)
        self._ensembles: dict[tuple[bool | None, bytes | None], Ensemble] = {}
        for count, what in zip(self.P.shape, ("specimen", "size class"), strict=True):
            if k > count:
                raise InputError(
                    f"K = {k} is too large: the data have only {counted(count, what)}, "
                    "and K can be no more than that."
                    + (' A family such as method="lognormal" needs fewer.' * (what == "specimen"))
                )
        patterns = rank(self.P.T @ self.P)
        if patterns == 1:
            raise InputError("All the specimens are identical, so there is nothing to unmix.")
        if k > patterns:
            raise InputError(
                f"K = {k} is above the data's rank: {patterns} end members already explain every "
                f"specimen exactly. Use K = {patterns} or fewer."
            )

    @cached_property
    def start(self) -> tuple[Array, Array]:
        """The abundances and end members that the sweeps start from."""
        S = sisal(self.P, self.k)
        return fcls(self.P, S), S

    @cached_property
    def outlying(self) -> Array:
        return find_outliers(self.P, self.k)

    @cached_property
    def plane(self) -> Plane:
        return fit_plane(self.P[~self.outlying], self.k, self.log_edges)

    def ensemble(self, vary: bool | None = None, known: Array | None = None) -> Ensemble:
        """The automatic method's fits, to the specimens that are not outlying."""
        key = vary, None if known is None else known.tobytes()
        if key not in self._ensembles:
            P = self.P[~self.outlying]
            self._ensembles[key] = Ensemble(P, self.k, self.log_edges, vary, known)
        return self._ensembles[key]

    def automatic(self) -> Answer:
        with progress_between(0.0, 0.1):
            ensemble = self.ensemble()
        with progress_between(0.1, 1.0):
            return ensemble.answer()

    @cached_property
    def resolved(self) -> bool:
        return stands_out(self.P, self.k)

    @cached_property
    def span(self) -> float:
        """The degrees between the outer twentieths of the specimens, along their main pattern."""
        P = representative(self.P, 200)
        centred, count = P - P.mean(axis=0), max(len(P) // 20, 1)
        order = np.argsort(centred @ spectrum(centred.T @ centred)[1][:, 0])
        return float(angles(P[order[:count]].mean(axis=0), P[order[-count:]].mean(axis=0)))

    @cached_property
    def shifting(self) -> bool:
        """Whether the specimens are one population whose sizes shift, and not a mixture."""
        return is_gradual_shift(self.P, self.log_edges)


def problem(data: Dataset, k: object) -> Problem:
    count = check_count("k, the number of end members,", k, *LIMITS["k"])
    known = _problems.setdefault(data, {})
    if count not in known:
        known[count] = Problem(data, count)
    return known[count]


def too_few_specimens(data: Dataset, k: int) -> bool:
    """Whether the specimens are fewer than k, or no more varied than that."""
    return rank(data.values.T @ data.values) < k
