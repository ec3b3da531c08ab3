"""Drag the corners: many simplices fit equally well."""

from typing import Any

import ipywidgets as w
import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection

from ...arrays import Array
from ...figures import abundances, end_members
from ...figures.corners import draggable_plane
from ...figures.projection import principal_axes
from ...model.errors import counted, listed
from ...model.result import Result, labelled
from ...model.simulation import simulate
from ...solver.simplex import barycentric, fcls
from ..widgets.board import Board
from ..widgets.controls import box, button, on_input, words

_UNSEEN = 3e-4  # a share of a class: a dip no deeper than this cannot be seen in a curve
START = 0.3  # of the true triangle's size, which leaves many specimens outside


class Corners:
    def __init__(self) -> None:
        self._truth = simulate("core", noise=0.01, mixing=0.55, specimens=80)
        true_curves = self._truth.end_members.to_numpy()
        self._origin, axes = principal_axes(true_curves)
        self._axes = axes / 100  # places are in percent
        self._true_places = self._place(true_curves)
        walls = np.column_stack([-self._axes, -self._origin - _UNSEEN])
        region = HalfspaceIntersection(walls, np.zeros(2)).intersections
        self._allowed = region[ConvexHull(region).vertices]

        self.board, self.caption = Board("corners", self.move), words("verdict")
        self._reveal = w.ToggleButton(description="Show the truth", tooltip="Draw it dotted.")
        on_input(self._reveal, lambda _: self._draw())
        again = button("Start again", "Put the corners back.", self._reset)
        self.widgets = [self.board, box("bar", self.caption, again, self._reveal)]
        self._reset()

    def _place(self, curves: Array) -> Array:
        return (curves - self._origin) @ np.linalg.pinv(self._axes).T

    def _reset(self) -> None:
        self._places = START * self._true_places
        self._draw()

    def move(self, handle: dict[str, Any]) -> None:
        self._places[handle["index"]] = handle["x"], handle["y"]
        self._draw()

    def _draw(self) -> None:
        data, truth = self._truth.data, self._truth if self._reveal.value else None
        S = self._origin + self._places @ self._axes.T
        result = Result(data, {"k": 3, "method": "known"}, *labelled(data, S, fcls(data.values, S)))
        outside, negative = barycentric(data.values, S).min(axis=1) < 0, S.min(axis=1) < -_UNSEEN
        true_places = self._true_places if truth else None
        plane = draggable_plane(
            self._place(data.values), outside, self._places, negative, self._allowed, true_places
        )
        curves = end_members.end_members(result, truth=truth)
        curves["layout"]["title"]["text"] = "End members at the corners"
        curves["layout"]["yaxis"] |= {"range": [-20, 90], "zeroline": True}
        self.board.draw({"plane": plane, "curves": curves, "shares": abundances.abundances(result)})
        self.caption.value = _caption(result, outside, negative)


def _caption(result: Result, outside: Array, negative: Array) -> str:
    misfit = np.linalg.norm(result.data.values - result.fitted) ** 2
    faults = [f"{counted(int(outside.sum()), 'specimen')} outside."] if outside.any() else []
    if negative.any():
        names = listed(result.end_members.index[negative])
        faults.append(f"Negative, which no sediment can be: {names}.")
    verdict = " ".join(faults) or "All inside, and none negative: no triangle fits better."
    terms = f"Misfit <b>{misfit:.4f}</b>, distance term <b>{result.distance:.4f}</b>."
    return f'<span role="status">{terms} {verdict}</span>'
