"""Errors, coverage of the bounds, and the choice of K, on data whose truth is known."""

import time

import numpy as np
import pandas as pd

from madnmf_widgets import Dataset, bounds, suggest_k, unmix
from madnmf_widgets.model.metrics import maem
from madnmf_widgets.solver.rows import match

HEADINGS = (
    "cases",
    "auto: mean, worst",
    "MAD-NMF",
    "AnalySize",
    "bounds: hold, area",
    "abundances: error, hold, width",
    "K: right, plausible, offered",
    "clear: right of all",
    "false shifts",
    "CPU s: fit, bounds",
)


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def held(truth, lower, upper):
    return (lower <= truth) & (truth <= upper)


def fit_scores(case, result):
    """What needs no bounds."""
    k, suggestion = len(case.truth), suggest_k(result.data)
    return {
        "auto": maem(case.truth, result.end_members.to_numpy()),
        "right": suggestion.k == k,
        "plausible": k in suggestion.plausible,
        "offered": len(suggestion.plausible),
        "clear": suggestion.clear,
        "shift": any("gradual shift" in warning for warning in result.warnings),
    }


def bound_scores(case, result):
    ranges, order = bounds(result), match(case.truth, result.end_members.to_numpy())[1]
    inside = held(case.truth, ranges.lower.to_numpy()[order], ranges.upper.to_numpy()[order])
    substantial = case.truth > 0.05 * case.truth.max(axis=1, keepdims=True)
    row = {"held": inside[substantial].mean(), "area": ranges.area}
    if getattr(case, "abundances", None) is not None:
        tables = result.abundances, ranges.abundance_lower, ranges.abundance_upper
        shares, least, most = (table.to_numpy()[:, order] for table in tables)
        row["points"] = 100 * np.abs(shares - case.abundances).mean()
        row["shares held"] = held(case.abundances, least, most).mean()
        row["width"] = 100 * (most - least).mean()
    return row


def measure(case):
    data, k = Dataset(case.values, case.sizes), len(case.truth)
    result, seconds = timed(unmix, data, k)
    row = {"name": case.name, "seconds": seconds, "bounds seconds": timed(bounds, result)[1]}
    for method in ("mad", "analysize"):
        row[method] = maem(case.truth, unmix(data, k, method=method).end_members.to_numpy())
    return row | fit_scores(case, result) | bound_scores(case, result)


def summary(name, table):
    mean, median = table.mean(numeric_only=True), table.median(numeric_only=True)
    shares = (
        "{points:.1f}, {shares held:.0%}, {width:.0f}".format(**mean) if "width" in mean else ""
    )
    return (
        name,
        f"{mean['auto']:.1f}°, {table['auto'].max():.1f}°",
        f"{mean['mad']:.1f}°",
        f"{mean['analysize']:.1f}°",
        f"{mean['held']:.0%}, {mean['area']:.2f}",
        shares,
        f"{mean['right']:.0%}, {mean['plausible']:.0%}, {mean['offered']:.1f}",
        f"{(table['clear'] & table['right']).sum()} of {table['clear'].sum()}",
        f"{table['shift'].sum()} of {len(table)}",
        f"{median['seconds']:.2f}, {median['bounds seconds']:.1f}",
    )


def rows(seeds, cases):
    """`cases(seed)` yields anything with a name, sizes, values, truth, and perhaps abundances."""
    table = pd.DataFrame(measure(case) for seed in seeds for case in cases(seed))
    kinds = table.groupby(table["name"].str.replace(r", K=\d+", "", regex=True), sort=False)
    yield from (summary(name, measured) for name, measured in kinds)
    yield summary("**all**", table)
