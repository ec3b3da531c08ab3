"""End members, over the specimens and any other answers."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from ..analysis.comparing import Pairing, pair
from ..analysis.known import Known
from ..model.bounds import Bounds
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import Simulation
from ..solver.rows import spaced
from .size_axis import SizeAxis
from .specimens import backdrop
from .theme import (
    GREY,
    Figure,
    Trace,
    axis,
    band,
    brief,
    colour,
    corner_note,
    figure,
    labels,
    line,
    room_for,
    text,
)

_STROKES = {"dotted": "dot", "dashed": "dash", "dot-dashed": "dashdot", "long dashes": "longdash"}
_VISIBLY_APART = 10.0  # degrees
_DASHES = ("6px,3px", "2px,2px", "9px,2px,2px,2px", "14px,4px")


def end_members(
    result: Result,
    *,
    truth: Simulation | None = None,
    phi: bool = False,
    sources: Known | None = None,
    bounds: Bounds | None = None,
    others: Sequence[Pairing] = (),
) -> Figure:
    """With any `bounds` and their rivals, and any `others` and sampled `sources`."""
    others = [pair(result, truth), *others] if truth else others
    others = [pairing for pairing in others if pairing.other.curves is not None]
    bounds = bounds if shows_bounds(result, truth) else None
    rivals = [pair(result, rival) for rival in bounds.rivals] if bounds and not others else []
    others = others or rivals
    data, sizes = result.data, SizeAxis(result.data, phi)
    x, curves = sizes.x, sizes.heights(result.end_members)
    specimens = data.values[spaced(len(data), 40 if truth else 80)]
    traces = [backdrop(x, sizes.heights(specimens), 0.25)]
    # The axes hang on what a slider does not move, and grow only to hold a peak.
    reference = truth.end_members.to_numpy() if truth else specimens
    every = np.vstack(
        [result.end_members, *(np.asarray(pairing.other.curves) for pairing in others)]
    )
    tallest = sizes.density(every).max()
    if bounds:  # which may be so wide that they would flatten the curves
        tallest = np.clip(sizes.density(bounds.upper).max(), tallest, 1.5 * tallest)
    up = room_for(tallest, 1.3 * sizes.density(reference).max())
    key = ["grey: specimens"]
    for pairing, (word, dash) in zip(others, cycle(_STROKES.items())):
        curves_of = _other_curves(pairing, sizes, dash)
        traces += _differing(curves_of, pairing) if rivals else curves_of
        key.append(
            f"{word}: {text(pairing.phrase.removeprefix('the '))}"
            + ", where it differs" * bool(rivals)
        )
    if bounds:
        sides = zip(sizes.heights(bounds.lower), sizes.heights(bounds.upper), strict=True)
        traces += [band(x, *pair, colour(k, 0.2)) for k, pair in enumerate(sides)]
    for k, name in enumerate(labels(result)):
        style = {"color": colour(k), "width": 2.2}
        traces.append(line(x, curves[k], style, name, legendgroup=str(k)))
    key += ["shaded: bounds"] * bool(bounds)
    name = METHOD_NAMES[method := result.settings["method"]]
    drawn = figure(
        name if method == "known" else f"{name}: end members",
        traces,
        **sizes.frame(np.vstack([reference, 0.1 * every])),
        yaxis=axis(sizes.height_title, range=up),
        annotations=[corner_note("<br>".join(key))],
    )
    drawn["layout"]["meta"]["hosts_curve"] = True  # of a specimen that the user points at
    return add_sources(drawn, sizes, sources) if sources else drawn


def _other_curves(pairing: Pairing, sizes: SizeAxis, dash: str) -> list[Trace]:
    """Each in its partner's colour, or in grey if it has none."""
    shades, other = {j: colour(k) for k, j in pairing.partners.items()}, pairing.other
    return [
        line(sizes.x, curve, {"color": shades.get(j, GREY), "width": 1.5, "dash": dash})
        | {"hoverinfo": "text", "hovertext": text(f"{pairing.label}: {other.names[j]}")}
        for j, curve in enumerate(sizes.heights(other.curves))
    ]


def _differing(traces: list[Trace], pairing: Pairing) -> list[Trace]:
    """Those curves of a rival that are not the result's own."""
    apart = {j: pairing.angles[k, j] for k, j in pairing.partners.items()}
    least = min(_VISIBLY_APART, max(apart.values()))
    return [traces[j] for j in apart if apart[j] >= least]


def take_key(drawn: Figure) -> str:
    """Remove the key from the corner of `end_members`, and give it as sentences for a caption."""
    lines = drawn["layout"]["annotations"].pop(0)["text"].split("<br>")
    return " ".join(f"{line[0].upper()}{line[1:]}." for line in lines)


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
