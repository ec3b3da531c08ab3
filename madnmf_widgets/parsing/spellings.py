"""What a line of size headings means where no single cell can tell, as in "500, 1.000"."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array
from . import series, vocabulary
from .codes import CODED, size_in
from .headings import PAN, ROUNDED, Heading, in_microns, point, units_in

Headings = list[Heading]

# ASTM E11: each number's aperture in µm.
_APERTURES: dict[float, int] = {
    **{3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 10: 2000, 12: 1700, 14: 1400},
    **{16: 1180, 18: 1000, 20: 850, 25: 710, 30: 600, 35: 500, 40: 425, 45: 355, 50: 300},
    **{60: 250, 70: 212, 80: 180, 100: 150, 120: 125, 140: 106, 170: 90, 200: 75, 230: 63},
    **{270: 53, 325: 45, 400: 38, 450: 32, 500: 25, 635: 20},
}
_THOUSANDS = re.compile(r"(?<![\d.,])([1-9]\d{0,2})[.,](\d{3})(?![\d.,])")


class UnknownMeshError(ValueError):
    """Sieves are numbered on a scale whose apertures are not known."""


def comparable(headings: Sequence[Heading]) -> Array:
    """Each heading's two numbers, on one scale. NaN for a pan."""
    pairs = np.array([(h.first, h.second) for h in headings], dtype=float)
    units = [h.unit for h in headings if h.unit]
    if len(set(units)) > 1:
        unit = units[0]  # a size with no unit has that of the last one before it
        for i, heading in enumerate(headings):
            unit = heading.unit or unit
            pairs[i] = [in_microns(size, unit) for size in pairs[i]]
    return np.sort(pairs, axis=1)


def disorder(headings: Sequence[Heading]) -> Array:
    """The positions of the headings that break the order. An open class may stand anywhere."""
    closed = [i for i, heading in enumerate(headings) if not heading.is_open]
    kept = np.array(closed or [i for i, h in enumerate(headings) if h.kind != "pan"], dtype=int)
    if len({headings[i].kind for i in kept}) > 1 and not closed:
        kept = kept[[headings[i].kind == headings[kept[1]].kind for i in kept]]
    directions = np.sign(np.diff(comparable(headings)[kept].sum(axis=1).clip(-1e300, 1e300)))
    return kept[1:][directions != (1 if directions.sum() >= 0 else -1)]


def respelled(headings: Headings, texts: list[str]) -> tuple[Headings, list[str]]:
    """The first reading that puts the sizes in order, and a note if it is not the plain one."""
    for spelling, note in _SPELLINGS:
        other = spelling(headings, texts)
        if other and not disorder(other).size:
            return other, [note] if note else []
    return headings, []


def _chained(headings: Headings, texts: list[str]) -> Headings | None:
    """R writes "63-125" as X63.125, which shows only in that the next starts with 125."""
    inner = [
        i
        for i, text in enumerate(texts)
        if re.fullmatch(r"\D*[^\d.]\d+([._]\d+)+\D*|\d+(_\d+)+\D*", text)
    ]
    inner = [i for i in inner if not headings[i].is_open and not texts[i].upper().startswith("X.")]
    if len(inner) < max(len(texts) - 2, 2):
        return None
    pieces = [re.findall(r"\d+", texts[i]) for i in inner]
    for first in _cuts(pieces[0]):
        pairs = [first]
        for own in pieces[1:]:
            free = {*pairs[-1]} - ({*pairs[-2]} if len(pairs) > 1 else set())
            pairs += [pair for pair in _cuts(own) if len({*pair} & free) == 1][:1]
        ends = {end for pair in pairs for end in pair}
        if len(pairs) == len(inner) == len(ends) - 1:
            ranges = dict(zip(inner, pairs, strict=True))
            return [
                h._replace(kind="range", first=ranges[i][0], second=ranges[i][1])
                if i in ranges
                else _opened(h, min(ends), max(ends))
                for i, h in enumerate(headings)
            ]
    return None


def _undashed(headings: Headings, texts: list[str]) -> Headings | None:
    """250 500 um, 500um_1mm, 1_2mm: ranges with no dash, which show in that they meet."""
    parted = [re.sub(r"(\d(?:[µum]m)?)[_ ](?=\d)", r"\1 to ", text, flags=re.I) for text in texts]
    if parted == texts:
        return None
    other = [size_in(text) or h for h, text in zip(headings, parted, strict=True)]
    closed = [h for h in other if not h.is_open]
    if len(closed) < 3 or any(h.kind != "range" for h in closed):
        return None
    edges = np.sort(comparable(closed), axis=0)
    return other if np.allclose(edges[1:, 0], edges[:-1, 1]) else None


def _cuts(pieces: list[str]) -> list[tuple[float, float]]:
    halves = [(pieces[:k], pieces[k:]) for k in (1, 2) if 0 < len(pieces) - k <= 2]
    return [(float(".".join(a)), float(".".join(b))) for a, b in halves]


