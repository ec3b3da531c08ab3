"""`unmix`: the one front to every method."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset, unique
from ..model.errors import InputError, check_choice, check_count, check_number, counted, listed
from ..model.limits import LIMITS
from ..model.methods import METHOD_NAMES
from ..model.result import Result, Varying, fine_to_coarse, history_table, labelled
from ..solver.auto import variation_about
from ..solver.hals import (
    ANALYSIZE_ALPHA,
    Sweeper,
    analysize_lambda,
    convexity_bound,
    hals,
    mad_alpha,
    mad_lambda,
)
from ..solver.inference import apply
from ..solver.parametric import FAMILIES, parametric, peak_starts
from ..solver.progress import progress_between
from ..solver.simplex import fcls
from ..solver.versions import VaryingSources
from .known import Known, Sources, flag_unfitted, known_sources, with_known
from .problem import Problem, problem, too_few_specimens
from .warnings import flag_poor_fits, shape_warnings, shares_peaks

SWEEPING = ("mad", "analysize")
METHODS = tuple(method for method in METHOD_NAMES if method != "known")
SWEEP_LIMITS = {"published": 1000, "converged": 10_000}


def unmix(
    data: Table,
    k: int | None = None,
    *,
    method: str = "auto",
    lam: float | None = None,
    alpha: float | None = None,
    stop: str | None = None,
    max_iter: int | None = None,
    end_members: Sources | None = None,
    vary: bool | None = None,
) -> Result:
    """Unmix specimens into `k` end members and their abundances.

    Parameters
    ----------
    data
        A `Dataset`, or a table with a specimen in each row and sizes in µm as its columns.
    k
        The number of end members. `suggest_k` proposes one.
    method
        "auto" has nothing to tune. "mad" (Qi, Chen and van der Heijden) lowers
        ‖P - AS‖² - λ(1 - 1/K)‖CS‖² + α‖A1 - 1‖², which pushes the end members apart, and
        "analysize" (Paterson and Heslop 2015) pulls them together. "lognormal", "weibull",
        "general_weibull", "log_weibull" and "sgg" fit one formula to every end member, and need
        only one specimen. docs/references.md lists the works.
    lam, alpha
        λ and α, for "mad" and "analysize". Left out, they are chosen from the data.
    stop, max_iter
        When those two stop sweeping: "published" (the default) or "converged", and at the latest.
    end_members
        Those already known: a table, one curve, an earlier result, or specimens, as in
        {"Dune": ["D1", "D2"]}. If they are fewer than `k`, the rest are fitted.
    vary
        For "auto": whether each specimen holds its own version of each source. Left out, the data
        decide. False gives fixed curves.

    Returns
    -------
    Result
        Read its `warnings`, and ask `bounds` how far to trust it.

    Examples
    --------
    >>> from madnmf_widgets import simulate
    >>> sim = simulate("coversand", noise=0.01)
    >>> sim.score(unmix(sim.data, 4))["MAEM"] < 3
    True
    """
    data = as_dataset(data)
    tuning = {"lam": lam, "alpha": alpha, "stop": stop, "max_iter": max_iter}
    given = [name for name, value in tuning.items() if value is not None]
    if not (vary is None or isinstance(vary, bool | np.bool_)):
        raise InputError(f"vary must be True, False or None, not {vary!r:.100}.")
    vary, known = None if vary is None else bool(vary), None
    if end_members is not None:
        if given or method not in ("auto", "known"):
            raise InputError(f"With end_members given, leave out {listed(given) or 'method'}.")
        known, method = known_sources(data, end_members), "auto"
        if k is None or check_count("k", k, *LIMITS["k"]) == len(known.curves):
            return _all_known(data, known, end_members, vary)
        if k < len(known.curves):
            raise InputError(
                f"k is {k}, but {len(known.curves)} end members were given. Leave k out."
            )
    check_choice("method", method, METHODS)
    if given and method not in SWEEPING:
        raise InputError(
            f'method="{method}" takes the data and K alone. To set {listed(given)}, '
            'use method="mad" (or "analysize").'
        )
    if vary and method != "auto":
        raise InputError(f'method="{method}" fits fixed curves. Only "auto" lets sources vary.')
    if k is None:
        raise InputError("Give k, the number of end members. suggest_k(data).k proposes one.")
    if method in FAMILIES:
        if not data.has_sizes:
            raise InputError(f'method="{method}" needs sizes: make them the DataFrame\'s columns.')
        if too_few_specimens(data, check_count("k", k, *LIMITS["k"])):
            return _by_shape_alone(data, k, method)
    task = problem(data, k)
    if method in SWEEPING:
        result = _sweep(data, task, method, lam, alpha, stop or "published", max_iter)
    else:
        automatic = method == "auto"
        result = _automatic(data, task, vary, known) if automatic else _shaped(data, task, method)
        _name_outliers(result, task)
    if task.shifting:
        result.warnings.append(
            "The specimens look like a gradual shift of one population, as sorting in transport "
            "makes, and not a mixture. These end members summarise them, but are not sources."
        )
    if not task.resolved:
        result.warnings.append(
            f"The data do not resolve {k} end members: at least one is fitted to noise. Lower K."
        )
    return result


def at_sweep(result: Result, sweep: int) -> Result:
    """The result had the run ended at its last snapshot up to `sweep`."""
    S = result.snapshots[max(kept for kept in result.snapshots if kept <= sweep)]
    end_members, abundances = labelled(result.data, S, fcls(result.data.values, S))
    return replace(result, end_members=end_members, abundances=abundances, known_bounds=None)


def _result(data: Dataset, settings: dict[str, Any], S: Array, **parts: Any) -> Result:
    return Result(data, settings, *labelled(data, S, fcls(data.values, S)), **parts)


def _with_model(result: Result, model: VaryingSources | None) -> Result:
    """The result with the abundances that its sources give as they vary, if they do."""
    if model is None:
        return result
    A, *rest = apply(result.data.values, result.end_members.to_numpy(), model)
    abundances = pd.DataFrame(A, result.abundances.index, result.abundances.columns)
    return replace(result, abundances=abundances, varying=Varying(model, *rest))


def _automatic(data: Dataset, task: Problem, vary: bool | None, known: Known | None) -> Result:
    if known:  # in the result's order, by which `bounds` finds this answer again
        rows = fine_to_coarse(data, known.curves)
        known = known._replace(curves=known.curves[rows], names=[known.names[i] for i in rows])
    with progress_between(0.0, 0.9):
        answer = task.automatic(vary, known and known.curves)
    order = fine_to_coarse(data, answer.end_members)
    settings: dict[str, Any] = {"k": task.k, "method": "auto"}
    if vary is not None:
        settings["vary"] = vary
    result = _result(data, settings, answer.end_members[order])
    if known:
        settings["fixed"] = np.argsort(order)[: answer.known].tolist()
        given = dict(zip(settings["fixed"], known.names, strict=True))
        names = unique(given.get(k) or f"EM{k + 1}" for k in range(task.k))[0]
        tables = labelled(data, answer.end_members[order], result.abundances.to_numpy(), names)
        result = Result(data, settings, *tables, warnings=[*known.warnings])
    with progress_between(0.9, 1.0):
        result = _with_model(result, answer.model and answer.model.reordered(order))
    result.warnings += shape_warnings(result)
    return result


def _all_known(data: Dataset, known: Known, source: Sources, vary: bool | None) -> Result:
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


def _shaped(data: Dataset, task: Problem, method: str) -> Result:
    """A parametric fit, from the automatic answer or, if that has several peaks, from those."""
    P, start = task.P[~task.outlying], task.automatic().end_members
    starts = (
        peak_starts(P, task.k, task.log_edges) if shares_peaks(P, start, task.log_edges) else []
    )
    return _parametric(data, P, [start, *starts], method)


def _by_shape_alone(data: Dataset, k: int, method: str) -> Result:
    """A parametric fit to specimens that are too few to show any mixing."""
    if 3 * k > len(data.sizes):
        raise InputError(
            f"K = {k} is too large: {len(data.sizes)} size classes cannot fix so many peaks."
        )
    return _parametric(data, data.values, peak_starts(data.values, k, np.log(data.edges)), method)


def _parametric(data: Dataset, P: Array, starts: list[Array], method: str) -> Result:
    S, parameters = parametric(P, starts, np.log(data.edges), FAMILIES[method])
    order = fine_to_coarse(data, S)
    result = _result(data, {"k": len(S), "method": method}, S[order])
    result.parameters = pd.DataFrame(parameters).iloc[order].set_index(result.end_members.index)
    return result


def _name_outliers(result: Result, task: Problem) -> None:
    result.outliers = [result.data.names[i] for i in np.flatnonzero(task.outlying)]
    if result.outliers:
        result.warnings.insert(
            0,
            f"{counted(len(result.outliers), 'outlier')} did not shape the end members: "
            f"{listed(result.outliers)}. No mixture of the other specimens comes near.",
        )
    flag_poor_fits(result)


def _sweep(
    data: Dataset,
    task: Problem,
    method: str,
    lam: float | None,
    alpha: float | None,
    stop: str,
    max_iter: int | None,
) -> Result:
    check_choice("stop", stop, SWEEP_LIMITS)
    limit = SWEEP_LIMITS[stop] if max_iter is None else max_iter
    limit = check_count("max_iter", limit, *LIMITS["max_iter"])
    if alpha is None:
        alpha = mad_alpha(task.k) if method == "mad" else ANALYSIZE_ALPHA
    alpha = check_number("alpha", alpha, *LIMITS["alpha"])
    A, S = task.start
    if lam is not None:
        lam = check_number("lam", lam, *LIMITS["lam"])
    elif method == "mad":
        lam = mad_lambda(A)
    else:
        lam = analysize_lambda(task.P, A, S, alpha, stop, limit)
    run = hals(Sweeper(task.P, A, S, lam if method == "mad" else -lam, alpha), stop, limit)
    sweeps, warnings = len(run.history) - 1, []
    if run.stop_reason == "convexity" and sweeps == 0:
        warnings.append(
            f"Lambda = {lam:g} is past the convexity bound ({convexity_bound(A):.3g}), so no sweep "
            "was taken and these are the starting end members. Lower lambda or K."
        )
    elif run.stop_reason == "convexity":
        warnings.append(
            f"Stopped at sweep {sweeps}: an end member had almost no abundance left, which put "
            f"lambda = {lam:g} past the convexity bound. Do not trust this result; lower it, or K."
        )
    elif run.stop_reason == "max_iter":
        warnings.append(f"Still changing at the limit of {limit:,} sweeps.")
    order = fine_to_coarse(data, run.end_members)
    return _result(
        data,
        {
            "k": task.k,
            "method": method,
            "lam": lam,
            "alpha": alpha,
            "stop": stop,
            "max_iter": limit,
        },
        run.end_members[order],
        stop_reason=run.stop_reason,
        history=history_table(run.history),
        snapshots={sweep: S[order] for sweep, S in run.snapshots.items()},
        warnings=warnings,
    )
