"""Every figure, declared once for `plot`, the dashboard and the report.

To add one, write a function from its subject to a `Figure`, and declare it below.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from inspect import signature
from typing import Any, NamedTuple

import pandas as pd

from ..analysis.choosing import Suggestion
from ..analysis.comparing import Comparison, pair
from ..analysis.record import evidence, known_rate
from ..model.convert import as_dataset
from ..model.errors import InputError
from ..model.positions import find_positions
from ..model.result import Result
from ..model.simulation import Simulation
from . import (
    abundances,
    choices,
    diagrams,
    fit,
    geometry,
    pairs,
    record,
    specimens,
    studies,
    sweeps,
)
from .comparison import comparison
from .end_members import end_members
from .end_members import shows_bounds as shows_bounds
from .maps import abundance_map
from .summary import summary
from .theme import Figure


class View(NamedTuple):
    """A figure. Its functions take the subject, and by name whichever options they heed."""

    name: str  # as `plot` takes it
    title: str  # as a menu lists it
    draw: Callable[..., Figure]
    tabs: tuple[str, ...] = ()  # of the dashboard
    applies: Callable[..., object] = lambda _: True
    needs: str = ""  # what to say where it does not apply

    @property
    def heeds(self) -> frozenset[str]:
        """The options that change it."""
        return _options_of(self.draw)


_OF_RESULT = (
    View("end_members", "End members", end_members),
    View("abundances", "Abundances", abundances.abundances),
    View("summary", "Summary", summary, ("Publish",)),
    View(
        "abundance_bounds",
        "Logs",
        abundances.abundance_bounds,
        ("Fit", "Publish"),
    ),
    View(
        "modes",
        "Modes",
        abundances.modes,
        ("Publish",),
        applies=lambda result: result.modes is not None,
        needs="Only sources that vary have a mode in each specimen. Let them vary: vary=True.",
    ),
    View(
        "proxy",
        "Proxies",
        abundances.proxies,
        ("Publish",),
        applies=lambda result: result.proxy_definitions,
        needs='This result has no proxy. Add one, such as result.with_proxy("EM2", "EM1").',
    ),
    View(
        "fluxes",
        "Fluxes",
        record.fluxes,
        ("Publish",),
        applies=lambda result: known_rate(result.data),
        needs="Fluxes need a rate, or an age and a dry density. Name them with data.with_rate.",
    ),
    View(
        "record",
        "Beside other evidence",
        record.record,
        ("Publish",),
        applies=lambda result, series=None: series or evidence(result.data),
        needs='Join a table to the data, or name what to draw, such as series=["EM1", "TOC"].',
    ),
    View(
        "map",
        "Map",
        abundance_map,
        ("Map",),
        applies=lambda result: find_positions(result.data.metadata),
        needs="A map needs metadata columns of latitude and longitude, or easting and northing.",
    ),
    View(
        "comparison",
        "Comparison",
        comparison,
        ("Publish",),
        applies=lambda result, by=None: by or result.data.group,
        needs='Name the metadata column to compare by, such as by="Formation".',
    ),
    View("specimen", "Specimen", fit.specimen_fit, ("Fit", "Map")),
    View("misfit", "Misfit", fit.angular_misfit, ("Fit",)),
    View("residuals", "Residuals", fit.residuals, ("Fit",)),
    View(
        "against_truth",
        "Against the truth",
        abundances.against_truth,
        applies=lambda _, truth=None: truth,
        needs="Give the simulation that the data came from, as truth=sim.",
    ),
)
_OF_RESULTS = (
    View("plane", "Plane", geometry.plane),
    View(
        "tetrahedron",
        "Tetrahedron",
        geometry.tetrahedron,
        applies=geometry.is_solid,
        needs='A tetrahedron needs K = 4. Try the view "plane".',
    ),
    View(
        "history",
        "Sweeps",
        sweeps.history,
        applies=lambda results: any(result.snapshots for result in results),
        needs='Only the methods "mad" and "analysize" have a history of sweeps.',
    ),
)
_OF_SEVERAL = (
    View("choices", "Each K", choices.choices),
    View("end_members", "End members", pairs.overlaid),
)
_OF_PAIRING = (
    View("paired", "Paired", pairs.paired),
    View("end_members", "End members", pairs.paired_curves),
    View(
        "abundances",
        "Abundances",
        pairs.paired_abundances,
        applies=lambda pairing: pairing.other.abundances is not None,
        needs="The other's abundances are not known.",
    ),
)
_WITH_SIZES: dict[str, Any] = {
    "applies": lambda data: data.has_sizes,
    "needs": "This diagram needs data with sizes.",
}
_OF_DATA = (
    View("distributions", "Distributions", specimens.distributions, ("Data",)),
    View("cumulative", "Cumulative", specimens.cumulative, ("Data",)),
    View("heat_map", "Heat map", specimens.heat_map, ("Data",)),
    View("ternary", "Texture", diagrams.ternary, ("Statistics",), **_WITH_SIZES),
    View("cm", "CM diagram", diagrams.cm, ("Statistics",), **_WITH_SIZES),
)
_OF_SUGGESTION = (
    *(
        View(name, title, partial(studies.by_k, view=name), ("How many?",))
        for name, (title, _, _) in studies.BY_K.items()
    ),
    View("choices", "Each K", choices.plausible_fits),
)
_OF_MAP = (
    View(
        "MAEM",
        "Error",
        partial(studies.parameter_map, measure="MAEM"),
        applies=lambda table: "MAEM" in table,
        needs="MAEM needs a truth: give parameter_map a simulation.",
    ),
    View("misfit", "Misfit", partial(studies.parameter_map, measure="misfit")),
    View("distance", "Distance term", partial(studies.parameter_map, measure="distance")),
)
_OF_ERRORS = (View("MAEM", "Error", studies.errors),)


def views(
    subject: Any,
    truth: Simulation | None = None,
    phi: bool = False,
    specimen: str | None = None,
    **options: Any,
) -> dict[str, Callable[[], Figure]]:
    """The figures that apply to a subject, by name, each ready to be drawn.

    Each takes the `options` that it heeds. None of a result's computes anything slow: the
    `bounds` are drawn if they are given, and so is the fit against K, `by_k`.
    """
    offered = _offered(subject)
    options |= {"truth": truth, "phi": phi}
    if isinstance(subject, Result):
        options["result"] = subject
    if specimen is not None and (data := _data_among(offered)):
        if specimen not in data.names:
            raise InputError(f"No specimen is named {specimen!r}. See data.names.")
        options["specimen"] = data.names.index(specimen)

    def bound(function: Callable[..., Any], own: Any) -> Callable[[], Any]:
        heeded = _options_of(function) & options.keys()
        return partial(function, own, **{name: options[name] for name in heeded})

    return {
        view.name: bound(view.draw, own)
        for own, table in offered
        for view in table
        if bound(view.applies, own)()
    }


def declared(subject: Any) -> dict[str, View]:
    """All the views of such a subject, by name, whether or not they apply to this one."""
    return {view.name: view for _, table in _offered(subject) for view in table}


def in_tab(tab: str) -> list[View]:
    """The figures of one of the dashboard's tabs, in order."""
    every = (*_OF_RESULT, *_OF_RESULTS, *_OF_DATA, *_OF_SUGGESTION)
    return [view for view in every if tab in view.tabs]


