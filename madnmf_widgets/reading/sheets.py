"""Which of a workbook's sheets are read, and the doubts about the others."""

from collections.abc import Iterable
from typing import Any

from ..model.errors import listed
from .cells import NoTableError, UnheadedError
from .decode import Book
from .decode.workbook import Workbook, is_workbook
from .doubts import Answer, Doubt
from .merge import repeats
from .options import EVERY_SHEET, Options
from .steps import Reading, read_sheet

_OWN_SHEETS = {"End members", "Abundance bounds"}  # by which a workbook of ours is known
_MOST_COMPARED = 12, 300_000  # sheets and cells that are searched once a table has been found


def read_sheets(book: Book, options: Options, stem: str) -> list[Reading]:
    """The sheets that are taken, or else the one whose error stops the file."""
    by_sheet = options.several_sheets and len(book.names) > 1
    readings = (
        read_sheet(book, name, options, name if by_sheet else stem)
        for name in _sheets_to_try(book, options)
    )
    if not options.sheets:
        return [_likeliest(readings, book)]
    every, found = EVERY_SHEET in options.sheets, []
    for reading in readings:
        if reading.error and not (every and isinstance(reading.error, NoTableError)):
            return [reading]
        found.append(reading)
    taken = [reading for reading in found if not reading.error]
    fuller = [one for one in taken if not (every and one.tables[0].candidate.by_name)]
    first, *rest = fuller or taken or [_refusal(found)]
    return [first._replace(doubts=[*first.doubts, *_unheaded(found, first)]), *rest]


def _likeliest(readings: Iterable[Reading], book: Book) -> Reading:
    """The first sheet with a sound table, in doubt if another holds other specimens."""
    seen: list[Reading] = []
    for reading in readings:
        seen.append(reading)
        cells = sum(one.sheet.numbers.size for one in seen if one.sheet)
        enough = len(seen) >= _MOST_COMPARED[0] or cells > _MOST_COMPARED[1]
        if enough and any(one.tables for one in seen):
            break
    good = [one for one in seen if not one.error]
    best = min(good, key=lambda one: (one.is_weak, one.name in book.hidden), default=None)
    spoiled = [one for one in seen[: seen.index(best) if best else 0] if _is_spoiled(one)]
    if best is None or (spoiled and not (spoiled[0].tables and best.tables[0].proofs)):
        return _refusal(seen)
    others = [one for one in seen if one is not best and one.name not in book.hidden]
    doubts = [*best.doubts, *_unheaded(others, best)]
    if broken := spoiled or [one for one in others if _is_spoiled(one) and one.is_firm]:
        said = f"Another sheet has a table that cannot be read. {broken[0].error}"
        doubts.append(Doubt(f"{said} Set sheet to the right one.", "sheet", (_only(best.name),)))
    tried = {*book.hidden, *(one.name for one in seen)}
    more = [one.name for one in others if not one.error and _holds_more(one, best)]
    if more := more or [name for name in book.names if name not in tried]:
        said = f"There may be other specimens, or more classes, in the sheets {listed(more)}."
        mend = f"Set sheet to the right one, or to {EVERY_SHEET!r} for them all."
        every = Answer("Read every sheet", {"sheet": EVERY_SHEET})
        doubts.append(
            Doubt(f"{said} {mend}", "sheet", (every, *map(_only, [best.name, *more[:3]])))
        )
    return best._replace(doubts=doubts)


def _only(name: str) -> Answer:
    return Answer(f"Read only {name!r}", {"sheet": name})


def _unheaded(others: list[Reading], best: Reading) -> list[Doubt]:
    """Sheets of specimens without sizes, which may well have those of the one that was read."""
    bare = [one.name for one in others if isinstance(one.error, UnheadedError)]
    if best.error or not bare:
        return []
    table, answers = best.tables[0], [_only(best.name)]
    sizes = {"sizes": table.parts[0].edges.tolist(), "unit": "um"}
    if not (table.candidate.layouts[0].cumulative or table.parts[0].open_below):
        answers += [Answer(f"Read {x!r} on these sizes", {"sheet": x, **sizes}) for x in bare[:3]]
    said = f"The sheets {listed(bare)} seem to hold specimens, but no sizes."
    mend = "Set sheet to the right one and, for those, give sizes."
    return [Doubt(f"{said} {mend}", "sheet", tuple(answers))]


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
