"""`plot`: a figure of the catalogue, for a script or a notebook."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..analysis.known import Sources, known_sources
from ..analysis.uncertainty import bounds
from ..model.errors import InputError, check_choice, check_count
from ..model.result import Result
from ..model.simulation import Simulation
from .catalogue import declared, views
from .end_members import shows_bounds
from .logs import Groups
from .summary import fit_by_k
from .theme import standalone, take_caption

if TYPE_CHECKING:
    import plotly.graph_objects as go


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
    series: str | Sequence[str] | None = None,
    columns: int | None = None,
    caption: bool = True,
) -> "go.Figure":
    """A Plotly figure of data, a result, a suggestion of K, or a study's table.

    Parameters
    ----------
    subject
        What to draw. The views "end_members", "plane", "history" and "choices" also take a list of
        results, and "paired" takes two, or the table from `compare`.
    view
        Of data: "distributions", "cumulative", "heat_map", "ternary" or "cm". Of a result, also
        "end_members", "abundances", "abundance_bounds", "summary", "map", "proxy", "comparison",
        "modes", "fluxes", "record", "specimen", "misfit", "residuals" or "plane". Of a suggestion,
        "choices" sets the plausible K against each other. The first is the default, and docs/api.md
        lists the rest.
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
    series
        What "record" draws side by side: end members, fluxes such as "EM1 flux", proxies and
        metadata columns. By default, the fluxes or abundances and the first few joined series.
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
    options: dict[str, Any] = {"truth": truth, "phi": phi, "specimen": specimen}
    options |= {"by": by, "groups": groups, "face": face, "series": series}
    possible, offered = declared(subject), views(subject, **options)
    view = view or next(iter(offered))
    if view in list(possible) and view not in offered:
        raise InputError(possible[view].needs)
    check_choice("view", view, offered)
    chosen = possible[view]
    if sources is not None:
        if "sources" not in chosen.heeds:
            raise InputError(f'sources are drawn over a result\'s "end_members", not {view!r}.')
        options["sources"] = known_sources(subject.data, sources)
    if "bounds" in chosen.heeds:
        if not isinstance(subject, Result):
            options["bounds"] = [bounds(result) for result in subject]
        elif view != "end_members" or shows_bounds(subject, truth):
            options["bounds"] = bounds(subject)
    if "by_k" in chosen.heeds:
        options["by_k"] = fit_by_k(subject)
    chart = views(subject, **options)[view]()
    take_caption(chart, keep_drawn=caption)
    # Older Plotly releases lack a few of the finer settings.
    figure = go.Figure(standalone(chart, columns), skip_invalid=True)
    return figure.update_layout(template="none", paper_bgcolor="white")