def _opened(heading: Heading, smallest: float, largest: float) -> Heading:
    size = abs(heading.first)
    if heading.kind != "point" or not (_is_about(size, smallest) or size == largest):
        return heading
    return heading._replace(kind=">" if size == largest else "<", first=size, second=size)


def _is_about(size: float, other: float) -> bool:
    return other / ROUNDED <= size <= other * ROUNDED


def _signed_ends(headings: Headings, texts: list[str]) -> Headings | None:
    """Beside 63, "-63" and R's X.63 are what passed it, and not a negative φ."""
    plain = [h.first for h in headings if h.first >= 0]
    signed = [-h.first for h in headings if h.first < 0]
    if not signed or len(plain) < 2:
        return None
    if not all(_is_about(size, min(plain)) or size == max(plain) for size in signed):
        return None
    if any(h.unit == "phi" for h in headings) or series.even(
        np.unique([*plain, *np.negative(signed)])
    ):
        return None
    return [_opened(h, min(plain), max(plain)) if h.first < 0 else h for h in headings]


def _implied_point(headings: Headings, texts: list[str], places: int | None) -> Headings | None:
    """phi_n225 is -2.25. The point follows the first digit, or leaves `places` after it."""
    if any(h.unit != "phi" and h.kind != "pan" for h in headings):
        return None
    sized = [(h, text) for h, text in zip(headings, texts, strict=True) if h.kind != "pan"]
    digits = [re.findall(r"\d+", text) for _, text in sized]
    if {*map(len, digits)} != {1}:
        return None
    written = np.unique([h.first for h, _ in sized])
    if (
        series.could_be_phi(written)
        and np.median(np.diff(written)) <= 2
        and not disorder(headings).size
    ):
        return None
    if series.percentiles(written):
        return None
    scales = iter([10 ** (places or len(own[0]) - 1) for own in digits])
    other = [h if h.kind == "pan" else _scaled(h, 1 / next(scales)) for h in headings]
    return (
        other
        if series.could_be_phi(np.unique([h.first for h in other if h.kind != "pan"]))
        else None
    )


def _as_written(headings: Headings, texts: list[str]) -> Headings | None:
    """Unless some ranges would run backwards, as "500-1.000" would after "250-500"."""
    directions = {h.first < h.second for h in headings if h.kind == "range"}
    return headings if len(directions) < 2 else None


def _thousands(headings: Headings, texts: list[str]) -> Headings | None:
    """The file's other numbers misled: "1.000" after 500 is a thousand, and after 0.500 is one."""
    if not any(map(_THOUSANDS.search, texts)):
        return None
    for mark in ("", "."):
        other = [
            size_in(_THOUSANDS.sub(rf"\1{mark}\2", text)) or h
            for h, text in zip(headings, texts, strict=True)
        ]
        if not disorder(other).size:
            break
    return other


def _leading_zero(headings: Headings, texts: list[str]) -> Headings | None:
    """s025 between s0125 and s05 is 0.25."""
    if not all(h.words.startswith(CODED) or h.kind == "pan" for h in headings):
        return None
    pointed = [re.sub(r"(?<![\d.,])0(?=\d)", "0.", text) for text in texts]
    return [size_in(text) or h for h, text in zip(headings, pointed, strict=True)]


def _mixed_units(headings: Headings, texts: list[str]) -> Headings | None:
    """Sieves as they are stamped: 4, 2, 1, 500, 250."""
    closed = [h for h in headings if not h.is_open]
    if len(disorder(headings)) != 1 or len(closed) < 4 or any(h.unit == "phi" for h in closed):
        return None
    turn = disorder(headings)[0]
    coarse_first = headings[turn].first > closed[0].first
    units = ("mm", "um") if coarse_first else ("um", "mm")
    other = [
        h if h.unit or h.kind == "pan" else h._replace(unit=units[int(i >= turn)])
        for i, h in enumerate(headings)
    ]
    sizes = np.unique(comparable([h for h in other if not h.is_open]))
    sizes = sizes[sizes > 0]
    is_stack = series.sieves(sizes) and sizes[0] >= series.FINEST_SIEVE
    steps = np.diff(np.log(sizes))
    is_grid = len(sizes) > 7 and series.geometric(sizes) and steps.max() < 3 * np.median(steps)
    return other if is_stack or is_grid else None


def _unrounded(headings: Headings, texts: list[str]) -> Headings | None:
    """A laser's finest sizes may print alike: 0.01, 0.01, 0.02. Its coarse ones fix the series."""
    sizes, order = np.array([h.first for h in headings]), np.arange(len(headings))
    coarse = sizes > max(np.median(sizes), 0)
    if any(h.kind != "point" for h in headings) or coarse.sum() < 15 or sizes.min() >= 10:
        return None
    exact = np.exp(np.polyval(np.polyfit(order[coarse], np.log(sizes[coarse]), 1), order))
    digit = np.diff(np.unique(sizes)).min()
    if not np.allclose(sizes, exact, rtol=0.005, atol=0.6 * digit):
        return None
    sizes = np.where(sizes > 100 * digit, sizes, exact)
    return [point(size, h.unit) for size, h in zip(sizes.tolist(), headings, strict=True)]


