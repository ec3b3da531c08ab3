"""Lines that give one specimen twice: on two scales, or as amounts and their running total."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...arrays import Array
from ...parsing import vocabulary
from ...parsing.totals import (
    adds_up,
    reaches_whole,
    trend,
)
from ..layout import Table

NEIGHBOURS = 8  # lines: the most quantities that a specimen is given in
_SAME_SHARE = 0.006  # what printing whole percents can move a share
_SAME_CURVE = 0.01  # and a running total of them


def find_twins(table: Table, values: Array) -> tuple[Array, Array, str | None]:
    """Which lines are given again, which lines give them again, and the edge that shows."""
    original, repeated = np.zeros((2, len(table)), dtype=bool)
    edge = None
    whole, curves = adds_up(values), reaches_whole(values)
    titled = vocabulary.which_say(vocabulary.QUANTITY, table.titles)
    all_percent = whole.all() and np.nansum(values, axis=1).min() > 1.5
    of_one_kind = whole.mean() > 0.95 or curves.all() or not (whole | curves).any()
    if not titled.any() and (all_percent or (of_one_kind and len(table) > NEIGHBOURS)):
        return original, repeated, edge
    stems = np.array([vocabulary.without_quantity(name) for name in table.names], dtype=object)
    quantities = np.array([vocabulary.quantity_in(title) for title in table.titles], dtype=object)
    nameless = np.array([not name for name in table.names])
    # A line with a namesake is no twin of a third, however alike the two sediments are.
    alone = ~pd.Index(stems).duplicated(keep=False) | (stems == "")
    for a, b in _pairs(stems):
        related = (stems[a] == stems[b]) | nameless[b]
        unnamed = (whole[a] != whole[b]) & (len(table) <= NEIGHBOURS) & (values.shape[1] >= 6)
        unnamed &= alone[a] & alone[b]
        differ = quantities[a] != quantities[b]
        again = proportional(
            values[a],
            values[b],
            related & differ & titled[a] & titled[b],
            related | unnamed | (stems[b] == ""),
        )
        again |= curves[a] & curves[b] & related & differ & complementary(values[a], values[b])
        original[a[again]], repeated[b[again]] = True, True
        for amounts, curve in ((a, b), (b, a)):
            possible = ~whole[curve] & ~(curves & ~whole)[amounts]
            amounts, curve = amounts[possible], curve[possible]
            for name, sums in summed_by(values[amounts], values[curve]).items():
                original[amounts[sums]], repeated[curve[sums]] = True, True
                edge = edge or (name if sums.any() else None)
    if len(table) > NEIGHBOURS and repeated.mean() < 0.1 and not titled[repeated].any():
        original[:] = repeated[:] = False  # a second quantity is not given for a stray line or two
    return original & ~repeated, repeated, edge


def proportional(
    first: Array, second: Array, said_to_differ: Array | bool, related: Array | bool
) -> Array:
    """Which pairs are one distribution on two scales. The same numbers twice are a replicate."""
    rescaled = ~np.isclose(np.nansum(first, axis=1), np.nansum(second, axis=1), rtol=0.03)
    closes = adds_up(first) | adds_up(second)
    found = np.asarray(said_to_differ | (related & rescaled & closes))
    found[found] = (
        np.abs(shares_of(first[found]) - shares_of(second[found])).max(axis=1) < _SAME_SHARE
    )
    return found


def complementary(first: Array, second: Array) -> Array:
    return np.fmax.reduce(np.abs(_rising(first) - _rising(second)), axis=1) < _SAME_CURVE


def summed_by(amounts: Array, curves: Array) -> dict[str, Array]:
    """Which curves are the running totals of their amounts, if each size is either edge."""
    runs = (trend(curves) != 0) & (np.fmax.reduce(curves, axis=1) > 0)
    shares, found = shares_of(amounts[runs]), {}
    finer, tolerance = shares.cumsum(axis=1), np.minimum(_SAME_CURVE, shares.max(axis=1) / 4)
    in_grams = curves[runs] / np.fmax.reduce(curves[runs], axis=1, keepdims=True)
    for edge, expected in (("upper", finer), ("lower", finer - shares)):
        errors = [
            np.fmax.reduce(np.abs(expected - _rising(c)), axis=1) for c in (curves[runs], in_grams)
        ]
        found[edge] = runs.copy()
        found[edge][runs] = np.fmin(*errors) < tolerance
    return found


def _pairs(stems: Array) -> Iterator[tuple[Array, Array]]:
    """Lines that may be one specimen: neighbours, and those half or a third of the table apart."""
    count = len(stems)
    parts = {count // k for k in (2, 3) if count % k == 0} | (
        {2 * count // 3} if count % 3 == 0 else set()
    )
    for offset in sorted({*range(1, min(NEIGHBOURS, count)), *parts}):
        yield np.arange(count - offset), np.arange(offset, count)


def shares_of(values: Array) -> Array:
    values = np.nan_to_num(values)
    totals = values.sum(axis=1, keepdims=True)
    return values / np.where(totals > 0, totals, np.nan)


def _rising(curves: Array) -> Array:
    """As the share finer."""
    top = np.fmax.reduce(curves, axis=1, keepdims=True)
    curves = curves / np.where(top > 102, top, np.where(top > 1.5, 100, 1))
    return np.where(trend(curves)[:, None] > 0, curves, 1 - curves)
