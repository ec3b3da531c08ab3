"""`read`: the one path by which every file comes in."""

from codecs import BOM_UTF8
from collections import defaultdict
from pathlib import PurePath

import pandas as pd
from numpy.typing import ArrayLike

from ..model.dataset import Dataset
from ..model.errors import InputError, counted, listed
from .decode import Book, open_book
from .decode.workbook import is_workbook
from .files import File, Source, check_limit, files, fingerprint
from .merge import Part, merge
from .options import NoTableError, Options, Sheets
from .sheets import for_end_members, read_sheets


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


def _read_file(file: File, options: Options) -> list[Part]:
    book = open_book(file.content, options.encoding)
    readings = read_sheets(book, options, PurePath(file.name).stem)
    if error := readings[0].error:
        raise error
    parts = [
        _from_sheet(part, one.name) if options.several_sheets and one.name else part
        for one in readings
        for part in one.parts
    ]
    parts[0].notes[:0] = [*book.notes, *_sheet_notes(book, [one.name for one in readings])]
    return parts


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