def _offered(subject: Any) -> list[tuple[Any, tuple[View, ...]]]:
    """The tables of views that fit a subject, each with what its functions are given."""
    match subject:
        case Result():
            return [(subject, _OF_RESULT), ([subject], _OF_RESULTS), (subject.data, _OF_DATA)]
        case [_, *_] if all(isinstance(item, Result) for item in subject):
            return [(list(subject), _OF_RESULTS + _OF_SEVERAL), *_if_two(subject)]
        case Comparison():
            return [(subject.pairing, _OF_PAIRING)]
        case pd.DataFrame() if "match" in subject and "angle" in subject:
            raise InputError("Give the table from compare as it came: a copy has only its numbers.")
        case Suggestion():
            return [(subject, _OF_SUGGESTION)]
        case pd.DataFrame() if "stop_reason" in subject:
            return [(subject, _OF_MAP)]
        case pd.DataFrame() if "MAEM" in subject:
            return [(subject, _OF_ERRORS)]
    return [(subject.data if isinstance(subject, Simulation) else as_dataset(subject), _OF_DATA)]


def _if_two(results: Sequence[Result]) -> list[tuple[Any, tuple[View, ...]]]:
    """Two results have the views of their comparison too, if their classes can be matched."""
    try:
        return [(pair(*results), _OF_PAIRING)] if len(results) == 2 else []
    except InputError:
        return []


def _data_among(offered: list[tuple[Any, tuple[View, ...]]]) -> Any:
    return next((own for own, table in offered if table is _OF_DATA), None)


@cache
def _options_of(function: Callable[..., Any]) -> frozenset[str]:
    return frozenset(list(signature(function).parameters)[1:])
