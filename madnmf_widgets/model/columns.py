"""What the metadata say about where specimens come from: depth, age and group."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Array
from ..parsing.vocabulary import AGE_WORDS, DEPTH_WORDS
from .errors import counted, listed

UNGROUPED = "(none)"

_SECOND_BEST = r"water|error|uncert|sigma|(?<![a-z])(err|sd)(?![a-z])"
_IN_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_IN_YEARS = {
    **dict.fromkeys(("", "a", "yr", "yrs", "year", "years"), 1.0),
    **dict.fromkeys(("ka", "ky", "kyr", "kyrs", "kyears"), 1e3),
    **dict.fromkeys(("ma", "myr"), 1e6),
}
_UNIT = rf"{'|'.join(filter(None, _IN_METRES | _IN_YEARS))}"
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*|[.,]\d+)"
_DEPTH = re.compile(
    rf"(?P<top>{_NUMBER}) *(?P<top_unit>{_UNIT})?"
    rf"(?: *(?:-|–|—|to|~|\.\.) *(?P<base>{_NUMBER}))? *(?:cal\.? *)?(?P<unit>{_UNIT})?"
    r" *(?:(?:cal\.? *)?bp|bsf|blf)?"
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_BLANKS = {"", "-", "na", "n/a", "nan", "none"}
_MOSTLY = 0.8  # of the cells: a stray "surface" does not stop a column from being depths

# The words for a place that is sampled at many depths, from the most to the least telling.
_PLACES = (
    "bore[ _-]?hole|boring|drill[ _-]?hole|bohrung|sondage|sondeo|forage|钻孔",
    "core|kern|bohrkern|carotte|testigo|岩芯",
    "hole|well|profile|profil|perfil|trench|pit|outcrop|剖面",
    "site|station|locality|location",
)
_PARTS = "section|sheet"  # often only the successive parts of one core
_LEAST_MEAN_GROUP = 1.5  # specimens: below it, the column all but names each specimen


class Roles(NamedTuple):
    depth: str | None
    group: str | None
    notes: list[str]


def find_roles(metadata: pd.DataFrame) -> Roles:
    """The depth (or age) and group columns where they are plain, with notes on what was assumed."""
    choices = depth_choices(metadata)
    depth = choices[0] if choices else None
    group, group_notes = _group(metadata, depth)
    notes = _depth_notes(metadata, depth)
    if depth and (rivals := [repr(x) for x in choices[1:] if is_age(x) == is_age(depth)]):
        what = "Age" if is_age(depth) else "Depth"
        notes.append(f"{what} was taken from {depth!r}, and not from {listed(rivals)}.")
    return Roles(depth, group, notes + group_notes)


def depth_choices(metadata: pd.DataFrame) -> list[str]:
    """The columns that are named as depths or ages and hold them, the likeliest first.

    Depth within a section starts again in the next, so the fewer repeats in a core the better.
    """

    def rank(name: str) -> tuple[int, ...]:
        levels = len(pd.DataFrame(cores | {name: found[name]}).dropna().drop_duplicates())
        second_best, of_a_part = (bool(re.search(x, name, re.I)) for x in (_SECOND_BEST, _PARTS))
        is_text = not pd.api.types.is_numeric_dtype(named[name])
        return second_best, is_age(name), -levels, of_a_part, is_text

    named = _named(metadata, f"{DEPTH_WORDS}|{AGE_WORDS}")
    found = {name: as_depths(column) for name, column in named.items()}
    varied = [name for name, x in found.items() if x is not None and pd.Series(x).nunique() > 1]
    cores = {name: labels.to_numpy() for name, labels in _cores(metadata).items()}
    return sorted(varied, key=rank)


def is_age(name: str) -> bool:
    return bool(re.search(AGE_WORDS, name, re.I)) and not re.search(DEPTH_WORDS, name, re.I)


def as_depths(column: pd.Series) -> Array | None:
    """Depths or ages as numbers, or None if the column holds something else.

    A range gives its middle. Where units differ, all take the one in `depth_title`.

    >>> as_depths(pd.Series(["0-1", "10–12 cm", "1,5 cm", "0.2 m", None], name="Depth")).tolist()
    [0.5, 11.0, 1.5, 20.0, nan]
    """
    ranges = as_ranges(column)
    return None if ranges is None else ranges[:, 0]


def as_ranges(column: pd.Series) -> Array | None:
    """As `as_depths`, with a second column for the thickness: 0 where a cell is no range."""
    if pd.api.types.is_numeric_dtype(column):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
        return np.c_[np.where(np.isfinite(numbers), numbers, np.nan), np.zeros(len(numbers))]
    texts = _texts(column)
    cells = _parsed(texts)
    unit = _unit(str(column.name), cells)
    thousands = _commas_part_thousands(cells, is_age(str(column.name)))
    known = {text: _range(cell, unit, thousands) for text, cell in cells.items()}
    ranges = np.array([known.get(text, (np.nan, 0)) for text in texts]).reshape(-1, 2)
    filled = sum(text not in _BLANKS for text in texts)
    return ranges if np.isfinite(ranges[:, 0]).sum() >= max(_MOSTLY * filled, 1) else None


def stated_unit(column: pd.Series, ages: bool) -> tuple[str, float] | None:
    """The unit that the heading or the cells state, and its size in years or in metres."""
    cells = {} if pd.api.types.is_numeric_dtype(column) else _parsed(_texts(column))
    unit, sizes = _unit(str(column.name), cells), _IN_YEARS if ages else _IN_METRES
    return (unit, sizes[unit]) if unit and unit in sizes else None


def depth_title(column: pd.Series) -> str:
    """The column's name for an axis, with the unit if only its cells state it."""
    name = str(column.name)
    if pd.api.types.is_numeric_dtype(column) or _unit(name, {}):
        return name
    unit = _unit(name, _parsed(_texts(column)))
    return f"{name} ({'Ma' if unit == 'ma' else unit})" if unit else name


