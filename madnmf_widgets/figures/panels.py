"""Panels side by side, on one vertical axis."""

from collections.abc import Sequence
from typing import Any

from .theme import Trace, heading, label

_GAP = 0.14  # of a panel's width
_MOST_NUMBERED = 8  # panels: beyond it, their numbers would run together


def suffix(index: int) -> str:
    """Plotly's axes are x, x2, x3 and so on."""
    return str(index + 1) if index else ""


def side_by_side(
    panels: Sequence[list[Trace]], axes: Sequence[dict[str, Any]], headings: Sequence[str]
) -> tuple[list[Trace], dict[str, Any]]:
    """Traces and layout. Panels come in sets, with a heading for each set and `axes` within it.

    The first axis's title serves for all.
    """
    count, per_set = len(panels), len(panels) // max(len(headings), 1)
    # Sets of several panels stand further apart than their panels.
    starts = [i + (per_set > 1) * 2 * _GAP * (i // per_set) for i in range(count)]
    whole = starts[-1] + 1 - _GAP
    spans = [[start / whole, min((start + 1 - _GAP) / whole, 1)] for start in starts]
    traces = [
        trace | {"xaxis": f"x{suffix(i)}"} for i, panel in enumerate(panels) for trace in panel
    ]
    notes = [
        heading(words, (spans[i * per_set][0] + spans[(i + 1) * per_set - 1][1]) / 2)
        for i, words in enumerate(headings)
    ]
    layout: dict[str, Any] = {"annotations": notes, "margin": {"t": 50} if headings else {}}
    if count == 1:
        return traces, layout | {"xaxis": axes[0]}
    for i, span in enumerate(spans):
        own = axes[i % len(axes)] | {"title": {"text": ""}, "domain": span, "anchor": "y"}
        numbered = count <= _MOST_NUMBERED or i % max(per_set, 2) == 0 or len(axes) > 1
        layout[f"xaxis{suffix(i)}"] = own | {"showticklabels": numbered}
    below = {"yanchor": "top", "yshift": -20, "font": {"size": 12}}
    notes.append(label(axes[0]["title"]["text"], 0.5, 0, **below))
    return traces, layout
