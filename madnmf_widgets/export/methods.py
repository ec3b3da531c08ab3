"""The methods paragraph: how a result was made, in words that a paper could print."""

import re
from importlib.resources import files

import numpy as np

from ..analysis.choosing import Suggestion
from ..analysis.uncertainty import bounds
from ..model.columns import group_labels
from ..model.dataset import Dataset, classes_of
from ..model.errors import counted, joined, listed
from ..model.methods import STOP_REASONS
from ..model.result import Result
from ..model.sizes import UNITS
from .prose import fit_in_words, proxy_sentences, record_sentences

# By the words with which the paragraph cites each. docs/references.md lists the same works.
_REFERENCES = {
    "Bioucas-Dias, 2009": ("Bioucas-Dias (2009), WHISPERS, 1–4. doi:10.1109/WHISPERS.2009.5289072"),
    "Cichocki and Phan, 2009": (
        "Cichocki and Phan (2009), IEICE Transactions on Fundamentals E92-A, 708–721. "
        "doi:10.1587/transfun.E92.A.708"
    ),
    "Heinz and Chang, 2001": (
        "Heinz and Chang (2001), IEEE Transactions on Geoscience and Remote Sensing 39, 529–545. "
        "doi:10.1109/36.911111"
    ),
    "Paterson and Heslop, 2015": (
        "Paterson and Heslop (2015), Geochemistry, Geophysics, Geosystems 16, 4494–4506. "
        "doi:10.1002/2015GC006070"
    ),
    "Qi, Chen and van der Heijden": (
        "Qi, Chen and van der Heijden, Maximum-distance nonnegative matrix "
        "factorization for unmixing highly mixed grain-size distribution data: A generalization "
        "of AnalySize."
    ),
    "method note": (
        "madnmf-widgets, The automatic method. It comes with each release, as method_note.md, and "
        "with each saved supplement."
    ),
    "Weltje, 1997": "Weltje (1997), Mathematical Geology 29, 503–549. doi:10.1007/BF02775085",
}
_PARAMETRIC = "least-squares fitting of {} (after Paterson and Heslop, 2015)"
_METHODS = {
    "auto": "its automatic method",
    "mad": "maximum-distance NMF (MAD-NMF; Qi, Chen and van der Heijden)",
    "analysize": "the minimum-distance factorisation of AnalySize (Paterson and Heslop, 2015)",
    "lognormal": _PARAMETRIC.format("lognormal end members"),
    "weibull": _PARAMETRIC.format("Weibull end members in linear size"),
    "general_weibull": _PARAMETRIC.format("general Weibull end members in linear size"),
    "log_weibull": _PARAMETRIC.format("Weibull end members in log size, with a location"),
    "sgg": _PARAMETRIC.format("skewed generalised Gaussian end members"),
    "known": "end members given in advance",
}
_VARYING = (
    "Each specimen held its own version of each source, shifted, stretched and changed in height, "
    "and the size of that variation was estimated from the data. An end member is the mean of what "
    "its source delivered, and abundances are posterior means."
)
_NOTE = "see the release's method note"
_CONVERGED = {
    True: "The fit converged.",
    False: "The fit stopped at its limit of steps, with the end members still moving slightly.",
}
_FITS = (
    "fits of the automatic method to subsets of the specimens, about half of them under varied "
    "priors, and from the scatter of each specimen, and they hold every answer found"
)
# Where an earlier release worked otherwise, what it saved is described as it was made.
_EARLIER_METHODS = {
    ("1.0.0", "auto"): (
        "the automatic method, which chooses among the simplices that fit equally well by a mixing "
        "model for the abundances and a soft preference for single-peaked, non-negative end members"
    ),
    ("1.1.0", "auto"): (
        "the automatic method, which takes the most plausible simplex under a model in which "
        "abundances follow a Dirichlet distribution, each source varies between specimens, and end "
        "members are non-negative, with a soft preference for single peaks"
    ),
}
_EARLIER_FITS = (
    "refits of the automatic method to resampled specimens, half of them under varied assumptions, "
    "and from the scatter of each specimen; groups, replicates and similar neighbours were "
    "resampled together"
)
_EDGES = {
    "lower": "each size was taken as the lower edge of its class",
    "upper": "each size was taken as the upper edge of its class",
    "centre": "each size was taken as the centre of its class",
    "both": "both edges of each class were given",
}
# The reader's notes of what it left out or changed, and those of an earlier release's edits.
_CHANGED = re.compile(r"(?:^|: )(?:Left out|Dropped|Trimmed|Rebinned|Averaged|The grids differ)")
_MOST_NAMED = 12  # specimens in a sentence


