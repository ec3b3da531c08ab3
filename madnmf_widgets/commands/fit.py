"""`madnmf fit`: read, edit, unmix, print a summary, and save."""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

from ..analysis.choosing import suggest_k
from ..analysis.comparing import Comparison, compare, readable
from ..analysis.known import Source, as_one, known_sources
from ..analysis.others import sorted_files
from ..analysis.uncertainty import bounds
from ..analysis.unmixing import METHODS, unmix
from ..export.archive import load, names_an_analysis
from ..export.prose import fit_in_words, k_sentence, stop_sentence, suggestion_for, verdict_table
from ..export.saving import check_suffix, save
from ..model.dataset import Dataset, classes_of
from ..model.errors import DoubtWarning, InputError, counted
from ..model.grain_statistics import statistics
from ..model.naming import carried_over
from ..model.result import Result
from ..reading.files import files
from ..reading.options import READ_OPTIONS
from ..reading.reader import read
from ..reading.sheets import for_end_members
from .console import expanded, progress
from .fit_arguments import fit_parser

_TUNING = ("method", "vary", "lam", "alpha", "stop", "max_iter")


def run(arguments: list[str]) -> None:
    """The reader's doubts come last, where they cannot scroll out of sight."""
    options = fit_parser().parse_intermixed_args(arguments)
    for name in options.output:
        check_suffix(name)
    paths = expanded(options.files)
    options.marks = dict(options.mark) if options.mark else None
    opened = _opened(paths, _given(options, READ_OPTIONS))
    data = _edited(opened.data if isinstance(opened, Result) else opened, options)
    print(f"{len(data):,} specimens in {len(data.sizes)} size classes.")
    for note in data.notes:
        print(f"  {note}")
    result = _unmixed(data, options)
    with progress("Finding the bounds"):
        result = _answer(result, options.answer)
    if isinstance(opened, Result):
        result = carried_over(opened, result)
    result = result.rename(dict(options.rename))
    _print_result(result)
    comparison = _compared(result, options.compare) if options.compare else None
    if comparison is not None:
        _print_comparison(comparison)
        data.origins += tuple(Path(name) for name in options.compare if Path(name).exists())
    _warn("warning", result.warnings)
    data.origins += tuple(Path(name) for name in (*paths, options.end_members) if name)
    for name in options.output:
        print("Wrote", ", ".join(map(str, save(result, name, comparison=comparison))))
    if not options.output:
        print("Nothing was saved. To keep it, add -o result.xlsx (or .csv, .html, .madnmf).")
    _warn("doubt", data.doubts)


def _given(options: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _opened(paths: list[str], reading: dict[str, Any]) -> Dataset | Result:
    if not names_an_analysis(paths):
        with warnings.catch_warnings(action="ignore", category=DoubtWarning):
            return read(paths, **reading)
    if reading:
        flag = next(iter(reading)).replace("marks", "mark")
        raise InputError(f"A saved analysis is already read, so leave out --{flag}.")
    return load(paths[0])


def _edited(data: Dataset, options: argparse.Namespace) -> Dataset:
    data = data.drop(options.drop) if options.drop else data
    data = data.trim(*options.trim) if options.trim else data
    data = data if options.rebin is None else data.rebin(options.rebin)
    data = data if options.group is None else data.with_group(options.group or None)
    data = data if options.average is None else data.average(options.average or None)
    for name in options.join:
        group, sign, path = name.partition("=")
        data = data.join(path, group) if sign and not Path(name).exists() else data.join(name)
    if rate := _given(options, ("rate", "age", "density")):
        data = data.with_rate(**rate)
    return data.with_depth(options.depth) if options.depth else data


def _sources(data: Dataset, options: argparse.Namespace) -> list[Source]:
    sources: list[Source] = []
    if path := options.end_members:
        is_table = Path(path).is_file() and not names_an_analysis([path])
        sources.append(
            _opened([path], for_end_members(next(files(path)).content) if is_table else {})
        )
    for name, text in options.source:
        is_one = text in data.unedited.names  # a specimen's own name may hold a comma
        sources.append({name: text if is_one else [item.strip() for item in text.split(",")]})
    return sources


def _unmixed(data: Dataset, options: argparse.Namespace) -> Result:
    """Without -k, two known end members or more are all there are. Otherwise K is suggested."""
    sources, k = _sources(data, options), options.k
    if k is None and not (sources and len(known_sources(data, sources).curves) > 1):
        with progress("Choosing K"):
            suggestion = suggest_k(data)
        k = suggestion.k
        print(f"Suggested K = {k}. {suggestion.reason}")
    with progress("Unmixing"):
        return unmix(data, k, end_members=as_one(sources), **_given(options, _TUNING))


def _answer(result: Result, number: int) -> Result:
    answers = [result, *bounds(result).rivals]
    if not 1 <= number <= len(answers):
        there = counted(len(answers), "answer")
        raise InputError(f"There is no answer {number}: these data support {there}.")
    return answers[number - 1]


def _compared(result: Result, names: list[str]) -> Comparison | None:
    if len(names) == 1 and names[0] in METHODS:
        with progress("Comparing"):
            return compare(result, names[0])
    if names == ["rival"]:
        if not (rivals := bounds(result).rivals):
            print("These data support no rival answer to compare with.")
            return None
        return compare(result, rivals[0])
    if names_an_analysis(names):
        return compare(result, load(names[0]))
    return compare(result, **sorted_files(result, names))


def _print_comparison(table: Comparison) -> None:
    shown = readable(table).to_string(float_format="{:.2f}".format, na_rep="-", index_names=False)
    print("", shown, table.attrs["summary"], *table.attrs["notes"], sep="\n")


def _print_result(result: Result) -> None:
    settings = (f"{name} = {value}" for name, value in result.settings.items() if name != "fixed")
    print(f"\n{', '.join(settings)}. The model has {fit_in_words(result)}.")
    if result.snapshots:
        print(stop_sentence(result))
    found, table = bounds(result), verdict_table(result)
    if found.objection:
        table = table.filter(["Mode"])
    if result.data.has_sizes:
        sizes = statistics(result)[["D50", "texture"]]
        table = table.join(sizes.set_axis(["D50 (µm)", "Texture"], axis=1))
    if not table.empty:
        print(table.to_string(float_format="{:.1f}".format, na_rep="-", index_names=False))
    print(found.summary)
    for rival in found.rivals:
        rank, modes = (
            rival.provenance.rank,
            classes_of(rival.data).modes(rival.end_members.to_numpy()),
        )
        peaks = f" peaks at {', '.join(modes)}" if rival.data.has_sizes else " is a rival"
        print(f"The {rival.provenance.place} answer{peaks}. To take it, add --answer {rank}.")
    if suggestion := suggestion_for(result):
        print(k_sentence(result, suggestion))


def _warn(kind: str, sentences: list[str]) -> None:
    sys.stdout.flush()  # or, in a log of both streams, these would come first
    for sentence in sentences:
        print(f"madnmf: {kind}: {sentence}", file=sys.stderr)
