"""Panels: side by side on one vertical axis, or whole figures under letters."""

import re
from collections.abc import Sequence
from typing import Any

from .theme import Figure, Trace, figure, heading, label

Span = tuple[float, float]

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


def lettered(title: str, parts: Sequence[tuple[Figure, Span, Span]], notes: list[str]) -> Figure:
    """Figures as the panels (a), (b) and so on, each over its span across and its span up."""
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for i, (part, across, up) in enumerate(parts):
        traces += _place(part, i, across, up, layout, notes)
        corner = {"xanchor": "right", "yanchor": "bottom", "xshift": -22, "yshift": 4}
        letter = label(f"<b>({'abc'[i]})</b>", across[0], up[1], **corner, font={"size": 12})
        layout["annotations"].append(letter)
    frame = {"margin": {"t": 50}, "meta": {"heights": [640, 680]}, "barmode": "stack"}
    return figure(title, traces, notes, **frame, **layout)


def _place(
    part: Figure, index: int, across: Span, up: Span, layout: dict[str, Any], notes: list[str]
) -> list[Trace]:
    """Move a figure into a corner of `layout`, and its notes into `notes`. Returns its traces.

    A part's axes are numbered on from `index`, so only the last may have several.
    """

    def within(span: Span, fraction: float) -> float:
        return span[0] + fraction * (span[1] - span[0])

    def renumbered(name: str) -> str:
        letters = name.rstrip("0123456789")
        return letters + suffix(index + int(name.removeprefix(letters) or 1) - 1)

    own, x, y = part["layout"], renumbered("x"), renumbered("y")
    for key in filter(re.compile("[xy]axis").match, own):
        span, anchor = (across, y) if key[0] == "x" else (up, x)
        domain = [within(span, end) for end in own[key].get("domain", (0, 1))]
        layout[renumbered(key)] = own[key] | {"domain": domain, "anchor": anchor}
    for note in own.get("annotations", []):
        if note.get("name") == "notes":
            notes.append(note["text"].replace("<br>", " "))
        else:
            place = {"x": within(across, note["x"]), "y": within(up, note["y"])}
            layout["annotations"].append(note | place)
    layout["shapes"] += [box | {"xref": x, "yref": f"{y} domain"} for box in own.get("shapes", [])]
    return [
        trace | {"xaxis": renumbered(trace.get("xaxis", "x")), "yaxis": y} for trace in part["data"]
    ]