def methods_paragraph(result: Result, suggestion: Suggestion | None) -> str:
    """How the data were read and edited, how they were unmixed, why this K, and what holds."""
    # A warning's first sentence is the finding. The rest is advice, which a paper would not print.
    findings = [re.split(r"(?<=\.) (?=[A-Z])", warning)[0] for warning in result.warnings]
    sentences = [
        *_reading(result.data.unedited),
        *_edits(result.data),
        *_unmixing(result),
        *([_choice_of_k(result, suggestion)] if suggestion else []),
        f"The model has {fit_in_words(result)}.",
        *findings,
        _bounds(result),
        *proxy_sentences(result),
        *record_sentences(result),
    ]
    return " ".join(sentences)


def references(paragraph: str) -> list[str]:
    """The works that a methods paragraph cites, in alphabetical order."""
    return [reference for citation, reference in _REFERENCES.items() if citation in paragraph]


def _reading(data: Dataset) -> list[str]:
    reading, span = data.reading, f" ({classes_of(data).span()})" if data.has_sizes else ""
    extent = f"{counted(len(data), 'grain-size distribution')} in {len(data.sizes)} classes{span}"
    if data.group:
        extent += f", from {counted(group_labels(data.metadata[data.group]).nunique(), 'group')}"
        extent += f" (by {data.group})"
    sentences = [f"The data are {extent}."]
    if names := reading.get("files"):
        where = names[0] if len(names) == 1 else counted(len(names), "file")
        where += f" (sheet {reading['sheet']})" if reading.get("sheet") else ""
        unit = reading.get("unit")
        how = [
            "cumulative curves were turned into amounts by class" * bool(reading.get("cumulative")),
            f"sizes were in {UNITS.get(unit, unit)}" if unit else "",
            _EDGES.get(reading.get("edges", ""), ""),
            "each specimen was rescaled to sum to one",
        ]
        sentences.append(f"They were read from {where}: {joined(filter(None, how))}.")
    return [*sentences, *filter(_CHANGED.search, data.notes)]


def _edits(data: Dataset) -> list[str]:
    sentences = []
    for name, (first, *others) in data.edits:
        if name == "drop":
            names = listed(first, _MOST_NAMED)
            sentences.append(f"We left out {counted(len(first), 'specimen')} ({names}).")
        elif name == "trim":
            limits = zip(("finer", "coarser"), (first, *others), strict=True)
            cut = [f"{side} than {size:g} µm" for side, size in limits if size is not None]
            sentences += [
                f"Classes {' or '.join(cut)} were left out, and the rest rescaled."
            ] * bool(cut)
        elif name == "rebin":
            sentences.append("The classes were rebinned, conserving mass.")
        elif name == "average":
            sentences.append(f"Replicates were averaged, by {first or 'name'}.")
    if sentences:
        left = counted(len(data), "specimen")
        if data.has_sizes and not np.array_equal(data.edges, data.unedited.edges):
            left += f" in {len(data.sizes)} classes ({classes_of(data).span()})"
        sentences.append(f"That left {left}.")
    return sentences


def _unmixing(result: Result) -> list[str]:
    settings, method, record = result.settings, result.settings["method"], result.provenance
    how = _EARLIER_METHODS.get((result.release, method), _METHODS[method])
    together = "together " if result.data.group else ""
    sentences = [
        f"The data were unmixed {together}into {settings['k']} end members (Weltje, 1997) with "
        f"madnmf-widgets {result.release}, using {how}{f' ({_NOTE})' * bool(record.models)}.",
        *_known_sources(result),
        *(_ensemble(result) if record.models else []),
    ]
    if "lam" in settings:
        sentences.append(
            "It started from SISAL (Bioucas-Dias, 2009) and took sweeps of hierarchical "
            f"alternating least squares (Cichocki and Phan, 2009), with λ = {settings['lam']:g}, "
            f"α = {settings['alpha']:g}, the “{settings['stop']}” stopping rule and at most "
            f"{settings['max_iter']:,} sweeps. It stopped at sweep {len(result.history) - 1:,}, "
            f"when {STOP_REASONS[result.stop_reason]}."
        )
    elif record.converged is not None:
        sentences.append(_CONVERGED[record.converged])
    if record.lam_chosen:
        sentences.append(
            "λ was chosen as the value whose end members lie nearest to the automatic method's."
        )
    estimates = "Abundances are fully constrained least-squares estimates (Heinz and Chang, 2001)."
    return [*sentences, estimates if result.varying is None else _VARYING, *_answers(result)]


