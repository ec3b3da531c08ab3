"""What keeps a user's work from being lost: across refits, and when an analysis is reopened."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..analysis.known import known_sources
from ..model.dataset import Dataset, Edit
from ..model.errors import InputError
from ..model.naming import is_named, same_end_members
from ..model.proxies import Proxy
from ..model.result import Result

# The settings that stand for each edit's arguments, in the order in which the page makes them.
_EDITS = {
    "drop": ("dropped",),
    "trim": ("smallest", "largest"),
    "rebin": ("grid",),
    "with_group": ("group",),
    "average": ("average",),
    "with_depth": ("depth",),
}
_OF_METHOD = ("k", "method", "vary", "lam", "alpha", "stop", "max_iter")


class _Naming(NamedTuple):
    result: Result  # as it came from the fit
    position: int
    name: str


class Labels:
    """The names and proxies given to one data set's end members, in whichever fit.

    An end member that is absent from one fit gets its name back in the next that has it.
    """

    def __init__(self) -> None:
        self._namings: list[_Naming] = []  # the later outranks the earlier
        self._proxies: list[tuple[Result, Proxy]] = []

    def note(self, plain: Result, before: Result, after: Result) -> None:
        """Remember what the user changed between two copies of the fit `plain`."""
        pairs = zip(before.end_members.index, after.end_members.index, strict=True)
        self._namings += [
            _Naming(plain, k, new) for k, (old, new) in enumerate(pairs) if new != old
        ]
        removed = set(before.proxy_definitions) - set(after.proxy_definitions)
        self._proxies = [made for made in self._proxies if _moved(*made, plain) not in removed]
        added = [new for new in after.proxy_definitions if new not in before.proxy_definitions]
        self._proxies += [(plain, proxy) for proxy in added]

    def adopt(self, plain: Result) -> None:
        """Remember the labels that a saved analysis or known end members came with."""
        taken = {naming.name for naming in self._namings}
        own = enumerate(plain.end_members.index)
        self._namings[:0] = [_Naming(plain, k, n) for k, n in own if is_named(n) and n not in taken]
        present = {_moved(*made, plain) for made in self._proxies}
        self._proxies += [(plain, new) for new in plain.proxy_definitions if new not in present]

    def applied(self, plain: Result) -> Result:
        """`plain` with every label whose end members are clearly in it."""
        own = list(plain.end_members.index)
        names = own.copy()
        for earlier, position, name in self._namings:
            k = position if earlier is plain else same_end_members(earlier, plain).get(position)
            # A known source keeps its own name, unless that is the name that was replaced.
            if k is None or (is_named(own[k]) and own[k] != earlier.end_members.index[position]):
                continue
            name = name if is_named(name) else f"EM{k + 1}"
            if name in names and (holder := names.index(name)) != k:
                if own[holder] == name:
                    continue
                names[holder] = f"EM{holder + 1}"
            names[k] = name
        moved = (_moved(*made, plain) for made in self._proxies)
        proxies = tuple({proxy.title(names): proxy for proxy in moved if proxy}.values())
        if names == own and proxies == plain.proxy_definitions:
            return plain
        return replace(plain.rename(dict(zip(own, names, strict=True))), proxy_definitions=proxies)


def _moved(earlier: Result, proxy: Proxy, result: Result) -> Proxy | None:
    """A proxy of an `earlier` result in terms of another, if all its end members are there."""
    if earlier is result:
        return proxy
    same = same_end_members(earlier, result)
    if not same.keys() >= {*proxy.above, *proxy.below}:
        return None
    above, below = (tuple(sorted(same[k] for k in side)) for side in (proxy.above, proxy.below))
    return Proxy(above, below, proxy.name)


def before_edits(data: Dataset) -> Dataset:
    """A saved analysis's data, before those edits that the page's controls can take back."""
    fixed, _ = _split(data.edits)
    data = data.unedited
    for name, arguments in fixed:
        data = getattr(data, name)(*arguments)
    return data


def settings_of(saved: Result) -> dict[str, Any]:
    """The changes to the page's settings that stand for a saved analysis."""
    method = {name: saved.settings[name] for name in _OF_METHOD if name in saved.settings}
    return method | _split(saved.data.edits)[1] | _sources_of(saved)


def _split(edits: tuple[Edit, ...]) -> tuple[tuple[Edit, ...], dict[str, Any]]:
    """The edits that a script made out of the page's order, and the later ones as settings."""
    order, settings = list(_EDITS), dict[str, Any]()
    for count in range(len(edits), 0, -1):
        name, arguments = edits[count - 1]
        if name not in order:
            return edits[:count], settings
        order = order[: order.index(name)] or ["drop"]
        if name == "drop":
            settings["dropped"] = (*arguments[0], *settings.get("dropped", ()))
        elif name == "trim":
            settings |= zip(_EDITS[name], arguments, strict=True)
        else:
            settings[_EDITS[name][0]] = arguments[0] or ""
    return (), settings


def _sources_of(saved: Result) -> dict[str, Any]:
    """Sources that were picked among the specimens, and as curves any others that were held."""
    try:
        sampled = {name: tuple(names) for name, names in saved.view.get("sampled", {}).items()}
        picked = list(known_sources(saved.data, sampled).curves) if sampled else []
    except (InputError, AttributeError, TypeError):  # the view is no part of the result
        sampled, picked = {}, []
    everything = range(len(saved.end_members)) if saved.settings["method"] == "known" else []
    held, inherited = [], []
    for name, curve in saved.end_members.iloc[saved.settings.get("fixed", everything)].iterrows():
        same = [
            source for source, own in zip(sampled, picked, strict=True) if np.allclose(own, curve)
        ]
        held += same or [name]
        inherited += [] if same else [name]
    sources = {
        "sampled": tuple(sampled.items()),
        "inherited": tuple(inherited),
        "held": tuple(held),
    }
    return sources | ({"known": ()} if held else {})
