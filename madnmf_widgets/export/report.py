"""A report in one HTML file that opens with no network."""

from html import escape
from importlib.resources import files
from string import Template

from ..analysis.uncertainty import bounds
from ..figures.browser import drawing_js, plotly_path
from ..figures.catalogue import views
from ..figures.theme import to_json
from ..model.display import html_list, html_table
from ..model.grain_statistics import statistics
from ..model.result import Result
from .prose import main_statistics, methods_paragraph

_VIEWS = (
    *("end_members", "abundances", "abundance_bounds", "plane", "misfit", "residuals"),
    *("ternary", "cm", "history"),
)


def report_bytes(result: Result) -> bytes:
    available = views(result)
    figures = ",".join(to_json(available[name]()) for name in _VIEWS if name in available)
    tables = [main_statistics(statistics(result))] if result.data.has_sizes else []
    if result.parameters is not None:
        tables.append(result.parameters)
    page = Template((files(__package__) / "report.html").read_text(encoding="utf-8"))
    return page.substitute(
        certainty=escape(bounds(result).summary),
        warnings=html_list(result.warnings),
        methods=escape(methods_paragraph(result)),
        tables="<br>".join(map(html_table, tables)),
        notes=html_list(result.data.notes or ["The data were used as given."]),
        plotly=plotly_path().read_text(encoding="utf-8"),
        drawing=drawing_js(),
        figures=f"[{figures}]".replace("<", "\\u003c"),  # so that no name can end the script
    ).encode()
