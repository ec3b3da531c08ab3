"""What speaks for a line of cells being sizes, and what rules it out."""

import numpy as np

from ...arrays import Array
from ...parsing import series, vocabulary
from ...parsing.codes import CODED, size_in
from ...parsing.headings import Heading, units_in
from ...parsing.spellings import MIXED_UNITS, comparable, disorder
from ...parsing.totals import ROUNDING, adds_up, reaches_whole
from ..cells import View
from ..layout import SAMPLE, Evidence
from .size_lines import SizeLine, heading_at

WORDS, SERIES, TOTALS, POSITION = Evidence


def evidence_for(view: View, line: SizeLine, pointed: bool) -> frozenset[Evidence] | None:
    """None if the line cannot be sizes. Less is asked of a table that the user has `pointed` at."""
    body = _first_amounts(view, line)
    if not len(body):
        return None
    words, regular = _speaks_of_sizes(view, line), _is_regular(line)
    signs = {
        WORDS: words,
        SERIES: regular,
        TOTALS: _most_are_whole(body) or ((words or regular) and _some_are_whole(body)),
        POSITION: _heads_a_table(view, line),
    }
    found = frozenset(sign for sign, present in signs.items() if present)
    objections = (
        _is_jumbled,
        _is_a_specimen,
        _is_a_list_of_names,
        _crosses_plainer_sizes,
        _are_layers,
        _is_called_otherwise,
    )
    if any(objection(view, line, found, body) for objection in objections):
        return None
    return found if pointed or _suffices(view, line, found, body) else None


def is_shuffled_series(line: SizeLine) -> bool:
    """As when a program has sorted the headings as text: 1, 10, 100, 2, 20."""
    sizes = np.sort(comparable([h for h in line.headings if not h.is_open] or line.headings)[:, 0])
    steps = np.diff(np.log(sizes) if sizes[0] > 0 and series.geometric(sizes) else sizes)
    return bool(steps.size > 1 and steps.min() > 0 and steps.max() < 1.3 * steps.min())


def are_percentiles(line: SizeLine) -> bool:
    """As in D10, D50, D90, which a pan may happen to stand beside."""
    closed = [heading for heading in line.headings if not heading.is_open]
    numbers = np.unique([heading.first for heading in closed])
    worded = all(heading.words for heading in closed)
    return bool(closed) and series.percentiles(numbers) and (worded or len(numbers) >= 5)


def lines_above(view: View, line: SizeLine) -> Array:
    """Those of a table that ends with its sizes: none, if they have headings of their own."""
    headed = view.words[: line.row, line.columns].mean(axis=1) > 0.5
    return np.arange(0 if headed.any() else line.row)


def _first_amounts(view: View, line: SizeLine) -> Array:
    """The lines below the sizes or, if the sizes come last, above them."""
    below = view.numbers[line.last_row + 1 : line.last_row + 1 + SAMPLE, line.columns]
    if not np.isfinite(below).any():
        below = view.numbers[lines_above(view, line)[-SAMPLE:]][:, line.columns]
    filled = np.isfinite(below)  # perhaps only a few, if the table serves every kind of sediment
    return below[
        (filled.mean(axis=1) > 0.3) | (adds_up(below, ROUNDING) & (filled.sum(axis=1) > 2))
    ]


def _some_are_whole(body: Array) -> bool:
    """An instrument's report has a line of percentages among up to a dozen of other things."""
    climbs = np.nanmin(body, axis=1) < 0.5 * np.nanmax(body, axis=1)
    return bool((adds_up(body, ROUNDING) | (reaches_whole(body) & climbs)).mean() >= 1 / 12)


def _units(line: SizeLine) -> set[str]:
    return {heading.unit for heading in line.headings if heading.unit} | {*units_in(line.title)}


def _is_regular(line: SizeLine) -> bool:
    units = _units(line)
    if series.even(line.sizes) and units:  # even steps make a series only in φ
        return units == {"phi"} and series.could_be_phi(line.sizes)
    return series.regular(line.sizes)


def _is_code(heading: Heading) -> bool:
    """Whether only its number suggests a size, as in "pc_63", but also "P1" and "D50"."""
    return heading.words.startswith(CODED) and not (
        heading.unit or vocabulary.SIZE.search(heading.words[1:])
    )


def _most_are_whole(body: Array) -> bool:
    return bool((adds_up(body) | reaches_whole(body)).mean() > 0.5)


def _has_own_headings(view: View, line: SizeLine) -> bool:
    return line.row > 0 and bool(view.words[line.row - 1, line.columns].mean() > 0.8)


def _speaks_of_sizes(view: View, line: SizeLine) -> bool:
    """Whether its label, or a unit, range or open class among its headings, says so."""
    headings, units = line.headings, _units(line)
    if series.counts(line.sizes) and not units and not any(h.is_open for h in headings):
        return False  # "Class 1, Class 2"
    if all(map(_is_code, headings)) and not series.regular(line.sizes):
        return False  # "Size, S10, S20": the label is the column's
    above = "" if view.flipped else view.word(line.row - 1, line.columns[0])
    merged = view.word(line.row - 1, line.columns[1]) in ("", above) and not size_in(above)
    if any(map(vocabulary.names_sizes, (line.label, line.title, above if merged else ""))):
        return True
    if "cm" in units or (view.flipped and vocabulary.DEPTH_OR_AGE.search(line.label)):
        return False  # "0-2 cm, 2-4 cm"
    if MIXED_UNITS in line.notes:  # its units are a guess, and so no sign
        return any(heading.is_open for heading in headings)
    widening = not series.even(line.sizes)
    return any(
        h.unit or h.is_open or (h.kind == "range" and widening) or vocabulary.SIZE.search(h.words)
        for h in headings
        if not _is_code(h)
    )


