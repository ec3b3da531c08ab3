"""The amounts against what the file itself claims: totals of 100%, and a printed D50."""

import numpy as np

from ...arrays import Array
from ...model.cumulative import adds_up
from ...model.errors import listed
from .. import vocabulary
from ..classes import median_ratios
from ..layout import Table

_MOST_CHECKED = 200
_OTHER_MEDIAN = 1.1  # a ratio: more than interpolation explains, unless the classes are wide


def total_notes(table: Table, values: Array, names: list[str]) -> list[str]:
    totals = np.nansum(values, axis=1)
    closed, used = adds_up(values), totals > 0
    if closed.sum() > used.sum() / 2:
        odd = [f"{names[i]} ({totals[i]:.4g})" for i in np.flatnonzero(used & ~closed)]
        note = f"Unlike the rest, these do not add up, and were rescaled: {listed(odd)}."
        return [note] if odd else []
    if not used.any():
        return []
    least, most = f"{totals[used].min():.6g}", f"{totals.max():.6g}"
    span = f"Totals are {most}" if least == most else f"Totals run from {least} to {most}"
    said = f"{table.label} {table.titles[0]}"
    stated = vocabulary.PERCENT.search(said)
    if stated and 1.5 < totals.max() < 100:
        return [
            f"{span}, short of the 100% that the file implies. They were rescaled, so they "
            "describe only these classes. If the rest passed the finest sieve, add it as a pan."
        ]
    if stated and np.median(totals[used]) > 1000:
        return [
            f"{span}, far too large for the percentages that the file says they are. A decimal "
            "mark may have been taken for a thousands mark when the file was made, which spoils "
            "only some values. Check them: they were rescaled as they stand."
        ]
    return [f"{span}, so the values were taken as weights and rescaled."]


def median_notes(values: Array, edges: Array, printed: Array) -> list[str]:
    if np.isnan(printed).all():
        return []
    ratios = median_ratios(values[:_MOST_CHECKED], edges, printed[:_MOST_CHECKED])
    if np.isnan(ratios).all():
        return []
    ratio = float(np.nanmedian(ratios))
    half_a_class = np.sqrt(np.median(edges[2:-1] / edges[1:-2])) if len(edges) > 3 else np.inf
    if max(ratio, 1 / ratio) < max(_OTHER_MEDIAN, half_a_class):
        return []
    return [
        f"The D50 of the amounts is {ratio:.3g} times the one printed in the file. Check unit and "
        "edges, and that both are by volume or mass."
    ]
