"""What the sizes mean: their unit, and which edge of its class each one is."""

import re
from typing import NamedTuple

import numpy as np

from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.grain_statistics import statistics
from ..model.headings import units_in
from ..model.sizes import close_ends, edges_around
from ..solver.arrays import Array
from . import signs
from .blocks import Block


class Instrument(NamedTuple):
    name: str
    words: str  # that its exports contain
    sizes: tuple[float, ...]  # consecutive sizes of its standard grid, in µm
    edge: str


_INSTRUMENTS = (
    Instrument("Mastersizer 2000", r"mastersizer ?2000|between user sizes", (), "upper"),
    Instrument(
        "Mastersizer 3000", r"mastersizer ?3000|dx ?\(50\)", (211, 240, 272, 310, 352), "lower"
    ),
    Instrument("Coulter LS", r"coulter|\bls ?(13 ?320|230)", (92.09, 101.1, 111.0, 121.8), "lower"),
    Instrument("Horiba", r"horiba|\bla-?9[256]0", (101.46, 116.21, 133.10, 152.45), "upper"),
)
_EDGE_WORDS = {
    "lower": r"lower|sieve|apertur|mesh|tami[sz]|sieb|zeef",
    "upper": r"upper",
    "centre": r"cent(re|er)|mid",
}
_MOST_CHECKED = 200


def find_unit(block: Block) -> tuple[str, str]:
    """The unit of the sizes, and the reason for it."""
    sizes = np.unique([h.first for h in block.headings if h.kind != "pan"])
    stated = [heading.unit for heading in block.headings if heading.unit]
    lines = [line for line in block.context.splitlines() if re.search(r"unit|einheit", line, re.I)]
    label = "" if signs.NOT_SIZE.search(block.label) else block.label
    for units in (stated[:1], units_in(label), units_in(" ".join(lines))):
        if len(units) == 1:
            return units[0], "as the file says"
    plain = sizes[sizes > 0]
    counting = sizes[0] in (0, 1) and (np.diff(sizes) == 1).all()
    if (-12 <= sizes[0] < 0 and sizes[-1] <= 20) or (signs.phi_steps(sizes) and not counting):
        return "phi", "assumed from their even steps" if sizes[0] >= 0 else "as some are negative"
    titles = [line for line in block.context.splitlines() if signs.names_sizes(line)]
    units = units_in(" ".join(titles))
    if len(units) == 1 and not counting:
        return units[0], "assumed from the words above the table"
    if sizes[-1] > 130 and not counting:
        return "um", "assumed from their range"
    if not counting and plain.size and plain[0] < 1:
        if plain[0] < 0.005 or signs.sieves(1000 * sizes):
            return "mm", "assumed from their range"
        if len(sizes) > 35 and sizes[-1] > 20:
            return "um", "assumed from their range"
    raise InputError(
        f"The sizes run from {sizes[0]:g} to {sizes[-1]:g} with no unit. Set unit to 'um', 'mm' or "
        "'phi'. If they only number the classes, replace them with the real sizes."
    )


def find_edge(block: Block, lower: Array, upper: Array) -> tuple[str, str]:
    """Which edge of its class each plain, ascending size is, and the reason."""
    is_open = (lower == 0) | (upper == np.inf)
    sizes, blank = lower[~is_open], np.isfinite(block.values).sum(axis=0) == 0
    if not sizes.size:
        return ("upper" if (lower == 0).sum() > 1 else "lower"), "as the headings say"
    if lower[0] == 0:
        edge = "upper" if 0 < upper[0] < 0.99 * sizes[0] else "lower"
        return edge, "from the pan or open class"
    if upper[-1] == np.inf:
        return ("lower" if lower[-1] > 1.01 * sizes[-1] else "upper"), "from the open class"
    for edge, words in _EDGE_WORDS.items():
        if re.search(words, block.label, re.I):
            return edge, "as the heading says"
    if re.search("retain", block.titles[0], re.I):
        return "lower", "as the amounts are retained on them"
    if blank[0] != blank[-1] and not (blank[1] or blank[-2]):
        edge, end = ("upper", "first") if blank[0] else ("lower", "last")
        return edge, f"as the {end} has no value"
    if edge_from_median := _agreeing_with_median(block, sizes):
        return edge_from_median, "which reproduces the D50 in the file"
    for instrument in _INSTRUMENTS:
        has_grid = instrument.sizes and all(
            np.isclose(sizes, s, rtol=1e-3).any() for s in instrument.sizes
        )
        if has_grid or re.search(instrument.words, block.context, re.I):
            return instrument.edge, f"assumed, as in {instrument.name} exports"
    if signs.sieves(sizes):
        return "lower", "assumed, as they are standard sieves"
    return "centre", "assumed, as nothing says otherwise; if they are edges, set edges"


def classes(values: Array, sizes: Array, edge: str) -> tuple[Array, Array]:
    """Values and class edges, with 0 or ∞ for an open end. An empty open class is dropped."""
    if edge == "centre":
        return values, edges_around(sizes)
    end = 0 if edge == "upper" else -1
    if len(sizes) > 2 and not np.nansum(np.abs(values[:, end])):
        return np.delete(values, end, axis=1), sizes
    return values, np.r_[0, sizes] if edge == "upper" else np.r_[sizes, np.inf]


def _agreeing_with_median(block: Block, sizes: Array) -> str | None:
    values = np.nan_to_num(block.values[:_MOST_CHECKED]).clip(0)
    printed = block.metadata.iloc[:_MOST_CHECKED].select_dtypes("number")
    for name in filter(signs.MEDIAN.search, printed):
        medians = printed[name].to_numpy()
        usable = (medians > 0) & values.any(axis=1)
        if not usable.any():
            continue
        errors = {}
        for edge in _EDGE_WORDS:
            amounts, edges = classes(values[usable], sizes, edge)
            ours = statistics(Dataset(amounts, edges=close_ends(edges)), percentiles=[50])["D50"]
            errors[edge] = np.median(np.abs(ours.to_numpy() / medians[usable] - 1))
        best = min(errors, key=lambda edge: errors[edge])
        if errors[best] < 0.015:
            return best
    return None
