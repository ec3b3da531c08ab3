"""End members' names: in legends, and through a refit."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..solver.rows import angles
from .dataset import classes_of
from .proxies import Proxy
from .result import Result
from .sizes import rebin

# Two fits of one source seldom differ by more than this, and two sources seldom by less.
_SAME_DEGREES = 15.0
_NEARER = 2.0  # times as near as any rival, on either side


def is_named(name: str) -> bool:
    return not re.fullmatch(r"EM\d+", name)


def legend_labels(result: Result) -> list[str]:
    """Each end member's name with its mode, as in "Lake clay (4.1 µm)"."""
    data, names = result.data, list(result.end_members.index)
    if not data.has_sizes:
        return names
    modes = classes_of(data).modes(result.end_members.to_numpy())
    return [f"{name} ({mode})" for name, mode in zip(names, modes, strict=True)]


def carried_over(old: Result, new: Result) -> Result:
    """`new` with the names and proxies of `old`, where an end member is clearly the same one.

    A proxy is kept only if all its end members are. With nothing to carry, it is `new` itself.
    """
    names = list(old.end_members.index)
    if not (old.proxy_definitions or any(map(is_named, names))):
        return new
    same, present = same_end_members(old, new), list(new.end_members.index)
    given = {
        present[j]: names[i]
        for i, j in same.items()
        if is_named(names[i]) and names[i] not in present
    }
    proxies = tuple(
        Proxy(tuple(same[i] for i in proxy.above), tuple(same[i] for i in proxy.below), proxy.name)
        for proxy in old.proxy_definitions
        if same.keys() >= {*proxy.above, *proxy.below}
    )
    return replace(new.rename(given), proxy_definitions=proxies)


def same_end_members(old: Result, new: Result) -> dict[int, int]:
    """The position in `new` of each end member of `old` that is clearly still there."""
    edges = old.data.edges if old.data.has_sizes else None
    return same_curves(old.end_members.to_numpy(), edges, new)


def same_curves(before: Array, edges: Array | None, new: Result) -> dict[int, int]:
    """The same for bare curves, on classes with these edges or with no sizes."""
    after = new.end_members.to_numpy()
    if edges is not None and new.data.has_sizes:
        before = rebin(before, edges, new.data.edges)
    elif before.shape[1] != after.shape[1]:
        return {}
    apart = angles(before[:, None], after[None])
    apart[before.sum(axis=1) < 0.5] = 90  # most of it was trimmed away

    def clear(degrees: Array, own: int) -> bool:
        return bool(_NEARER * degrees[own] < np.delete(degrees, own).min())

    return {
        i: j
        for i, j in enumerate(apart.argmin(axis=1).tolist())
        if apart[i, j] < _SAME_DEGREES and clear(apart[i], j) and clear(apart[:, j], i)
    }
