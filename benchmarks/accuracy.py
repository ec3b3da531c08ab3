"""Errors, coverage of the bounds, and the choice of K, on data whose truth is known."""

import time
from collections import defaultdict

import numpy as np
import pandas as pd

from madnmf_widgets import Dataset, bounds, suggest_k, unmix
from madnmf_widgets.model.metrics import maem
from madnmf_widgets.solver.arrays import match

HEADINGS = (
    "cases",
    "auto: mean, worst",
    "MAD-NMF",
    "AnalySize",
    "bounds: hold, area",
    "K right",
    "auto",
)


def measure(case):
    data, k = Dataset(case.values, case.sizes), len(case.truth)
    start = time.perf_counter()
    result = unmix(data, k)
    row = {"seconds": time.perf_counter() - start, "right": suggest_k(data).k == k}
    for method in ("auto", "mad", "analysize"):
        row[method] = maem(case.truth, unmix(data, k, method=method).end_members.to_numpy())
    ranges, order = bounds(result), match(case.truth, result.end_members.to_numpy())[1]
    held = (ranges.lower.to_numpy()[order] <= case.truth) & (
        case.truth <= ranges.upper.to_numpy()[order]
    )
    substantial = case.truth > 0.05 * case.truth.max(axis=1, keepdims=True)
    return row | {"held": held[substantial].mean(), "area": ranges.area}


def summary(name, measured):
    table = pd.DataFrame(measured)
    mean = table.mean()
    return (
        name,
        f"{mean['auto']:.1f}°, {table['auto'].max():.1f}°",
        f"{mean['mad']:.1f}°",
        f"{mean['analysize']:.1f}°",
        f"{mean['held']:.0%}, {mean['area']:.2f}",
        f"{table['right'].sum()} of {len(table)}",
        f"{np.median(table['seconds']):.2f} s",
    )


def rows(seeds, cases):
    """`cases(seed)` yields anything with a name, sizes, values and truth."""
    by_name = defaultdict(list)
    for seed in seeds:
        for case in cases(seed):
            by_name[case.name].append(measure(case))
    yield from (summary(name, measured) for name, measured in by_name.items())
    yield summary("**all**", [row for measured in by_name.values() for row in measured])
