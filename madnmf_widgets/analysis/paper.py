"""The paper's four experiments, and its tables beside our draws."""

from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from ..model.errors import check_count
from ..model.methods import METHOD_NAMES
from ..model.simulation import simulate
from ..solver.progress import map_with_progress
from .unmixing import unmix

_MEASURES = ("MAEM", "MAAB", "distance")


class Experiment(NamedTuple):
    source: str
    noise: float
    lam: float
    alpha: float
    analysize: tuple[float, float, float]  # the paper's _MEASURES
    mad: tuple[float, float, float]


EXPERIMENTS = {
    "Two": Experiment("two", 0.0, 1.0, 5.0, (10.2711, 6.8464, 0.0269), (0.0206, 0.0284, 0.0549)),
    "Two, noisy": Experiment(
        "two", 0.01, 1.0, 5.0, (10.2701, 6.8387, 0.0269), (0.1361, 0.0644, 0.0547)
    ),
    "Coversand": Experiment(
        "coversand", 0.0, 3.5, 100.0, (16.9234, 16.4869, 0.0405), (1.6120, 1.4876, 0.1820)
    ),
    "Coversand, noisy": Experiment(
        "coversand", 0.01, 3.3, 100.0, (16.5605, 16.1119, 0.0424), (1.7555, 3.0036, 0.1812)
    ),
}


def reproduce(draws: int = 20) -> dict[str, pd.DataFrame]:
    """Repeat the paper's experiments.

    Parameters
    ----------
    draws
        How many seeds to draw each data set from.

    Returns
    -------
    dict of DataFrame
        The paper's four tables, by title: its figure beside our best, median and worst draw. The
        best distance term is the one nearest the truth's.

    Examples
    --------
    >>> list(reproduce(draws=1)["Table 4. Coversand: distance term"])
    ['paper', 'best', 'median', 'worst']
    """
    cases = list(product(EXPERIMENTS, range(check_count("draws", draws, 1))))
    runs = pd.DataFrame([row for rows in map_with_progress(_run, cases) for row in rows])
    groups = runs.sort_values("error").groupby(["experiment", "measure", "method"])
    table = groups.agg(
        paper=("paper", "first"),
        best=("value", "first"),
        median=("value", "median"),
        worst=("value", "last"),
    ).loc[runs.set_index(["experiment", "measure", "method"]).index.unique()]
    two = table.index.get_level_values("experiment").str.startswith("Two")
    distance = table.index.get_level_values("measure") == "distance"
    return {
        "Table 1. Two end members: MAEM and MAAB (degrees)": table[two & ~distance],
        "Table 2. Two end members: distance term": table[two & distance],
        "Table 3. Coversand: MAEM and MAAB (degrees)": table[~two & ~distance],
        "Table 4. Coversand: distance term": table[~two & distance],
    }


def _run(case: tuple[str, int]) -> list[dict[str, Any]]:
    name, seed = case
    experiment, rows = EXPERIMENTS[name], []
    sim = simulate(experiment.source, noise=experiment.noise, seed=seed)
    for method, printed in (("analysize", experiment.analysize), ("mad", experiment.mad)):
        k = len(sim.end_members)
        result = unmix(sim.data, k, method=method, lam=experiment.lam, alpha=experiment.alpha)
        values = sim.score(result) | {"distance": result.distance}
        errors = values | {"distance": abs(result.distance - sim.distance)}
        for measure, paper in zip(_MEASURES, printed, strict=True):
            label = {"experiment": name, "measure": measure, "method": METHOD_NAMES[method]}
            rows.append(
                label | {"paper": paper, "value": values[measure], "error": errors[measure]}
            )
    return rows
