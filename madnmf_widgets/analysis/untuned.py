"""Results from the methods that have nothing to tune: automatic, parametric, and known sources."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.dataset import Dataset, unique
from ..model.errors import InputError, counted, listed
from ..model.provenance import Provenance
from ..model.result import Result, Varying, fine_to_coarse, labelled
from ..solver.ensemble import FEW_FITS, Answer, Ensemble, variation_about
from ..solver.inference import apply
from ..solver.parametric import FAMILIES, Shaped, parametric, peak_starts
from ..solver.plane import rank
from ..solver.progress import progress_between
from ..solver.simplex import fcls
from ..solver.versions import VaryingSources
from .known import Known, Sources
from .objections import SHIFTING, objection
from .problem import Problem, problem
from .warnings import flag_poor_fits, flag_unfitted, shares_peaks, split_sources


def fitted_result(
    data: Dataset,
    settings: dict[str, Any],
    S: Array,
    model: VaryingSources | None = None,
    names: list[str] | None = None,
    **parts: Any,
) -> Result:
    """The curves S (K × n) and their abundances: by least squares, or as the sources vary."""
    if model is None:
        return Result(data, settings, *labelled(data, S, fcls(data.values, S), names), **parts)
    A, *rest = apply(data.values, S, model)
    varying = Varying(model, *rest)
    return Result(data, settings, *labelled(data, S, A, names), varying=varying, **parts)


def automatic(
    data: Dataset, task: Problem, vary: bool | None, known: Known | None, most: int | None = None
) -> Result:
    """The automatic answer. From at `most` so many of its fits, it is provisional."""
    with progress_between(0.0, 0.1):
        ensemble = task.ensemble(vary, known and known.curves)
    with progress_between(0.1, 0.9):
        answer = ensemble.answer(most)
    with progress_between(0.9, 1.0):
        return from_answer(data, ensemble, answer, vary, known, provisional=most is not None)


def from_answer(
    data: Dataset,
    ensemble: Ensemble,
    answer: Answer,
    vary: bool | None,
    known: Known | None,
    **record: Any,
) -> Result:
    """One of an ensemble's answers, from fine to coarse. Any `known` sources keep their names."""
    order = fine_to_coarse(data, answer.end_members)
    fixed = np.argsort(order)[: len(ensemble.known)].tolist()
    settings: dict[str, Any] = {"k": len(order), "method": "auto"}
    settings |= ({} if vary is None else {"vary": vary}) | ({"fixed": fixed} if fixed else {})
    provenance = Provenance(
        support=answer.support,
        fits=answer.fits,
        models={"steady": 1 - ensemble.share, "varying": ensemble.share},
        variation=ensemble.variation,
        converged=answer.converged,
        **record,
    )
    model = answer.model and answer.model.reordered(order)
    parts = _given(known, fixed, len(order), provenance) if known else {"provenance": provenance}
    return checked(fitted_result(data, settings, answer.end_members[order], model, **parts))


def all_known(data: Dataset, known: Known, source: Sources, vary: bool | None) -> Result:
    """Abundances alone. An earlier result lends the way that its sources vary, too."""
    S, model = known.curves, None
    if len(S) < 2:
        raise InputError(
            "One known end member explains nothing alone. Give k, the number of end members in "
            "all, and the others will be fitted."
        )
    settings = {"k": len(S), "method": "known"} | ({} if vary is None else {"vary": vary})
    if isinstance(source, Result) and source.varying is not None and vary is not False:
        if np.array_equal(source.data.edges, data.edges):
            model = source.varying.model.reordered(
                np.array([row for _, row in known.lent.values()])
            )
        vary = True  # on other classes, the variation is fitted anew
    if vary and model is None:
        model = variation_about(data.values, S, np.log(data.edges))
    parts = _given(known, list(range(len(S))), len(S), Provenance())
    result = fitted_result(data, settings, S, model, **parts)
    if rank(S @ S.T) < len(S):
        result.warnings.append(
            "One end member is a mixture of the others, so abundances are not unique."
        )
    flag_unfitted(result)
    return result


def _given(known: Known, positions: list[int], k: int, provenance: Provenance) -> dict[str, Any]:
    """What known sources bring to a result of k end members, in which they have these positions."""
    named = dict(zip(positions, known.names, strict=True))
    lent = {positions[i]: lender for i, lender in known.lent.items()}
    sampled = {positions[i]: specimens for i, specimens in known.sampled.items()}
    return {
        "names": unique(named.get(at) or f"EM{at + 1}" for at in range(k))[0],
        "warnings": [*known.warnings],
        "provenance": replace(provenance, sampled=sampled, reused=tuple(sorted(lent))),
        "lent": lent,
    }


def shaped(data: Dataset, task: Problem, method: str) -> Result:
    """A parametric fit, from a quick automatic answer or, if that has several peaks, from those."""
    P, starts = task.P[~task.outlying], [task.ensemble().answer(FEW_FITS).end_members]
    if shares_peaks(P, starts[0], task.log_edges):
        starts += peak_starts(P, task.k, task.log_edges)
    return from_family(data, method, parametric(P, starts, task.log_edges, FAMILIES[method]))


def by_shape_alone(data: Dataset, k: int, method: str) -> Result:
    """A parametric fit to specimens that are too few to show any mixing."""
    if 3 * k > len(data.sizes):
        raise InputError(
            f"K = {k} is too large: {len(data.sizes)} size classes cannot fix so many peaks."
        )
    P, log_edges = data.values, np.log(data.edges)
    found = parametric(P, peak_starts(P, k, log_edges), log_edges, FAMILIES[method])
    return from_family(data, method, found)


def from_family(data: Dataset, method: str, found: Shaped, rank: int = 1) -> Result:
    order = fine_to_coarse(data, found.end_members)
    settings, provenance = (
        {"k": len(order), "method": method},
        Provenance(rank, converged=found.converged),
    )
    result = fitted_result(data, settings, found.end_members[order], provenance=provenance)
    parameters = pd.DataFrame(found.parameters).iloc[order]
    result.parameters = parameters.set_index(result.end_members.index)
    return result


def checked(result: Result) -> Result:
    """The fitted result, with its outliers named and its warnings added."""
    data, method = result.data, result.settings["method"]
    if "lam" not in result.settings:  # the paper's methods set no specimen aside
        outlying = problem(data, len(result.end_members)).outlying
        result.outliers = [data.names[i] for i in np.flatnonzero(outlying)]
        if result.outliers:
            result.warnings.insert(
                0,
                f"{counted(len(result.outliers), 'outlier')} did not shape the end members: "
                f"{listed(result.outliers)}. No mixture of the other specimens comes near.",
            )
        flag_poor_fits(result)
    objected = objection(result)
    result.warnings += [objected] * bool(objected)
    S = result.end_members.to_numpy()
    if method == "auto" and len(S) > 2 and objected != SHIFTING:
        result.warnings += split_sources(S, np.log(data.edges))
    return result
