"""What each saved table and column holds, for a reader who has nothing but the files."""

import re
from typing import NamedTuple

import pandas as pd

from ..analysis.correlating import INTERVAL
from ..analysis.record import AS_MASS, FLUX_BOUNDS, known_rate
from ..model.joining import joined_columns
from ..model.proxies import AT_ZERO
from ..model.result import Result

TABLES = {
    "End members": "The grain-size distribution of each source. Each column sums to one.",
    "Abundances": "Each end member's share of each specimen. They sum to one.",
    "Verdicts": "What can be claimed. Each claim should hold nine times in ten, if K is right.",
    "Bounds": "The range of end members that the data allow: no confidence interval.",
    "Abundance bounds": "The range of abundances that the data allow: no confidence interval.",
    "Fit": "How well each specimen's fitted values match its data.",
    "Modes": "Where each source peaks in each specimen. Blank where it is under a tenth of it.",
    "Proxies": "Sums and log-ratios of abundances, with their bounds.",
    "Fluxes": f"Each abundance times the mass accumulation rate. {AS_MASS} {FLUX_BOUNDS}",
    "Correlations": f"The result against the other series, within each core. {INTERVAL}",
    "Comparison": "Each end member against its match in the analysis that Settings names.",
    "Rival end members": "Other answers that the data support too, numbered by their support.",
    "Rival abundances": "The abundances that go with the rival end members.",
    "Stability": "How far the end members move when the specimens are resampled.",
    "End member statistics": "Grain-size statistics of the end members.",
    "Statistics": "Grain-size statistics of the specimens. Blank where an open class hides one.",
    "Parameters": "Those of the formula that each end member follows.",
    "History": "The terms of the cost ‖P − AS‖² − λ(1 − 1/K)‖CS‖² + α‖A1 − 1‖², sweep by sweep.",
    "Data": "The specimens as they were unmixed, after any edits. Each row's classes sum to one.",
    "Fitted": (
        "The specimens as modelled. With fixed curves this is abundances × end members. Where the "
        "sources vary, each specimen mixes its own versions of them, and so fits more closely."
    ),
    "Settings": "How the result was made, how well it fits, and every note and warning.",
}
_SHARE = "fraction"
# A column's meaning and unit. In these, the heading starts with an end member's name.
_OF_END_MEMBER = {
    "End members": {"": ("The end member's share in the size class", _SHARE)},
    "Abundances": {"": ("The end member's abundance", _SHARE)},
    "Bounds": {" (lower|upper)": ("A bound of the end member's share in the class", _SHARE)},
    "Abundance bounds": {" (lower|upper)": ("A bound of the end member's abundance", _SHARE)},
    "Modes": {r" mode \(µm\)": ("The size at which the source peaks", "µm")},
    "Fluxes": {
        " flux (lower|upper)": ("A bound of the flux", ""),
        " flux.*": ("The end member's mass accumulation rate", ""),
    },
}
# In these, a pattern stands for the whole heading.
_OF_STATISTICS = {
    r"D\d+": ("The size that this percentage is finer than", "µm"),
    r"D\d+_phi": ("The same sizes. D16_phi is Folk and Ward's φ84", "φ"),
    r"mode_\d_um": ("Peaks of density, tallest first, down to 15% of the tallest", "µm"),
    "arithmetic_.*": ("The mean and standard deviation of size", "µm"),
    "moment_mean_um": ("The geometric mean, by moments", "µm"),
    "moment_.*_geometric": ("Sorting, as a factor of size, and skewness, by moments", ""),
    "moment_(mean|sorting)_phi": ("Mean and sorting, by moments", "φ"),
    "moment_.*": ("Skewness in φ, and kurtosis, by moments", ""),
    "fw_mean_um": ("Folk and Ward's (1957) mean", "µm"),
    "fw_.*_geometric": ("Folk and Ward's sorting, as a factor of size, and skewness", ""),
    "fw_(mean|sorting)_phi": ("Folk and Ward's mean and sorting", "φ"),
    "fw_.*": ("Folk and Ward's skewness in φ, and kurtosis", ""),
    ".*_class": ("Folk and Ward's measures in words", ""),
    "sortable_silt_mean_um": ("The geometric mean from 10 to 63 µm", "µm"),
    "sortable_silt_percent": ("The share of 10 to 63 µm in all below 63 µm", "%"),
    ".*_percent": ("Shares, cut at the clay limit in Settings, 62.5 µm and 2 mm", "%"),
    "texture": ("Folk's (1954) textural class", ""),
}
_OF_TABLE = {
    "Verdicts": {
        "mode": ("The size at which the end member peaks", "µm"),
        "mode_(lower|upper)": ("The true mode lies between these", "µm"),
        "trend": ("The least correlation to expect between its abundances and the true ones", ""),
        "level": ("How far its mean abundance may be off", _SHARE),
        "verdict": ("The same in words", ""),
    },
    "Fit": {
        "r2": ("The squared correlation of data and fitted values", ""),
        "angle": ("The angle between data and fitted values, as vectors", "degrees"),
        "outlier": ("Whether no mixture of the end members comes near the specimen", ""),
    },
    "Fluxes": {"Mass accumulation rate.*": ("That of the whole sediment: {method}", "")},
    "Correlations": {
        "group": ("The core", ""),
        "series": ("An abundance, a flux or a proxy", ""),
        "against": ("The other series", ""),
        "levels": ("How many depths have a value of both", ""),
        "r": ("Pearson's correlation", ""),
        "lower|upper": ("The ends of its 95% interval. Blank under 10 levels", ""),
    },
    "Comparison": {
        "match": ("The other analysis's end member", ""),
        "angle": ("The angle between their curves, as vectors", "degrees"),
        "r": ("The correlation of their abundances", ""),
        "difference": ("The mean absolute difference of their abundances", _SHARE),
        "agree": ("Whether they are close enough to be one source", ""),
    },
    "Rival end members": {r"Answer \d+: .*": ("The end member's share in the size class", _SHARE)},
    "Rival abundances": {r"Answer \d+: .*": ("The end member's abundance", _SHARE)},
    "Stability": {"stability.*": ("The angle by which the end member moves", "degrees")},
    "End member statistics": _OF_STATISTICS,
    "Statistics": _OF_STATISTICS,
    "Parameters": {
        "(median|centre)_um": ("The centre of the curve", "µm"),
        "scale_um": ("Weibull's scale", "µm"),
        "location_um": ("The size at which the curve starts", "µm"),
        "sigma|scale": ("The width of the curve in the natural logarithm of size", ""),
        "shape": ("Weibull's shape", ""),
        "q|p": ("Egli's (2003) parameters of skewness and of squareness", ""),
    },
    "History": {
        "sweep": ("One update of every end member and abundance. 0 is the start", ""),
        "misfit": ("‖P − AS‖², for data P, abundances A and end members S", ""),
        "distance": ("‖CS‖², the end members' summed squared distances from their mean", ""),
        "penalty": ("α‖A1 − 1‖², for abundances that do not sum to one", ""),
        "objective": ("The whole cost", ""),
    },
    "Settings": {"setting": ("What the row states", ""), "value": ("A number or a text", "")},
}
_OF_ANY = {
    "specimen": ("The specimen's name", ""),
    "end_member": ("The end member's name", ""),
    r"(Lower|Upper) size \(µm\)": ("The edges of the size class. 0 and inf are open ends", "µm"),
    r"Centre size \(µm\)": ("The centre of the size class", "µm"),
    "Class number": ("The size class. The data gave no sizes", ""),
    ".* as a number": ("The depth or age, with a range taken at its middle", "as in its heading"),
}
_OF_CLASS = "The share in this size class", _SHARE


