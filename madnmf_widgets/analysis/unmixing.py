"""`unmix`: the one front to every method."""

from dataclasses import replace

import numpy as np

from ..model.convert import Table, as_dataset
from ..model.dataset import Dataset
from ..model.errors import InputError, check_choice, check_count, check_number, listed
from ..model.limits import LIMITS
from ..model.methods import METHOD_NAMES
from ..model.provenance import Provenance
from ..model.result import Result, fine_to_coarse, history_table, labelled
from ..solver.ensemble import FEW_FITS
from ..solver.hals import (
    ANALYSIZE_ALPHA,
    Sweeper,
    analysize_lambda,
    convexity_bound,
    hals,
    mad_alpha,
    mad_lambda,
)
from ..solver.parametric import FAMILIES
from ..solver.progress import progress_between
from ..solver.simplex import fcls
from .known import Sources, from_fine_to_coarse, known_sources
from .problem import Problem, problem, too_few_specimens
from .tuning import NO_PUSH, suggested_lambda
from .untuned import all_known, automatic, by_shape_alone, checked, fitted_result, shaped

SWEEPING = ("mad", "analysize")
METHODS = tuple(method for method in METHOD_NAMES if method != "known")
SWEEP_LIMITS = {"published": 1000, "converged": 10_000}


def unmix(
    data: Table,
    k: int | None = None,
    *,
    method: str = "auto",
    lam: float | str | None = None,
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
        λ and α, for "mad" and "analysize". Left out, they are scaled to the data's size.
        `lam="auto"` takes the λ that brings MAD-NMF nearest to the automatic answer.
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
        known, method = from_fine_to_coarse(data, known_sources(data, end_members)), "auto"
        if k is None or check_count("k", k, *LIMITS["k"]) == len(known.curves):
            return all_known(data, known, end_members, vary)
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
            return by_shape_alone(data, k, method)
    task = problem(data, k)
    if method in SWEEPING:
        return checked(_sweep(data, task, method, lam, alpha, stop or "published", max_iter))
    if method in FAMILIES:
        return checked(shaped(data, task, method))
    return automatic(data, task, vary, known)


def provisional(
    data: Dataset, k: int, end_members: Sources | None = None, vary: bool | None = None
) -> Result | None:
    """A first automatic fit, from a few of the ensemble's. None if `unmix` is about as quick.

    `unmix` goes on from the fits that this has made.
    """
    known = None
    if end_members is not None:
        known = from_fine_to_coarse(data, known_sources(data, end_members))
        if k is None or k <= len(known.curves):
            return None
    task = problem(data, k)
    with progress_between(0.0, 0.3):
        if task.ensemble(vary, known and known.curves).is_quick:
            return None
    with progress_between(0.3, 1.0):
        return automatic(data, task, vary, known, FEW_FITS)


def at_sweep(result: Result, sweep: int) -> Result:
    """The result had the run ended at its last snapshot up to `sweep`."""
    S = result.snapshots[max(kept for kept in result.snapshots if kept <= sweep)]
    end_members, abundances = labelled(result.data, S, fcls(result.data.values, S))
    return replace(result, end_members=end_members, abundances=abundances, saved_bounds=None)


def _sweep(
    data: Dataset,
    task: Problem,
    method: str,
    lam: float | str | None,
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
    chosen, warnings = isinstance(lam, str), []
    if chosen and lam != "auto":
        raise InputError(f'lam must be a number or "auto", not {lam!r:.100}.')
    if lam is not None and not chosen:
        lam = check_number("lam", lam, *LIMITS["lam"])
    elif method == "mad":
        lam = suggested_lambda(task, alpha, stop, limit) if chosen else mad_lambda(A)
        warnings += [NO_PUSH] * (chosen and lam == 0)
    else:
        lam = analysize_lambda(task.P, A, S, alpha, stop, limit)
    run = hals(Sweeper(task.P, A, S, lam if method == "mad" else -lam, alpha), stop, limit)
    sweeps = len(run.history) - 1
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
    return fitted_result(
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
        provenance=Provenance(
            converged=run.stop_reason == "converged", lam_chosen=chosen and method == "mad"
        ),
    )
