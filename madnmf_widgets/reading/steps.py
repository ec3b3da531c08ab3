"""The steps in order for one sheet: find, extract, check and choose."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ..model.errors import InputError
from ..parsing import vocabulary
from .cells import NoTableError, Sheet, UnheadedError, view_of
from .check import Checked, block_of_shares, check
from .check.specimens import averages_among
from .choose import is_rival, overlap, ranked
from .decode import Book
from .doubts import Answer, Doubt
from .extract import extract
from .find import as_marked, find
from .find.pointed import corrected, stray_marks
from .layout import Candidate
from .options import Options


class Reading(NamedTuple):
    """How one sheet was understood, or how far that got."""

    name: str
    sheet: Sheet | None
    tables: Sequence[Checked] = ()  # the chosen one first
    doubts: Sequence[Doubt] = ()
    error: InputError | None = None

    @property
    def is_firm(self) -> bool:
        return bool(self.tables) and self.tables[0].candidate.is_firm

    @property
    def is_weak(self) -> bool:
        """Whether another sheet may well be meant: classes that are only named often sum one up."""
        return self.tables[0].candidate.by_name or not self.tables[0].is_plausible


def read_sheet(book: Book, name: str, options: Options, fallback_name: str) -> Reading:
    """A lone specimen with no name gets `fallback_name`."""
    sheet, tables = None, []
    try:
        sheet = book.sheet(name)
        strays = stray_marks(sheet, options.marked)
        tables = _checked_tables(sheet, options, fallback_name)
        if tables[0].error:
            raise tables[0].error
    except InputError as error:
        where = f"Sheet {name!r}: " if name else ""
        return Reading(name, sheet, tables, error=type(error)(f"{where}{error}"))
    best, *others = tables
    own = best.candidate
    notes = [f"Specimens are in {own.orientation}, in {own.cells}."] * (own.orientation != "long")
    notes += [f"The file bears this out: {' and '.join(best.proofs)}."] * bool(best.proofs)
    doubts = list(best.doubts)
    for other in others:
        same_cells = overlap(other.candidate, own)
        is_pointed = options.cells and same_cells and other.candidate.orientation == own.orientation
        if is_rival(other, best) and not is_pointed:
            doubts.insert(0, _rival(sheet, other, own, options))
        elif other.candidate.is_firm and not same_cells:
            notes.append(f"Passed over a lesser table in {other.candidate.cells}.")
    if not options.keep and len(best.parts) == 1:  # several tables are compared once merged
        doubts += averages_among(best.parts[0].values, best.parts[0].names)
    best.parts[0].notes[:0] = notes
    return Reading(name, sheet, tables, [*strays, *doubts])


def _checked_tables(sheet: Sheet, options: Options, fallback_name: str) -> list[Checked]:
    """Every way to read the sheet, the best first. Marks leave only the one that they describe."""
    view = view_of(corrected(sheet, options.marked), options.cells)

    def checked(candidate: Candidate) -> Checked:
        try:
            if candidate.fault:
                raise InputError(candidate.fault)
            parts = [extract(view.sheet, layout, fallback_name) for layout in candidate.layouts]
            return check(view, candidate, parts)
        except InputError as error:
            return Checked(candidate, error=error)

    tables: list[Checked] = []
    with suppress(*[InputError] if options.structure else []):
        for candidates in find(view, options):
            tables = ranked([*tables, *map(checked, candidates)])
            if tables and tables[0].parts and tables[0].is_plausible:
                break
    if options.structure:
        marked = as_marked(view, tables[0].candidate if tables else None, options)
        tables = [checked(marked)] if marked else []
    if not tables:
        raise _no_table(view.sheet)
    return tables


def _no_table(sheet: Sheet) -> NoTableError:
    if (block := block_of_shares(sheet)).size:
        return UnheadedError(
            f"No size distribution found: the numbers in {sheet.range_of(block)} add up as "
            "specimens do, but have no sizes for headings. Give sizes."
        )
    mend = "If it has no size headings, give sizes."
    if sum(map(bool, map(vocabulary.PERCENTILE.search, sheet.texts[sheet.words][:5000]))) > 1:
        mend += " Percentiles alone cannot be unmixed, so export the amount in each class."
    return NoTableError(
        "No size distribution found: no row or column of sizes has amounts beside it. If there is "
        f"one, give its range as cells or its parts as marks. {mend}"
    )


def pointing_at(sheet: Sheet, table: Checked, options: Options) -> dict[str, Any] | None:
    """The options that read a table that was not chosen, tried out so that they are sure to."""
    wanted = _pointer(table.candidate)
    with suppress(InputError):
        again = _checked_tables(sheet, replace(options, **wanted), "")[0]
        if again.parts and table.parts and again.candidate.shape == table.candidate.shape:
            return wanted
    return None


def _rival(sheet: Sheet, other: Checked, chosen: Candidate, options: Options) -> Doubt:
    own = other.candidate
    answers = [Answer(f"Read {chosen.cells}", _pointer(chosen))]
    if other.error:
        mend = f"That cannot be read: {other.error}"
    elif not pointing_at(sheet, other, options):
        mend = "If so, describe it in marks."
    else:
        mend = f"If so, give that as cells, with orientation {own.orientation!r}."
        answers.append(Answer(f"Read {own.cells}, in {own.orientation}", _pointer(own)))
    said = f"The table in {chosen.cells} was read, but {own.cells} may be the one that is meant."
    return Doubt(f"{said} {mend} If not, set confirmed.", "cells", tuple(answers))


def _pointer(table: Candidate) -> dict[str, Any]:
    return {"cells": table.cells, "orientation": table.orientation}
