"""The names and proxies that a user gives to end members, in whichever fit those turn up.

A label remembers the curves that it was given among. An end member that is absent from one fit
gets its label back in the next that has it.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..model.errors import InputError
from ..model.naming import is_named, same_curves
from ..model.proxies import Proxy
from ..model.result import Result


@dataclass(frozen=True)
class Curves:
    """A fit's end members, as plain data."""

    values: tuple[tuple[float, ...], ...]
    edges: tuple[float, ...] | None
    names: tuple[str, ...]

    def places_in(self, result: Result) -> dict[int, int]:
        """The position in `result` of each of these that is clearly there."""
        if self.values == _rounded(result):
            return {k: k for k in range(len(self.values))}
        edges = None if self.edges is None else np.array(self.edges)
        return same_curves(np.array(self.values), edges, result)


@dataclass(frozen=True)
class GivenName:
    among: Curves  # under the names that the fit came with
    position: int
    name: str  # "" takes away the name that it came with


@dataclass(frozen=True)
class GivenProxy:
    among: Curves  # under the names that they had then
    proxy: Proxy

    def moved_to(self, result: Result) -> Proxy | None:
        """If all its end members are there, by their curves or else by their names."""
        present = {name: k for k, name in enumerate(result.end_members.index) if is_named(name)}
        places = {k: present[name] for k, name in enumerate(self.among.names) if name in present}
        places |= self.among.places_in(result)
        above, below, wanted = self.proxy.above, self.proxy.below, self.proxy.name
        if len({places[k] for k in above + below if k in places}) < len(above + below):
            return None
        above, below = (tuple(sorted(places[k] for k in side)) for side in (above, below))
        return Proxy(above, below, wanted)


@dataclass(frozen=True)
class Labels:
    """Methods take `plain`, a result as it came from the fit."""

    names: tuple[GivenName, ...] = ()  # the later outranks the earlier
    proxies: tuple[GivenProxy, ...] = ()

    def applied(self, plain: Result) -> Result:
        """`plain` with every label whose end members are in it."""
        own, names = list(plain.end_members.index), self._names_in(plain)
        named = plain if names == own else plain.rename(dict(zip(own, names, strict=True)))
        moved = (given.moved_to(named) for given in self.proxies)
        proxies = tuple({proxy.title(names): proxy for proxy in moved if proxy}.values())
        if proxies == named.proxy_definitions:
            return named
        return replace(named, proxy_definitions=proxies)

    def set_aside(self, result: Result) -> list[str]:
        """The labels that have no place in `result`, to which they have been applied."""
        names = [given.name for given in self.names if given.name not in result.end_members.index]
        proxies = [
            given.proxy.title(list(given.among.names))
            for given in self.proxies
            if not given.moved_to(result)
        ]
        return list(dict.fromkeys(filter(None, [*names, *proxies])))

    def with_name(self, plain: Result, position: int, name: str) -> "Labels":
        """It replaces that end member's name, and any absent one's of the same spelling."""
        if name and not is_named(name):
            raise InputError(f"{name} is an end member's number. Give a name, or empty the box.")
        result = self.applied(plain)
        before = result.end_members.index[position]
        if name:  # refuses what cannot be a name, and tidies what can
            name = result.rename({before: name}).end_members.index[position]
        kept = tuple(
            given
            for given in self.names
            if (not given.name or given.name not in (name, before))
            and given.among.places_in(plain).get(given.position) != position
        )
        needed = name or is_named(plain.end_members.index[position])
        added = (GivenName(curves_of(plain), position, name),) if needed else ()
        return replace(self, names=kept + added)

    def with_proxy(self, plain: Result, proxy: Proxy) -> "Labels":
        """It replaces one of the same title."""
        result = self.applied(plain)
        others = self.without_proxy(plain, proxy.title(list(result.end_members.index))).proxies
        return replace(self, proxies=(*others, GivenProxy(curves_of(result), proxy)))

    def without_proxy(self, plain: Result, title: str) -> "Labels":
        titles = self.proxy_titles(self.applied(plain))
        kept = (given for given, own in zip(self.proxies, titles, strict=True) if own != title)
        return replace(self, proxies=tuple(kept))

    def proxy_titles(self, result: Result) -> list[str]:
        """Each as it is in `result` or, if it has no place there, as it was made."""
        return [
            moved.title(list(result.end_members.index))
            if (moved := given.moved_to(result))
            else given.proxy.title(list(given.among.names))
            for given in self.proxies
        ]

    def _names_in(self, plain: Result) -> list[str]:
        own = list(plain.end_members.index)
        names = own.copy()
        for given in self.names:
            k = given.among.places_in(plain).get(given.position)
            # A known source keeps its own name, unless that is the name that was replaced.
            if k is None or (is_named(own[k]) and own[k] != given.among.names[given.position]):
                continue
            if (name := given.name or f"EM{k + 1}") not in names:
                names[k] = name
        return names


def labels_of(saved: Result) -> Labels:
    """Those that a saved analysis came with."""
    among = curves_of(saved)
    return Labels(
        tuple(GivenName(among, k, name) for k, name in enumerate(among.names) if is_named(name)),
        tuple(GivenProxy(among, proxy) for proxy in saved.proxy_definitions),
    )


def curves_of(result: Result) -> Curves:
    edges = tuple(result.data.edges.tolist()) if result.data.has_sizes else None
    return Curves(_rounded(result), edges, tuple(result.end_members.index))


def _rounded(result: Result) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, result.end_members.to_numpy().round(5).tolist()))
