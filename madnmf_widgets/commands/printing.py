"""What `madnmf fit` prints."""

import sys

from ..analysis.choosing import Suggestion
from ..analysis.uncertainty import bounds
from ..export.prose import k_sentence, stop_sentence
from ..model.dataset import Dataset
from ..model.grain_statistics import statistics
from ..model.result import Result


def print_data(data: Dataset) -> None:
    print(f"{len(data):,} specimens in {len(data.sizes)} size classes.")
    for note in data.notes:
        print(f"  {note}")


def print_result(result: Result, suggestion: Suggestion | None) -> None:
    settings = ", ".join(f"{name} = {value}" for name, value in result.settings.items())
    print(
        f"\n{settings}. R² {result.r2:.4f}, mean angular misfit {result.fit['angle'].mean():.2f}°."
    )
    if result.snapshots:
        print(stop_sentence(result))
    table = (100 * result.abundances.mean()).to_frame("mean abundance (%)")
    if result.data.has_sizes:
        sizes = statistics(result)[["D10", "D50", "D90", "texture"]]
        table = table.join(sizes.rename(columns=lambda name: name + " (µm)" * name.startswith("D")))
    if result.settings["method"] != "known":
        table["stability (°)"] = bounds(result).stability
    print(table.to_string(float_format="{:.1f}".format, na_rep="-", index_names=False))
    print(bounds(result).summary)
    if suggestion:
        print(k_sentence(result, suggestion))
    for warning in result.warnings:
        print(f"madnmf: warning: {warning}", file=sys.stderr)
