"""Fits with different numbers of end members, set against each other."""

from collections.abc import Sequence
from itertools import count, pairwise
from typing import Any

import numpy as np

from ..analysis import uncertainty
from ..analysis.choosing import Suggestion
from ..analysis.unmixing import unmix
from ..arrays import Array
from ..model.bounds import Bounds, at_least
from ..model.dataset import classes_of
from ..model.errors import InputError
from ..model.metrics import r_squared
from ..model.result import Result
from ..solver.rows import angles
from ..solver.simplex import fcls
from .size_axis import SizeAxis
from .theme import Figure, Trace, axis, band, brief, colour, figure, labels, line, points, text

_LEAST_SHARE = 0.15  # of an end member's curve, for a line to be drawn to where it goes
_CURVES_WIDTH = 0.48  # of the figure; the family tree takes the rest
_TREE_AXIS: dict[str, Any] = {"range": [0, 1], "visible": False, "fixedrange": True}
_IN_TREE = {"xaxis": "x2"}
# Heights within a row, which is 1 high and whose curves stand on 0.
_TALLEST, _NODE, _UNDER_LABEL, _FOOT = 0.66, 0.52, 0.0, -0.2


def compared_ks(suggestion: Suggestion) -> list[int]:
    """The plausible K. Where only one is, its neighbours show why."""
    if len(suggestion.plausible) > 1:
        return suggestion.plausible
    return [k for k in suggestion._gaps if abs(k - suggestion.k) <= 1]


def choices(
    results: list[Result],
    suggestion: Suggestion | None = None,
    used: int | None = None,
    *,
    bounds: Sequence[Bounds | None] = (),
    phi: bool = False,
) -> Figure:
    """A row for each result: its curves, and its place in a tree of which splits into which.

    The row of the K that is `used` has its usual colours. Verdicts are drawn for the results
    whose `bounds` are given.
    """
    found = dict(zip(results, bounds or [], strict=False))
    results = sorted(results, key=lambda result: len(result.end_members))
    data, sizes = results[0].data, SizeAxis(results[0].data, phi)
    if not all(np.array_equal(result.data.edges, data.edges) for result in results):
        raise InputError("Only results on the same size classes can be set against each other.")
    curves = [result.end_members.to_numpy() for result in results]
    frame = sizes.frame(np.vstack(curves))
    scale = _TALLEST / sizes.density(np.vstack(curves)).max()
    shares = [lineage(fewer, more) for fewer, more in pairwise(curves)]
    ks = [len(S) for S in curves]
    palette = _colours(ks[0], shares, ks.index(used) if used in ks else 0)
    traces = [_rows(results, frame["xaxis"]), _rows(results, _TREE_AXIS) | _IN_TREE]
    for row, (result, S, colours) in enumerate(zip(results, curves, palette, strict=True)):
        traces += _branches(shares[row - 1], row, palette[row - 1]) if row else []
        for heights, shade in zip(scale * sizes.heights(S), colours, strict=True):
            traces.append(band(sizes.x, 0 * heights - row, heights - row, colour(shade, 0.12)))
            traces.append(line(sizes.x, heights - row, {"color": colour(shade), "width": 1.8}))
        traces += _verdicts(result, found.get(result), sizes, row, colours)
    frame["notes"].append("In the tree, each end member has its mode, and a fork is a split.")
    if any(found.values()):
        frame["notes"].append(
            "r is the least correlation to expect between its abundances and the true ones. A bar "
            "under the curves spans the bounds of a mode."
        )
    if any(result.varying for result in results):
        frame["notes"].append("R² and misfit are those of the curves held fixed.")
    frame["xaxis"] |= {"domain": [0, _CURVES_WIDTH]}
    headings = [_heading(result, suggestion, used) for result in results]
    down = axis("", showgrid=False, showline=False, ticks="", fixedrange=True, ticktext=headings)
    down |= {"tickvals": [0.3 - row for row in range(len(results))], "ticklabelstandoff": 6}
    height = 120 + 125 * len(results)
    return figure(
        "End members at each K",
        traces,
        **frame,
        xaxis2=_TREE_AXIS | {"domain": [_CURVES_WIDTH + 0.02, 1], "anchor": "y"},
        yaxis=down | {"range": [1 - len(results) + _FOOT, 1 + _FOOT]},
        margin={"l": 92},
        meta={"heights": [height, height]},
    )


def plausible_fits(suggestion: Suggestion, *, phi: bool = False) -> Figure:
    """`choices` for a suggestion. It unmixes at each K, and finds the bounds."""
    results = [unmix(suggestion._data, k) for k in compared_ks(suggestion)]
    found = [uncertainty.bounds(result) for result in results]
    return choices(results, suggestion, bounds=found, phi=phi)


