"""Drag the corners: many triangles fit equally well."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as w
import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection

from ...arrays import Array
from ...figures import abundances
from ...figures.geometry import principal_axes
from ...figures.lessons import draggable_plane
from ...model.errors import counted, listed
from ...model.result import Result, labelled
from ...model.simulation import simulate
from ...solver.simplex import barycentric, fcls
from .panel import Panel, View, curves, error, misfit

_UNSEEN = 3e-4  # a share of a class: a dip no deeper than this cannot be seen in a curve
_DRAGGED = "Corners"  # in the work: where they are, once one has been dragged
# Ready-made triangles, as shares of the true one's size. The first leaves many specimens outside.
TRIANGLES = {"Small": 0.3, "Tight": 0.62, "Wide": 0.97}


class Corners(Panel):
    """Three end members, placed by hand in the plane of the specimens."""

    def __init__(self) -> None:
        self._truth = simulate("core", noise=0.01, mixing=0.4, specimens=80)
        true_curves = self._truth.end_members.to_numpy()
        self._origin, self._axes = principal_axes(true_curves)
        self._true_places = self._in_plane(true_curves)
        walls = np.column_stack([-self._axes, -self._origin - _UNSEEN])
        region = HalfspaceIntersection(walls, np.zeros(2)).intersections
        self._allowed = region[ConvexHull(region).vertices]
        self._places = TRIANGLES["Small"] * self._true_places

        self._triangles = w.ToggleButtons(options=list(TRIANGLES), description="Triangle")
        reveal = w.ToggleButton(description="Show the truth", tooltip="Draw it dotted.")
        super().__init__(self._view_at_corners, self._triangles, reveal, kind="corners")

    def pick(self, picked: dict[str, Any]) -> None:
        if "index" in picked:
            places = self._places.tolist()
            places[picked["index"]] = [round(picked["x"], 6), round(picked["y"], 6)]
            self.keep({_DRAGGED: places}, drag=(self, picked["index"]))

    def set_controls(self, values: Mapping[str, Any], drag: Hashable = None) -> None:
        """A ready-made triangle replaces the dragged one."""
        super().set_controls({**values, _DRAGGED: None} if "Triangle" in values else values, drag)

    def place(self) -> None:
        self._places = TRIANGLES[self._triangles.value] * self._true_places
        with suppress(KeyError, TypeError, ValueError):  # none, or a link's that are no corners
            self._places = np.asarray_chkfinite(self.work[_DRAGGED], dtype=float).reshape(3, 2)
            self._triangles.value = None

    def _in_plane(self, curves: Array) -> Array:
        return (curves - self._origin) @ self._axes

    def _view_at_corners(self, _triangle: str | None, revealed: bool) -> View:
        data, places = self._truth.data, self._places
        corners = self._origin + places @ self._axes.T
        tables = labelled(data, corners, fcls(data.values, corners))
        result = Result(data, {"k": 3, "method": "known"}, *tables)
        outside = barycentric(data.values, corners).min(axis=1) < 0
        negative = corners.min(axis=1) < -_UNSEEN
        true_places = self._true_places if revealed else None
        figures = {
            "plane": draggable_plane(
                self._in_plane(data.values), outside, places, negative, self._allowed, true_places
            ),
            "curves": curves(result, self._truth if revealed else None, "The corners' curves"),
            "shares": abundances.abundances(result),
        }
        figures["curves"]["layout"]["yaxis"] |= {"range": [-15, 90], "zeroline": True}
        faults = [f"{counted(int(outside.sum()), 'specimen')} outside."] if outside.any() else []
        if negative.any():
            names = listed(result.end_members.index[negative])
            faults.append(f"Negative, which no sediment can be: {names}.")
        scores = [misfit(result), *([error(result, self._truth)] if revealed else [])]
        verdict = " ".join(faults) or "All inside: no triangle fits better."
        return View(f"Your triangle: {listed(scores)}. {verdict}", figures)
