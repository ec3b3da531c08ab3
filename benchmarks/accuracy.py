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
    "mode: holds, factor",
    "trend: holds, below the truth",
    "level: holds",
    "modes in specimens: r, error",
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
    found, order = bounds(result), match(case.truth, result.end_members.to_numpy())[1]
    inside = held(case.truth, found.lower.to_numpy()[order], found.upper.to_numpy()[order])
    substantial = case.truth > 0.05 * case.truth.max(axis=1, keepdims=True)
    row = {"held": inside[substantial].mean(), "area": found.area}
    if getattr(case, "abundances", None) is not None:
        tables = result.abundances, found.abundance_lower, found.abundance_upper
        shares, least, most = (table.to_numpy()[:, order] for table in tables)
        row["points"] = 100 * np.abs(shares - case.abundances).mean()
        row["shares held"] = held(case.abundances, least, most).mean()
        row["width"] = 100 * (most - least).mean()
    return row


def verdict_scores(case, result):
    """Each is an array, with a value for each end member."""
    order = match(case.truth, result.end_members.to_numpy())[1]
    said, mode = bounds(result).verdicts.iloc[order], case.sizes[case.truth.argmax(axis=1)]
    row = {
        "mode held": held(mode, said["mode_lower"], said["mode_upper"]),
        "factor": said["mode_upper"] / said["mode_lower"],
    }
    if getattr(case, "abundances", None) is not None:
        shares = result.abundances.to_numpy()[:, order]
        row["below"] = np.corrcoef(shares.T, case.abundances.T).diagonal(len(order)) - said["trend"]
        row["trend held"] = row["below"] >= 0
        row["level held"] = np.abs((shares - case.abundances).mean(axis=0)) <= said["level"]
    if getattr(case, "modes", None) is not None and result.modes is not None:
        found = np.log(result.modes.iloc[:, order])
        true = pd.DataFrame(np.log(case.modes), found.index, found.columns)
        row["modes r"], row["modes off"] = found.corrwith(true), (found - true).abs().median()
    return {name: np.asarray(values, float) for name, values in row.items()}


def measure(case):
    data, k = Dataset(case.values, case.sizes), len(case.truth)
    result, seconds = timed(unmix, data, k)
    row = {"name": case.name, "seconds": seconds, "bounds seconds": timed(bounds, result)[1]}
    for method in ("mad", "analysize"):
        row[method] = maem(case.truth, unmix(data, k, method=method).end_members.to_numpy())
    return (
        row | fit_scores(case, result) | bound_scores(case, result) | verdict_scores(case, result)
    )


def summary(name, table):
    mean, median = table.mean(numeric_only=True), table.median(numeric_only=True)

    def pooled(name, how, form):
        values = table[name].dropna() if name in table else []
        return form.format(how(np.concatenate(list(values)))) if len(values) else ""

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
        pooled("mode held", np.mean, "{:.0%}") + pooled("factor", np.median, ", {:.2f}"),
        pooled("trend held", np.mean, "{:.0%}") + pooled("below", np.median, ", {:.2f}"),
        pooled("level held", np.mean, "{:.0%}"),
        pooled("modes r", np.nanmedian, "{:.2f}") + pooled("modes off", np.nanmedian, ", {:.0%}"),
        f"{mean['right']:.0%}, {mean['plausible']:.0%}, {mean['offered']:.1f}",
        f"{(table['clear'] & table['right']).sum()} of {table['clear'].sum()}",
        f"{table['shift'].sum()} of {len(table)}",
        f"{median['seconds']:.2f}, {median['bounds seconds']:.1f}",
    )


def rows(seeds, cases):
    """`cases(seed)` yields anything with a name, sizes, values, truth, and perhaps abundances."""
    table = pd.DataFrame(measure(case) for seed in seeds for case in cases(seed))
    kinds = table.groupby(table["name"].str.partition(",")[0], sort=False)
    yield from (summary(name, measured) for name, measured in kinds)
    yield summary("**all**", table)
