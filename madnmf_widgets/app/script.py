"""The Python that reproduces what the dashboard shows. A user's text enters only through repr."""

from typing import Any

from ..model.result import Result
from ..model.simulation import Simulation
from .pipeline import Fit, is_analysis, known_reading
from .settings import Settings, Uploads

_NAMES = (
    "error_study",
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
    lines = _data(fit.settings)
    for name, result in zip(("result", "rival"), fit.results, strict=False):
        options = dict(result.settings)
        k = options.pop("k")
        if sweep is not None:
            options |= {"max_iter": sweep} | ({"stop": "converged"} if name == "result" else {})
        if fit.saved and sweep is None:
            lines.append("result = saved")
        elif options["method"] == "known":
            known = _known(fit.settings.known) if fit.settings.known else "saved"
            lines.append(f"{name} = unmix(data, end_members={known})")
        else:
            lines.append(f"{name} = {call('unmix', 'data', str(k), **options)}")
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


def _data(settings: Settings) -> list[str]:
    own = settings.own
    if settings.simulated:
        simulation = call("simulate", source_code(settings), **settings.simulation())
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
        lines = [f"data = {_opening(own, settings.reading())}"]
    edits = settings.edits()
    return lines + [f"data = data.{call(name, *map(repr, values))}" for name, values in edits]


def _known(uploads: Uploads) -> str:
    return _opening(uploads, known_reading(uploads))


def _opening(uploads: Uploads, options: dict[str, Any]) -> str:
    names = [upload.path or upload.name for upload in uploads]
    function = "load" if is_analysis(uploads) else "read"
    return call(function, repr(names if len(names) > 1 else names[0]), **options)
