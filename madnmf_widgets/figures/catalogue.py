"""`plot`: every figure by name."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..analysis.choosing import Suggestion
from ..analysis.uncertainty import bounds
from ..model.convert import as_dataset
from ..model.dataset import Dataset
from ..model.errors import InputError, check_choice
from ..model.result import Result
from ..model.simulation import Simulation
from . import abundances, diagrams, end_members, fit, geometry, specimens, studies, sweeps
from .theme import Figure

if TYPE_CHECKING:
    import plotly.graph_objects as go

Views = dict[str, Callable[[], Figure]]


def plot(
    subject: Any,
    view: str | None = None,
    *,
    truth: Simulation | None = None,
    phi: bool = False,
    specimen: str | None = None,
) -> "go.Figure":
    """A Plotly figure of data, a result, a suggestion of K, or a study's table.

    docs/api.md lists each subject's views; the first is the default. "plane" and "history" also
    take a list of results. `truth` adds a simulation's truth, and `phi` puts sizes in φ.
    """
    import plotly.graph_objects as go

    available = views(subject, truth, phi, specimen)
    check_choice("view", view := view or next(iter(available)), available)
    # Older Plotly releases lack a few of the finer settings.
    figure = go.Figure(available[view](), skip_invalid=True)
    return figure.update_layout(template="none", paper_bgcolor="white")


def views(
    subject: Any, truth: Simulation | None = None, phi: bool = False, specimen: str | None = None
) -> Views:
    if isinstance(subject, Suggestion):
        return {name: partial(studies.by_k, subject, name) for name in studies.BY_K}
    if isinstance(subject, pd.DataFrame) and "stop_reason" in subject:
        measures = [name for name in ("MAEM", "misfit", "distance") if name in subject]
        return {name: partial(studies.parameter_map, subject, name) for name in measures}
    if isinstance(subject, pd.DataFrame) and "MAEM" in subject:
        return {"MAEM": partial(studies.errors, subject)}
    if isinstance(subject, list) and subject and all(isinstance(item, Result) for item in subject):
        return _comparisons(subject, truth)
    result = subject if isinstance(subject, Result) else None
    data = subject.data if isinstance(subject, Result | Simulation) else as_dataset(subject)
    if specimen is not None and specimen not in data.names:
        raise InputError(f"No specimen is named {specimen!r}. See data.names.")
    picked = None if specimen is None else data.names.index(specimen)
    of_data = _of_data(data, result, phi, picked)
    return _of_result(result, truth, phi, picked) | of_data if result else of_data


def _of_data(data: Dataset, result: Result | None, phi: bool, picked: int | None) -> Views:
    found: Views = {
        "distributions": lambda: specimens.distributions(data, phi=phi, specimen=picked),
        "cumulative": lambda: specimens.cumulative(data, phi=phi, specimen=picked),
        "heat_map": lambda: specimens.heat_map(data, phi=phi),
    }
    if data.has_sizes:
        found["ternary"] = lambda: diagrams.ternary(data, result)
        found["cm"] = lambda: diagrams.cm(data, result)
    return found


def _of_result(result: Result, truth: Simulation | None, phi: bool, picked: int | None) -> Views:
    def curves() -> Figure:
        ranges = bounds(result) if shows_bounds(result, truth) else None
        return end_members.end_members(result, truth=truth, ranges=ranges, phi=phi)

    found: Views = {
        "end_members": curves,
        "abundances": lambda: abundances.abundances(result),
        "abundance_bounds": lambda: abundances.abundance_bounds(result, bounds(result)),
        "specimen": lambda: fit.specimen_fit(result, picked or 0, phi=phi),
        "misfit": lambda: fit.angular_misfit(result, picked),
        "residuals": lambda: fit.residuals(result, phi=phi),
    }
    if truth:
        found["against_truth"] = lambda: abundances.against_truth(result, truth)
    return found | _comparisons([result], truth)


def _comparisons(results: list[Result], truth: Simulation | None) -> Views:
    found: Views = {"plane": lambda: geometry.plane(results, truth)}
    if swept := [result for result in results if result.snapshots]:
        found["history"] = lambda: sweeps.history(swept, truth)
    return found


def shows_bounds(result: Result, truth: Simulation | None) -> bool:
    """The paper's figures compare its two methods with the truth alone."""
    return result.settings["method"] != "known" and not (truth and result.snapshots)