def group_choices(metadata: pd.DataFrame) -> list[str]:
    """The columns of labels or whole numbers that sort the specimens into groups."""
    depths = depth_choices(metadata)

    def sorts(column: pd.Series) -> bool:
        if pd.api.types.is_float_dtype(column) and (column.dropna() % 1).any():
            return False
        return _repeats(column)

    return [str(name) for name, column in metadata.items() if name not in depths and sorts(column)]


def group_labels(column: pd.Series) -> pd.Series:
    """A column's values as text: core 7.0 is "7", and a blank is `UNGROUPED`."""

    def label(cell: object) -> str:
        whole = isinstance(cell, float) and cell.is_integer()
        return (f"{cell:.0f}" if whole else str(cell).strip()) or UNGROUPED

    return column.astype(object).where(column.notna(), "").map(label).astype(object)


def _named(metadata: pd.DataFrame, words: str) -> dict[str, pd.Series]:
    return {
        str(name): column for name, column in metadata.items() if re.search(words, str(name), re.I)
    }


def _texts(column: pd.Series) -> list[str]:
    cells = column.astype(object).where(column.notna(), "")
    return [" ".join(str(cell).lower().replace("−", "-").split()) for cell in cells]


def _parsed(texts: list[str]) -> dict[str, re.Match[str]]:
    return {text: cell for text in dict.fromkeys(texts) if (cell := _DEPTH.fullmatch(text))}


def _unit(name: str, cells: dict[str, re.Match[str]]) -> str:
    """The heading's unit, or else the commonest among the cells."""
    heading = re.sub(r"(?<![a-z])(in|a)[ _](?=[a-z])", "", name.lower())  # words, and not units
    if stated := re.findall(rf"(?<![a-z])({_UNIT})(?:bsf|blf)?(?![a-z])", heading):
        return str(stated[-1])
    units = Counter(filter(None, (cell["unit"] or cell["top_unit"] for cell in cells.values())))
    return max(units, key=lambda unit: units[unit], default="")


