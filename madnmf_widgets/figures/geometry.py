"""The picture that explains the method: specimens as points, end members as corners."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ..arrays import Array
from ..model.errors import InputError, listed
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..solver.rows import match, spaced
from ..solver.simplex import barycentric
from .colouring import specimen_points
from .theme import Figure, Trace, axis, brief, colour, figure, line, method_line, points

_MOST_POINTS = 600
TRUTH_LINE = {"color": "rgba(125,132,142,0.9)", "width": 1.2, "dash": "dot"}
_LEAST_ON_FACE = 0.2  # of a specimen: less leaves the three's proportions to noise


def _tetrahedron(turn: float, tilt: float) -> Array:
    """A regular one of radius 1 on its base, turned and then tilted toward the viewer."""
    around = np.radians(turn + np.array([-120, 0, 120]))
    base = np.column_stack([8**0.5 * np.sin(around), -np.ones(3), 8**0.5 * np.cos(around)]) / 3
    cos, sin = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    return np.vstack([base, [0, 1, 0]]) @ [[1, 0, 0], [0, cos, sin], [0, -sin, cos]]


TRIANGLE = np.array([[-(0.75**0.5), -0.5], [0, 1], [0.75**0.5, -0.5]])
TETRAHEDRON = _tetrahedron(turn=22, tilt=20)  # an angle at which no edge hides another


def plane(
    results: list[Result],
    truth: Simulation | None = None,
    *,
    by: str | None = None,
    face: Sequence[str] | None = None,
) -> Figure:
    """A line, a triangle, a tetrahedron, or the triangle of the three end members in `face`."""
    if face is not None or len(results[0].end_members) > 4:
        return _face(results, truth, by, face)
    if is_solid(results, truth):
        return _solid(results, truth, by)
    return _flat(results, truth if truth and len(truth.end_members) < 4 else None, by)


def is_solid(results: list[Result], truth: Simulation | None) -> bool:
    return len(results[0].end_members) <= 4 == len(_anchors(results, truth))


def tetrahedron(
    results: list[Result], truth: Simulation | None = None, *, by: str | None = None
) -> Figure:
    """The same solid in Plotly's own three dimensions, which a notebook can turn."""
    flat = _solid(results, truth, by)
    traces = [trace | {"type": "scatter3d"} for trace in flat["data"] if "fill" not in trace]
    for marker in (trace["marker"] for trace in traces if "marker" in trace):
        marker |= {"size": marker["size"] / 2, "symbol": "circle"}
    scene: dict[str, Any] = {f"{name}axis": {"visible": False} for name in "xyz"}
    scene |= {"aspectmode": "data", "dragmode": "orbit"}
    scene["camera"] = {"eye": {"x": 0, "y": 0, "z": 1.9}, "up": {"x": 0, "y": 1, "z": 0}}
    return figure(flat["layout"]["title"]["text"], traces, scene=scene, margin={"l": 8, "b": 8})


def _anchors(results: list[Result], truth: Simulation | None) -> Array:
    """The truth does not move with the sliders, so a view fixed on it stands still."""
    return (truth if truth and len(truth.end_members) <= 4 else results[0]).end_members.to_numpy()


def principal_axes(curves: Array) -> tuple[Array, Array]:
    """The curves' mean, and the two directions in which they differ most, with steady signs."""
    origin = curves.mean(axis=0)
    axes = np.linalg.eigh((curves - origin).T @ (curves - origin))[1][:, :-3:-1]
    return origin, axes * np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]])


def _flat(results: list[Result], truth: Simulation | None, by: str | None) -> Figure:
    data = results[0].data
    shown = spaced(len(data), _MOST_POINTS)
    anchors = data.values[shown] if truth is None else truth.end_members.to_numpy()
    origin, axes = principal_axes(anchors)
    on_line = len(_anchors(results, truth)) == 2

    def place(curves: Array, level: float) -> Array:
        at = 100 * (curves - origin) @ axes
        # On a line, each simplex gets its own level, or they would hide each other.
        return np.column_stack([at[:, 0], np.full(len(at), level)]) if on_line else at

    traces = _specimens(results[0], shown, by, place(data.values[shown], 0))
    if truth:
        traces.append(edges(place(anchors, 1), TRUTH_LINE, "truth"))
    for level, result in enumerate(results):
        traces += _simplex(result, place(result.end_members.to_numpy(), -1 - level))
    extent = place(anchors, 0)
    step = 0.5 * np.array([extent.min(axis=0), extent.max(axis=0)]) + [[-1e-9], [1e-9]]
    # Without a truth the view grows to hold the corners, in whole steps so that it seldom moves.
    corners = extent if truth else place(results[0].end_members.to_numpy(), 0)
    ranges = (step * np.ceil(1.05 * (corners[:, None] / step).max(axis=0)).clip(3)).T
    levels = axis("", range=[-3, 2], visible=False)
    return figure(
        "Specimens on their line" if on_line else "Specimens in their plane",
        traces,
        xaxis=axis("First principal axis (%)", range=ranges[0]),
        yaxis=levels if on_line else axis("Second principal axis (%)", range=ranges[1]),
    )


