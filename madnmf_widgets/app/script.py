"""The Python that reproduces what the dashboard shows. A user's text enters only through repr."""

from collections.abc import Collection, Sequence
from typing import Any

from ..analysis.uncertainty import bounds
from ..model.dataset import Edit
from ..model.result import Result
from ..model.simulation import Simulation
from .outcome import Fit
from .pipeline import known_reading
from .settings import Settings
from .uploads import Joined, Uploads, is_analysis

_NAMES = (
    "bounds",
    "compare",
    "correlations",
    "error_study",
    "fluxes",
    "load",
    "parameter_map",
    "plot",
    "read",
    "simulate",
    "statistics",
    "suggest_k",
    "unmix",
)


def call(function: str, *code: str, **values: Any) -> str:
    """
    >>> call("read", repr("it's.csv"), unit="mm")
    'read("it\\'s.csv", unit=\\'mm\\')'
    """
    return f"{function}({', '.join([*code, *(f'{k}={v!r}' for k, v in values.items())])})"


def script(fit: Fit, sweep: int | None, shown: Result, ending: list[str]) -> str:
    """`shown` is the result as it stands at `sweep`, with the user's names and proxies."""
    lines, tuning = _data(fit), fit.settings.arguments("unmix")
    first = fit.passed_over or fit.result
    for name, result in zip(("result", "peer"), [first, *fit.results[1:]], strict=False):
        k, method = result.settings["k"], result.settings["method"]
        options = {key: value for key, value in result.settings.items() if key != "k"}
        if method == "auto":
            options = {"method": method} | tuning
        held = fit.settings.held_among(fit.sources) if name == "result" else ()
        known = [f"end_members={sources_code(fit, held)}"] if held else []
        if sweep is not None:
            options |= {"max_iter": sweep} | ({"stop": "converged"} if name == "result" else {})
        if (fit.saved or first is fit.opened) and sweep is None:
            lines.append("result = saved")
        elif method == "known":
            lines.append(f"{name} = {call('unmix', 'data', *known, **tuning)}")
        else:
            lines.append(f"{name} = {call('unmix', 'data', str(k), *known, **options)}")
    if fit.passed_over:
        ranks = [rival.provenance.rank for rival in bounds(fit.passed_over).rivals]
        lines.append(f"result = bounds(result).rivals[{ranks.index(fit.plain.provenance.rank)}]")
    lines += [*_labels(fit.plain if sweep is None else None, shown), *ending]
    used = [name for name in _NAMES if any(f"{name}(" in line for line in lines)]
    return "\n".join([f"from madnmf_widgets import {', '.join(used)}", "", *lines, ""])


def _labels(plain: Result | None, shown: Result) -> list[str]:
    """The names and proxies that `shown` has, and that the call before has not given it."""
    names = list(shown.end_members.index)
    before = plain.end_members.index if plain else [f"EM{k + 1}" for k in range(len(names))]
    changes = {old: new for old, new in zip(before, names, strict=True) if old != new}
    calls = [call("rename", repr(changes))] if changes else []
    for proxy in shown.proxy_definitions:
        if not (plain and proxy in plain.proxy_definitions):
            sides = [repr([names[k] for k in side]) for side in (proxy.above, proxy.below) if side]
            calls.append(call("with_proxy", *sides, **({"name": proxy.name} if proxy.name else {})))
    return [f"result = result.{method}" for method in calls]


def source_code(settings: Settings) -> str:
    if settings.source != "known":
        return repr(settings.source)
    return _known(settings.known) + (".end_members" if is_analysis(settings.known) else "")


def sources_code(fit: Fit, names: Collection[str]) -> str:
    """Some of the known sources, as `Pipeline.sources` gives them."""
    settings, given = fit.settings, []
    of_data = (*settings.inherited, *dict(settings.sampled))
    uploaded = [name for name in fit.sources if name not in of_data]
    if (unwanted := [name for name in uploaded if name not in names]) != uploaded:
        table = ".end_members" * is_analysis(settings.known)
        given.append(_known(settings.known) + (f"{table}.drop({unwanted!r})" if unwanted else ""))
    if inherited := [name for name in settings.inherited if name in names]:
        is_whole = fit.opened and len(inherited) == len(fit.opened.end_members)
        given.append("saved" if is_whole else f"saved.end_members.loc[{inherited!r}]")
    if sampled := {name: list(rows) for name, rows in settings.sampled if name in names}:
        given.append(repr(sampled))
    return given[0] if len(given) == 1 else f"[{', '.join(given)}]"


def _data(fit: Fit) -> list[str]:
    settings, own = fit.settings, fit.settings.own
    if settings.simulated:
        simulation = call("simulate", source_code(settings), **settings.arguments("simulate"))
        return [f"sim = {simulation}", "data = sim.data"]
    if not isinstance(own, tuple):
        name = (
            "saved" if isinstance(own, Result) else "sim" if isinstance(own, Simulation) else "data"
        )
        lines = [f"# `{name}` is what you passed to dashboard()."]
        lines += [] if name == "data" else [f"data = {name}.data"]
    elif is_analysis(own):
        lines = [f"saved = {_opening(own, {})}", "data = saved.data"]
    else:
        lines = [f"data = {_opening(own, settings.arguments('read'))}"]
    edits: Sequence[Edit] = settings.edits()
    if lines[-1] == "data = saved.data" and fit.saved:
        return lines
    if lines[-1] == "data = saved.data":  # its own edits may have been taken back
        edits = fit.result.data.edits
        lines[-1] += ".unedited"
    for name, values in edits:
        if isinstance(table := values[0], Joined):
            values = (table.file.name, *filter(None, [table.group]))
        lines.append(f"data = data.{call(name, *map(repr, values))}")
    return lines


def _known(uploads: Uploads) -> str:
    return _opening(uploads, known_reading(uploads))


def _opening(uploads: Uploads, options: dict[str, Any]) -> str:
    names = [upload.path or upload.name for upload in uploads]
    function = "load" if is_analysis(uploads) else "read"
    return call(function, repr(names if len(names) > 1 else names[0]), **options)
