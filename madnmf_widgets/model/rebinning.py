"""Moving specimens onto other size classes: those of the user's choice, or another table's."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from .errors import InputError
from .sizes import SAME_SIEVE, Classes, close_ends, share_finer, to_microns, to_phi

_STEP = re.compile(r"(\d*\.?\d+|\d+/[1-9]\d*) *(?:phi|φ)?", re.IGNORECASE)
_STEPS = (0.01, 5.0)  # φ: finer than any instrument, and as wide as all of sand
_MOST_CLASSES = 5000  # about ten times the finest instrument's
_FORMS = 'Give ascending edges in µm, such as [2, 63, 2000], or a step, such as "0.25 phi".'

# How far a share finer may be off when it is interpolated, as parts of the mass of the class that
# is cut: at the middle of a closed class, and anywhere in an open one.
_OFF_IN_CLOSED, _OFF_IN_OPEN = 0.03, 0.5
_OFF_AT_EDGE = 1e-3  # of a specimen, where it was measured: about what a balance weighs to
# An error of interpolation is one pattern, not each specimen's own noise, so the model's patterns
# count for more. This and the sizes above were set on mixtures of the built-in sources, put
# through six sets of stacks. Weights from 1 to 50 gave errors within a tenth of each other.
_MODEL_WEIGHT = 10.0
_REAL = 3.0  # a pattern this many times what interpolation could make is the sediment's own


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


class _Curves(NamedTuple):
    """The cumulative curves of one grid's specimens, at the inner edges of another grid."""

    finer: Array  # specimens × edges
    least: Array  # the measured shares on either side, between which `finer` must lie
    most: Array
    error: Array  # by edge: how far `finer` may typically be off, and 0 where it was measured


def onto_one_grid(tables: Sequence[tuple[Array, Classes]]) -> tuple[Array, Classes, list[str]]:
    """Tables with different classes as one: its values, its classes, and notes on what was done.

    The grid is the one that most specimens have, extended to hold the others.

    Cutting a class in two is a guess, and it errs alike for every specimen that holds the same
    sources. Two stacks of sieves would so show each source in two versions, and twice the end
    members. Hence each grid's curves are first interpolated smoothly, and then bent, as far as
    interpolation may be off, towards mixtures of the specimens that were measured at those edges.
    No mass crosses an edge at which its own specimen was measured.
    """
    alike: dict[bytes, list[int]] = {}
    for i, (_, classes) in enumerate(tables):
        key = classes.edges.tobytes() + bytes([bool(classes.open_below), bool(classes.open_above)])
        alike.setdefault(key, []).append(i)
    groups = sorted(alike.values(), key=lambda group: -sum(len(tables[i][0]) for i in group))
    grids = [(np.vstack([tables[i][0] for i in group]), tables[group[0]][1]) for group in groups]
    common = _extended([classes for _, classes in grids])
    model, *others = (_interpolated(*grid, common.edges[1:-1]) for grid in grids)
    for other in others:  # those that reach further tell what lies inside the model's end classes
        if (model.error > other.error).any():
            model = _bent(model, _bent(other, model))
    bent = [model, *(_bent(other, model) for other in others)]
    moved: dict[int, Array] = {}
    for curves, (values, _), group in zip(bent, grids, groups, strict=True):
        amounts = np.diff(curves.finer, prepend=0, append=1) * values.sum(axis=1, keepdims=True)
        starts = np.cumsum([len(tables[i][0]) for i in group])[:-1]
        moved.update(zip(group, np.split(amounts, starts), strict=True))
    note = (
        f"The grids differ, and were rebinned, conserving mass, to {len(common.edges) - 1} "
        "classes. A class that had to be cut was shared out as like specimens suggest."
    )
    values = np.vstack([moved[i] for i in range(len(tables))])
    return values, common, [note, *_open_class_notes(grids, common)]


