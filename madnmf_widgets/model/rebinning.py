"""Moving specimens onto size classes of the user's choice."""

import re
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from .errors import InputError
from .sizes import SAME_SIEVE, Classes, close_ends, share_finer, to_microns, to_phi

_STEP = re.compile(r"(\d*\.?\d+|\d+/[1-9]\d*) *(?:phi|φ)?", re.IGNORECASE)
_STEPS = (0.01, 5.0)  # φ: finer than any instrument, and as wide as all of sand
_MOST_CLASSES = 5000  # about ten times the finest instrument's
_FORMS = 'Give ascending edges in µm, such as [2, 63, 2000], or a step, such as "0.25 phi".'


def wanted_classes(given: ArrayLike | str, old: Array) -> Classes:
    """From edges in µm, as numbers or as text, or from a step in φ that spans the `old` edges.

    >>> wanted_classes("1/2 phi", np.array([70, 200])).edges.round(1).tolist()
    [62.5, 88.4, 125.0, 176.8, 250.0]
    """
    if isinstance(given, str) and (step := _STEP.fullmatch(given.strip())):
        return Classes(_phi_edges(float(Fraction(step[1])), old), False, False)
    try:
        cells = re.split(r"[,;\s]+", given.strip()) if isinstance(given, str) else given
        edges = np.array(cells, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"Cannot rebin to {str(given)[:60]!r}. {_FORMS}") from None
    if edges.ndim != 1 or not 3 <= len(edges) <= _MOST_CLASSES + 1:
        raise InputError(f"Rebinning takes 2 to {_MOST_CLASSES:,} classes. {_FORMS}")
    if not (edges[0] >= 0 and (edges[1:] > edges[:-1]).all()):
        raise InputError(f"The edges must be positive, and ascend without repeats. {_FORMS}")
    return Classes(close_ends(edges), bool(edges[0] == 0), bool(edges[-1] == np.inf))


def rebinned(values: Array, old: Classes, new: Classes) -> tuple[Array, Classes, list[str]]:
    """The values on the new classes, the classes as they came out, and what departed from `new`.

    No mass is lost: an end class takes what lies beyond it, and is then open. An open class is
    never split, as nothing is known of its inside.
    """
    least, most = old.measured
    inner = new.edges[1:-1]
    kept = np.flatnonzero((inner >= least / SAME_SIEVE) & (inner <= most * SAME_SIEVE))
    if not kept.size:
        raise InputError("Those edges all lie inside an open class, which cannot be split.")
    edges = new.edges[kept[0] : kept[-1] + 3]
    finer = share_finer(old.edges, edges[1:-1].clip(least, most))
    moved = values @ np.diff(finer, prepend=0, append=1, axis=1)
    outer = share_finer(old.edges, edges[[0, -1]])
    below, above = (values @ outer[:, 0]).max(), (values @ (1 - outer[:, 1])).max()
    notes = []
    if len(edges) > len(old.edges):
        notes.append("Narrower classes add no detail.")
    if kept.size < inner.size:
        notes.append("An open class cannot be split, so the edges inside it were left out.")
    for share, was_open, side, end, edge in (
        (below, old.open_below, "finer", "first", edges[0]),
        (above, old.open_above, "coarser", "last", edges[-1]),
    ):
        if share > 1e-9 and not was_open:
            notes.append(
                f"Up to {100 * share:.2g}% of a specimen is {side} than {edge:.5g} µm. The {end} "
                "class holds it, and so is open."
            )
    open_below = old.open_below or new.open_below or below > 1e-9
    open_above = old.open_above or new.open_above or above > 1e-9
    return moved, Classes(edges, bool(open_below), bool(open_above)), notes


def _phi_edges(step: float, old: Array) -> Array:
    if not _STEPS[0] <= step <= _STEPS[1]:
        raise InputError(f"A step must be from {_STEPS[0]} to {_STEPS[1]:g} phi. {_FORMS}")
    finest, coarsest = (to_phi(old[[0, -1]]) / step).round(6)
    first = np.ceil(finest)
    last = min(np.floor(coarsest), first - 2)
    return to_microns(step * np.arange(first, last - 1, -1), "phi")
