"""Results from the methods that have nothing to tune: automatic, parametric, and known sources."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.dataset import Dataset, unique
from ..model.errors import InputError, counted, listed
from ..model.result import Result, Varying, fine_to_coarse, labelled
from ..solver.auto import variation_about
from ..solver.inference import apply
from ..solver.parametric import FAMILIES, parametric, peak_starts
from ..solver.progress import progress_between
from ..solver.simplex import fcls
from ..solver.versions import VaryingSources
from .known import Known, Sources, flag_unfitted, with_known
from .problem import Problem
from .warnings import flag_poor_fits, shares_peaks


def fitted_result(data: Dataset, settings: dict[str, Any], S: Array, **parts: Any) -> Result:
    """The fixed curves S (K × n), with their least-squares abundances."""
    return Result(data, settings, *labelled(data, S, fcls(data.values, S)), **parts)


def _with_model(result: Result, model: VaryingSources | None) -> Result:
    """The result with the abundances that its sources give as they vary, if they do."""
    if model is None:
        return result
    A, *rest = apply(result.data.values, result.end_members.to_numpy(), model)
    abundances = pd.DataFrame(A, result.abundances.index, result.abundances.columns)
    return replace(result, abundances=abundances, varying=Varying(model, *rest))


def automatic(data: Dataset, task: Problem, vary: bool | None, known: Known | None) -> Result:
    """The automatic answer, from fine to coarse. Any `known` sources keep their names."""
    if known:  # in the result's order, by which `bounds` finds this answer again
        rows = fine_to_coarse(data, known.curves)
        known = known._replace(curves=known.curves[rows], names=[known.names[i] for i in rows])
    with progress_between(0.0, 0.9):
        answer = task.automatic(vary, known and known.curves)
    order = fine_to_coarse(data, answer.end_members)
    settings: dict[str, Any] = {"k": task.k, "method": "auto"}
    if vary is not None:
        settings["vary"] = vary
    result = fitted_result(data, settings, answer.end_members[order])
    if known:
        settings["fixed"] = np.argsort(order)[: answer.known].tolist()
        given = dict(zip(settings["fixed"], known.names, strict=True))
        names = unique(given.get(k) or f"EM{k + 1}" for k in range(task.k))[0]
        tables = labelled(data, answer.end_members[order], result.abundances.to_numpy(), names)
        result = Result(data, settings, *tables, warnings=[*known.warnings])
    with progress_between(0.9, 1.0):
        return _with_model(result, answer.model and answer.model.reordered(order))


def all_known(data: Dataset, known: Known, source: Sources, vary: bool | None) -> Result:
    """Abundances alone. An earlier result lends the way that its sources vary, too."""
    result = with_known(data, known)
    S, model = result.end_members.to_numpy(), None
    if vary is not None:
        result.settings["vary"] = vary
    if isinstance(source, Result) and source.varying is not None and vary is not False:
        if np.array_equal(source.data.edges, data.edges):
            model = source.varying.model.reordered(fine_to_coarse(data, known.curves))
        vary = True  # on other classes, the variation is fitted anew
    if vary and model is None:
        model = variation_about(data.values, S, np.log(data.edges))
    if model is not None:
        result = _with_model(replace(result, warnings=[*known.warnings], outliers=[]), model)
        flag_unfitted(result)
    return result


def shaped(data: Dataset, task: Problem, method: str) -> Result:
    """A parametric fit, from the automatic answer or, if that has several peaks, from those."""
    P, start = task.P[~task.outlying], task.automatic().end_members
    starts = (
        peak_starts(P, task.k, task.log_edges) if shares_peaks(P, start, task.log_edges) else []
    )
    return _parametric(data, P, [start, *starts], method)


def by_shape_alone(data: Dataset, k: int, method: str) -> Result:
    """A parametric fit to specimens that are too few to show any mixing."""
    if 3 * k > len(data.sizes):
        raise InputError(
            f"K = {k} is too large: {len(data.sizes)} size classes cannot fix so many peaks."
        )
    return _parametric(data, data.values, peak_starts(data.values, k, np.log(data.edges)), method)


def _parametric(data: Dataset, P: Array, starts: list[Array], method: str) -> Result:
    S, parameters = parametric(P, starts, np.log(data.edges), FAMILIES[method])
    order = fine_to_coarse(data, S)
    result = fitted_result(data, {"k": len(S), "method": method}, S[order])
    result.parameters = pd.DataFrame(parameters).iloc[order].set_index(result.end_members.index)
    return result


def name_outliers(result: Result, task: Problem) -> None:
    """Record the specimens that were set aside, and those that the result still fits badly."""
    result.outliers = [result.data.names[i] for i in np.flatnonzero(task.outlying)]
    if result.outliers:
        result.warnings.insert(
            0,
            f"{counted(len(result.outliers), 'outlier')} did not shape the end members: "
            f"{listed(result.outliers)}. No mixture of the other specimens comes near.",
        )
    flag_poor_fits(result)
