"""A result as the tables that a workbook or CSV files hold."""

import pandas as pd

from ..analysis.comparing import Comparison
from ..analysis.correlating import correlations
from ..analysis.proxies import proxy_bounds
from ..analysis.record import all_series, evidence, known_rate
from ..analysis.uncertainty import bounds
from ..arrays import Array
from ..model.dataset import Dataset, classes_of
from ..model.grain_statistics import statistics
from ..model.rates import Rate
from ..model.result import Result
from .methods import methods_paragraph, references
from .prose import fixed_fit, k_sentence, proxy_sentences, suggestion_for

END_MEMBERS = "End members"
_VARYING = "vary between specimens, and r2 and the misfit are those of the sources as they vary"
_OF_SIZE = ["mode", "mode_lower", "mode_upper", "verdict"]


def result_tables(result: Result, comparison: Comparison | None = None) -> dict[str, pd.DataFrame]:
    """By name. Each table's index is its first column, or the first few."""
    data, bounded = result.data, bounds(result)
    tables = {
        END_MEMBERS: _sizes_down(data, result.end_members.T),
        "Abundances": _among_metadata(data, result.abundances),
        "Verdicts": bounded.verdicts.drop(columns=[] if data.has_sizes else _OF_SIZE),
        "Bounds": _sizes_down(data, _paired(bounded.lower.T, bounded.upper.T)),
        "Abundance bounds": _paired(bounded.abundance_lower, bounded.abundance_upper),
        "Fit": result.fit,
    }
    if result.modes is not None:
        tables["Modes"] = _among_metadata(data, result.modes.add_suffix(" mode (µm)"))
    if result.proxy_definitions:
        tables["Proxies"] = _among_metadata(data, proxy_bounds(result))
    if rate := known_rate(data):
        tables["Fluxes"] = _among_metadata(data, _fluxes(result, rate))
    if evidence(data):
        tables["Correlations"] = correlations(result)
    if comparison is not None:
        tables["Comparison"] = pd.DataFrame(comparison)
    if bounded.rivals:
        named = {f"Answer {rival.provenance.rank}: ": rival for rival in bounded.rivals}
        curves = [rival.end_members.T.add_prefix(name) for name, rival in named.items()]
        shares = [rival.abundances.add_prefix(name) for name, rival in named.items()]
        tables["Rival end members"] = _sizes_down(data, pd.concat(curves, axis=1))
        tables["Rival abundances"] = pd.concat(shares, axis=1)
    if bounded.stability.notna().any():
        tables["Stability"] = bounded.stability.to_frame("stability (degrees)")
    if data.has_sizes:
        tables |= {"End member statistics": statistics(result), "Statistics": statistics(data)}
    if result.parameters is not None:
        tables["Parameters"] = result.parameters
    if len(result.history):
        tables["History"] = result.history
    tables |= {"Data": data_table(data), "Fitted": _by_class(data, result.fitted)}
    return tables | {"Settings": settings_table(result, comparison)}


def data_table(data: Dataset) -> pd.DataFrame:
    return pd.concat([data.metadata, _by_class(data, data.values)], axis=1)


def settings_table(result: Result, comparison: Comparison | None) -> pd.DataFrame:
    data, suggestion = result.data, suggestion_for(result)
    paragraph, swept = methods_paragraph(result, suggestion), "lam" in result.settings
    fixed_r2, fixed_misfit = (None, None) if result.varying is None else fixed_fit(result)
    compared = (
        [] if comparison is None else [comparison.attrs["summary"], *comparison.attrs["notes"]]
    )
    rows = [
        *(("doubt about the reading", doubt) for doubt in data.doubts),
        ("madnmf-widgets version", result.release),
        *(setting for setting in result.settings.items() if setting[0] != "fixed"),
        *(
            ("held fixed", name)
            for name in result.end_members.index[result.settings.get("fixed", [])]
        ),
        ("sources", "fixed curves" if result.varying is None else _VARYING),
        ("stop_reason", result.stop_reason if swept else None),
        ("r2", result.r2),
        ("mean angular misfit (degrees)", result.fit["angle"].mean()),
        ("r2 of abundances × end members", fixed_r2),
        ("its mean angular misfit (degrees)", fixed_misfit),
        ("distance term", result.distance if swept else None),
        ("certainty", bounds(result).summary),
        ("plausible K", suggestion and ", ".join(map(str, suggestion.plausible))),
        ("choice of K", suggestion and k_sentence(result, suggestion)),
        ("group", data.group),
        ("depth", data.depth),
        ("scale", statistics(result).attrs["notes"][0] if data.has_sizes else None),
        ("methods", paragraph),
        *(("reference", reference) for reference in references(paragraph)),
        *(("proxy", sentence) for sentence in proxy_sentences(result)),
        *(("comparison", sentence) for sentence in compared),
        *(("warning", warning) for warning in result.warnings),
        *(("note", note) for note in classes_of(data).noted(data.notes, data.values)),
    ]
    stated = [row for row in rows if row[1] is not None]
    return pd.DataFrame(stated, columns=["setting", "value"]).set_index("setting")


def _by_class(data: Dataset, values: Array) -> pd.DataFrame:
    """Specimens in rows, under headings that give the edges of each class."""
    headings = classes_of(data).headings() if data.has_sizes else [f"{n:g}" for n in data.sizes]
    return pd.DataFrame(values, data.metadata.index, headings)


def _fluxes(result: Result, rate: Rate) -> pd.DataFrame:
    unit, columns = f" ({rate.unit})" * bool(rate.unit), dict[str, Array]()
    for name, series in all_series(result, bounds(result)).items():
        if series.kind == "flux":
            headings = name + unit, f"{name} lower", f"{name} upper"
            columns |= dict(zip(headings, (series.values, *series.limits), strict=True))
    if len(rate.columns) > 1:  # a rate that was given is among the metadata
        columns[f"Mass accumulation rate{unit}"] = rate.values
    return pd.DataFrame(columns, result.abundances.index)


def _among_metadata(data: Dataset, table: pd.DataFrame) -> pd.DataFrame:
    """The group and depth, then the table, then the other metadata."""
    first = [name for name in dict.fromkeys((data.group, data.depth)) if name is not None]
    rest = data.metadata.drop(columns=first)
    if data.depth and not pd.api.types.is_numeric_dtype(data.metadata[data.depth]):
        # "1-2" cannot be plotted, and Excel takes it for a date in a CSV file.
        rest.insert(0, f"{data.depth} as a number", data.depths, allow_duplicates=True)
    return pd.concat([data.metadata[first], table, rest], axis=1)


def _sizes_down(data: Dataset, table: pd.DataFrame) -> pd.DataFrame:
    if not data.has_sizes:
        return table.rename_axis("Class number")
    lower, upper, centres = data.edges[:-1].tolist(), data.edges[1:].tolist(), data.sizes.tolist()
    headings = classes_of(data).headings()
    if data.open_below:
        lower[0], centres[0] = 0.0, headings[0]
    if data.open_above:
        upper[-1], centres[-1] = "inf", headings[-1]
    names = [f"{which} size (µm)" for which in ("Lower", "Upper", "Centre")]
    return table.set_index(pd.MultiIndex.from_arrays([lower, upper, centres], names=names))


def _paired(lower: pd.DataFrame, upper: pd.DataFrame) -> pd.DataFrame:
    sides = (("lower", lower), ("upper", upper))
    return pd.DataFrame({f"{name} {side}": table[name] for name in lower for side, table in sides})
