"""One line for each specimen, where a file gives it in several ways or among its workings.

Grams and percent, volume and number, amounts and their cumulative curve: each pair is one specimen.
Titles tell some of them apart, and arithmetic (`twins.py`) the rest. Classes ascend.
"""

from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...model.errors import InputError, counted, listed
from ...parsing import vocabulary
from ...parsing.spellings import comparable
from ...parsing.totals import (
    EXACTLY,
    FEWEST_TO_LEVEL_OFF,
    NEARLY,
    ROUNDING,
    SIEVING_LOSS,
    adds_up,
    are_flat,
    reaches_whole,
    sums_among,
    trend,
)
from ...parsing.vocabulary import which_say
from ..cells import NOWHERE, Sheet
from ..doubts import Answer
from ..layout import Table
from .twins import NEIGHBOURS, complementary, find_twins, proportional, shares_of, summed_by


def one_line_each(sheet: Sheet, tables: list[Table]) -> Table:
    """Tables on the same classes as one."""
    kept: list[Table] = []
    wanted = [t for t in tables if not which_say(vocabulary.NOT_AMOUNTS, t.titles).all()]
    filled = [t for t in wanted or tables if len(t) == 1 or (sheet.numbers_at(t.amounts) > 0).any()]
    for table in filled or tables:  # a form may have an unused copy
        table = _specimens(sheet, table)
        if kept and _same_specimens(kept[-1], table) and (one := _better(sheet, kept[-1], table)):
            kept[-1] = one
        else:
            kept.append(table)
    return _stacked(kept)


def _specimens(sheet: Sheet, table: Table) -> Table:
    """The table without summaries, workings and second quantities."""
    values = sheet.numbers_at(table.amounts)
    if which_say(vocabulary.PROPERTY, table.names).all() and not adds_up(values).any():
        raise InputError(
            f"The numbers beside the sizes are {listed(table.names)}, and not amounts by class. "
            "If the amounts are elsewhere, give their range as cells."
        )
    for unwanted, why in (
        (_summaries, "that summarise others"),
        (_other_measures, "that are not amounts by volume or mass"),
        (_workings, "that are workings, such as tares, midpoints or differences"),
    ):
        if not (lines := unwanted(table, values)).all():
            explained = ~_no_averages(table, values, lines)
            table, values = _without(table, lines, why, explained), values[~lines]
    if len(table) == 1:
        return table
    original, repeated, edge = find_twins(table, values)
    if edge is None and (found := _curves_alone(table.with_lines(~repeated), values[~repeated])):
        return found
    if not original.any():
        return _without_workings(table, values)
    # The rest are an instrument's further columns, unless they look like specimens themselves.
    stays = ~repeated & ~which_say(vocabulary.QUANTITY, table.names) & adds_up(values)
    if not (original.sum() > 1 or stays.sum() > 1):
        stays[:] = False
    labels = zip(table.titles, table.names, strict=True)
    said = np.array([title.removeprefix(name) for title, name in labels], dtype=object)
    stays |= ~repeated & pd.Index(said).isin(said[original]) & (said != "")  # "B, Weight (g)"
    if len(table) > NEIGHBOURS * (1 + original.sum()):
        stays = ~repeated
    why = "that are not amounts by size class, or repeat them"
    curves = repeated & (trend(values) != 0)
    return _without(replace(table, edge=edge or table.edge), ~(original | stays), why, curves)