def lineage(fewer: Array, more: Array) -> Array:
    """Each of the `fewer` end members as a mixture of the `more`, without its slight parts.

    One of the `more` that is no part of any gets a thin line from the one most like it.
    """
    shares = fcls(fewer, more)
    shares[shares < _LEAST_SHARE] = 0
    orphans = np.flatnonzero(~shares.any(axis=0))
    shares[angles(fewer[:, None], more[orphans]).argmin(axis=0), orphans] = _LEAST_SHARE / 3
    return shares


def _colours(first: int, shares: list[Array], anchor: int) -> list[list[int]]:
    """By row. Each end member hands its colour to the one that takes most of it."""
    rows, unused = [list(range(first))], count(first)
    for split in shares:
        heirs = {int(split[i].argmax()): rows[-1][i] for i in np.argsort(split.max(axis=1))}
        rows.append([heirs[j] if j in heirs else next(unused) for j in range(split.shape[1])])
    order = list(dict.fromkeys([*rows[anchor], *range(next(unused))]))
    return [[order.index(shade) for shade in row] for row in rows]


def _heading(result: Result, suggestion: Suggestion | None, used: int | None) -> str:
    """The fit is that of fixed curves, since sources that vary fit well at any K."""
    k, P, S = len(result.end_members), result.data.values, result.end_members.to_numpy()
    fitted = result.fitted if result.varying is None else fcls(P, S) @ S
    fit = [f"R² {r_squared(P, fitted):.3f}", f"misfit {angles(P, fitted).mean():.1f}°"]
    tags = ["<b>in use</b>"] if k == used else []
    if suggestion and k in suggestion.plausible:
        tags.append("suggested" if k == suggestion.k else "plausible")
    return "<br>".join([f"<b>K = {k}</b>", *tags, *fit])


def _rows(results: list[Result], across: dict[str, Any]) -> Trace:
    """A clear bar behind each row, so that a click anywhere in it picks its K."""
    ends = np.array(across.get("range", [0, len(results[0].data.sizes) + 1]), dtype=float)
    left, right = np.sort(10**ends if across.get("type") == "log" else ends)
    ks = [len(result.end_members) for result in results]
    return {
        "type": "bar",
        "orientation": "h",
        "base": left,
        "x": [right - left] * len(ks),
        "y": [0.5 + _FOOT - row for row in range(len(ks))],
        "width": 1,
        "marker": {"color": "rgba(128,128,128,0)"},
        "hoverinfo": "none",
        "showlegend": False,
        "meta": {"ks": ks},
    }


def _places(k: int) -> Array:
    """Where the tree has a row's end members."""
    return (np.arange(k) + 0.5) / k


def _branches(shares: Array, row: int, colours: list[int]) -> list[Trace]:
    above, below = map(_places, shares.shape)
    return [
        line(
            np.array([above[i], below[j]]),
            [1 - row + _UNDER_LABEL, _NODE - row],
            {"color": colour(colours[i], 0.5), "width": 0.6 + 4 * float(shares[i, j])},
            **_IN_TREE,
        )
        for i, j in np.argwhere(shares)
    ]


def _verdicts(
    result: Result, bounds: Bounds | None, sizes: SizeAxis, row: int, colours: list[int]
) -> list[Trace]:
    """A row of the tree and, once the bounds are known, what holds of each end member."""
    data, k, traces = result.data, len(colours), []
    names = list(result.end_members.index)
    words = classes_of(data).modes(result.end_members.to_numpy()) if data.has_sizes else names
    words, hover = [f"<b>{brief(label, 14)}</b>" for label in words], labels(result)
    if bounds and not bounds.objection:
        for j, verdict in enumerate(bounds.verdicts.itertuples()):
            words[j] += "<br>" + at_least(verdict.trend).replace("at least", "≥")
            hover[j] += f": {text(verdict.verdict)}"
            if not data.has_sizes:
                continue
            # A limit that lies in an open class is not known, so the bar runs to the axis's end.
            limits = np.array([verdict.mode_lower, verdict.mode_upper])
            ends = sizes.at(np.where(np.isnan(limits), data.edges[[0, -1]], limits))
            level = np.full(2, 0.8 * _FOOT * (j + 1) / k - row)
            traces.append(line(ends, level, {"color": colour(colours[j]), "width": 2.5}))
    nodes = points(
        {"color": [colour(shade) for shade in colours], "size": 12},
        x=_places(k),
        y=np.full(k, _NODE - row),
        mode="markers+text",
        text=words,
        textposition="bottom center",
        textfont={"size": 11},
        hovertext=hover,
        hoverinfo="text",
        meta={"ks": [k] * k},
    )
    return [*traces, nodes | _IN_TREE]
