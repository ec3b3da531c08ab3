"""End members, over the specimens and any truth."""

import numpy as np

from ..analysis.known import Known
from ..model.bounds import Bounds
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..solver.rows import match, spaced
from .size_axis import SizeAxis
from .specimens import backdrop
from .theme import (
    GREY,
    Figure,
    axis,
    band,
    brief,
    colour,
    corner_note,
    figure,
    labels,
    line,
    room_for,
)

_DASHES = ("6px,3px", "2px,2px", "9px,2px,2px,2px", "14px,4px")


def partners(result: Result, truth: Simulation) -> dict[int, int]:
    """For each true end member that has one, its estimate."""
    true, estimated = match(truth.end_members.to_numpy(), result.end_members.to_numpy())
    return dict(zip(true.tolist(), estimated.tolist(), strict=True))


def end_members(
    result: Result,
    *,
    truth: Simulation | None = None,
    phi: bool = False,
    sources: Known | None = None,
    bounds: Bounds | None = None,
) -> Figure:
    """With any `bounds`, and any sampled `sources` to compare by eye."""
    bounds = bounds if shows_bounds(result, truth) else None
    data, sizes = result.data, SizeAxis(result.data, phi)
    x, curves = sizes.x, sizes.heights(result.end_members)
    specimens = data.values[spaced(len(data), 40 if truth else 80)]
    traces = [backdrop(x, sizes.heights(specimens), 0.25)]
    # The axes hang on what a slider does not move, and grow only to hold a peak.
    reference = truth.end_members.to_numpy() if truth else specimens
    tallest = sizes.density(bounds.upper if bounds else result.end_members).max()
    up = room_for(tallest, 1.3 * sizes.density(reference).max())
    if truth:
        paired = partners(result, truth)
        for i, curve in enumerate(sizes.heights(reference)):
            style = {
                "color": colour(paired[i]) if i in paired else GREY,
                "width": 1.5,
                "dash": "dot",
            }
            traces.append(line(x, curve, style))
    if bounds:
        sides = zip(sizes.heights(bounds.lower), sizes.heights(bounds.upper), strict=True)
        traces += [band(x, *pair, colour(k, 0.2)) for k, pair in enumerate(sides)]
    for k, name in enumerate(labels(result)):
        style = {"color": colour(k), "width": 2.2}
        traces.append(line(x, curves[k], style, name, legendgroup=str(k)))
    key = ["grey: specimens", *["dotted: truth"] * bool(truth), *["shaded: bounds"] * bool(bounds)]
    name = METHOD_NAMES[method := result.settings["method"]]
    drawn = figure(
        name if method == "known" else f"{name}: end members",
        traces,
        **sizes.frame(np.vstack([reference, 0.1 * result.end_members.to_numpy()])),
        yaxis=axis(sizes.height_title, range=up),
        annotations=[corner_note("<br>".join(key))],
    )
    drawn["layout"]["meta"]["hosts_curve"] = True  # of a specimen that the user points at
    return add_sources(drawn, sizes, sources) if sources else drawn


def shows_bounds(result: Result, truth: Simulation | None) -> bool:
    """The paper's figures compare its two methods with the truth alone."""
    return result.settings["method"] != "known" and not (truth and result.snapshots)


def add_sources(chart: Figure, sizes: SizeAxis, known: Known) -> Figure:
    """Draw sampled sources over a figure of end members, to compare them by eye."""
    for i, (name, curve) in enumerate(zip(known.names, known.curves, strict=True)):
        style = {"color": "#6b7078", "width": 2, "dash": _DASHES[i % len(_DASHES)]}
        label = f"{brief(name or f'Source {i + 1}')}, sampled"
        chart["data"].append(line(sizes.x, sizes.heights(curve), style, label))
    up = chart["layout"]["yaxis"]["range"]
    up[1] = max(up[1], 1.05 * sizes.density(known.curves).max(initial=0))
    return chart
