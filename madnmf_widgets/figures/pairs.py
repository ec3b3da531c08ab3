"""A result against another answer: another method's, a rival, or the truth."""

import numpy as np

from ..analysis.comparing import Pairing, pair
from ..model.result import Result
from ..model.simulation import Simulation
from .abundances import Curve, against, curve_log, percent_axis, with_names
from .end_members import end_members, take_key
from .logs import Groups, logs
from .panels import lettered
from .theme import Figure, brief, text

_MOST_CURVES = 12  # side by side


def paired(pairing: Pairing, *, phi: bool = False, groups: Groups = None) -> Figure:
    """The paired curves, over the paired abundances if the other has any."""
    curves, other = paired_curves(pairing, phi=phi), pairing.other
    if other.abundances is None:
        return curves
    shares = paired_abundances(pairing, groups=groups, keyed=False)
    shares["data"] = [trace | {"showlegend": False} for trace in shares["data"]]
    notes = [take_key(curves)]
    if other.curves is None:
        notes.append(f"{_key(pairing)} Its curves are not known, so the pairs are by abundance.")
    parts = [(curves, (0.0, 1.0), (0.65, 1.0)), (shares, (0.0, 1.0), (0.0, 0.48))]
    return lettered(text(pairing.title), parts, notes)


def paired_curves(
    pairing: Pairing, *, truth: Simulation | None = None, phi: bool = False
) -> Figure:
    drawn = end_members(pairing.result, truth=truth, phi=phi, others=[pairing])
    drawn["layout"]["title"]["text"] = text(pairing.title)
    return drawn


def overlaid(
    results: list[Result], *, truth: Simulation | None = None, phi: bool = False
) -> Figure:
    """The first result's end members, with those of all the others."""
    first, *rest = results
    return end_members(first, truth=truth, phi=phi, others=[pair(first, other) for other in rest])


def paired_abundances(pairing: Pairing, *, groups: Groups = None, keyed: bool = True) -> Figure:
    """Down the core where there are depths, and otherwise against each other."""
    result, theirs = pairing.result, pairing.other.abundances
    if result.data.depth is None or theirs is None:
        return against(pairing)
    ours, r = 100 * result.abundances.to_numpy(), pairing.paired(pairing.correlations)
    names = [brief(name, 18) for name in result.end_members.index]
    curves = [
        Curve(name + f" (r = {r[k]:.2f})" * bool(np.isfinite(r[k])), k, ours[:, k], [])
        for k, name in enumerate(names)
    ]
    down, panels = logs(result.data, groups, room=max(_MOST_CURVES // len(curves), 1)), []
    for core in down.cores:
        for k, curve in enumerate(curves):
            panels.append(curve_log(down, core, curve))
            if (j := pairing.partners.get(k)) is not None:
                match = Curve(text(pairing.other.names[j]), k, 100 * theirs[:, j], [])
                (trace,) = curve_log(down, core, match)
                trace["line"] |= {"dash": "dot"}
                trace["marker"] |= {"symbol": "circle-open"}
                trace |= {"showlegend": False, "mode": "lines" if core.joined else "markers"}
                panels[-1].append(trace)
    axes = [percent_axis(len(panels))]
    return with_names(down, text(pairing.title), panels, axes, curves, [_key(pairing)] * keyed)


def _key(pairing: Pairing) -> str:
    return f"Dotted: {text(pairing.phrase.removeprefix('the '))}."
