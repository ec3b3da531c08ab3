"""Size classes: their units, edges and centres, and moving mass between two sets of them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..parsing.headings import ROUNDED
from .errors import InputError

UNITS = {"um": "µm", "mm": "mm", "phi": "φ"}
SPELLED = UNITS | {"phi": "phi"}  # for text that is printed: a Windows pipe has no φ
SAME_SIEVE = 1.02  # the ratio within which two sizes are one, as 62.5 and 63 µm are
LITTLE_OPEN = 0.05  # the share in open classes up to which moments are little affected
_OPEN_NOTE = "Nothing is known inside an open class"


class Classes(NamedTuple):
    """Size classes. The outer edge of an open one is only nominal.

    >>> classes = Classes(np.array([32, 63, 125, 250]), True, False)
    >>> classes.span(), classes.headings()
    ('< 63 to 250 µm', ['< 63 µm', '63 to 125 µm', '125 to 250 µm'])
    """

    edges: Array
    open_below: bool
    open_above: bool

    @property
    def measured(self) -> tuple[float, float]:
        """The sizes between which no class is open."""
        return self.edges[1] if self.open_below else 0, self.edges[
            -2
        ] if self.open_above else np.inf

    def open_shares(self, values: Array) -> tuple[Array, Array]:
        """What each row holds in an open first class, and in an open last one."""
        return values[:, 0] * self.open_below, values[:, -1] * self.open_above

    def span(self) -> str:
        least = f"< {self.edges[1]:.4g}" if self.open_below else f"{self.edges[0]:.4g}"
        most = f"> {self.edges[-2]:.5g}" if self.open_above else f"{self.edges[-1]:.5g}"
        return f"{least} to {most} µm"

    def headings(self, figures: int = 12) -> list[str]:
        edges = [f"{edge:.{figures}g}" for edge in self.edges]
        headings = [f"{lower} to {upper} µm" for lower, upper in pairwise(edges)]
        if self.open_below:
            headings[0] = f"< {edges[1]} µm"
        if self.open_above:
            headings[-1] = f"> {edges[-2]} µm"
        return headings

    def modes(self, values: Array) -> list[str]:
        """Where each row peaks: a size to two figures, or an open class."""
        labels = [f"{float(f'{size:.2g}'):g} µm" for size in centres(self.edges)]
        headings = self.headings(5)
        labels[0] = headings[0] if self.open_below else labels[0]
        labels[-1] = headings[-1] if self.open_above else labels[-1]
        return [labels[j] for j in (values / np.diff(np.log(self.edges))).argmax(axis=1)]

    def open_notes(self, values: Array) -> list[str]:
        """Why some statistics are blank, if an open class holds anything."""
        ends = zip((0, -1), self.open_shares(values), strict=True)
        held = [self.headings(5)[end] for end, share in ends if share.any()]
        if not held:
            return []
        return [
            f"{_OPEN_NOTE} ({' and '.join(held)}), so a statistic within one is blank (NaN). "
            f"So are the moments of a specimen with over {LITTLE_OPEN:.0%} there."
        ]

    def noted(self, notes: list[str], values: Array) -> list[str]:
        """The notes, with the one on open classes true of these classes and values."""
        own = self.open_notes(values)
        kept = [note for note in notes if note in own or not note.startswith(_OPEN_NOTE)]
        return kept + [note for note in own if note not in kept]


def to_microns(sizes: Array, unit: str) -> Array:
    return 1000 * 2.0**-sizes if unit == "phi" else sizes * (1000.0 if unit == "mm" else 1.0)


def to_phi(microns: Array) -> Array:
    return -np.log2(microns / 1000)


def centres(edges: Array) -> Array:
    return np.sqrt(edges[:-1] * edges[1:])


def edges_around(sizes: Array) -> Array:
    """Edges halfway, in log size, between ascending class centres."""
    middles = centres(sizes)
    return np.r_[sizes[0] ** 2 / middles[0], middles, sizes[-1] ** 2 / middles[-1]]


def close_ends(edges: Array) -> Array:
    """Give an open first (0) or last (infinite) class its neighbour's width."""
    edges = edges.astype(float)
    if edges[0] == 0:
        edges[0] = edges[1] ** 2 / edges[2] if np.isfinite(edges[2]) else edges[1] / 2
    if edges[-1] == np.inf:
        edges[-1] = edges[-2] ** 2 / edges[-3]
    return edges


