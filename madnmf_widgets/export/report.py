"""A report in one HTML file that opens with no network. It leads with what can be claimed."""

from html import escape
from importlib.resources import files
from string import Template

import pandas as pd

from ..analysis.choosing import Suggestion
from ..analysis.uncertainty import bounds
from ..analysis.unmixing import unmix
from ..figures.browser import module_url, plotly_path
from ..figures.catalogue import views
from ..figures.choices import choices
from ..figures.fit import worst_first
from ..figures.summary import fit_by_k
from ..figures.theme import Figure, to_json
from ..model.display import html_list, html_table
from ..model.grain_statistics import statistics
from ..model.result import Result
from .methods import methods_paragraph, references
from .prose import k_sentence, main_statistics, suggestion_for, verdict_table

# The figures of each section, where the result offers them.
_SECTIONS = {
    "claims": ("summary",),
    "end_members": ("end_members", "ternary", "cm"),
    "abundances": ("abundance_bounds", "modes", "proxy", "map", "comparison", "plane"),
    "fit": ("choices", "misfit", "residuals", "history"),
}
_HALF_WIDTH = ("ternary", "cm", "comparison", "plane", "misfit", "residuals", "history")


def report_bytes(result: Result) -> bytes:
    data, suggestion = result.data, suggestion_for(result)
    claims, paragraph = bounds(result).summary, methods_paragraph(result, suggestion)
    figures = _figures(result, suggestion)
    placed = ",".join(
        f'["{section}",{to_json(figures[name])},{int(name not in _HALF_WIDTH)}]'
        for section, names in _SECTIONS.items()
        for name in names
        if name in figures
    )
    source = data.reading.get("files", [])
    page = Template((files(__package__) / "report.html").read_text(encoding="utf-8"))
    return page.substitute(
        title=escape("End-member analysis" + (f" of {source[0]}" if len(source) == 1 else "")),
        doubts=html_list(f"The reading is in doubt. {doubt}" for doubt in data.doubts),
        claims=escape(claims),
        verdicts=html_table(verdict_table(result)),
        warnings=html_list(result.warnings),
        methods=escape(paragraph),
        references=html_list(references(paragraph)),
        statistics=_statistics(result),
        choice=escape(k_sentence(result, suggestion)) if suggestion else "",
        worst=html_table(_worst(result)),
        notes=html_list(data.notes or ["The data were used as given."]),
        plotly=plotly_path().read_text(encoding="utf-8"),
        drawing=module_url("figures/drawing.js"),
        figures=f"[{placed}]".replace("<", "\\u003c"),  # so that no name can end the script
    ).encode()


def _figures(result: Result, suggestion: Suggestion | None) -> dict[str, Figure]:
    wanted = {name for names in _SECTIONS.values() for name in names}
    offered = views(result, by_k=fit_by_k(result))
    figures = {name: draw() for name, draw in offered.items() if name in wanted}
    k = len(result.end_members)
    if suggestion and (others := [other for other in suggestion.plausible if other != k]):
        # Without their bounds, which would take longer than all the rest of the report.
        fits = [result, *(unmix(result.data, other) for other in others)]
        figures["choices"] = choices(fits, suggestion, k)
    return figures


def _statistics(result: Result) -> str:
    """The end members' grain-size statistics, and any parameters."""
    tables = "" if result.parameters is None else html_table(result.parameters)
    if not result.data.has_sizes:
        return tables
    measures = statistics(result)
    caption = " ".join(["Mean to kurtosis are Folk and Ward's (1957).", *measures.attrs["notes"]])
    return f"{html_table(main_statistics(measures))}<p>{escape(caption)}</p>{tables}"


def _worst(result: Result) -> pd.DataFrame:
    fit = result.fit.iloc[worst_first(result)]
    flags = ["yes" if flagged else "" for flagged in fit["outlier"]]
    return pd.DataFrame({"Misfit (°)": fit["angle"], "R²": fit["r2"], "Flagged": flags})
