"""A document as the query of an address, such as ?data=two&lam=1.75, and back.

A link holds every field that has a control. It never holds a path, code, or a word from an upload.
"""

import json
from collections.abc import Collection, Mapping
from typing import Any
from urllib.parse import parse_qs, urlencode

from ..model.errors import InputError, check_choice
from .document import FIELDS, MYSTERY, Document, Work
from .fields import slug
from .lessons.notebooks import panels_of
from .opening import afresh, built_in
from .settings import BUILT_IN

_LAST = ("tab", "lesson", "core")
_CONTROLS = {name: one.control for name, one in FIELDS.items() if one.control}
_OF_PANEL = "set"  # a lesson's control is written as set.tuning.λ=3.3
KEYS = ("data", *_CONTROLS, "tab", _OF_PANEL)


def query_of(document: Document, opening: Document) -> str:
    """Only what differs from how the page, or the data set, opens.

    >>> from .opening import opening
    >>> query_of(opening().changed(lam=2.0, tab="How many?"), opening())
    'lam=2&tab=how-many'
    """
    pairs: dict[str, Any] = {}
    if document.data != opening.data:
        pairs["data"] = document.data if document.data in BUILT_IN else "own"
    for name in _differing(document, opening):
        if name not in _LAST and _is_carried(document, name):
            pairs[name] = _CONTROLS[name].written(document.value(name))
    if document.tab not in (None, "Unmix"):
        pairs["tab"] = slug(document.tab or "")
    if document.lesson == MYSTERY:
        pairs |= {"lesson": "mystery", "core": document.core}
    elif document.lesson:
        pairs["lesson"] = document.lesson
        for panel in panels_of(document.lesson):
            for label, value in document.lessons.get(panel, {}).items():
                pairs[f"{_OF_PANEL}.{panel}.{label}"] = json.dumps(value, separators=(",", ":"))
    return urlencode(pairs, doseq=True)


def left_out(document: Document, opening: Document) -> str:
    """A sentence on the work that the link cannot carry, if there is any."""
    is_upload = document.data not in (*BUILT_IN, opening.data)
    missing = ["your data"] * is_upload
    missing += [
        FIELDS[name].called
        for name in _differing(document, opening)
        if FIELDS[name].called and not _is_carried(document, name)
    ]
    carried = panels_of(document.lesson) if document.lesson else ()
    if any(panel not in carried for panel in document.lessons):
        missing.append("your answers and other work in the lessons")
    others = {key: work for key, work in document.works.items() if key != document.data}
    if any(key not in BUILT_IN or work != built_in(key) for key, work in others.items()):
        missing.append("your work on other data")
    missing = list(dict.fromkeys(missing))
    advice = " To share an analysis whole, download it." * (not document.work.settings.simulated)
    return f"It leaves out: {'; '.join(missing)}.{advice}" if missing else ""


def followed(
    query: str, document: Document, opening: Document, tabs: Collection[str]
) -> tuple[Document, list[str]]:
    """`document` as the link has it, and a sentence for each bad value, which keeps its default.

    What a link cannot carry stays as it was.
    """
    given, problems = parse_qs(query.lstrip("?"), keep_blank_values=True), []
    of_panels = {key: texts[-1] for key, texts in given.items() if key.startswith(f"{_OF_PANEL}.")}
    given = {key.lower(): texts for key, texts in given.items()}

    def parsed(name: str, default: Any) -> Any:
        try:
            return _parsed(name, given[name], document, tabs) if name in given else default
        except InputError as error:
            problems.append(f"In this link, {error} The default stands in its place.")
            return default

    key = parsed("data", opening.data)
    document = document.showing(key, document.works.get(key) or _as_it_opens(key, opening))
    plain = _plain(document, opening)
    names = [name for name in _CONTROLS if name not in _LAST and _can_carry(document, name)]
    changes = {name: parsed(name, plain.value(name)) for name in (*names, "tab", "lesson")}
    lessons = _with_controls(document.lessons, of_panels)
    return document.changed(
        **changes, core=parsed("core", document.core), lessons=lessons
    ), problems


def _as_it_opens(key: str, opening: Document) -> Work:
    return opening.works.get(key) or built_in(key)


def _plain(document: Document, opening: Document) -> Document:
    """The page on the same data, before anything was chosen."""
    return opening.showing(document.data, opening.works.get(document.data) or afresh(document.work))


def _differing(document: Document, opening: Document) -> list[str]:
    plain = _plain(document, opening)
    return [name for name in FIELDS if document.value(name) != plain.value(name)]


def _can_carry(document: Document, name: str) -> bool:
    step, settings = FIELDS[name].step, document.work.settings
    if FIELDS[name].private and document.data not in BUILT_IN:
        return False
    return name in _CONTROLS and (step in ("", "unmix") or settings.takes(name))


def _is_carried(document: Document, name: str) -> bool:
    value = document.value(name)
    return _can_carry(document, name) and value is not None and (name, value) != ("method", "known")


def _parsed(name: str, texts: list[str], document: Document, tabs: Collection[str]) -> Any:
    text = texts[-1][:40].lower()
    if name == "tab":
        titles = {slug(title): title for title in tabs}
        check_choice(name, slug(text), titles)
        return titles[slug(text)]
    if name != "data":
        value = _CONTROLS[name].parsed(name, texts)
        return MYSTERY if (name, value) == ("lesson", "mystery") else value
    if text != "own":
        check_choice(name, text, BUILT_IN)
        return text
    uploaded = [key for key in (*document.works, document.data) if key not in BUILT_IN]
    if not uploaded:
        raise InputError("the data were an upload, which a link never holds. Upload them again.")
    return uploaded[-1]


def _with_controls(lessons: Mapping[str, Any], given: dict[str, str]) -> dict[str, Any]:
    """A panel checks the values itself, and says if one will not do."""
    moved: dict[str, dict[str, Any]] = {}
    for key, text in given.items():
        panel, _, label = key.removeprefix(f"{_OF_PANEL}.").partition(".")
        try:
            value = json.loads(text[:400], parse_constant=str)
        except ValueError:
            value = text[:40]
        moved.setdefault(panel, {})[label] = text[:40] if value is None else value
    known = {panel for lesson in range(1, MYSTERY) for panel in panels_of(lesson)} if moved else ()
    return {**lessons, **{panel: values for panel, values in moved.items() if panel in known}}
