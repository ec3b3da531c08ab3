"""A result in sentences and small tables, as the page, the report and the command share them."""

import re
from math import ceil, isnan

import pandas as pd

from ..analysis.choosing import Suggestion, suggest_k
from ..analysis.correlating import INTERVAL
from ..analysis.record import AS_MASS, FLUX_BOUNDS, known_rate
from ..analysis.uncertainty import bounds
from ..model.bounds import at_least, size_range
from ..model.dataset import classes_of
from ..model.errors import InputError, joined
from ..model.limits import LIMITS
from ..model.methods import STOP_REASONS
from ..model.proxies import AT_ZERO
from ..model.result import Result
from ..solver.rows import angles

CORRELATION_KEY = f"Pearson's r, with a star where its interval leaves out zero. {INTERVAL}"
_JOINED = re.compile("Joined (.*? by (?:name|depth|age)):")  # how `Dataset.join` starts its note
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


def title_of(result: Result) -> str:
    source = result.data.reading.get("files", [])
    return "End-member analysis" + (f" of {source[0]}" if len(source) == 1 else "")


def k_sentence(result: Result, suggestion: Suggestion) -> str:
    k, plausible = len(result.end_members), joined(suggestion.plausible, "or")
    against = "" if k in suggestion.plausible else f", but {k} was used"
    return f"The data make K = {plausible} plausible{against}."


def proxy_sentences(result: Result) -> list[str]:
    """What each proxy is, and how zeros were treated if there were any."""
    names, A = list(result.end_members.index), result.abundances.to_numpy()
    proxies = result.proxy_definitions
    sentences = [f"The proxy {p.name} is {p.formula(names)}." for p in proxies if p.name]
    return [*sentences, AT_ZERO] if any(p.floored(A).any() for p in proxies) else sentences


def record_sentences(result: Result) -> list[str]:
    """Which tables were joined, and how any fluxes were made."""
    data, sentences = result.data, []
    if joins := [found[1] for note in data.notes if (found := _JOINED.match(note))]:
        sentences.append(f"To the specimens we joined {joined(dict.fromkeys(joins))}.")
    if not all(join.endswith("name") for join in joins):
        sentences.append(
            "Sparse series were interpolated linearly, dense ones were averaged over each "
            "specimen's interval, and none was extrapolated."
        )
    if rate := known_rate(data):
        unit = f", in {rate.unit}," if rate.unit else ""
        sentences.append(
            f"An end member's flux{unit} is its abundance times the mass accumulation rate, which "
            f"is {rate.method}."
        )
        sentences += [*rate.notes, AS_MASS, FLUX_BOUNDS]
    return sentences


def fixed_fit(result: Result) -> tuple[float, float]:
    """The R² and mean angular misfit of abundances × end members, which a reader can rebuild."""
    measured, product = result.data.values, (result.abundances @ result.end_members).to_numpy()
    return result.fixed_r2, float(angles(measured, product).mean())


def fit_in_words(result: Result) -> str:
    words = f"R² = {result.r2:.4f} and a mean angular misfit of {result.fit['angle'].mean():.2f}°"
    if result.varying is None:
        return words
    alone = "abundances × end members alone give R² = {:.4f} and {:.2f}°".format(*fixed_fit(result))
    return f"{words}, with the sources as they vary; {alone}"


def verdict_table(result: Result) -> pd.DataFrame:
    """The verdicts as a reader takes them in, each rounded to the cautious side."""
    verdicts = bounds(result).verdicts
    table = pd.DataFrame(index=verdicts.index)
    if result.data.has_sizes:
        table["Mode"] = classes_of(result.data).modes(result.end_members.to_numpy())
        limits = zip(verdicts["mode_lower"], verdicts["mode_upper"], strict=True)
        table["Its bounds"] = [size_range(low, high) if low < high else "" for low, high in limits]
    table["Ups and downs"] = [at_least(trend) for trend in verdicts["trend"]]
    shares = zip(result.abundances.mean(), verdicts["level"], strict=True)
    table["Mean abundance"] = [
        f"{100 * mean:.0f} ± {max(ceil(100 * off), 1)}%" for mean, off in shares
    ]
    return table


def correlation_table(table: pd.DataFrame) -> pd.DataFrame:
    """`correlations` as a grid of r and its interval, with a star where that leaves out zero."""

    def cell(r: float, lower: float, upper: float) -> str:
        interval = f" ({lower:z.2f} to {upper:z.2f}){' *' * (lower * upper > 0)}"
        return "" if isnan(r) else f"{r:z.2f}" + interval * (not isnan(lower))

    grid: dict[str, dict[str, str]] = {}
    for *row, other, r, lower, upper in table.drop(columns="levels").reset_index().to_numpy():
        grid.setdefault(": ".join(row), {})[other] = cell(r, lower, upper).replace("-", "−")
    return pd.DataFrame(list(grid.values()), list(grid))


def stop_sentence(result: Result) -> str:
    return f"Stopped at sweep {len(result.history) - 1:,}: {STOP_REASONS[result.stop_reason]}."


def main_statistics(table: pd.DataFrame) -> pd.DataFrame:
    """The columns of `statistics` that fit across a page."""
    hidden = ["clay_percent", "silt_percent"] if table["clay_percent"].isna().all() else []
    if table["clay_percent"].notna().all():
        hidden = ["mud_percent"]
    return table[list(_HEADINGS)].drop(columns=hidden).rename(columns=_HEADINGS)
