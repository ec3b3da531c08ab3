"""Fits with different numbers of end members, set against each other."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np

from ..analysis.choosing import Suggestion
from ..arrays import Array
from ..model.dataset import classes_of
from ..model.errors import InputError
from ..model.result import Result
from ..solver.simplex import fcls
from .size_axis import SizeAxis
from .theme import Figure, Trace, axis, band, colour, figure, labels, line, points, text

_LEAST_SHARE = 0.15  # of an end member's curve, for a line to be drawn to where it goes
# Within a row, whose height is 1 and whose curves stand on 0.
_TALLEST, _WHISKERS, _LABELS, _FOOT = 0.56, -0.04, -0.16, -0.27
_CROWDED = 0.09  # of the axis: labels any nearer would overlap


def compared_ks(suggestion: Suggestion) -> list[int]:
    """The plausible K. Where only one is, its neighbours show why."""
    if len(suggestion.plausible) > 1:
        return suggestion.plausible
    return [k for k in suggestion._gaps if abs(k - suggestion.k) <= 1]


def k_tags(suggestion: Suggestion) -> dict[int, str]:
    return dict.fromkeys(suggestion.plausible, "plausible") | {suggestion.k: "suggested"}


def choices(
    results: list[Result], tags: Mapping[int, str] | None = None, *, phi: bool = False
) -> Figure:
    """A row for each result, on one size axis, with lines from each end member to its successors.

    `tags` go under the heading of a row, by its K. Verdicts are drawn where a result has them.
    """
    results = sorted(results, key=lambda result: len(result.end_members))
    data, sizes = results[0].data, SizeAxis(results[0].data, phi)
    if not all(np.array_equal(result.data.edges, data.edges) for result in results):
        raise InputError("Only results on the same size classes can be set against each other.")
    curves = [result.end_members.to_numpy() for result in results]
    frame = sizes.frame(np.vstack(curves))
    scale = _TALLEST / sizes.density(np.vstack(curves)).max()
    peaks = [_peaks(sizes, S, scale) for S in curves]
    colours, unused = list(range(len(curves[0]))), count(len(curves[0]))
    traces = [_rows(results, frame["xaxis"])]
    for row, (result, S) in enumerate(zip(results, curves, strict=True)):
        if row:
            shares = lineage(curves[row - 1], S)
            traces += _lines(shares, peaks[row - 1], peaks[row], row, colours)
            # Each end member hands its colour to the one that takes most of it.
            heirs = {int(shares[i].argmax()): colours[i] for i in np.argsort(shares.max(axis=1))}
            colours = [heirs[j] if j in heirs else next(unused) for j in range(len(S))]
        for heights, name, shade in zip(
            scale * sizes.heights(S), labels(result), colours, strict=True
        ):
            traces.append(band(sizes.x, 0 * heights - row, heights - row, colour(shade, 0.15)))
            style = {"color": colour(shade), "width": 1.8}
            about = {
                "hoverinfo": "text",
                "hovertext": name,
                "meta": {"ks": [len(S)] * len(heights)},
            }
            traces.append(line(sizes.x, heights - row, style, **about))
        traces += _verdicts(result, sizes, peaks[row][0], row, colours, frame["xaxis"])
    judged = any(result.known_bounds for result in results)
    frame["notes"] += [
        "Lines show which end member becomes which; a fork is a split. Under each peak is its mode"
        + ", with its bounds as a bar, and r, the least correlation to expect between its "
        "abundances and the true ones" * judged + "."
    ]
    headings = [_heading(result, tags or {}) for result in results]
    down = axis("", showgrid=False, showline=False, ticks="", fixedrange=True, ticktext=headings)
    down |= {"tickvals": [0.2 - row for row in range(len(results))]}
    height = 130 + 135 * len(results)
    return figure(
        "End members at each K",
        traces,
        **frame,
        yaxis=down | {"range": [1 - len(results) + _FOOT, 0.72]},
        margin={"l": 92},
        meta={"heights": [height, height]},
    )


def lineage(fewer: Array, more: Array) -> Array:
    """Each of the `fewer` end members as a mixture of the `more`, without its slight parts.

    Every one of the `more` keeps at least the line from the one that holds most of it.
    """
    shares = fcls(fewer, more)
    return np.where((shares >= _LEAST_SHARE) | (shares == shares.max(axis=0)), shares, 0)


def _peaks(sizes: SizeAxis, S: Array, scale: float) -> tuple[Array, Array]:
    """Where each curve is highest, and how high it is drawn."""
    density = sizes.density(S)
    return sizes.at(sizes.data.sizes[density.argmax(axis=1)]), scale * density.max(axis=1)


def _heading(result: Result, tags: Mapping[int, str]) -> str:
    k = len(result.end_members)
    fit = [f"R² {result.r2:.3f}", f"misfit {result.fit['angle'].mean():.1f}°"]
    return "<br>".join(filter(None, [f"<b>K = {k}</b>", tags.get(k), *fit]))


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
        "y": [0.22 - row for row in range(len(ks))],
        "width": 0.96,
        "marker": {"color": "rgba(128,128,128,0)"},
        "hoverinfo": "none",
        "showlegend": False,
        "meta": {"ks": ks},
    }


def _lines(
    shares: Array,
    above: tuple[Array, Array],
    below: tuple[Array, Array],
    row: int,
    colours: list[int],
) -> list[Trace]:
    return [
        line(
            [float(above[0][i]), float(below[0][j])],
            [1 - row + _FOOT, float(below[1][j]) - row + 0.02],
            {"color": colour(colours[i], 0.55), "width": 0.6 + 3 * float(shares[i, j])},
        )
        for i, j in np.argwhere(shares)
    ]


def _verdicts(
    result: Result,
    sizes: SizeAxis,
    peaks: Array,
    row: int,
    colours: list[int],
    across: dict[str, Any],
) -> list[Trace]:
    """Under each peak its mode and, once the bounds are known, the mode's bounds and the trend."""
    if not result.data.has_sizes:
        return []
    words = classes_of(result.data).modes(result.end_members.to_numpy())
    hover, traces = labels(result), []
    if (verdicts := getattr(result.known_bounds, "verdicts", None)) is not None:
        for k, verdict in enumerate(verdicts.itertuples()):
            words[k] += f"\nr ≥ {verdict.trend:.2f}" if np.isfinite(verdict.trend) else ""
            hover[k] += f": {text(verdict.verdict)}"
            ends = sizes.at(np.array([verdict.mode_lower, verdict.mode_upper]))
            level = np.full(2, _WHISKERS + 0.015 * (k % 2) - row)
            traces.append(line(ends, level, {"color": colour(colours[k]), "width": 3}))
    # A label that is crowded by a neighbour stands on the side away from it.
    along = np.log10(peaks) if across["type"] == "log" else peaks
    along = (along - across["range"][0]) / np.diff(across["range"])
    order = np.argsort(along, kind="stable")
    crowded, lean = np.diff(along[order]) < _CROWDED, np.zeros(len(along), int)
    lean[order] = np.r_[0, crowded] - np.r_[crowded, 0]
    sides = np.array(["left", "center", "right"])[lean + 1]
    captions = {
        "mode": "text",
        "text": [text(label).replace("\n", "<br>") for label in words],
        "textposition": [f"middle {side}" for side in sides],
        "textfont": {"size": 10},
        "hovertext": hover,
        "hoverinfo": "text",
        "meta": {"ks": [len(words)] * len(words)},
    }
    return [*traces, points({}, x=peaks, y=np.full(len(peaks), _LABELS - row)) | captions]
