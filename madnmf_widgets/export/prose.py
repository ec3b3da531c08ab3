"""A result in words and small tables."""

import pandas as pd

from ..model.display import html_list as html_list  # until the panels import it from there
from ..model.display import html_table as html_table
from ..model.methods import STOP_REASONS
from ..model.result import Result
from ..version import __version__

_PARAMETRIC = "least-squares fitting of {} end members"
_METHODS = {
    "auto": (
        "the automatic method, which chooses among the simplices that fit equally well by a mixing "
        "model for the abundances and a soft preference for single-peaked, non-negative end members"
    ),
    "mad": "maximum-distance NMF (MAD-NMF; Qi, Chen and van der Heijden)",
    "analysize": "the minimum-distance factorisation of AnalySize (Paterson and Heslop, 2015)",
    "lognormal": _PARAMETRIC.format("lognormal"),
    "weibull": _PARAMETRIC.format("Weibull"),
    "general_weibull": _PARAMETRIC.format("general Weibull"),
    "sgg": _PARAMETRIC.format("skewed generalised Gaussian"),
    "known": "end members given in advance",
}
_HEADINGS = {
    "D10": "D10 (µm)",
    "D50": "D50 (µm)",
    "D90": "D90 (µm)",
    "mode_1_um": "Mode (µm)",
    "fw_mean_phi": "Mean (φ)",
    "fw_sorting_phi": "Sorting (φ)",
    "fw_skewness_phi": "Skewness",
    "fw_kurtosis": "Kurtosis",
    "clay_percent": "Clay (%)",
    "silt_percent": "Silt (%)",
    "sand_percent": "Sand (%)",
    "gravel_percent": "Gravel (%)",
    "sortable_silt_mean_um": "Sortable silt (µm)",
    "texture": "Texture",
    "sorting_class": "Sorting",
}


def methods_paragraph(result: Result) -> str:
    data, settings = result.data, result.settings
    span = f" from {data.edges[0]:.3g} to {data.edges[-1]:.5g} µm" if data.has_sizes else ""
    sentences = [
        f"{len(data):,} grain-size distributions in {len(data.sizes)} classes{span} were unmixed "
        f"into {settings['k']} end members with madnmf-widgets {__version__}, using "
        f"{_METHODS[settings['method']]}."
    ]
    if "lam" in settings:
        sentences.append(
            f"It started from SISAL, with λ = {settings['lam']:g}, α = {settings['alpha']:g}, the "
            f"“{settings['stop']}” stopping rule and at most {settings['max_iter']:,} sweeps. "
            f"{stop_sentence(result)}"
        )
    if result.outliers:
        sentences.append(
            f"Outliers ({len(result.outliers)}) were left out of the end members' fit."
        )
    sentences.append(
        "Abundances are fully constrained least-squares estimates. The model has "
        f"R² = {result.r2:.4f} and a mean angular misfit of {result.fit['angle'].mean():.2f}°."
    )
    return " ".join(sentences)


def stop_sentence(result: Result) -> str:
    return f"Stopped at sweep {len(result.history) - 1:,}: {STOP_REASONS[result.stop_reason]}."


def main_statistics(table: pd.DataFrame) -> pd.DataFrame:
    """The columns of `statistics` that fit across a page."""
    return table[list(_HEADINGS)].rename(columns=_HEADINGS)
