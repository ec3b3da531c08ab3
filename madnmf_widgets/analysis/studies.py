"""How the answer depends on λ and α, on noise, and on mixing."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..model.convert import Table, as_dataset
from ..model.errors import InputError, check_choice, check_count, check_number
from ..model.methods import METHOD_NAMES
from ..model.metrics import maem
from ..model.simulation import Simulation, simulate
from ..solver.hals import Sweeper, convexity_bound, distance_term, hals, mad_alpha
from ..solver.progress import map_with_progress, progress_between
from ..solver.simplex import fcls
from .problem import problem
from .tuning import suggested_lambda
from .unmixing import SWEEP_LIMITS, SWEEPING, unmix

_LEVELS = {
    "noise": (0, 0.01, 0.02, 0.05, 0.1, 0.2),
    "mixing": (0, 0.15, 0.3, 0.45, 0.6, 0.75),
    "variation": (0, 0.5, 1, 2, 3, 5),
}


def parameter_map(
    data: Table | Simulation,
    k: int,
    *,
    lams: Iterable[float] | None = None,
    alphas: Iterable[float] | None = None,
    stop: str = "published",
) -> pd.DataFrame:
    """Run MAD-NMF at every pair of λ and α.

    Parameters
    ----------
    data, k
        As for `unmix`. A simulation may stand for its data.
    lams, alphas
        By default there are 15 of each, and λ runs past the convexity bound.
    stop
        "published" or "converged".

    Returns
    -------
    DataFrame
        A row for each pair, with its misfit, distance term, sweeps and reason for stopping. A
        simulation's rows have MAEM too. Unless `lams` are given, `attrs["suggested"]` holds the
        λ and α of `lam="auto"`.

    Examples
    --------
    >>> table = parameter_map(simulate("coversand"), 4, lams=[0, 3.5], alphas=[100])
    >>> float(table.loc[table["MAEM"].idxmin(), "lam"])
    3.5
    """
    truth = data.end_members.to_numpy() if isinstance(data, Simulation) else None
    task = problem(data.data if isinstance(data, Simulation) else as_dataset(data), k)
    check_choice("stop", stop, SWEEP_LIMITS)
    A, S = task.start
    attrs = {}
    if lams is None:
        alpha = mad_alpha(task.k)
        with progress_between(0.0, 0.2):
            attrs["suggested"] = suggested_lambda(task, alpha, stop, SWEEP_LIMITS[stop]), alpha
    lams = _steps(2 * max(convexity_bound(A), 0.01), 300) if lams is None else lams
    alphas = _steps(1000, 1000) if alphas is None else alphas
    pairs = product(
        [check_number("Each of lams", lam, 0) for lam in lams],
        [check_number("Each of alphas", alpha, 0) for alpha in alphas],
    )

    def cell(pair: tuple[float, float]) -> dict[str, Any]:
        run = hals(Sweeper(task.P, A, S, *pair), stop, SWEEP_LIMITS[stop])
        curves = run.end_members
        row = {
            "lam": pair[0],
            "alpha": pair[1],
            "misfit": float(np.linalg.norm(task.P - fcls(task.P, curves) @ curves) ** 2),
            "distance": distance_term(curves),
            "sweeps": len(run.history) - 1,
            "stop_reason": run.stop_reason,
        }
        return row if truth is None else row | {"MAEM": maem(truth, curves)}

    with progress_between(0.2, 1.0):
        table = pd.DataFrame(map_with_progress(cell, list(pairs)))
    table.attrs = attrs
    return table


def _steps(largest: float, span: float) -> list[float]:
    return [float(f"{value:.2g}") for value in np.geomspace(largest / span, largest, 15)]


def error_study(
    source: str | Table = "coversand",
    vary: str = "noise",
    *,
    levels: Iterable[float] | None = None,
    methods: Iterable[str] = ("auto", "mad", "analysize"),
    draws: int = 5,
    lam: float | str | None = None,
    alpha: float | None = None,
    stop: str | None = None,
    **simulation: Any,
) -> pd.DataFrame:
    """Score methods on simulations that get harder.

    Parameters
    ----------
    source
        As for `simulate`.
    vary, levels
        "noise", "mixing" or "variation", and its values. By default there are six.
    methods, draws
        The methods of `unmix`, and the number of seeds at each level.
    lam, alpha, stop
        For MAD-NMF and AnalySize.
    **simulation
        Further arguments for `simulate`.

    Returns
    -------
    DataFrame
        MAEM and MAAB, in a row for each level, draw and method.

    Examples
    --------
    >>> list(error_study("two", "variation", levels=[0, 1], methods="auto", draws=1))
    ['variation', 'seed', 'method', 'MAEM', 'MAAB']
    """
    check_choice("vary", vary, _LEVELS)
    if fixed := {vary, "seed"} & set(simulation):
        raise InputError(f"The study varies {fixed.pop()} itself. Use levels and draws instead.")
    methods = [methods] if isinstance(methods, str) else list(methods)
    tuning: dict[str, Any] = {"lam": lam, "alpha": alpha, "stop": stop}

    def trial(case: tuple[float, int]) -> list[dict[str, Any]]:
        level, seed = case
        drawing: dict[str, Any] = {vary: level, "seed": seed}
        sim = simulate(source, **simulation, **drawing)

        def score(method: str) -> dict[str, Any]:
            options = tuning if method in SWEEPING else {}
            result = unmix(sim.data, len(sim.end_members), method=method, **options)
            return drawing | {"method": method} | sim.score(result)

        return map_with_progress(score, methods)

    seeds = range(check_count("draws", draws, 1))
    cases = list(product(_LEVELS[vary] if levels is None else levels, seeds))
    table = pd.DataFrame([row for rows in map_with_progress(trial, cases) for row in rows])
    table.attrs["notes"] = [_tuned(method, lam, alpha) for method in methods if method in SWEEPING]
    return table


def _tuned(method: str, lam: float | str | None, alpha: float | None) -> str:
    """How a method was tuned, without which its errors say little."""
    if isinstance(lam, str) or lam is None:
        rule = (
            "its own rule's" if method == "analysize" else "the suggested" if lam else "its default"
        )
        weight = f"{rule} λ"
    else:
        weight = f"λ = {lam:g}"
    penalty = "its default α" if alpha is None else f"α = {alpha:g}"
    return f"{METHOD_NAMES[method]} ran with {weight} and {penalty}."