def _scaled(heading: Heading, factor: float) -> Heading:
    return heading._replace(
        first=round(heading.first * factor, 9), second=round(heading.second * factor, 9)
    )


MIXED_UNITS = "The coarse sizes were read as mm and the fine as µm, which puts them in order."
_CHAIN = "Each heading was read as two edges, as it shares one with the next."
_POINT = "The headings have no decimal point, so one was put where it makes them a series."
_SPELLINGS: list[tuple[Callable[[Headings, list[str]], Headings | None], str]] = [
    (_chained, _CHAIN),
    (_undashed, _CHAIN),
    (_signed_ends, ""),
    (lambda headings, texts: _implied_point(headings, texts, None), _POINT),
    (lambda headings, texts: _implied_point(headings, texts, 1), _POINT),
    (lambda headings, texts: _implied_point(headings, texts, 2), _POINT),
    (_as_written, ""),
    (_thousands, "Sizes such as 1.000 were read in the way that keeps them in order."),
    (_leading_zero, _POINT),
    (_unrounded, "The finest sizes are rounded alike, so they were worked out from the rest."),
    (_mixed_units, MIXED_UNITS),
]


def with_units(headings: Headings, unit: str | None) -> Headings:
    """Where only some sizes state a unit, the rest have `unit`, or else the last one stated."""
    stated = [h for h in headings if h.unit]
    bare = [h.first for h in headings if not h.unit and h.kind != "pan"]
    if not (stated and bare):
        return headings
    if not unit and len(stated) == 1 and stated[0].is_open and stated[0].unit == "um":
        unit = "mm" if _is_about(stated[0].first, 1000 * min(bare)) else None  # 0.063, <63 µm
    last, found = stated[0].unit, []
    for heading in headings:
        last = heading.unit or last
        own = heading.unit or unit or last
        found.append(heading if heading.kind == "pan" else heading._replace(unit=own))
    return found


def with_numbered_pan(headings: Headings) -> Headings:
    """A pan may be given the last sieve's size, or one just under it: 0.125, 0.063, 0.062."""
    if len(headings) < 4 or any(h.kind != "point" or h.first <= 0 for h in headings):
        return headings
    sizes = comparable(headings)[:, 0]
    finest, second, third = (0, 1, 2) if sizes[0] < sizes[-1] else len(sizes) - np.arange(1, 4)
    if (
        1 <= sizes[second] / sizes[finest] < 1.03
        and sizes[third] / sizes[second] > 1.15
        and series.sieves_in_either_unit(np.sort(sizes)[1:])
    ):
        return [PAN if i == finest else h for i, h in enumerate(headings)]
    return headings


def _is_mesh(heading: Heading, label: str) -> bool:
    own = heading.words.removeprefix(CODED)
    return not heading.unit and heading.kind != "pan" and bool(vocabulary.MESH.search(own) or label)


def _only_mesh_fits(headings: Headings) -> bool:
    """Bare mesh numbers show by a pan beside the largest, or by the engineer's P4 to P200."""
    sieves = [h for h in headings if h.kind != "pan"]
    numbers = [h.first for h in sieves]
    if len(sieves) < 4 or not {*numbers} <= {*_APERTURES} or max(numbers) < 100:
        return False
    beside_pan = any(
        headings[end].kind == "pan" and numbers[end] == max(numbers) for end in (0, -1)
    )
    return beside_pan or ({4, 40, 200} <= {*numbers} and all(h.words for h in sieves))


def from_mesh(headings: Headings, label: str) -> Headings | None:
    """Apertures in place of US mesh numbers, which rise as they fall. None if there are none."""
    has_unit = bool(units_in(label))
    label = label if vocabulary.MESH.search(label) and not has_unit else ""
    label = label or ("mesh" if _only_mesh_fits(headings) and not has_unit else "")
    numbered = [h for h in headings if _is_mesh(h, label)]
    numbers = np.unique([(h.first, h.second) for h in numbered])
    if len(numbered) < 2 or series.counts(numbers):
        return None
    if {*numbers} <= {*_APERTURES} and not vocabulary.OTHER_MESH.search(label):
        return [_aperture(h) if h in numbered else h for h in headings]
    are_apertures = series.sieves_in_either_unit(numbers) or (numbers % 0.5).any()
    if vocabulary.OTHER_MESH.search(label) or not are_apertures:
        raise UnknownMeshError(
            f"The sieves under {label[:40] or numbered[0].words[1:]!r} are not all US (ASTM) mesh "
            "numbers. Replace them with apertures or, if that is what they are, set unit."
        )
    return None


def _aperture(heading: Heading) -> Heading:
    """ "<200" is what passes that sieve, as it is for an aperture."""
    first, second = _APERTURES[heading.first], _APERTURES[heading.second]
    return point(first, "um")._replace(kind=heading.kind, second=second, words="sieve")