def _summaries(table: Table, values: Array) -> Array:
    """Lines of totals, means and spreads, by their titles or their arithmetic."""
    pairs = zip(table.names, table.titles, strict=True)
    found = np.array([any(map(vocabulary.SUMMARY.fullmatch, pair)) for pair in pairs], dtype=bool)
    curves = reaches_whole(values) if found.any() else found
    if found.any():  # a spread does not add up, and a soil's horizon Cv does
        found &= ~(adds_up(values, ROUNDING) & which_say(vocabulary.EXTREME, table.names))
    found &= ~(curves & (curves.mean() <= 0.5))  # "Sum" beside the amounts is their curve
    found |= which_say(vocabulary.SPREAD, table.titles) | which_say(vocabulary.SPREAD, table.names)
    values = np.nan_to_num(values)
    for count in range(max(len(values) - 4, 2), len(values)):  # footers, in whatever language
        above, footers = values[:count], values[count:]
        for summary in (above.sum(axis=0), above.std(axis=0), above.std(axis=0, ddof=1)):
            same = np.abs(footers - summary).max(axis=1) < 0.01 * summary.max()
            found[count:] |= same & (count > 2 or not table.names[-1])
    return found


def _no_averages(table: Table, values: Array, lines: Array) -> Array:
    """Those of `lines` that are called a mean or a median, though their numbers are neither.

    A site may be called "Median". An average is of all the others, or of those since the last one.
    """
    called = which_say(vocabulary.AVERAGE, table.names) | which_say(vocabulary.MEDIAN, table.names)
    if not (found := lines & called).any():
        return found
    values = np.nan_to_num(values)
    others, stretches = pd.DataFrame(values[~lines]), (~lines & np.r_[False, lines[:-1]]).cumsum()
    for groups in (np.zeros_like(stretches), stretches):
        for average in ("mean", "median"):
            expected = others.groupby(groups[~lines]).agg(average).reindex(groups).to_numpy()
            found &= ~(np.abs(values - expected).max(axis=1) <= SIEVING_LOSS * values.max(axis=1))
    return found


def _other_measures(table: Table, values: Array) -> Array:
    """Lines by number or area beside ones by volume, and those titled as no amounts at all."""
    by_volume = which_say(vocabulary.BY_VOLUME, table.titles)
    by_count = which_say(vocabulary.BY_COUNT, table.titles) & ~by_volume
    maybe = which_say(vocabulary.MAYBE_BY_COUNT, table.titles)  # "Surface" may also be a name
    if by_volume.any() and (maybe | by_volume | reaches_whole(values)).all():
        by_count |= maybe & ~by_volume
    has_better = by_volume.any() or (adds_up(values) & ~by_count).any()
    others = which_say(vocabulary.NOT_AMOUNTS, table.titles)
    if others.any():
        others &= ~(adds_up(values) | reaches_whole(values))
    return others | (by_count & has_better)


def _workings(table: Table, values: Array) -> Array:
    """Lines that the arithmetic gives away, whatever they are called."""
    found, values = np.zeros(len(table), dtype=bool), np.nan_to_num(values)
    if len(table) > 3 * NEIGHBOURS or values.shape[1] < 4:
        return found
    tares = np.array(
        [are_flat(line[line > 0]) if (line > 0).sum() > 3 else False for line in values]
    )
    for total, *terms in sums_among(values):
        for term in terms:
            is_difference = values[term].min() < -0.2 * values[term].max()
            found[term] |= is_difference or tares[term]
            found[total] |= tares[term] and not is_difference
    sizes = np.abs(comparable(table.headings)[1:-1, 0]).clip(1e-9)
    for k, line in enumerate(values[:, 1:-1] if len(sizes) > 3 else []):  # class numbers, midpoints
        in_step = line.min() > 0 and np.ptp(np.log(line / sizes)) < 0.25 < np.ptp(np.log(sizes)) / 8
        is_even = np.ptp(np.diff(line)) < 1e-6 < np.ptp(line) < len(line) and len(line) > 5
        found[k] |= (in_step or is_even) and not adds_up(values[k], EXACTLY)
    for first, copy in combinations(range(len(table)), 2):
        titled = vocabulary.QUANTITY.search(table.titles[copy]) and vocabulary.is_only_a_quantity(
            table.names[copy]
        )
        found[copy] |= bool(titled) and np.array_equal(values[first], values[copy])
    for gross, net in product(np.flatnonzero(~adds_up(values, ROUNDING)), np.flatnonzero(~tares)):
        weighed = values[gross] > 0  # an empty sieve may not have been
        tare = (values[gross] - values[net])[weighed]  # the file leaves it out, but it is flat
        if len(tare) > 3 and tare.min() > 0 and np.ptp(tare) < np.ptp(values[gross, weighed]) / 3:
            found[gross] |= tares[gross] or (len(tare) > 4 and np.ptp(tare) < 0.2 * tare.min())
    return found