def _known_sources(result: Result) -> list[str]:
    names, record, sentences = result.end_members.index, result.provenance, []
    if fixed := list(names[result.settings.get("fixed", [])]):
        verb = "was" if len(fixed) == 1 else "were"
        sentences.append(f"Of these, {joined(fixed)} {verb} given in advance and held fixed.")
    for k, specimens in record.sampled.items():
        mean = f"{counted(len(specimens), 'specimen')} ({listed(specimens, _MOST_NAMED)})"
        sentences.append(f"{names[k]} is the mean of {mean}.")
    if record.reused:
        reused = joined(names[list(record.reused)])
        sentences.append(f"{reused} came from an earlier unmixing, whose uncertainty was kept.")
    return sentences


def _ensemble(result: Result) -> list[str]:
    """Which models gave the end members, and why those."""
    record = result.provenance
    share, curves = (
        record.models.get("varying", 0),
        "fixed" if result.varying is None else "varying",
    )
    found = (
        f"The sources' variation was measured as {record.variation:.1f}, where 1 moves a curve by "
        "about 3°."
        if record.variation
        else "Only noise was left beside the mixing, so the sources were taken as steady."
    )
    simplex = (
        "the most plausible simplex under a model in which abundances follow a Dirichlet "
        "distribution and end members are non-negative, with a soft preference for single peaks"
    )
    consensus = (
        f"the consensus of fits of smooth, {curves} curves, each from its own start, priors and "
        "subset of the specimens, and weighted by its likelihood"
    )
    if record.rank > 1:
        how = f"the consensus of one group among {record.fits} fits to subsets of the specimens"
    elif not share:
        how = simplex + f", as the consensus of {record.fits} fits" * (record.fits != 1)
    elif share == 1:
        how = consensus.replace("of fits", f"of {record.fits} fits")
    else:
        how = f"a blend of {simplex} ({1 - share:.0%}), and of {consensus} ({share:.0%})"
    asked = ["The curves were fixed by choice."] * (result.settings.get("vary") is False)
    return [found, *asked, f"The end members are {how}."]


def _answers(result: Result) -> list[str]:
    """Whether other answers were found, and which one this is."""
    record, sentences = result.provenance, []
    if record.rank > 1:
        sentences.append(
            f"This is the {record.place} of the answers that the automatic method found, and was "
            "chosen in place of the best supported."
        )
    if record.support is not None:
        sentences.append(f"This answer has the support of {record.support:.0%} of the fits.")
    found = bounds(result)
    return [
        *sentences,
        *(text.partition("; K = ")[0].rstrip(".") + "." for text in found.differences),
    ]


def _choice_of_k(result: Result, suggestion: Suggestion) -> str:
    k, plausible = len(result.end_members), joined(suggestion.plausible, "or")
    basis = "The gaps between the patterns in the data"
    if suggestion.from_fits:
        basis = "The patterns in the data, and how distinct and likely the fit at each K was,"
    if suggestion.clear and suggestion.plausible == [k]:
        return f"{basis} make K = {k} the only plausible number of end members."
    if k == suggestion.k:
        return f"{basis} make K = {plausible} plausible, and the suggested K = {k} was used."
    chosen = "chosen from among them" if k in suggestion.plausible else "chosen on other grounds"
    return f"{basis} make K = {plausible} plausible, and suggest {suggestion.k}; {k} was {chosen}."


def _bounds(result: Result) -> str:
    found = bounds(result)
    if found.ellipses is None and result.settings["method"] == "known":
        return "The abundances' bounds reflect misfit alone, and are not confidence intervals."
    if result.release == "1.0.0":
        how = "are the span of the answers that fit about equally well"
    elif found.ellipses is None:
        how = "are the span of the answers that five parametric families give"
    elif result.settings["method"] == "known":
        how = "come from the misfit, and from the bounds of the earlier unmixing"
    else:
        drawn = (
            _EARLIER_FITS if result.provenance.converged is None else _FITS
        )  # as none recorded it
        how = f"come from {len(found.ellipses.fits)} {drawn}"
        if result.release != "1.1.0":
            how += (
                ". Their width was calibrated to hold the truth in about nine cases of ten, on "
                "simulated mixtures of measured sediments"
            )
    return f"Bounds {how}. They take K as right, and are not confidence intervals."


def method_note() -> dict[str, bytes]:
    """The note on the automatic method, and its figure, by file name."""
    names = ("method_note.md", "method_note.svg")
    return {name: files(__package__).joinpath(name).read_bytes() for name in names}