def _commas_part_thousands(cells: dict[str, re.Match[str]], ages: bool) -> bool:
    """So they do in "950" and "1,200". Decimals to three places would all have a comma."""
    numbers = [cell[end] for cell in cells.values() for end in ("top", "base") if cell[end]]
    commas = [number for number in numbers if "," in number]
    plain = any("," not in number and number.strip("0") for number in numbers)
    return all(map(_THOUSANDS.fullmatch, commas)) and (ages or plain)


def _range(cell: re.Match[str], unit: str, thousands: bool) -> tuple[float, float]:
    first, last = cell["top_unit"], cell["unit"]
    ends = [(cell["top"], first or last), (cell["base"], last or first)]
    scale = _IN_METRES if unit in _IN_METRES else _IN_YEARS
    try:
        numbers = [
            float(number.replace(",", "" if thousands else "."))
            * (scale[own or unit] / scale[unit])
            for number, own in ends
            if number
        ]
    except (ValueError, KeyError):  # "1.2.3", or an age among depths
        return np.nan, 0
    return round(sum(numbers) / len(numbers), 10), abs(numbers[-1] - numbers[0])


def _depth_notes(metadata: pd.DataFrame, depth: str | None) -> list[str]:
    named = _named(metadata, DEPTH_WORDS if depth is None else f"^{re.escape(depth)}$")
    notes = []
    for name, column in named.items():
        if pd.api.types.is_numeric_dtype(column) or column.isna().all():
            continue
        if (depths := as_depths(column)) is None:
            notes.append(
                f"The column {name!r} holds text, so it is not used as depth. Write each depth "
                "like 12, 12 cm or 10-12."
            )
        elif name == depth:
            last = np.flatnonzero(np.isfinite(depths))[-1]
            notes.append(
                f"The column {name!r} was read as numbers, such as {column.iloc[last]!r} as "
                f"{depths[last]:g}. A range gives its middle."
            )
            unread = column[np.isnan(depths) & ~np.isin(_texts(column), list(_BLANKS))]
            if len(unread):
                notes.append(
                    f"No depth could be read for {counted(len(unread), 'specimen')}, from "
                    f"{listed([repr(cell) for cell in unread.unique()])}."
                )
    return notes


def _group(metadata: pd.DataFrame, depth: str | None) -> tuple[str | None, list[str]]:
    found = _cores(metadata)
    if not found and depth:
        depths = as_depths(_named(metadata, "")[depth])
        found = {name: x for name, x in _places(metadata, _PARTS).items() if _overlap(depths, x)}
    for name, labels in found.items():
        # Core 1 of one site is not core 1 of another, so a group lies within one of each place.
        known = labels != UNGROUPED
        if all(
            other[known].groupby(labels[known]).nunique().max() == 1 for other in found.values()
        ):
            return name, [
                f"The column {name!r} sorts the specimens into {labels.nunique()} groups."
            ]
    if found:
        return None, [f"Several columns could tell the cores apart: {listed(found)}. Choose one."]
    return None, []


def _cores(metadata: pd.DataFrame) -> dict[str, pd.Series]:
    return {name: labels for words in _PLACES for name, labels in _places(metadata, words).items()}


def _places(metadata: pd.DataFrame, words: str) -> dict[str, pd.Series]:
    pattern = rf"^\W*({words})[\W_]*(id|name|no|nr|num|number|code|label|号)?\W*$"
    named = _named(metadata, pattern)
    return {name: group_labels(column) for name, column in named.items() if _repeats(column)}


def _repeats(column: pd.Series) -> bool:
    labels = group_labels(column)
    labels = labels[labels != UNGROUPED]
    return 2 <= labels.nunique() <= len(labels) / _LEAST_MEAN_GROUP


def _overlap(depths: Array | None, labels: pd.Series) -> bool:
    spans = pd.Series(depths).groupby(labels.to_numpy()).agg(["min", "max"]).sort_values("min")
    return bool((spans["min"].to_numpy()[1:] < spans["max"].to_numpy()[:-1]).any())
