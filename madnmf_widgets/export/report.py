"""A report in one HTML file that opens with no network."""

from html import escape
from importlib.resources import files
from string import Template

from ..analysis.uncertainty import bounds
from ..figures.browser import drawing_js, plotly_path
from ..figures.catalogue import views
from ..figures.summary import fit_by_k
from ..figures.theme import to_json
from ..model.display import html_list, html_table
from ..model.grain_statistics import statistics
from ..model.result import Result
from .methods import methods_paragraph, references
from .prose import k_sentence, main_statistics, suggestion_for

_WIDE = ("summary", "end_members", "abundance_bounds", "proxy", "map")
_VIEWS = (*_WIDE, "comparison", "plane", "misfit", "residuals", "ternary", "cm", "history")


def report_bytes(result: Result) -> bytes:
    suggestion = suggestion_for(result)
    findings = [bounds(result).summary, *([k_sentence(result, suggestion)] if suggestion else [])]
    available = views(result, by_k=fit_by_k(result))
    figures = ",".join(
        f"[{to_json(available[name]())},{int(name in _WIDE)}]"
        for name in _VIEWS
        if name in available
    )
    paragraph = methods_paragraph(result, suggestion)
    page = Template((files(__package__) / "report.html").read_text(encoding="utf-8"))
    return page.substitute(
        findings=escape(" ".join(findings)),
        warnings=html_list(result.warnings),
        doubts=html_list(f"The reading is in doubt. {doubt}" for doubt in result.data.doubts),
        methods=escape(paragraph),
        references=html_list(references(paragraph)),
        tables=_tables(result),
        notes=html_list(result.data.notes or ["The data were used as given."]),
        plotly=plotly_path().read_text(encoding="utf-8"),
        drawing=drawing_js(),
        figures=f"[{figures}]".replace("<", "\\u003c"),  # so that no name can end the script
    ).encode()


def _tables(result: Result) -> str:
    own = (100 * result.abundances.mean()).to_frame("Mean abundance (%)")
    if result.settings["method"] != "known" and bounds(result).stability.notna().any():
        own["Moves on resampling (°)"] = bounds(result).stability
    if result.parameters is not None:
        own = own.join(result.parameters)
    if not result.data.has_sizes:
        return html_table(own)
    measures = statistics(result)
    caption = " ".join(["Mean to kurtosis are Folk and Ward's (1957).", *measures.attrs["notes"]])
    return f"{html_table(own)}{html_table(main_statistics(measures))}<p>{escape(caption)}</p>"
