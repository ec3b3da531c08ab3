"""Which rows of a table in long form make up each specimen."""

from itertools import combinations

import numpy as np
import pandas as pd

from ...arrays import Array
from ...parsing import vocabulary
from ...parsing.headings import tidied
from ..cells import View


def codes_of(view: View, rows: Array, j: int) -> Array:
    """A number from 0 for each distinct value of a column, and -1 for a blank."""
    words = view.words[rows, j]
    values = (
        np.where(words, view.texts[rows, j], view.numbers[rows, j])
        if words.any()
        else view.numbers[rows, j]
    )
    return pd.factorize(values)[0]


def find_specimens(
    view: View, rows: Array, codes: dict[int, Array], titles: list[str], classes: Array
) -> tuple[list[int], Array]:
    """The few columns that tell specimens apart, and each row's specimen."""
    is_name = {j: any(name.fullmatch(titles[j]) for name in vocabulary.NAME) for j in codes}
    wordy = {j: view.words[rows, j].any() for j in codes}
    few = [
        j
        for j in codes
        if 0 <= codes[j].max() < len(rows) / 3
        and (is_name[j] or wordy[j] or not vocabulary.QUANTITY.search(titles[j]))
    ]
    few = [j for j in few if is_name[j] or not follows(codes[j], classes) or not codes[j].any()]
    few.sort(key=lambda j: (not is_name[j], not wordy[j]))
    # A name may be written once, at the top of its rows.
    filled = {
        j: codes[j][np.maximum.accumulate(np.where(codes[j] >= 0, np.arange(len(rows)), 0))]
        for j in few
    }
    filled |= {j: _respelled(view, rows, j, filled[j], classes) for j in few[:6] if wordy[j]}
    for keys in [*combinations(few, 1), *combinations(few[:6], 2), *combinations(few[:5], 3)]:
        specimen = combined(*(filled[j] for j in keys))
        if (
            combined(specimen, classes).max() + 1 == len(rows)
            and np.median(np.bincount(specimen)) >= 3
        ):
            said = [view.text(i, keys[0]) for i in rows[np.unique(specimen, return_index=True)[1]]]
            # "Volume %" and "Number %" head two tables of the specimens in the other columns.
            return ([] if all(map(vocabulary.QUANTITY.search, said)) else list(keys)), specimen
    if named := [j for j in few if is_name[j]]:
        return named[:1], combined(filled[named[0]])
    return [], classes


def _respelled(view: View, rows: Array, j: int, codes: Array, classes: Array) -> Array:
    """Names that differ only in case or spacing are one, unless both have a row for some size."""
    distinct, firsts = np.unique(codes, return_index=True)
    spellings = ["".join(tidied(view.text(i, j)).casefold().split()) for i in rows[firsts]]
    if len(set(spellings)) == len(spellings):
        return codes
    joined = pd.factorize(np.array(spellings, dtype=object))[0][np.searchsorted(distinct, codes)]
    clash = pd.Index(combined(joined, classes)).duplicated()
    clash &= ~pd.Index(combined(codes, classes)).duplicated()
    return np.where(np.isin(joined, joined[clash]), codes + len(distinct) + 1, joined)


def by_cycle(named: Array, classes: Array) -> tuple[Array, Array]:
    """Each row's specimen, and whether its name is a stray.

    Where the same sizes come round again and again, each round is a specimen, under the name that
    most of its rows have. That parts replicates of one name, and overrules a slip of the keys.
    """
    count = classes.max() + 1
    if len(classes) % count == 0 and (classes.reshape(-1, count) == classes[:count]).all():
        rounds = named.reshape(-1, count)
        strays = rounds != np.median(rounds, axis=1, keepdims=True)
        if strays.mean(axis=1).max() < 0.5:
            return np.arange(len(named)) // count, strays.ravel()
    return named, np.zeros(len(named), dtype=bool)


def combined(*codes: Array) -> Array:
    """A number for each combination, in order of appearance."""
    together = np.zeros(len(codes[0]), dtype=np.int64)
    for own in codes:
        together = pd.factorize(together * (own.max() + 2) + own + 1)[0]
    return together


def follows(codes: Array, groups: Array) -> bool:
    """Whether a column has one value, blanks aside, in each group."""
    known = codes >= 0
    return bool(
        known.any() and combined(groups[known], codes[known]).max() == combined(groups[known]).max()
    )