def _extended(grids: list[Classes]) -> Classes:
    """The first grid, with the edges of those that reach furthest each way."""
    # An open class's outer edge is no sieve, so it must not become an edge between two classes.
    real = [grid.edges[int(grid.open_below) : len(grid.edges) - grid.open_above] for grid in grids]
    finest, coarsest = min(real, key=min), max(real, key=max)
    below = finest[finest < real[0][0] / SAME_SIEVE]
    above = coarsest[coarsest > real[0][-1] * SAME_SIEVE]
    edges = np.r_[below, real[0], above]
    least, most = min(grid.edges[0] for grid in grids), max(grid.edges[-1] for grid in grids)
    open_below, open_above = bool(least < finest[0]), bool(most > coarsest[-1])
    inner = edges[int(not open_below) : len(edges) - (not open_above)]
    return Classes(np.r_[least, inner, most], open_below, open_above)


def _open_class_notes(grids: list[tuple[Array, Classes]], common: Classes) -> list[str]:
    """One table's pan may lie where another has classes, and then its place there is a guess."""
    pan = max((own.measured[0] for values, own in grids if values[:, 0].any()), default=0)
    top = min((own.measured[1] for values, own in grids if values[:, -1].any()), default=np.inf)
    unknown = [f"below {pan:.4g} µm"] if pan > common.edges[1] * SAME_SIEVE else []
    unknown += [f"above {top:.5g} µm"] if top < common.edges[-2] / SAME_SIEVE else []
    return [
        f"Some specimens have only an open class {where}, so their detail there is assumed. "
        "Rebin to edges that stop at it."
        for where in unknown
    ]


def _interpolated(values: Array, classes: Classes, cuts: Array) -> _Curves:
    """By a monotone cubic in log size."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    known = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0))) / values.sum(axis=1, keepdims=True)
    known = known.clip(0, 1)
    sizes = np.log(classes.edges)
    at = np.log(cuts).clip(sizes[0], sizes[-1])
    within = np.searchsorted(sizes[1:-1], at)
    place = (at - sizes[within]) / np.diff(sizes)[within]
    least, most = known[:, within], known[:, within + 1]
    smooth = PchipInterpolator(sizes, known, axis=1)(at).clip(least, most)
    straight = least + place * (most - least)
    finest, coarsest = classes.measured
    in_open = (cuts < finest / SAME_SIEVE) | (cuts > coarsest * SAME_SIEVE)
    off = np.where(in_open, _OFF_IN_OPEN, _OFF_IN_CLOSED * 4 * place * (1 - place))
    error = np.sqrt(((smooth - straight) ** 2 + (off * (most - least)) ** 2).mean(axis=0))
    error *= np.sqrt(np.bincount(within, error > 1e-9)[within])  # cuts of one class err together
    return _Curves(smooth, least, most, np.where(error > 1e-9, error, 0))


def _bent(curves: _Curves, model: _Curves) -> _Curves:
    """`curves`, without those departures from mixtures of `model` that interpolation could make.

    In units of the errors, a curve y is taken as a draw from the model's second moments C, plus
    unit noise, of which the expected part is (C + I)⁻¹ y. Patterns that are too strong to be that
    noise, such as a source that the model lacks, join C and so stay whole.
    """
    variance = curves.error**2 + model.error**2 + _OFF_AT_EDGE**2
    own, others = (grid.finer / np.sqrt(variance) for grid in (curves, model))
    expected = _MODEL_WEIGHT * others.T @ others / len(others) + np.eye(len(variance))
    noise = np.linalg.solve(expected, own.T).T
    _, strengths, patterns = np.linalg.svd(noise / np.sqrt(len(own)), full_matrices=False)
    real = patterns[strengths > _REAL]
    noise -= noise @ real.T @ real
    finer = curves.finer - noise * curves.error**2 / np.sqrt(variance)
    finer = np.maximum.accumulate(finer.clip(curves.least, curves.most), axis=1)
    # Where the model was the surer, these curves are now as sure.
    return curves._replace(finer=finer, error=np.minimum(curves.error, model.error))
