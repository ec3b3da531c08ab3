"""Synthetic specimens whose end members and abundances are known."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Array
from ..solver.hals import distance_term
from ..solver.rows import sum_to_one
from ..solver.variation import varied
from .convert import Table, as_dataset
from .dataset import Dataset, changed, on_classes_of
from .errors import InputError, check_choice, check_count, check_number
from .limits import LIMITS
from .metrics import maab, maem
from .result import Result, labelled
from .sources import SOURCES, Source, even

NOISE_KINDS = ("multiplicative", "additive", "correlated", "counting")
_NEIGHBOUR_CORRELATION = 0.8


@dataclass(frozen=True, eq=False)
class Simulation:
    """Data, and the truth behind them. `simulate` makes one.

    Attributes
    ----------
    data
        The specimens.
    end_members, abundances
        The truth, shaped like a result's.

    Examples
    --------
    >>> from madnmf_widgets import unmix
    >>> sim = simulate("two", noise=0.01)
    >>> sim.score(unmix(sim.data, 2))["MAEM"] < 1
    True
    """

    data: Dataset
    end_members: pd.DataFrame = field(repr=False)
    abundances: pd.DataFrame = field(repr=False)

    @property
    def distance(self) -> float:
        """The distance term of the true end members."""
        return distance_term(self.end_members.to_numpy())

    def score(self, result: Result) -> dict[str, float]:
        """MAEM and MAAB: mean angles, in degrees, from the true end members and abundances."""
        if result.data.values.shape != self.data.values.shape:
            raise InputError("This result was fitted to other data. Unmix this simulation's .data.")
        curves = self.end_members.to_numpy(), result.end_members.to_numpy()
        shares = self.abundances.to_numpy(), result.abundances.to_numpy()
        return {"MAEM": maem(*curves), "MAAB": maab(*curves, *shares)}


def simulate(
    source: str | Table = "coversand",
    *,
    noise: float = 0.0,
    seed: int = 0,
    specimens: int | None = None,
    mixing: float | None = None,
    noise_kind: str = "multiplicative",
    variation: float = 0.0,
) -> Simulation:
    """Mix specimens from known end members.

    Parameters
    ----------
    source
        "two", "coversand", "core", or a table with an end member in each row.
    noise, noise_kind
        Its relative size, of which 0.01 is the paper's, and its kind: "multiplicative",
        "additive", "correlated" or "counting".
    seed
        One seed keeps its abundances whatever the noise and variation.
    specimens, mixing
        Every abundance is at least `mixing` / K, so 0 allows pure specimens and 1 would make all
        alike. Left out, both are the paper's.
    variation
        How much each source's sizes and heights differ from specimen to specimen. At 0 they do
        not. Ten near-identical specimens from one site differ by about 1, and the sources of
        measured field sets by 2 to 5, so 3 is like the field.

    Returns
    -------
    Simulation
        The data, and the truth to score a result against.

    Examples
    --------
    >>> simulate("two", noise=0.01).data
    <Dataset: 99 specimens, 100 classes, 0.009333 to 9332.5 µm>
    """
    recipe = _source(source)
    truth, K = recipe.end_members, len(recipe.end_members)
    m = recipe.specimens if specimens is None else specimens
    m = check_count("specimens", m, *LIMITS["specimens"])
    mixing = check_number("mixing", recipe.mixing if mixing is None else mixing, *LIMITS["mixing"])
    check_number("noise", noise, *LIMITS["noise"])
    check_number("variation", variation, *LIMITS["variation"])
    check_choice("noise_kind", noise_kind, NOISE_KINDS)
    rng = np.random.default_rng(check_count("seed", seed, *LIMITS["seed"]))
    A = mixing / K + (1 - mixing) * recipe.draw(rng, m, K, mixing)
    values = _varying(A, truth, variation, seed) if variation else A @ truth.values
    if noise:
        values = sum_to_one(_noisy(values, noise, noise_kind, rng))
    data = on_classes_of(truth, values, None)
    if recipe is SOURCES["core"]:
        depths = data.metadata.assign(**{"Depth (cm)": 2.0 * np.arange(m) + 1})
        data = changed(data, None, metadata=depths, depth="Depth (cm)")
    return Simulation(data, *labelled(data, truth.values, A, truth.names))


def _source(source: str | Table) -> Source:
    if isinstance(source, str):
        check_choice("source", source, SOURCES)
        return SOURCES[source]
    end_members = as_dataset(source)
    if not 2 <= len(end_members) <= 20:
        raise InputError(f"Give 2 to 20 end members, one in each row, not {len(end_members):,}.")
    return SOURCES["core"]._replace(end_members=end_members, draw=even)


def _varying(A: Array, sources: Dataset, variation: float, seed: int) -> Array:
    """Mixtures in which each specimen has its own version of each source."""
    rng = np.random.default_rng([seed, 1])  # a stream of its own leaves the noise as it was
    values = np.zeros((len(A), len(sources.sizes)))
    for shares, curve in zip(A.T, sources.values, strict=True):
        values += shares[:, None] * varied(curve, np.log(sources.edges), variation, len(A), rng)
    return values


def _noisy(clean: Array, level: float, kind: str, rng: np.random.Generator) -> Array:
    """All four kinds add the same expected sum of squares at one level."""
    power = (clean**2).sum(axis=1, keepdims=True)
    if kind == "counting":
        grains = 1 / (max(level, 1e-7) ** 2 * power)
        return rng.poisson(grains * clean)
    draws = rng.standard_normal(clean.shape)
    if kind == "additive":
        return clean + level * np.sqrt(power / clean.shape[1]) * draws
    if kind == "correlated":
        fresh = np.sqrt(1 - _NEIGHBOUR_CORRELATION**2)
        for j in range(1, clean.shape[1]):
            draws[:, j] = _NEIGHBOUR_CORRELATION * draws[:, j - 1] + fresh * draws[:, j]
    return clean * (1 + level * draws)
