"""`plot`: every figure by name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..analysis.choosing import Suggestion
from ..analysis.known import Sources, known_sources
from ..analysis.proxies import proxy_bounds
from ..analysis.uncertainty import bounds
from ..analysis.unmixing import unmix
from ..model.convert import as_dataset
from ..model.dataset import Dataset
from ..model.errors import InputError, check_choice, check_count
from ..model.positions import find_positions
from ..model.result import Result
from ..model.simulation import Simulation
from . import abundances, diagrams, end_members, fit, geometry, specimens, studies, sweeps
from .choices import choices, compared_ks
from .comparison import comparison
from .logs import Groups
from .maps import abundance_map
from .size_axis import SizeAxis
from .summary import fit_by_k, summary
from .theme import Figure, standalone, take_caption

if TYPE_CHECKING:
    import plotly.graph_objects as go

Views = dict[str, Callable[[], Figure]]


# What a result lacks, when it does not offer one of these views.
_NEEDS = {
    "map": "A map needs metadata columns of latitude and longitude, or easting and northing.",
    "proxy": 'This result has no proxy. Add one, such as result.with_proxy("EM2", "EM1").',
    "modes": "Only sources that vary have a mode in each specimen. Unmix with vary=True.",
    "comparison": 'Name the metadata column to compare by, such as by="Formation".',
}
_WITH_BOUNDS = ("abundance_bounds", "proxy", "summary")


class _Options(NamedTuple):
    truth: Simulation | None
    phi: bool
    picked: int | None
    by: str | None
    groups: Groups
    face: Sequence[str] | None


def plot(
    subject: Any,
    view: str | None = None,
    *,
    truth: Simulation | None = None,
    phi: bool = False,
    specimen: str | None = None,
    by: str | None = None,
    groups: Groups = None,
    face: Sequence[str] | None = None,
    sources: Sources | None = None,
    columns: int | None = None,
    caption: bool = True,
) -> "go.Figure":
    """A Plotly figure of data, a result, a suggestion of K, or a study's table.

    Parameters
    ----------
    subject
        What to draw. The views "plane", "history" and "choices" also take a list of results.
    view
        Of data: "distributions", "cumulative", "heat_map", "ternary" or "cm". Of a result, also
        "end_members", "abundances", "abundance_bounds", "summary", "map", "proxy", "comparison",
        "modes", "specimen", "misfit", "residuals" or "plane". Of a suggestion, "choices" sets the
        plausible K against each other. The first is the default, and docs/api.md lists the rest.
    truth
        A simulation, whose true end members and abundances are added.
    phi
        Put sizes in φ, not µm.
    specimen
        The name of the specimen to show or mark.
    by
        A metadata column. It colours "ternary", "cm" and "plane", and "comparison" compares its
        values.
    groups
        The cores to draw side by side, in figures that run down a core. By default they are all
        drawn or, if there are many, the largest.
    face
        Three end members, whose triangle "plane" shows. Beyond four, it shows the first three.
    sources
        Known sources to draw over "end_members", in any form that `unmix` takes as `end_members`.
    columns
        1 or 2, to lay the figure out for a journal's column of 90 mm or page of 190 mm.
    caption
        Whether to draw the notes under the axes. They are in `layout.meta["caption"]` either way.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> from madnmf_widgets import simulate, unmix
    >>> result = unmix(simulate("core", specimens=30).data, 3).rename({"EM1": "Lake clay"})
    >>> plot(result, "abundances", columns=1).data[0].name  # doctest: +ELLIPSIS
    'Lake clay (...µm)'
    """
    import plotly.graph_objects as go

    if columns is not None:
        check_count("columns", columns, 1, 2)
    offered = partial(views, subject, truth, phi, specimen, by=by, groups=groups, face=face)
    available, by_k = offered(), None
    view = view or next(iter(available))
    if isinstance(subject, Result) and view in list(_NEEDS) and view not in available:
        raise InputError(_NEEDS[view])
    check_choice("view", view, available)
    if isinstance(subject, Result):
        if view in _WITH_BOUNDS or (view == "end_members" and shows_bounds(subject, truth)):
            bounds(subject)
        by_k = fit_by_k(subject) if view == "summary" else None
    if view == "choices":
        for result in subject if isinstance(subject, list) else []:
            bounds(result)
    chart = offered(by_k=by_k)[view]()
    if sources is not None:
        if view != "end_members":
            raise InputError(f'sources are drawn over the view "end_members", not {view!r}.')
        known = known_sources(subject.data, sources)
        end_members.add_sources(chart, SizeAxis(subject.data, phi), known)
    take_caption(chart, keep_drawn=caption)
    chart = standalone(chart, columns)
    # Older Plotly releases lack a few of the finer settings.
    figure = go.Figure(chart, skip_invalid=True)
    return figure.update_layout(template="none", paper_bgcolor="white")


def views(
    subject: Any,
    truth: Simulation | None = None,
    phi: bool = False,
    specimen: str | None = None,
    *,
    by: str | None = None,
    groups: Groups = None,
    face: Sequence[str] | None = None,
    by_k: pd.DataFrame | None = None,
) -> Views:
    """The figures that a subject offers, by name. None of a result's computes anything slow.

    Bounds are drawn if the result already has them, and the fit against K if `by_k` is given.
    """
    if isinstance(subject, Suggestion):
        measures: Views = {name: partial(studies.by_k, subject, name) for name in studies.BY_K}
        return measures | {"choices": partial(_plausible_fits, subject, phi)}
    if isinstance(subject, pd.DataFrame) and "stop_reason" in subject:
        mapped = [name for name in ("MAEM", "misfit", "distance") if name in subject]
        return {name: partial(studies.parameter_map, subject, name) for name in mapped}
    if isinstance(subject, pd.DataFrame) and "MAEM" in subject:
        return {"MAEM": partial(studies.errors, subject)}
    if isinstance(subject, list) and subject and all(isinstance(item, Result) for item in subject):
        rows: Views = {"choices": partial(choices, subject, phi=phi)}
        return _comparisons(subject, truth, by, face) | rows
    result = subject if isinstance(subject, Result) else None
    data = subject.data if isinstance(subject, Result | Simulation) else as_dataset(subject)
    if specimen is not None and specimen not in data.names:
        raise InputError(f"No specimen is named {specimen!r}. See data.names.")
    picked = None if specimen is None else data.names.index(specimen)
    options = _Options(truth, phi, picked, by, groups, face)
    of_data = _of_data(data, result, options)
    return _of_result(result, options, by_k) | of_data if result else of_data


def _of_data(data: Dataset, result: Result | None, options: _Options) -> Views:
    _, phi, picked, by, groups, _ = options
    found: Views = {
        "distributions": lambda: specimens.distributions(data, phi=phi, specimen=picked),
        "cumulative": lambda: specimens.cumulative(data, phi=phi, specimen=picked),
        "heat_map": lambda: specimens.heat_map(data, phi=phi, groups=groups),
    }
    if data.has_sizes:
        found["ternary"] = lambda: diagrams.ternary(data, result, by=by)
        found["cm"] = lambda: diagrams.cm(data, result, by=by)
    return found


def _of_result(result: Result, options: _Options, by_k: pd.DataFrame | None) -> Views:
    truth, phi, picked, by, groups, face = options

    def curves() -> Figure:
        shaded = result.known_bounds if shows_bounds(result, truth) else None
        return end_members.end_members(result, truth=truth, bounds=shaded, phi=phi)

    found: Views = {
        "end_members": curves,
        "abundances": lambda: abundances.abundances(result, groups=groups),
        "abundance_bounds": lambda: abundances.abundance_bounds(
            result, result.known_bounds, groups=groups
        ),
        "summary": lambda: summary(result, result.known_bounds, by_k, phi=phi, groups=groups),
        "specimen": lambda: fit.specimen_fit(result, picked or 0, phi=phi),
        "misfit": lambda: fit.angular_misfit(result, picked, groups=groups),
        "residuals": lambda: fit.residuals(result, phi=phi, groups=groups),
    }
    if positions := find_positions(result.data.metadata):
        found["map"] = partial(abundance_map, result, positions)
    if (modes := result.modes) is not None:
        found["modes"] = partial(abundances.modes, result, modes, phi=phi, groups=groups)
    if result.proxy_definitions:
        found["proxy"] = lambda: abundances.proxies(
            result, proxy_bounds(result) if result.known_bounds else None, groups=groups
        )
    if compared := by or result.data.group:
        found["comparison"] = partial(comparison, result, compared)
    if truth:
        found["against_truth"] = lambda: abundances.against_truth(result, truth)
    return found | _comparisons([result], truth, by, face)


def _comparisons(
    results: list[Result], truth: Simulation | None, by: str | None, face: Sequence[str] | None
) -> Views:
    found: Views = {"plane": lambda: geometry.plane(results, truth, by=by, face=face)}
    if geometry.is_solid(results, truth):
        found["tetrahedron"] = lambda: geometry.tetrahedron(results, truth, by=by)
    if swept := [result for result in results if result.snapshots]:
        found["history"] = lambda: sweeps.history(swept, truth)
    return found


def _plausible_fits(suggestion: Suggestion, phi: bool) -> Figure:
    results = [unmix(suggestion._data, k) for k in compared_ks(suggestion)]
    for result in results:
        bounds(result)
    return choices(results, suggestion, phi=phi)


def shows_bounds(result: Result, truth: Simulation | None) -> bool:
    """The paper's figures compare its two methods with the truth alone."""
    return result.settings["method"] != "known" and not (truth and result.snapshots)