class Column(NamedTuple):
    heading: str
    meaning: str  # empty if it is not known
    unit: str


def columns_of(result: Result, title: str, table: pd.DataFrame) -> list[Column]:
    """Each column of one of the result's tables, its index first."""
    headings = [*map(str, table.head(0).reset_index(allow_duplicates=True))]
    patterns = _patterns(result, title)

    def defined(heading: str) -> Column:
        found = (words for pattern, words in patterns.items() if re.fullmatch(pattern, heading))
        return Column(heading, *next(found, ("", "")))

    if title not in ("Data", "Fitted"):
        return [*map(defined, headings)]
    first = len(headings) - len(result.data.sizes)
    amounts = [Column(name, *_OF_CLASS) for name in headings[first:]]
    return [*map(defined, headings[:first]), *amounts]


def grouped(columns: list[Column]) -> list[tuple[list[str], str, str]]:
    """The headings that share a meaning and a unit, with those. Of size classes, the two ends."""
    shared: dict[tuple[str, str], list[str]] = {}
    for heading, meaning, unit in columns:
        shared.setdefault((meaning, unit), []).append(heading)
    return [
        ([names[0], "…", names[-1]] if words == _OF_CLASS and len(names) > 3 else names, *words)
        for words, names in shared.items()
    ]


def definitions_table(result: Result, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The workbook's last sheet."""
    rows = []
    for title, table in tables.items():
        rows.append((title, "(the sheet)", "", TABLES[title]))
        for names, meaning, unit in grouped(columns_of(result, title, table)):
            rows.append((title, ", ".join(names), unit, meaning))
    return pd.DataFrame(rows, columns=["sheet", "columns", "unit", "meaning"]).set_index("sheet")


def _patterns(result: Result, title: str) -> dict[str, tuple[str, str]]:
    """The first that matches a heading defines it."""
    names = "|".join(map(re.escape, result.end_members.index))
    patterns = {f"({names}){end}": words for end, words in _OF_END_MEMBER.get(title, {}).items()}
    patterns |= _OF_TABLE.get(title, {})
    if title == "Fluxes" and (rate := known_rate(result.data)):
        unit = rate.unit or f"that of {rate.columns[0]}"
        patterns = {key: (x.format(method=rate.method), unit) for key, (x, _) in patterns.items()}
    if title == "Proxies":
        for name, proxy in zip(result.proxies, result.proxy_definitions, strict=True):
            own, unit = re.escape(name), "" if proxy.below else _SHARE
            patterns[own] = f"The proxy {proxy.formula(list(result.abundances))}", unit
            patterns[f"{own} (lower|upper)"] = "A bound of the proxy", unit
            patterns[f"{own} at zero"] = f"True where a sum was near zero. {AT_ZERO[:-1]}", ""
    data, joined = result.data, joined_columns(result.data)
    for name in data.metadata:
        origin = "a joined table, as Settings describes" if name in joined else "the data's file"
        role = {data.group: "The core or site, from", data.depth: "Depth or age, from"}
        words = (
            f"{role.get(name, 'Metadata from')} {origin}",
            "as in its heading" * (name != data.group),
        )
        patterns.setdefault(re.escape(name), words)
    return patterns | _OF_ANY
