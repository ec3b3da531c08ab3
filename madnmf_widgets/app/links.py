"""Settings as the query of an address, such as ?data=two&lam=1.75, and back.

A link can hold only numbers and words from fixed lists: never a path, code or data.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from ..analysis.unmixing import METHODS, SWEEP_LIMITS
from ..model.errors import InputError, check_choice, check_count, check_number
from ..model.simulation import NOISE_KINDS
from ..model.sources import SOURCES
from .settings import PAGE_LIMITS, RIVAL_TUNINGS, Settings, for_source, lake

_WORDS: dict[str, Collection[str]] = {
    "method": METHODS,
    "stop": SWEEP_LIMITS,
    "noise_kind": NOISE_KINDS,
    "rival": RIVAL_TUNINGS,
}
_WHOLE = ("k", "seed", "specimens")
_OF_DATA = ("noise", "variation", "mixing", "seed", "specimens", "noise_kind")
_OF_METHOD = ("method", "k", "vary", "lam", "alpha", "stop", "rival")
KEYS = ("data", *_OF_DATA, *_OF_METHOD, "tab", "lesson", "core")
_MYSTERY = 5  # the lesson that a link calls "mystery", and that has a core
_MOST_CORES = 999_999


class Link(NamedTuple):
    settings: Settings
    tab: str
    lesson: int  # or 0 for the dashboard itself
    core: int = 1


def query_of(link: Link, opening: Link) -> str:
    """Only what differs from how the page, or the data set, opens.

    >>> opening = Link(Settings(), "Unmix", 0)
    >>> query_of(Link(Settings(lam=2.0), "How many?", 0), opening)
    'lam=2&tab=how-many'
    """
    settings = link.settings
    source = _source_of(settings)
    plain = _on(source, opening.settings)
    names = (*_OF_DATA, *_OF_METHOD) if source in SOURCES else _OF_METHOD
    pairs: dict[str, Any] = {} if source == _source_of(opening.settings) else {"data": source}
    for name in names:
        if (value := getattr(settings, name)) not in (None, "known", getattr(plain, name)):
            pairs[name] = f"{value:.12g}" if isinstance(value, float) else str(value).lower()
    pairs |= {} if link.tab == opening.tab else {"tab": _slug(link.tab)}
    if link.lesson == _MYSTERY:
        pairs |= {"lesson": "mystery", "core": link.core}
    elif link.lesson:
        pairs["lesson"] = link.lesson
    return urlencode(pairs)


def parse(query: str, opening: Link, tabs: Collection[str], lessons: int) -> tuple[Link, list[str]]:
    """What a query opens on, and a sentence for each bad value, which keeps its default."""
    given = {key.lower(): text[:40] for key, text in parse_qsl(query.lstrip("?"))}
    slugs, problems = {_slug(tab): tab for tab in tabs}, []
    chosen: dict[str, Any] = {}
    for key in filter(given.__contains__, KEYS):
        try:
            if key == "data":
                chosen[key] = _source(given[key].lower(), opening.settings)
            elif key == "tab":
                check_choice(key, _slug(given[key]), slugs)
                chosen[key] = slugs[_slug(given[key])]
            elif key == "lesson":
                number = _MYSTERY if given[key].lower() == "mystery" else _number(given[key])
                chosen[key] = check_count(key, number, 1, lessons)
            elif key == "core":
                chosen[key] = check_count(key, _number(given[key]), 1, _MOST_CORES)
            else:
                chosen[key] = _setting(key, given[key])
        except InputError as error:
            problems.append(f"In this link, {error} The default stands in its place.")
    settings = _on(chosen.pop("data", opening.settings.source), opening.settings)
    tab, lesson = chosen.pop("tab", opening.tab), chosen.pop("lesson", 0)
    core = chosen.pop("core", opening.core)
    return Link(replace(settings, **chosen), tab, lesson, core), problems


def _source_of(settings: Settings) -> str:
    if settings.source in SOURCES:
        return settings.source
    return "lake" if settings.source == "own" and settings.own is lake() else "own"


def _on(source: str, opening: Settings) -> Settings:
    return opening if source == opening.source else replace(opening, **for_source(source))


def _source(text: str, opening: Settings) -> str:
    if text != "own":
        check_choice("data", text, [*SOURCES, "lake"])
    elif opening.own is None:
        raise InputError("the data were an upload, which a link never holds. Upload them again.")
    return text


def _setting(name: str, text: str) -> Any:
    if name == "vary":
        check_choice(name, text.lower(), ("true", "false"))
        return text.lower() == "true"
    if name in _WORDS:
        check_choice(name, text.lower(), _WORDS[name])
        return text.lower()
    check = check_count if name in _WHOLE else check_number
    return check(name, _number(text), *PAGE_LIMITS[name])


def _number(text: str) -> object:
    """Text that is no number stays as it is, for the check to name."""
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        return text


def _slug(title: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", title.lower()))