def _heads_a_table(view: View, line: SizeLine) -> bool:
    if line.row == 0 or view.follows_a_gap(line.row):
        return True
    above = view.numbers[line.row - 1, line.columns]
    return bool(np.isfinite(above).mean() <= 0.3 or series.counts(np.sort(above)))


def _tapers(body: Array) -> bool:
    """Amounts fall off towards both ends of the sizes, but not towards both ends of a core."""
    profile = np.nansum(body, axis=0)
    return bool(max(profile[0], profile[-1]) < 0.5 * profile.max())


def _is_jumbled(view: View, line: SizeLine, found: frozenset[Evidence], body: Array) -> bool:
    """A mistyped size or two still leaves a line of sizes, and earns an error that says so."""
    breaks, count = len(disorder(line.headings)), len(line.headings)
    mistyped = breaks <= max(1, count // 10) and count > 3 and (SERIES in found or len(found) > 1)
    return bool(breaks) and not (mistyped or (POSITION in found and is_shuffled_series(line)))


def _is_a_specimen(view: View, line: SizeLine, found: frozenset[Evidence], body: Array) -> bool:
    """Whether the line is more likely a specimen's amounts, which happen to be in order."""
    own = view.numbers[line.row, line.columns]
    if WORDS in found:
        return False
    if adds_up(own) or reaches_whole(own):
        return not found >= {SERIES, POSITION} or _has_own_headings(view, line)
    return _has_own_headings(view, line) and found <= {POSITION}


def _is_a_list_of_names(
    view: View, line: SizeLine, found: frozenset[Evidence], body: Array
) -> bool:
    """Such as 1, 2, 3, or P1, P2, P3, or the percentiles D10, D50, D90."""
    coded = sum(map(_is_code, line.headings)) > len(line.headings) / 2
    if are_percentiles(line):
        return coded or adds_up(body).mean() <= 0.5
    numbered = series.counts(line.sizes) and all(h.words.startswith(CODED) for h in line.headings)
    if numbered and not series.could_be_phi(line.sizes):
        return True  # "Size class (µm) 1", whatever it says of sizes
    if series.counts(line.sizes) and WORDS not in found:
        return coded or not _most_are_whole(body)
    return coded and not found & {SERIES, TOTALS}


def _crosses_plainer_sizes(
    view: View, line: SizeLine, found: frozenset[Evidence], body: Array
) -> bool:
    """Whether its specimens would be named "pan", "63 µm" and so on, while it has bare numbers."""
    j = line.columns[0] - 1
    if j < 0 or _is_spelled_as_sizes(line.headings) or series.laser_grid(line.sizes):
        return False
    rows = range(line.last_row + 1, min(line.last_row + 1 + 3 * SAMPLE, view.height))
    names = [heading for i in rows if (heading := heading_at(view, i, j))]
    return len(names) >= 3 and _is_spelled_as_sizes(names)


def _is_spelled_as_sizes(headings: list[Heading]) -> bool:
    own = [heading for heading in headings if heading.unit != "cm" and not _is_code(heading)]
    return any(h.is_open for h in own) or sum(h.unit is not None for h in own) > len(headings) / 2


def _are_layers(view: View, line: SizeLine, found: frozenset[Evidence], body: Array) -> bool:
    """Ranges of depth, such as 0-2, 2-5, 5-10, may widen as size classes do."""
    units = _units(line)
    called_sizes = vocabulary.names_sizes(line.title) and "cm" not in units
    if called_sizes or any(h.kind != "range" for h in line.headings):
        return False
    if vocabulary.DEPTH_OR_AGE.search(line.label) and not any(
        h.unit in ("um", "phi") for h in line.headings
    ):
        return view.flipped or (line.sizes[0] == 0 and not _most_are_whole(body))
    return (
        "cm" in units
        and not vocabulary.SIZE.search(line.title)
        and (line.sizes[0] == 0 or SERIES not in found)
    )


def _is_called_otherwise(
    view: View, line: SizeLine, found: frozenset[Evidence], body: Array
) -> bool:
    """Whether its label says depth, date, D50 or the like, and is about this line."""
    if not vocabulary.NOT_SIZE.search(line.label) or _most_are_whole(body):
        return False
    if any(h.unit in ("um", "mm", "phi") or h.kind == "pan" for h in line.headings):
        return False
    if SERIES in found and any(h.is_open for h in line.headings):
        return False
    if not view.flipped and POSITION in found and not _has_own_headings(view, line):
        return False  # the first cell of a header row heads the column under it
    beside = view.numbers[line.last_row + 1 : line.last_row + 3, max(line.columns[0] - 1, 0)]
    is_another_row = (
        view.flipped and np.isfinite(beside).any()
    )  # "Depth", and one for each specimen
    heads_names = any(name.fullmatch(line.label) for name in vocabulary.NAME)
    excused = (
        is_another_row or heads_names or vocabulary.SIZE.search(line.title) or "%" in line.label
    )
    return not (excused and SERIES in found and (not series.even(line.sizes) or _tapers(body)))


def _suffices(view: View, line: SizeLine, found: frozenset[Evidence], body: Array) -> bool:
    """Two signs do, or words alone. Weights under plain numbers have only their place to show."""
    if found == {SERIES, POSITION} and series.even(line.sizes):  # so are depths
        return _tapers(body) or line.sizes[0] < 0 or not (view.flipped or line.headings[0].words)
    if found == {POSITION}:
        unnamed = not (view.flipped and line.label) and not line.headings[0].words
        return unnamed and series.wide(line.sizes) and not series.even(line.sizes)
    return len(found) >= 2 or WORDS in found
