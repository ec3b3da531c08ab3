"""The steps in order for one sheet, and which of a workbook's sheets are read."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ..model.errors import InputError, listed
from ..parsing import vocabulary
from .cells import NoTableError, Sheet, UnheadedError, view_of
from .check import Checked, block_of_shares, check
from .check.specimens import averages_among
from .choose import is_rival, overlap, ranked
from .decode import Book
from .decode.workbook import Workbook, is_workbook
from .doubts import Answer, Doubt
from .extract import extract
from .find import as_marked, find
from .find.pointed import corrected, stray_marks
from .layout import Candidate
from .merge import repeats
from .options import EVERY_SHEET, Options

_OWN_SHEETS = {"End members", "Abundance bounds"}  # by which a workbook of ours is known
_MOST_COMPARED = 12, 300_000  # sheets and cells that are searched once a table has been found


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
    """Find, extract, check and choose. A lone specimen with no name gets `fallback_name`."""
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
    if not options.keep:
        doubts += [one for part in best.parts for one in averages_among(part.values, part.names)][
            :1
        ]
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


def read_sheets(book: Book, options: Options, stem: str) -> list[Reading]:
    """The sheets that are taken, or else the one whose error stops the file."""
    by_sheet = options.several_sheets and len(book.names) > 1
    readings = (
        read_sheet(book, name, options, name if by_sheet else stem)
        for name in _sheets_to_try(book, options)
    )
    if not options.sheets:
        return [_likeliest(readings, book.hidden)]
    every, found = EVERY_SHEET in options.sheets, []
    for reading in readings:
        if reading.error and not (every and isinstance(reading.error, NoTableError)):
            return [reading]
        found.append(reading)
    taken = [reading for reading in found if not reading.error]
    fuller = [one for one in taken if not (every and one.tables[0].candidate.by_name)]
    first, *rest = fuller or taken or [_refusal(found)]
    return [first._replace(doubts=[*first.doubts, *_unheaded(found, first)]), *rest]


def _likeliest(readings: Iterable[Reading], hidden: Collection[str]) -> Reading:
    """The first sheet with a sound table, in doubt if another holds other specimens."""
    seen: list[Reading] = []
    for reading in readings:
        seen.append(reading)
        cells = sum(one.sheet.numbers.size for one in seen if one.sheet)
        enough = len(seen) >= _MOST_COMPARED[0] or cells > _MOST_COMPARED[1]
        if enough and any(one.tables for one in seen):
            break
    good = [one for one in seen if not one.error]
    best = min(good, key=lambda one: (one.is_weak, one.name in hidden), default=None)
    spoiled = [one for one in seen[: seen.index(best) if best else 0] if _is_spoiled(one)]
    if best is None or (spoiled and not (spoiled[0].tables and best.tables[0].proofs)):
        return _refusal(seen)
    others = [one for one in seen if one is not best and one.name not in hidden]
    doubts = [*best.doubts, *_unheaded(others, best)]
    mend, only = "Set sheet to the right one", _only(best.name)
    if broken := spoiled or [one for one in others if _is_spoiled(one) and one.is_firm]:
        said = f"Another sheet has a table that cannot be read. {broken[0].error}"
        doubts.append(Doubt(f"{said} {mend}.", "sheet", (only,)))
    if fuller := [one.name for one in others if not one.error and _holds_more(one, best)]:
        said = f"There are other specimens, or more classes, in the sheets {listed(fuller)}."
        answers = (
            Answer("Read every sheet", {"sheet": EVERY_SHEET}),
            only,
            *map(_only, fuller[:3]),
        )
        doubts.append(
            Doubt(f"{said} {mend}, or to {EVERY_SHEET!r} for them all.", "sheet", answers)
        )
    return best._replace(doubts=doubts)


def _only(name: str) -> Answer:
    return Answer(f"Read only {name!r}", {"sheet": name})


def _unheaded(others: list[Reading], best: Reading) -> list[Doubt]:
    """Sheets of specimens without sizes, which may well have those of the one that was read."""
    bare = [one for one in others if one.sheet and isinstance(one.error, UnheadedError)]
    if best.error or not bare:
        return []
    answers, layout = [_only(best.name)], best.tables[0].candidate.layouts[0]
    sizes = best.tables[0].parts[0].edges.tolist()
    if not (layout.cumulative or layout.lower[0] == 0):
        answers += [
            Answer(
                f"Read {one.name!r} on these sizes",
                {"sheet": one.name, "sizes": sizes, "unit": "um"},
            )
            for one in bare[:3]
        ]
    said = f"The sheets {listed([one.name for one in bare])} seem to hold specimens, but no sizes."
    return [
        Doubt(
            f"{said} Set sheet to the right one and, for those, give sizes.",
            "sheet",
            tuple(answers),
        )
    ]


def _holds_more(other: Reading, best: Reading) -> bool:
    own, chosen = other.tables[0], best.tables[0]
    (specimens, classes), (read, its_classes) = own.candidate.shape, chosen.candidate.shape
    is_new = specimens > read or not any(repeats(own.parts[0], part) for part in chosen.parts[:5])
    return not other.is_weak and (is_new or classes >= 2 * its_classes)


def _is_spoiled(reading: Reading) -> bool:
    """Whether it has a table that cannot be read, or is past a limit."""
    return bool(reading.error) and not isinstance(reading.error, NoTableError)


def _refusal(readings: list[Reading]) -> Reading:
    """The first sheet with a spoiled table or, of those with none, the fullest."""
    nothing = Reading("", None, error=NoTableError("The workbook has no sheets."))
    fullest = max(
        readings, key=lambda one: one.sheet.numbers.size if one.sheet else 0, default=nothing
    )
    return next(filter(_is_spoiled, readings), fullest)


def _sheets_to_try(book: Book, options: Options) -> list[str]:
    """Those that were asked for or, failing that, all of them with the likeliest first."""
    if options.sheets and EVERY_SHEET not in options.sheets:
        return list(dict.fromkeys(map(book.find, options.sheets)))
    if _OWN_SHEETS | {"Data"} <= set(book.names):
        return ["Data"]
    shown = [name for name in book.names if name not in book.hidden]
    return shown if options.sheets else shown + [name for name in book.names if name not in shown]


def sheet_names(content: bytes) -> list[str]:
    return Workbook(content).names if is_workbook(content) else []


def for_end_members(content: bytes) -> dict[str, Any]:
    """The options that read a file as end members: a workbook of ours opens on its data."""
    return {"sheet": "End members"} if _OWN_SHEETS.issubset(sheet_names(content)) else {}