def _solid(results: list[Result], truth: Simulation | None, by: str | None) -> Figure:
    """Seen from the front. Each trace has its z as well, so that the dashboard can turn it."""
    first, anchors = results[0], _anchors(results, truth)
    shown = spaced(len(first.data), _MOST_POINTS)

    def place(curves: Array) -> Array:
        return barycentric(curves, anchors) @ TETRAHEDRON

    corners = place(first.end_members.to_numpy())
    # Faces of different tints make the edges read as a solid.
    traces = [
        line([], [], {"width": 0}, fill="toself", fillcolor=f"rgba(120,110,170,{0.04 + 0.03 * i})")
        | _coordinates(corners[[*three, three[0]]])
        for i, three in enumerate(combinations(range(len(corners)), 3))
    ]
    traces += _specimens(first, shown, by, place(first.data.values[shown]))
    if truth and len(truth.end_members) == 4:
        traces.append(edges(TETRAHEDRON, TRUTH_LINE, "truth"))
    for result in results[::-1]:
        traces += _simplex(result, place(result.end_members.to_numpy()), faint=result is not first)
    traces.append(_names(first, corners, range(len(corners))))
    drawn = _without_axes(
        "Specimens in their tetrahedron", traces, [], (-1.25, 1.25), (-1.05, 1.35)
    )
    drawn["layout"]["meta"]["turns"] = True
    return drawn


def _face(
    results: list[Result], truth: Simulation | None, by: str | None, face: Sequence[str] | None
) -> Figure:
    """As in a ternary diagram, the other end members are left out and the three are rescaled."""
    first = results[0]
    anchors, three = first.end_members.to_numpy(), _three(first, face)

    def place(curves: Array) -> Array:
        shares = barycentric(curves, anchors)[:, three]
        totals = shares.sum(axis=1, keepdims=True)
        return shares @ TRIANGLE / np.where(totals >= _LEAST_ON_FACE, totals, np.nan)

    def matching(curves: Array) -> Array:
        pairs = dict(zip(*match(anchors, curves), strict=True))
        return place(curves[[pairs[k] for k in three if k in pairs]])

    sample = spaced(len(first.data), _MOST_POINTS)
    at = place(first.data.values[sample])
    near = np.isfinite(at[:, 0])
    traces = _specimens(first, sample[near], by, at[near])
    if truth:
        traces.append(edges(matching(truth.end_members.to_numpy()), TRUTH_LINE, "truth"))
    for result in results:
        traces += _simplex(result, matching(result.end_members.to_numpy()), three)
    traces.append(_names(first, TRIANGLE, three))
    note = f"Left out: specimens with under {_LEAST_ON_FACE:.0%} of these three."
    notes = [] if near.all() else [note]
    return _without_axes("Specimens over one face", traces, notes, (-1.25, 1.25), (-0.75, 1.3))


def _three(result: Result, face: Sequence[str] | None) -> list[int]:
    names = list(result.end_members.index)
    chosen = names[:3] if face is None else list(face)
    if len(set(chosen) & set(names)) != 3 or len(chosen) != 3:
        raise InputError(f"A face is three of the end members ({listed(names, 20)}), not {face!r}.")
    return [names.index(name) for name in chosen]


def _without_axes(
    title: str, traces: list[Trace], notes: list[str], across: Sequence[float], up: Sequence[float]
) -> Figure:
    hidden = {"visible": False, "fixedrange": True}
    return figure(
        title,
        traces,
        notes,
        xaxis=hidden | {"range": list(across)},
        yaxis=hidden | {"range": list(up), "scaleanchor": "x"},
        margin={"l": 10, "r": 10, "t": 30, "b": 8},
        dragmode=False,
    )


def _coordinates(at: Array) -> dict[str, Array]:
    return dict(zip("xyz", at.T, strict=False))


def _specimens(result: Result, shown: Array, by: str | None, at: Array) -> list[Trace]:
    return specimen_points(result.data, shown, by, _coordinates(at), hoverinfo="text")


def edges(corners: Array, style: dict[str, Any], name: str | None) -> Trace:
    gap = np.full(corners.shape[1], np.nan)
    path = [point for pair in combinations(corners, 2) for point in (*pair, gap)]
    return line([], [], style, name, hoverinfo="skip") | _coordinates(np.array(path or [gap]))


def _simplex(
    result: Result, corners: Array, which: Sequence[int] | None = None, faint: bool = False
) -> list[Trace]:
    method = result.settings["method"]
    style = method_line(method) | {"width": 1 if faint else 1.6}
    shades = [colour(k) for k in which or range(len(corners))]
    marker = {"color": shades, "size": 6 if faint else 9}
    return [
        edges(corners, style, METHOD_NAMES[method]),
        points(marker, hoverinfo="skip") | _coordinates(corners),
    ]


def _names(result: Result, corners: Array, which: Sequence[int]) -> Trace:
    names = [brief(result.end_members.index[k], 14) for k in which]
    outward = corners / np.linalg.norm(corners, axis=1, keepdims=True).clip(1e-9)
    words = {"mode": "text", "text": names, "cliponaxis": False}
    return line([], [], {}) | words | _coordinates(corners + 0.26 * outward)