def _curves_alone(table: Table, values: Array) -> Table | None:
    """Keep the cumulative curves, where the rest are densities or lack the finest part.

    A curve is known by its title, or in that another line holds its steps.
    """
    curves = reaches_whole(values) & ~adds_up(values)
    if curves.all() or not curves.any():
        return None
    steps, rest = shares_of(np.abs(np.diff(values[curves][:1]))), values[~curves]
    lower, upper = (
        np.abs(shares_of(part) - steps).max(axis=1) < 0.05 * steps.max()
        for part in (rest[:, :-1], rest[:, 1:])
    )
    has_steps = (lower | upper).sum() >= curves.sum() and values.shape[1] >= FEWEST_TO_LEVEL_OFF
    if not (has_steps or which_say(vocabulary.CUMULATIVE, table.titles)[curves].all()):
        return None
    explained = ~curves & which_say(vocabulary.QUANTITY, table.titles)
    explained[~curves] |= lower | upper
    table = replace(table, edge="lower" if lower.any() and not upper.any() else None)
    return _without(table, ~curves, "beside the cumulative curves", explained)


def _without_workings(table: Table, values: Array) -> Table:
    """Beside one column that is called only "Weight %", the others are sums on one specimen."""
    if len(table) > NEIGHBOURS:
        return table
    plain = np.array([bool(name) and vocabulary.is_only_a_quantity(name) for name in table.names])
    if plain.sum() != 1 or adds_up(values[~plain]).any():
        return table
    return _without(table, ~plain, "that are not amounts by size class")


def _same_specimens(first: Table, second: Table) -> bool:
    """Whether they may be: the second has the first's names, or none."""
    return len(second) <= len(first) and set(second.names) <= {"", *first.names}


def _better(sheet: Sheet, first: Table, second: Table) -> Table | None:
    """The one of two tables to keep. None if they are replicates."""
    tables = first, second
    values = [sheet.numbers_at(table.amounts) for table in tables]
    ranks = [_rank(table, own) for table, own in zip(tables, values, strict=True)]
    if _one_quantity(first, second):  # even if only one's grams happen to be near 100
        ranks = [rank._replace(whole=True) for rank in ranks]
    is_twin = len(first) == len(second)
    one_row = is_twin and _in_the_same_lines(sheet, first, second)
    restated = _restated(first, second, values, one_row) if is_twin else None
    if not (restated or one_row) and ranks[0] == ranks[1]:
        return None
    winner, edge = restated or (int(ranks[1] > ranks[0]), None)
    kept, left = tables[winner], tables[1 - winner]
    ranges = [sheet.range_of(table.amounts) for table in (kept, left)]
    note = (
        f"The numbers in {ranges[1]} are another quantity for these specimens, and were left out."
    )
    if is_twin:
        metadata = first.metadata | second.metadata
        kept = replace(kept, names=first.names, name_cells=first.name_cells, metadata=metadata)
    aside = (*first.aside, *second.aside, left.amounts, left.size_cells)
    edge = edge or first.edge or second.edge
    kept = replace(kept, notes=first.notes, doubts=first.doubts, aside=aside, edge=edge)
    # That only one adds up makes it the better, but does not show that the other is no specimen.
    differ = ranks[0]._replace(whole=True) != ranks[1]._replace(whole=True)
    are_workings = are_flat(values[1 - winner]) | (values[1 - winner] < 0).any(axis=1)
    if restated or differ or are_workings.mean() > 0.5:
        return kept.noting(note)
    answers = [
        Answer(f"Read {own}", {"marks": {str(other): "ignore"}})
        for own, other in (ranges, ranges[::-1])
        if not own.overlaps(other)
    ]
    return kept.doubting(
        f"The specimens have two sets of amounts, in {ranges[0]} and {ranges[1]}, and the first "
        "was read. In marks, call the one that is not wanted 'ignore'.",
        "marks",
        *answers,
    )


