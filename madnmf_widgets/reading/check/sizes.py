"""Are the unit and the edges right, and could the curves be sediment?"""

from collections.abc import Iterator
from math import inf

import numpy as np

from ...model.sizes import centres
from ...parsing.totals import are_flat
from ..doubts import Doubt, choices
from ..extract import class_width, percentile_errors
from ..layout import MOST_CHECKED
from .lines import Findings, Lines

_COARSE_CLASS = np.log(1.25)  # from here on, the wrong edge moves a size by more than a tenth
_SAME_SIZE, _SAME_CLASS = 0.04, 0.4  # in log size, and of a class: as ways of interpolating differ
_SEDIMENT = 0.1, 500_000  # µm: no typical specimen peaks outside these
_FINEST = 0.002  # µm: a few layers of clay mineral, and a fifth of what any laser reports


def check_sizes(lines: Lines) -> Findings:
    """A printed percentile settles a guess of the edges, and of the unit if it states its own."""
    layout, printed = lines.layout, lines.layout.percentile
    width = class_width(lines.part.values, lines.part.edges)
    settled = {"edges"} if width <= _COARSE_CLASS else set()
    if printed and np.isfinite(off := _percentile_error(lines)):
        name = f"D{printed.percent:g}"
        if abs(off) < max(_SAME_SIZE, _SAME_CLASS * width):
            yield f"the printed {name} comes out"
            settled |= {"edges", "cumulative", *["unit"] * bool(printed.unit)}
            settled |= {"marks"} if layout.table.by_name else set()
        else:
            is_near = layout.edge and abs(off) < 1.5 * width
            option, taken = ("edges", layout.edge) if is_near else ("unit", layout.unit)
            yield Doubt(
                f"The {name} of the amounts is {np.exp(min(off, 50)):.3g} times the one printed in "
                f"{lines.sheet.range_of(printed.cells)}. Check that both are by volume or mass, "
                f"and set {option}.",
                option,
                choices(option, but=taken),
            )
    yield from (doubt for doubt in layout.table.doubts if doubt.option not in settled)
    yield from _impossible_sizes(lines)
    yield from _unlike_sediment(lines)


def _percentile_error(lines: Lines) -> float:
    part, printed, first = lines.part, lines.layout.percentile, slice(MOST_CHECKED)
    assert printed
    edges = part.edges.copy()
    edges[0], edges[-1] = 0 if part.open_below else edges[0], inf if part.open_above else edges[-1]
    errors = percentile_errors(part.values[first], edges, printed, part.lines[first])
    return np.nan if np.isnan(errors).all() else float(np.nanmedian(errors))


def _impossible_sizes(lines: Lines) -> Iterator[Doubt]:
    values, edges = lines.part.values[:MOST_CHECKED], lines.part.edges
    mode = np.median(centres(edges)[values.argmax(axis=1)])
    if not _SEDIMENT[0] < mode < _SEDIMENT[1]:
        said = f"peak at {mode:.3g} µm, which is no size for sediment"
    elif values[:, edges[1:] <= _FINEST * 1.001].any():
        said = f"hold grains finer than {_FINEST} µm, which none are"
    else:
        return
    answers = choices("unit", but=lines.layout.unit)
    yield Doubt(f"The specimens in {lines.where} {said}. Set unit.", "unit", answers)


def _unlike_sediment(lines: Lines) -> Iterator[Doubt]:
    values = lines.part.values[:MOST_CHECKED]
    peaks = np.abs(np.diff(values)).sum(axis=1) / (2 * values.max(axis=1))
    given = lines.given[:MOST_CHECKED]
    weighed = given[:, given.any(axis=0)]  # an empty sieve may not have been
    flat = are_flat(weighed if weighed.shape[1] > 5 and not lines.layout.cumulative else given)
    if (flat & ~lines.whole[:MOST_CHECKED]).mean() > 0.5:
        said = "weigh about the same in every class, as empty sieves do and sediment does not"
    elif np.median(peaks) > max(3, values.shape[1] / 10):
        said = "jump up and down from class to class, as sediment does not"
    else:
        return
    mend = "If the amounts are elsewhere, give their range as cells. If not, set confirmed."
    yield Doubt(f"The numbers in {lines.where} {said}. {mend}", "cells", grave=True)
