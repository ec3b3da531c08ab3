"""The second step, and the only one that guesses: the ways in which a sheet could be read.

Each of these looks for one kind of layout, and reports `Sighting`s of sizes:

    headed.py      a line of sizes over its amounts, in rows or in columns
    long_form.py   a row for each specimen and size, grouped by `long_specimens.py`
    records.py     sizes in every record, apart from their amounts, or in home-made headings
    pointed.py     what the user describes, by `sizes` and `marks`

They share `size_lines.py`, `second_sizes.py` and `evidence.py` (which cells are sizes), and
`tables.py` and `end_classes.py` (what goes with them). `meaning.py` then says what a table's
numbers are, from `units.py`, `edges.py`, `quantities.py` and `report.py`.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...arrays import Array
from ...model.errors import InputError
from ...parsing.totals import adds_up
from ..cells import Sheet, View
from ..layout import Candidate, Evidence, Layout, Sighting, Table
from ..options import Options
from .headed import headed_tables
from .long_form import long_form
from .meaning import layouts_of
from .pointed import headerless, marked_orientation, marked_table
from .records import detached_sizes, loosely_headed, repeated_sizes

_MOST_CANDIDATES = 8


def find(view: View, options: Options) -> Iterator[list[Candidate]]:
    """The candidates that the options allow, in rounds. Stop at the first with a sound one.

    Long form comes first, as its column of sizes would also pass for many nameless tables.
    """
    views = [own for own in (view, view.flip()) if options.orientation in (None, own.orientation)]
    if options.sizes is not None:
        yield _candidates(view, headerless(views, options.sizes), options)
        return
    long = list(long_form(view, options.unit)) if options.orientation in (None, "long") else []
    if options.orientation == "long" and not long:
        raise InputError(
            "Long form needs headed columns for the specimen, the size and the amount."
        )
    if any(sighting.evidence & {Evidence.WORDS, Evidence.SERIES} for sighting in long):
        yield _candidates(view, long, options)
        long = []
    wide = [
        found for own in views for found in chain(repeated_sizes(own), headed_tables(own, options))
    ]
    yield _candidates(view, [*long, *wide], options)
    loose = [
        found for own in views for found in chain(loosely_headed(own), detached_sizes(own, options))
    ]
    yield _candidates(view, loose, options)


def _candidates(view: View, sightings: list[Sighting], options: Options) -> list[Candidate]:
    """The best attested first, without those that only see another's cells again."""
    found: list[tuple[Sighting, list[Table], Candidate]] = []
    for sighting in sorted(sightings, key=_standing, reverse=True):
        if any(_explains(other, tables, sighting) for other, tables, _ in found):
            continue
        tables, candidate = _candidate(view.sheet, sighting, options)
        if candidate:
            found.append((sighting, tables, candidate))
        if len(found) == _MOST_CANDIDATES:
            break
    return [candidate for *_, candidate in found]


def as_marked(view: View, found: Candidate | None, options: Options) -> Candidate | None:
    """The candidate that the marks describe. What they leave unsaid stays as it was `found`."""
    marks = options.structure
    orientation = options.orientation or marked_orientation(
        marks, found.orientation if found else "rows"
    )
    if orientation == "long":
        sighting = next(long_form(view, options.unit, marks), None)
    else:
        own = view.flip() if orientation == "columns" else view
        sighting = marked_table(own, marks, found, options)
    return sighting and _candidate(view.sheet, sighting, options)[1]


def _standing(sighting: Sighting) -> tuple[int, bool]:
    return len(sighting.evidence), Evidence.POSITION in sighting.evidence


def _explains(own: Sighting, tables: list[Table], other: Sighting) -> bool:
    """Whether the other's sizes are these tables' own or, on less evidence, their amounts."""
    cells = [table.size_cells for table in tables]
    if _standing(own) > _standing(other) and len(own.size_cells) > 3:
        cells += [table.amounts.ravel() for table in tables]
    shared = np.isin(np.concatenate(cells), other.size_cells).sum() if cells else 0
    return bool(shared > len(other.size_cells) / 2)


def _candidate(
    sheet: Sheet, sighting: Sighting, options: Options
) -> tuple[list[Table], Candidate | None]:
    """The tables as they were cut out, and what they come to. None if they hold nothing."""
    cut: list[Table] = []
    found: tuple[Layout, ...] = ()
    fault = None
    try:
        if not (cut := sighting.cut()):
            return cut, None
        found = tuple(layouts_of(sheet, cut, options))
    except InputError as error:
        fault = str(error)
    tables = [layout.table for layout in found] or cut
    evidence = sighting.evidence
    if found and adds_up(sheet.numbers_at(tables[0].amounts)).mean() > 0.5:
        evidence |= {Evidence.TOTALS}  # a wrapped table shows it only once it is joined
    outlines = [_outline(sheet, table) for table in (*cut, *tables)]
    cells = np.concatenate([sighting.size_cells, [sighting.label_cell], *outlines])
    classes = max((len(table.headings) for table in tables), default=0)
    classes = classes or len(set(map(sheet.text, sighting.size_cells[:5000].tolist())))
    return cut, Candidate(
        sighting.orientation,
        str(sheet.range_of(cells)),
        evidence,
        (sum(map(len, tables)), classes),
        sighting.size_cells,
        tuple(tables),
        found,
        fault,
        sighting.by_name,
    )


def _outline(sheet: Sheet, table: Table) -> Array:
    """Cells that reach as far as the table does. A report's name for it stands apart."""
    ends = table.amounts[[0, -1]].ravel()
    rows, columns = sheet.positions(ends)
    name_rows, name_columns = sheet.positions(table.name_cells[:1])
    beside = np.isin(name_rows, rows).any() or np.isin(name_columns, columns).any()
    return np.r_[ends, table.name_cells] if beside else ends
