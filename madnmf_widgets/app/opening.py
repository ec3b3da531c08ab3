"""How the work on a data set begins: afresh, or as a saved analysis left it."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ..analysis.known import known_sources
from ..export.archive import load
from ..model.dataset import Dataset, Edit
from ..model.errors import InputError
from ..model.result import Result
from .document import Document, Look, Work
from .labels import curves_of, labels_of
from .settings import BUILT_IN, DECLARED, RATE_COLUMNS, Given, Settings, settings_for
from .uploads import Joined, Upload, fingerprint, is_analysis, lake

# The settings that stand for each edit's arguments, in the order in which the page makes them.
_EDITS = {
    "drop": ("dropped",),
    "trim": ("smallest", "largest"),
    "rebin": ("grid",),
    "with_group": ("group",),
    "average": ("average",),
    "join": ("joins",),
    "with_rate": RATE_COLUMNS,
    "with_depth": ("depth",),
}


@lru_cache(3)
def work_on(own: Given) -> tuple[str, Work]:
    """The key of a user's data in a document, and the work that they open with."""
    key = ("lake" if own == lake() else fingerprint(own)) if isinstance(own, tuple) else "own"
    if (saved := _saved_or_none(own)) is None:
        return key, Work(settings_for("own", own=own))
    view, look = saved.view, Look(labels_of(saved))
    for name in ("groups", "series"):
        if isinstance(names := view.get(name), list | tuple):
            chosen: dict[str, Any] = {name: tuple(map(str, names))}
            look = replace(look, **chosen)
    if isinstance(column := view.get("colour_by"), str):
        look = replace(look, colour_by=column)
    return key, Work(settings_for("own", own=own, **settings_of(saved)), look)


@cache
def built_in(name: str) -> Work:
    return work_on(lake())[1] if name == "lake" else Work(settings_for(name))


def on_offer(document: Document) -> dict[str, Work]:
    """By key: the built-in sets, all that have been here, and mixtures of uploaded end members."""
    works = {name: built_in(name) for name in BUILT_IN} | dict(document.works)
    if known := document.work.settings.known:
        works.setdefault(f"mixed {fingerprint(known)}", Work(settings_for("known", known=known)))
    return works


def afresh(work: Work) -> Work:
    """The same data, before anything was chosen."""
    settings = work.settings
    if settings.own is not None:
        return work_on(settings.own)[1]
    return Work(settings_for(settings.source, known=settings.known * (settings.source == "known")))


def opening(own: Given | None = None) -> Document:
    """The document that a page starts from."""
    source = Settings().source
    plain = Document({source: built_in(source)}, source)
    return plain if own is None else with_data(plain, own)


def with_data(document: Document, own: Given) -> Document:
    """With these data in front. If they were here before, so is the work on them."""
    key, work = work_on(own)
    if old := document.works.get(key):
        work = replace(old, settings=replace(old.settings, own=own))  # the file may be missing
    saved = _saved_or_none(own)
    phi = bool(saved.view.get("phi", document.phi)) if saved else document.phi
    return document.showing(key, work).changed(tab=None, phi=phi)


def saved_in(own: Given | None) -> Result | None:
    """The analysis that was uploaded or given, if it is one."""
    if isinstance(own, tuple) and is_analysis(own):
        return _loaded(own[0])
    return own if isinstance(own, Result) else None


def _saved_or_none(own: Given) -> Result | None:
    try:
        return saved_in(own)
    except InputError:  # the refit reports it
        return None


@lru_cache(3)
def _loaded(upload: Upload) -> Result:
    return load(upload.open())


def before_edits(data: Dataset) -> Dataset:
    """A saved analysis's data, before those edits that the page's controls can take back."""
    fixed, _ = _split(data.edits)
    data = data.unedited
    for name, arguments in fixed:
        data = getattr(data, name)(*arguments)
    return data


def settings_of(saved: Result) -> dict[str, Any]:
    """The changes to the page's settings that stand for a saved analysis."""
    method = {name: value for name, value in saved.settings.items() if name in DECLARED}
    method |= {"taken": (curves_of(saved),)} if saved.provenance.rank > 1 else {}
    return method | _split(saved.data.edits)[1] | _sources_of(saved)


def _split(edits: tuple[Edit, ...]) -> tuple[tuple[Edit, ...], dict[str, Any]]:
    """The edits that a script made out of the page's order, and the later ones as settings."""
    order, settings = list(_EDITS), dict[str, Any]()
    for count in range(len(edits), 0, -1):
        name, arguments = edits[count - 1]
        if name not in order:
            return edits[:count], settings
        order = order[: order.index(name) + (name == "join")] or ["drop"]
        if name == "drop":
            settings["dropped"] = (*arguments[0], *settings.get("dropped", ()))
        elif name == "join":
            columns, group, title = arguments
            table = Joined(Upload(title or "", json.dumps(columns).encode()), group, True)
            settings["joins"] = (table, *settings.get("joins", ()))
        elif name in ("trim", "with_rate"):
            settings |= zip(_EDITS[name], arguments, strict=True)
        else:
            settings[_EDITS[name][0]] = arguments[0] or ""
    return (), settings


def _sources_of(saved: Result) -> dict[str, Any]:
    """Sources that were picked among the specimens, and as curves any others that were held."""
    names = list(saved.end_members.index)
    fixed = {names[k]: specimens for k, specimens in saved.provenance.sampled.items()}
    sampled = {name: rows for name, rows in fixed.items() if _is_mean_of(saved, name, rows)}
    with suppress(InputError, AttributeError, TypeError):  # the view is no part of the result
        listed = {name: tuple(rows) for name, rows in saved.view.get("sampled", {}).items()}
        drawn = {name: rows for name, rows in listed.items() if rows not in fixed.values()}
        sampled |= drawn if drawn and known_sources(saved.data, drawn) else {}
    everything = range(len(names)) if saved.settings["method"] == "known" else []
    held = tuple(names[k] for k in saved.settings.get("fixed", everything))
    inherited = tuple(name for name in held if name not in sampled)
    return {"sampled": tuple(sampled.items()), "inherited": inherited, "held": held}


def _is_mean_of(saved: Result, name: str, specimens: tuple[str, ...]) -> bool:
    """Whether the page can make this end member again. It may have been sampled in other data."""
    with suppress(InputError):
        (curve,) = known_sources(saved.data, {name: specimens}).curves
        is_listed = set(specimens) <= set(before_edits(saved.data).names)
        return is_listed and np.allclose(curve, saved.end_members.loc[name])
    return False
