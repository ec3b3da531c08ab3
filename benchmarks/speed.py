"""Speed and memory without a browser. Each function yields (work, measured, target) rows."""

import gc
import statistics
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from ipywidgets.widgets import widget

from madnmf_widgets import Dataset, dashboard, parameter_map, read, simulate, unmix
from madnmf_widgets.analysis.paper import EXPERIMENTS
from madnmf_widgets.solver.hals import Sweeper

from . import literal

NOISY = {name: paper for name, paper in EXPERIMENTS.items() if paper.noise}


def seconds(work, repeats=9):
    """The median time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def large(specimens, variation=0):
    sizes = np.geomspace(0.1, 2000, 100)
    curves = np.exp(-0.5 * (np.log(sizes / np.geomspace(3, 300, 5)[:, None]) / 0.6) ** 2)
    sources = pd.DataFrame(curves, columns=sizes)
    return simulate(sources, noise=0.02, specimens=specimens, variation=variation)


def afresh(data, k, **options):
    """A copy of the data, so that nothing cached from an earlier fit is reused."""
    return unmix(Dataset(data.values, data.sizes), k, **options)


def both_methods(data, k, **options):
    return [unmix(data, k, method=method, **options) for method in ("mad", "analysize")]


def fits():
    for name, paper in NOISY.items():
        refits, wholes = [], []
        for seed in range(5):
            sim = simulate(paper.source, noise=paper.noise, seed=seed)
            options = {
                "data": sim.data,
                "k": len(sim.end_members),
                "lam": paper.lam,
                "alpha": paper.alpha,
            }
            refits.append(seconds(partial(both_methods, **options)))
            wholes.append(seconds(partial(afresh, method="mad", **options)))
        yield f"refit, both methods: {name}", f"{1000 * np.median(refits):.0f} ms", "≤ 50 ms"
        yield f"whole MAD-NMF fit: {name}", f"{1000 * np.median(wholes):.0f} ms", "≤ 60 ms"
    mapping = seconds(lambda: parameter_map(simulate("coversand", noise=0.01), 4), 3)
    yield "15 × 15 map of λ and α, coversand", f"{mapping:.1f} s", "≤ 3 s"


def sweeps():
    sim = large(10_000)
    P, A, S = sim.data.values, sim.abundances.to_numpy().copy(), sim.end_members.to_numpy().copy()
    sweeper = Sweeper(P, A, S, 1.0, 5.0)
    ours = seconds(lambda: (sweeper.sweep(), sweeper.terms()), 31)
    theirs = seconds(lambda: literal.sweep(P, A, S, 1.0, 5.0), 31)
    speed = f"{theirs / ours:.1f}× ({1000 * ours:.1f} ms)"
    yield "a sweep at 10,000 × 100, K = 5, against a literal one", speed, "≥ 5×"


def scale():
    small, big = large(10_000).data, large(100_000).data
    first, second = seconds(lambda: afresh(small, 5), 3), seconds(lambda: afresh(big, 5), 3)
    tracemalloc.start()
    afresh(big, 5)
    peak = tracemalloc.get_traced_memory()[1] + psutil.Process().memory_info().rss
    tracemalloc.stop()
    yield "`auto`, 10,000 × 100, K = 5", f"{first:.2f} s", "≤ 3 s"
    yield (
        "`auto`, 100,000 × 100",
        f"{second / first:.1f}× that, {peak / 1e9:.2f} GB",
        "≤ 12×, ≤ 1.5 GB",
    )
    for data, target in ((large(10_000, 3).data, "≤ 3 s"), (large(100_000, 3).data, "linear")):
        work = f"`auto`, {len(data):,} × 100, with field-like variation"
        yield work, f"{seconds(partial(afresh, data, 5), 1):.1f} s", target
    with tempfile.TemporaryDirectory() as folder:
        for data, target in ((small, "≤ 2 s"), (big, "linear")):
            path = Path(folder) / "large.csv"
            (100 * data.to_frame()).to_csv(path, float_format="%.4f")
            yield (
                f"reading a {len(data):,} × 100 CSV",
                f"{seconds(partial(read, path), 3):.1f} s",
                target,
            )


def slider_moves():
    state = dashboard().state

    def after(moves):
        for i in range(moves):
            state.change(lam=2 + i / 500, noise=0.01 + i % 2 * i / 50_000)
            while state.busy:
                time.sleep(0.002)
        state.wait()
        gc.collect()
        return psutil.Process().memory_info().rss / 1e6, len(widget._instances)

    start, first, second = after(50), after(500), after(500)
    for work, before, later in (("500 slider moves", start, first), ("500 more", first, second)):
        growth = f"{later[0] - before[0]:+.1f} MB, {later[1] - before[1]:+} widgets"
        yield work, growth, "no growth"


def rows():
    for measure in (slider_moves, fits, sweeps, scale):
        yield from measure()
