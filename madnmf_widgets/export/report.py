"""A report in one HTML file that opens with no network. It leads with what can be claimed."""

from html import escape
from importlib.resources import files
from string import Template

from ..analysis.choosing import Suggestion
from ..analysis.comparing import Comparison, compare, readable, standard_for
from ..analysis.correlating import correlations
from ..analysis.record import evidence
from ..analysis.uncertainty import bounds
from ..analysis.unmixing import unmix
from ..figures.browser import module_url, plotly_path
from ..figures.catalogue import views
from ..figures.choices import choices
from ..figures.logs import logs
from ..figures.summary import fit_by_k
from ..figures.theme import Figure, to_json
from ..model.display import html_list, html_table
from ..model.errors import InputError
from ..model.grain_statistics import statistics
from ..model.result import Result
from .methods import methods_paragraph, references
from .prose import (
    CORRELATION_KEY,
    correlation_table,
    main_statistics,
    suggestion_for,
    title_of,
    verdict_table,
)

# The figures of each section, where the result offers them.
_SECTIONS = {
    "claims": ("summary",),
    "end_members": ("ternary", "cm"),
    "abundances": ("abundance_bounds", "modes", "proxy", "map", "comparison", "plane"),
    "record": ("fluxes", "record"),
    "fit": ("choices", "misfit", "residuals", "history"),
}
_HALF_WIDTH = ("ternary", "cm", "comparison", "plane", "misfit", "residuals", "history")


def report_bytes(result: Result, comparison: Comparison | None = None) -> bytes:
    """Without a `comparison`, the result is compared with the field's standard method."""
    data, found, suggestion = result.data, bounds(result), suggestion_for(result)
    paragraph, figures = methods_paragraph(result, suggestion), _figures(result, suggestion)
    comparison = _standard_comparison(result) if comparison is None else comparison
    placed = [
        (section, figures[name], name not in _HALF_WIDTH)
        for section, names in _SECTIONS.items()
        for name in names
        if name in figures
    ]
    placed += [("claims", _beside_rival(result, rival), True) for rival in found.rivals]
    if comparison is not None:
        placed.append(("comparison", views(comparison)["paired"](), True))
    drawn = ",".join(f'["{where}",{to_json(chart)},{wide:d}]' for where, chart, wide in placed)
    page = Template((files(__package__) / "report.html").read_text(encoding="utf-8"))
    return page.substitute(
        title=escape(title_of(result)),
        doubts=html_list(f"The reading is in doubt. {doubt}" for doubt in data.doubts),
        claims=escape(found.summary),
        warnings=html_list(warning for warning in result.warnings if warning not in found.summary),
        methods=escape(paragraph),
        references=html_list(references(paragraph)),
        statistics=_statistics(result),
        correlations=_correlations(result),
        comparison="" if comparison is None else _comparison(comparison),
        notes=html_list(data.notes or ["The data were used as given."]),
        plotly=plotly_path().read_text(encoding="utf-8"),
        drawing=module_url("figures/drawing.js"),
        figures=f"[{drawn}]".replace("<", "\\u003c"),  # so that no name can end the script
    ).encode()


def _figures(result: Result, suggestion: Suggestion | None) -> dict[str, Figure]:
    wanted = {name for names in _SECTIONS.values() for name in names}
    offered = views(result, bounds=bounds(result), by_k=fit_by_k(result))
    if len(logs(result.data).cores) == 1:
        wanted.remove("abundance_bounds")  # the summary has them
    if "record" in offered and not result.data.group:
        wanted.remove("fluxes")  # and this has those
    figures = {name: draw() for name, draw in offered.items() if name in wanted}
    k = len(result.end_members)
    if suggestion and (others := [other for other in suggestion.plausible if other != k]):
        # Without their bounds, which would take longer than all the rest of the report.
        fits = [result, *(unmix(result.data, other) for other in others)]
        figures["choices"] = choices(fits, suggestion, k)
    return figures


def _beside_rival(result: Result, rival: Result) -> Figure:
    figure = views(compare(result, rival))["paired"]()
    figure["layout"]["title"]["text"] = (
        f"This answer, and its rival (answer {rival.provenance.rank})"
    )
    return figure


def _standard_comparison(result: Result) -> Comparison | None:
    method = result.settings["method"]
    if method == "known":
        return None
    try:
        return compare(result, standard_for(method))
    except InputError:
        return None


def _comparison(table: Comparison) -> str:
    sentence, notes = escape(table.attrs["summary"]), html_list(table.attrs["notes"])
    return f'<p>{sentence}</p><div class="table">{html_table(readable(table))}{notes}</div>'


def _correlations(result: Result) -> str:
    if not evidence(result.data):
        return ""
    return f"{html_table(correlation_table(correlations(result)))}<p>{escape(CORRELATION_KEY)}</p>"


def _statistics(result: Result) -> str:
    """The end members' mean abundances, their grain-size statistics, and any parameters."""
    shares = verdict_table(result)[["Mean abundance"]]
    tables = "" if result.parameters is None else html_table(result.parameters)
    if not result.data.has_sizes:
        return html_table(shares) + tables
    measures = statistics(result)
    caption = " ".join(["Mean to kurtosis are Folk and Ward's (1957).", *measures.attrs["notes"]])
    return f"{html_table(shares.join(main_statistics(measures)))}<p>{escape(caption)}</p>{tables}"
