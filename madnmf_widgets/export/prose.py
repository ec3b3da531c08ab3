"""A result in words and small tables."""

import pandas as pd

from ..analysis.choosing import Suggestion, suggest_k
from ..analysis.refits import DOUBTS, REPEATS
from ..analysis.uncertainty import bounds
from ..model.columns import group_labels
from ..model.dataset import classes_of
from ..model.errors import InputError, counted
from ..model.limits import LIMITS
from ..model.methods import STOP_REASONS
from ..model.proxies import AT_ZERO
from ..model.result import Result

_PARAMETRIC = "least-squares fitting of {}"
_METHODS = {
    "auto": (
        "the automatic method, which takes the most plausible simplex under a model in which "
        "abundances follow a Dirichlet distribution, each source varies between specimens, and end "
        "members are non-negative, with a soft preference for single peaks"
    ),
    "mad": "maximum-distance NMF (MAD-NMF; Qi, Chen and van der Heijden)",
    "analysize": "the minimum-distance factorisation of AnalySize (Paterson and Heslop, 2015)",
    "lognormal": _PARAMETRIC.format("lognormal end members"),
    "weibull": _PARAMETRIC.format("Weibull end members, in linear size"),
    "general_weibull": _PARAMETRIC.format("general Weibull end members, in linear size"),
    "log_weibull": _PARAMETRIC.format("Weibull end members in log size, with a location"),
    "sgg": _PARAMETRIC.format("skewed generalised Gaussian end members"),
    "known": "end members given in advance",
}
# Where an earlier release worked otherwise, what it saved is described as it was made.
_EARLIER_METHODS = {
    ("1.0.0", "auto"): (
        "the automatic method, which chooses among the simplices that fit equally well by a mixing "
        "model for the abundances and a soft preference for single-peaked, non-negative end members"
    ),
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
    "mud_percent": "Mud (%)",
    "sand_percent": "Sand (%)",
    "gravel_percent": "Gravel (%)",
    "sortable_silt_mean_um": "Sortable silt (µm)",
    "texture": "Texture",
    "sorting_class": "Sorting",
}


def suggestion_for(result: Result) -> Suggestion | None:
    """What the data say of K, unless the end members were given or the data can say nothing."""
    if result.settings["method"] == "known":
        return None
    try:
        reach = min(max(10, len(result.end_members) + 1), int(LIMITS["k"][1]))
        return suggest_k(result.data, max_k=reach)
    except InputError:
        return None


def methods_paragraph(result: Result, suggestion: Suggestion | None) -> str:
    """How the result was made and how far it holds, in words that a paper could print."""
    data, settings, method = result.data, result.settings, result.settings["method"]
    span = f" from {classes_of(data).span()}" if data.has_sizes else ""
    if data.group:
        groups = counted(group_labels(data.metadata[data.group]).nunique(), "group")
        span += f", in {groups} ({data.group}),"
    sentences = [
        f"{len(data):,} grain-size distributions in {len(data.sizes)} classes{span} were unmixed "
        f"{'together ' if data.group else ''}into {settings['k']} end members with madnmf-widgets "
        f"{result.release}, using "
        f"{_EARLIER_METHODS.get((result.release, method), _METHODS[method])}."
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
    if suggestion:
        sentences.append(k_sentence(result, suggestion))
    sentences += [_bounds_sentence(result), *proxy_sentences(result)]
    # The outliers are counted above, and a paper would not name them here.
    sentences += [warning for warning in result.warnings if "outlier" not in warning]
    return " ".join(sentences)


def k_sentence(result: Result, suggestion: Suggestion) -> str:
    k, (*others, last) = len(result.end_members), suggestion.plausible
    plausible = f"{', '.join(map(str, others))} or {last}" if others else last
    against = "" if k in suggestion.plausible else f", but {k} was used"
    return f"The data make K = {plausible} plausible{against}."


def proxy_sentences(result: Result) -> list[str]:
    """What each proxy is, and how zeros were treated if there were any."""
    names, A = list(result.end_members.index), result.abundances.to_numpy()
    proxies = result.proxy_definitions
    sentences = [f"The proxy {p.name} is {p.formula(names)}." for p in proxies if p.name]
    return [*sentences, AT_ZERO] if any(p.floored(A).any() for p in proxies) else sentences


def _bounds_sentence(result: Result) -> str:
    if result.settings["method"] == "known":
        return "The abundances' bounds reflect misfit alone, and are not confidence intervals."
    stability = bounds(result).stability
    if stability.isna().all():  # saved by a release that did not resample
        return (
            "Bounds are the range of answers that fit about equally well with this K, and are not "
            "confidence intervals."
        )
    moves = ", ".join(f"{degrees:.1f}° ({name})" for name, degrees in stability.items())
    return (
        f"Bounds come from {REPEATS + DOUBTS} refits of the automatic method to resampled "
        "specimens, half of them under varied assumptions, and from the scatter of each specimen. "
        "Groups, replicates and similar neighbours were resampled together. The bounds take K as "
        "right, and are not confidence intervals. On resampling, the end members move by "
        f"{moves}."
    )


def stop_sentence(result: Result) -> str:
    return f"Stopped at sweep {len(result.history) - 1:,}: {STOP_REASONS[result.stop_reason]}."


def main_statistics(table: pd.DataFrame) -> pd.DataFrame:
    """The columns of `statistics` that fit across a page."""
    hidden = ["clay_percent", "silt_percent"] if table["clay_percent"].isna().all() else []
    if table["clay_percent"].notna().all():
        hidden = ["mud_percent"]
    return table[list(_HEADINGS)].drop(columns=hidden).rename(columns=_HEADINGS)