def _restated(
    first: Table, second: Table, values: list[Array], one_row: bool
) -> tuple[int, str | None] | None:
    """If arithmetic shows two tables to be one: which to keep, and the edge that a curve shows."""
    shown = [
        (own, edge)
        for own in (0, 1)
        for edge, sums in summed_by(values[own], values[1 - own]).items()
        if sums.mean() > 0.5
    ]
    named = any(first.names) and first.names == second.names
    rescaled = proportional(values[0], values[1], np.full(len(first), one_row or named), True)
    mirrored = reaches_whole(values[0]) & (trend(values[0]) != trend(values[1]))
    mirrored &= complementary(*values)
    copied = len(second) == 1 and not second.names[0] and np.array_equal(values[0], values[1])
    if copied or (rescaled | mirrored).mean() > 0.5:
        return 0, shown[-1][1] if shown else None
    return shown[-1] if shown else None


def _one_quantity(first: Table, second: Table) -> bool:
    """Whether both are headed by the same word for a quantity."""
    return any(
        own == other and own[0] and vocabulary.is_only_a_quantity(own[0])
        for own, other in ((first.titles, second.titles), (first.names, second.names))
    )


class _Rank(NamedTuple):
    """What makes a table the amounts, in order of worth."""

    wanted: bool
    by_volume: bool
    whole: bool
    by_class: bool


def _rank(table: Table, values: Array) -> _Rank:
    said = f"{table.label} {table.titles[0]}"
    near_whole = adds_up(values, NEARLY).mean() > 0.5
    curves = reaches_whole(values).mean() > 0.5
    by_count = any(map(vocabulary.BY_COUNT.search, [*table.label.splitlines(), table.titles[0]]))
    return _Rank(
        not vocabulary.NOT_AMOUNTS.search(said),
        not by_count,
        bool(near_whole or curves),
        not curves,
    )


def _in_the_same_lines(sheet: Sheet, first: Table, second: Table) -> bool:
    """Whether the tables share their names' cells or, having no names, their rows."""
    if any(first.names) or any(second.names):
        return np.array_equal(first.name_cells, second.name_cells)
    rows = [sheet.positions(table.amounts[:1, [0, -1]])[0] for table in (first, second)]
    return len(np.unique(rows)) == 1


def _stacked(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    headings = dict.fromkeys(heading for table in tables for heading in table.metadata)
    return replace(
        tables[0],
        size_cells=np.concatenate([table.size_cells for table in tables]),
        amounts=np.vstack([table.amounts for table in tables]),
        names=[name for table in tables for name in table.names],
        name_cells=np.concatenate([table.name_cells for table in tables]),
        titles=[title for table in tables for title in table.titles],
        metadata={
            heading: np.concatenate(
                [t.metadata.get(heading, np.full(len(t), NOWHERE)) for t in tables]
            )
            for heading in headings
        },
        notes=tuple(dict.fromkeys(note for table in tables for note in table.notes)),
        by_name=any(table.by_name for table in tables),
        edge=next((table.edge for table in tables if table.edge), None),
        doubts=tuple(doubt for table in tables for doubt in table.doubts),
        aside=tuple(cells for table in tables for cells in table.aside),
    )


def _without(table: Table, unwanted: Array, why: str, explained: Array | bool = False) -> Table:
    """Lines that are left out and not `explained` stay open to the check."""
    if not unwanted.any():
        return table
    names = [table.titles[i] or table.names[i] or "unnamed" for i in np.flatnonzero(unwanted)]
    note = f"Left out lines {why} ({counted(len(names), 'line')}): {listed(names)}."
    aside = (*table.aside, table.amounts[unwanted & explained])
    return replace(table.with_lines(~unwanted).noting(note), aside=aside)
