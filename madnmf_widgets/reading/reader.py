"""`read`: the one path by which every file comes in."""

from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from ..model.dataset import Dataset
from ..model.errors import InputError, counted, listed
from .choose import choose
from .decode import Book, open_book
from .decode.sheet import Sheet
from .decode.workbook import Workbook, is_workbook
from .extract import extract
from .extract.merge import Part, merge
from .files import File, Source, files, fingerprint
from .find import find
from .layout import Candidate
from .limits import check_limit
from .options import EVERY_SHEET, NoTableError, Options, Sheets

_OWN_SHEETS = {"End members", "Abundance bounds"}  # by which a workbook of ours is known


def read(
    source: Source,
    *,
    sheet: Sheets = None,
    cells: str | None = None,
    orientation: str | None = None,
    unit: str | None = None,
    edges: str | None = None,
    cumulative: bool | None = None,
    sizes: ArrayLike | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read laboratory files: delimited text, xlsx, xls or ods.

    Whatever is left as None is worked out, and the data set's `notes` say how.

    Parameters
    ----------
    source
        A path, a folder, a list of paths or an open file. The options apply to every file.
    sheet
        A name, a position from 0, a list of either, or "*" for every sheet with a table of sizes.
        By default, the first such sheet that is not hidden.
    cells
        The range that holds the table with its headings, such as "A1:C8". "A5:C" runs to the last
        row, and "A1:A8,D1:F8" leaves out the columns between.
    orientation
        Specimens in "rows" or "columns", or "long" for a row for each specimen and size.
    unit
        "um", "mm", "cm" or "phi".
    edges
        Whether each size is the "lower" (finer) or "upper" edge of its class, or its "centre".
    cumulative
        Whether the values are cumulative curves.
    sizes
        For a table without size headings: a size for each class, or all their edges.
    encoding
        Of a text file, such as "cp1250".

    Returns
    -------
    Dataset
        The specimens of all the files, on one grid of sizes.

    Examples
    --------
    >>> import io
    >>> read(io.StringIO("Sample;<63 µm;63-125;125-250\\nA;10,5;60;29,5")).values.tolist()
    [[0.105, 0.6, 0.295]]
    """
    options = Options(sheet, orientation, unit, edges, cumulative, sizes, encoding, cells)
    found: list[tuple[File, list[Part]]] = []
    skipped: list[str] = []
    prints: list[str] = []
    total = 0

    for file in files(source):
        try:
            if file.in_folder and _is_a_result(file):
                raise NoTableError
            total += len(file.content)
            check_limit("bytes", total)
            found.append((file._replace(content=b""), _read_file(file, options)))
            prints.append(fingerprint(file.name, file.content))
        except InputError as error:
            if not (file.in_folder and isinstance(error, NoTableError)):
                raise InputError(f"{file.name}: {error}") from None
            skipped.append(file.name)
    if not found:
        raise InputError(f"No file holds a size distribution. Tried: {listed(skipped) or 'none'}.")
    notes = _notes(found)
    if skipped:
        what = f"{counted(len(skipped), 'file')} of results, or with no size table"
        notes.append(f"Skipped {what}: {listed(skipped)}.")
    data = merge([part for _, parts in found for part in parts], _names(found), notes)
    data.origins = (*(file.path for file, _ in found if file.path), *prints)
    return data


class Reading(NamedTuple):
    """How one sheet was understood."""

    name: str
    sheet: Sheet
    chosen: Candidate
    parts: list[Part]


def sheet_names(content: bytes) -> list[str]:
    return Workbook(content).names if is_workbook(content) else []


def for_end_members(content: bytes) -> dict[str, Any]:
    """The options that read a file as end members: a workbook of ours opens on its data."""
    return {"sheet": "End members"} if _OWN_SHEETS.issubset(sheet_names(content)) else {}


def read_sheet(name: str, sheet: Sheet, options: Options, fallback_name: str) -> Reading:
    """Find, choose and extract."""
    chosen, notes = choose(find(sheet, options))
    parts = [extract(sheet, layout, fallback_name) for layout in chosen.layouts]
    parts[0].notes[:0] = notes
    return Reading(name, sheet, chosen, parts)


def sheets_to_try(book: Book, options: Options) -> list[str]:
    """Those that were asked for or, failing that, all of them with the likeliest first."""
    if options.sheets and EVERY_SHEET not in options.sheets:
        return list(dict.fromkeys(map(book.find, options.sheets)))
    if _OWN_SHEETS | {"Data"} <= set(book.names):
        return ["Data"]
    shown = [name for name in book.names if name not in book.hidden]
    return shown if options.sheets else shown + [name for name in book.names if name not in shown]


def _read_file(file: File, options: Options) -> list[Part]:
    book, stem = open_book(file.content, options.encoding), PurePath(file.name).stem
    names = sheets_to_try(book, options)
    every, several = EVERY_SHEET in options.sheets, len(options.sheets) > 1 and len(names) > 1
    readings, failures = [], []
    for name in names:
        try:
            with _naming(name):
                fallback = name if (every or several) and len(book.names) > 1 else stem
                readings.append(read_sheet(name, book.sheet(name), options, fallback))
        except NoTableError as error:
            if options.sheets and not every:
                raise
            failures.append(str(error))
            continue
        if not (every or several or readings[-1].chosen.by_name):
            break
    if not readings:
        raise NoTableError(max(failures, key=len, default="The workbook has no sheets."))
    if not several:  # classes by name may only summarise another sheet
        readings = [one for one in readings if not one.chosen.by_name] or readings[
            : None if every else 1
        ]
    if (every or several) and any(names):
        parts = [_from_sheet(part, one.name) for one in readings for part in one.parts]
    else:
        parts = readings[0].parts
    parts[0].notes[:0] = [*book.notes, *_sheet_notes(book, [one.name for one in readings])]
    return parts


@contextmanager
def _naming(sheet: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"Sheet {sheet!r}: {error}" if sheet else str(error)) from None


def _from_sheet(part: Part, name: str) -> Part:
    metadata = part.metadata.rename(columns={"sheet": "sheet (2)"})
    metadata.insert(0, "sheet", pd.Series([name] * len(metadata), dtype=object))
    return part._replace(metadata=metadata)


def _sheet_notes(book: Book, taken: list[str]) -> list[str]:
    others = [name for name in book.names if name not in taken]
    what = f"the sheet {taken[0]!r}" if len(taken) == 1 else f"the sheets {listed(taken)}"
    return [f"Read {what}, and not {listed(others)}."] if others else []


def _is_a_result(file: File) -> bool:
    """Saved beside their data, end members must not come back as specimens."""
    if file.name.endswith(".html") and b"madnmf-widgets" in file.content:
        return True
    if is_workbook(file.content):
        return bool(for_end_members(file.content))
    stem = PurePath(file.name).stem
    marks = (f"{name}.abundance_bounds.csv" for name in (stem, PurePath(stem).stem))
    own = file.content.startswith(BOM_UTF8)
    return bool(own and file.path and any(file.path.with_name(mark).exists() for mark in marks))


def _names(found: list[tuple[File, list[Part]]]) -> list[str]:
    """One-specimen files that all give the same name are told apart by their own."""
    names = [name for _, parts in found for part in parts for name in part.names]
    if len(names) == len(found) > len(set(names)) == 1:
        return [PurePath(file.name).stem for file, _ in found]
    return names


def _notes(found: list[tuple[File, list[Part]]]) -> list[str]:
    """Each note once, with its files unless it holds for them all."""
    where: dict[str, list[str]] = defaultdict(list)
    for file, parts in found:
        for note in dict.fromkeys(note for part in parts for note in part.notes):
            where[note].append(file.name)
    return [
        note if len(names) == len(found) else f"{listed(names, 3)}: {note}"
        for note, names in where.items()
    ]