def share_finer(edges: Array, limits: Array) -> Array:
    """Classes × limits: the part of each class under each limit, if even in log size."""
    log_edges = np.log(edges)
    return ((np.log(limits) - log_edges[:-1, None]) / np.diff(log_edges)[:, None]).clip(0, 1)


def rebin(values: Array, edges: Array, new_edges: Array) -> Array:
    """Share each class's mass among the new classes that overlap it."""
    return values @ np.diff(share_finer(edges, new_edges), axis=1)


def are_ranges(lower: Array, upper: Array) -> bool:
    return bool(((lower > 0) & (lower < upper) & (upper < np.inf)).any())


def subtotals(lower: Array, upper: Array) -> Array:
    """Which classes hold others, as "<63" does beside "2-4" and "4-8", or beside 8, 16 and 32."""
    wide = lower < upper
    if not are_ranges(lower, upper) and wide.all():  # "<2", "<4", "<8": a cumulative curve
        return np.zeros(len(lower), dtype=bool)
    low, high = lower[:, None], upper[:, None]
    within = (lower >= low / ROUNDED) & (upper <= high * ROUNDED) & (upper > 0)
    clear_above, clear_below = lower > low * ROUNDED, upper < high / ROUNDED
    narrower = np.where(wide, clear_above | clear_below, clear_above & clear_below)
    overlaps = ~wide | ((lower < high / ROUNDED) & (upper > low * ROUNDED))
    return wide & (within & narrower & overlaps).any(axis=1)


def edges_of_ranges(lower: Array, upper: Array) -> Array:
    """Edges of ascending ranges, which must meet to within their rounding. 0 and ∞ are open."""
    upper = np.where(upper == 0, np.r_[lower[1:], np.inf], upper)  # a pan ends at the next class
    apart = ~np.isclose(upper[:-1], lower[1:], rtol=ROUNDED - 1)
    if apart.any():
        i = int(apart.argmax())
        raise InputError(
            f"One size class ends at {upper[i]:g} µm but the next starts at {lower[i + 1]:g} µm. "
            "Classes must follow each other without a gap or an overlap."
        )
    return np.r_[lower[0], np.sqrt(upper[:-1] * lower[1:]), upper[-1]]


def with_rounded_ends(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Ascending classes, where "<0.06" beside the sieve 0.063 has become that sieve's pan."""
    lower, upper = lower.copy(), upper.copy()
    sizes = lower[(lower == upper) & (lower > 0)]
    if len(sizes) >= 2:
        for limit, end, (own, beside) in ((upper, 0, sizes[:2]), (lower, -1, sizes[:-3:-1])):
            is_open = lower[end] < upper[end]
            # Under a third of a step away, it is too near to be the next size of the series.
            if is_open and abs(np.log(limit[end] / own)) < min(abs(np.log(beside / own)) / 3, 0.25):
                limit[end] = own
    return lower, upper


def edge_from_open_ends(lower: Array, upper: Array) -> str | None:
    """Which edge of its class each plain, ascending size is, where an open class shows it."""
    sizes = lower[(lower == upper) & (lower > 0)]
    if not sizes.size:
        return "upper" if (lower == 0).sum() > 1 else "lower"
    if lower[0] == 0:
        return "upper" if 0 < upper[0] < sizes[0] else "lower"
    if upper[-1] == np.inf:
        return "lower" if lower[-1] > sizes[-1] else "upper"
    return None
