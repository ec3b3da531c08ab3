"""The plane of three end members, with corners to be dragged."""

import numpy as np

from ..arrays import Array
from .geometry import TRUTH_LINE, edges
from .theme import GREY, Figure, axis, colour, figure, line, points

_RED = "#D55E00"


def draggable_plane(
    specimens: Array,
    outside: Array,
    corners: Array,
    negative: Array,
    allowed: Array,
    truth: Array | None,
) -> Figure:
    """All are places in the plane. `allowed` goes round the region where no curve is negative."""
    low, high = allowed.min(axis=0), allowed.max(axis=0)
    low, high = low - 0.2 * (high - low), high + 0.2 * (high - low)
    frame = np.array([low, [low[0], high[1]], high, [high[0], low[1]], low])
    # The frame runs clockwise and the region the other way, which leaves it as a hole.
    beyond = np.vstack([frame, allowed, allowed[:1], frame[:1]])
    shading = {"fill": "toself", "fillcolor": "rgba(213,94,0,0.13)", "hoverinfo": "skip"}
    traces = [line(beyond[:, 0], beyond[:, 1], {"width": 0}, "a corner here is negative") | shading]
    for rows, marker, name in (
        (~outside, {"color": GREY, "size": 5, "opacity": 0.7}, "specimens inside"),
        (outside, {"color": _RED, "size": 6, "symbol": "x"}, "outside"),
    ):
        # An empty trace would drop out of the legend, and the axes would jump.
        x, y = np.vstack([specimens[rows], 10 * high]).T
        traces.append(points(marker, name, x=x, y=y, hoverinfo="skip"))
    if truth is not None:
        traces.append(edges(truth, TRUTH_LINE, None))
    traces.append(edges(corners, {"color": "#8b5fd6", "width": 2}, None))
    drawn = figure(
        "Drag the corners",
        traces,
        xaxis=axis("First principal axis (%)", range=[low[0], high[0]], fixedrange=True),
        yaxis=axis("Second principal axis (%)", range=[low[1], high[1]], fixedrange=True),
        dragmode=False,
    )
    drawn["layout"]["meta"]["handles"] = [
        {"x": x, "y": y, "name": f"EM{k + 1}", "colour": colour(k), "flagged": bool(negative[k])}
        for k, (x, y) in enumerate(corners.tolist())
    ]
    return drawn
