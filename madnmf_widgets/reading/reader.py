"""`read`: the one path by which every file comes in."""

import warnings
from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..model.averages import runs_and_averages
from ..model.dataset import Dataset, changed
from ..model.errors import DoubtWarning, InputError, counted, listed
from ..model.limits import check_limit
from .cells import NoTableError, UnheadedError
from .check.specimens import averages_among, copies
from .decode import Book, open_book
from .decode.workbook import is_workbook
from .files import File, Source, files, fingerprint
from .merge import Part, merge
from .options import Options, Sheets
from .sheets import for_end_members, read_sheets

_MOST_DOUBTS = 10  # that are spelled out: a batch may have one for each file


def read(
    source: Source,
    *,
    sheet: Sheets = None,
    cells: str | None = None,
    orientation: str | None = None,
    unit: str | None = None,
    edges: str | None = None,
    cumulative: bool | str | None = None,
    sizes: ArrayLike | None = None,
    encoding: str | None = None,
    marks: Mapping[str, object] | None = None,
    keep: str | None = None,
    confirmed: bool = False,
) -> Dataset:
    """Read laboratory files: delimited text, xlsx, xls or ods.

    Whatever is left as None is worked out, and the data set's `notes` say how. The reading is then
    checked against the file. What that leaves open is in `doubts`, and is issued as a warning.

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
        Whether the values are cumulative curves, or "weights" for running totals that are not
        percentages.
    sizes
        For a table without size headings: a size for each class, or all their edges.
    encoding
        Of a text file, such as "cp1250".
    marks
        What some columns ("F"), rows ("12") or ranges ("B2:J13") hold: "amounts", "sizes", "pan",
        "name", "metadata", "ignore", or a class's size, such as "63 um". For one cell ("C24"),
        the value to read there.
    keep
        "runs" or "averages", where an instrument lists its averages among their runs.
    confirmed
        True once you have looked into the doubts and found the reading right. They become notes.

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
    options = Options(
        sheet, orientation, unit, edges, cumulative, sizes, encoding, cells, marks, keep, confirmed
    )
    data = read_with(source, options)
    if data.doubts:
        warnings.warn("\n".join(["Check this reading:", *data.doubts]), DoubtWarning, stacklevel=2)
    return data


class _FileRead(NamedTuple):
    """What is kept of one file. Its bytes and cells are not, as a batch may be large."""

    name: str
    origins: tuple[Path | str, ...]
    parts: list[Part]
    notes: list[str]
    doubts: list[str]
    resolved: list[dict[str, object]]  # the options as they were worked out, for each table


def read_with(source: Source, options: Options) -> Dataset:
    """`read` without its warning, for callers that show the doubts themselves."""
    found: list[_FileRead] = []
    skipped: list[str] = []
    unheaded: list[str] = []
    total = 0
    for file in files(source):
        try:
            if file.in_folder and _is_a_result(file):
                raise NoTableError
            total += len(file.content)
            check_limit("bytes", total)
            found.append(_read_file(file, options))
        except InputError as error:
            if not (file.in_folder and isinstance(error, NoTableError)):
                raise InputError(f"{file.name}: {error}") from None
            (unheaded if isinstance(error, UnheadedError) else skipped).append(file.name)
    if not found:
        tried = listed(unheaded + skipped) or "none"
        raise InputError(f"No file holds a size distribution. Tried: {tried}.")
    notes = _gathered([(file.name, file.notes) for file in found])
    doubts = _gathered([(file.name, file.doubts) for file in found])
    if len(doubts) > _MOST_DOUBTS:
        doubts[_MOST_DOUBTS:] = [f"There are {len(doubts) - _MOST_DOUBTS:,} more such doubts."]
    if skipped:
        what = f"{counted(len(skipped), 'file')} of results, or with no size table"
        notes.append(f"Skipped {what}: {listed(skipped)}.")
    if unheaded:
        said = (
            f"Skipped {listed(unheaded)}, where numbers add up as specimens do but have no sizes."
        )
        doubts.append(f"{said} Read those apart, with sizes, or set confirmed.")
    parts = [part for file in found for part in file.parts]
    data = merge(parts, _names(found), notes)
    if options.keep:
        data = _keeping(data, options.keep)
    if len(parts) > 1:
        doubts += _counted_twice(data, parts, doubts)
    if options.confirmed:
        data.notes += [f"Confirmed as read: {doubt}" for doubt in doubts]
    else:
        data.doubts = doubts
    data.origins = tuple(origin for file in found for origin in file.origins)
    first, *rest = (resolved for file in found for resolved in file.resolved)
    data.reading = {"files": [file.name for file in found]} | {
        option: value
        for option, value in first.items()
        if value not in (None, "") and all(other[option] == value for other in rest)
    }
    return data


def _read_file(file: File, options: Options) -> _FileRead:
    book = open_book(file.content, options.encoding)
    readings = read_sheets(book, options, PurePath(file.name).stem)
    if error := readings[0].error:
        raise error
    identity = fingerprint(file.name, file.content)
    notes = [*book.notes, *_sheet_notes(book, [reading.name for reading in readings])]
    found = _FileRead(
        file.name, (file.path, identity) if file.path else (identity,), [], notes, [], []
    )
    for reading in readings:
        chosen, several = reading.tables[0], options.several_sheets and reading.name
        where = f"Sheet {reading.name!r}: " if several else ""
        found.doubts.extend(where + doubt.text for doubt in reading.doubts)
        for layout, part in zip(chosen.candidate.layouts, chosen.parts, strict=True):
            found.parts.append(_from_sheet(part, reading.name) if several else part)
            found.notes.extend(part.notes)
            found.resolved.append(
                {
                    "sheet": reading.name,
                    "cells": chosen.candidate.cells,
                    "unit": layout.unit,
                    "edges": layout.edge or (None if layout.cumulative else "both"),
                    "cumulative": layout.cumulative,
                }
            )
    return found


def _keeping(data: Dataset, keep: str) -> Dataset:
    """Either the runs or their averages, with every specimen that is neither."""
    runs, averages = runs_and_averages(data.values, data.names)
    left, what = (averages, "average") if keep == "runs" else (runs, "run")
    note = f"Kept the {keep}, and left out {counted(int(left.sum()), what)}."
    return changed(data, note, values=data.values[~left], metadata=data.metadata[~left])


def _counted_twice(data: Dataset, parts: list[Part], raised: list[str]) -> list[str]:
    """What no single table shows: a specimen, or its average, that is in another too."""
    found = []
    if not any("Set keep" in doubt for doubt in raised):
        found += [doubt.text for doubt in averages_among(data.values, data.names)]
    again = copies(data.values)
    if again.any() and again.sum() > sum(copies(part.values).sum() for part in parts):
        names = listed([repr(data.names[i]) for i in np.flatnonzero(again)], 3)
        mend = "Leave out the file or sheet that holds the copies, or set confirmed."
        found.append(f"Some specimens repeat others to the last digit: {names}. {mend}")
    return found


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


def _names(found: list[_FileRead]) -> list[str]:
    """One-specimen files that all give the same name are told apart by their own."""
    names = [name for file in found for part in file.parts for name in part.names]
    if len(names) == len(found) > len(set(names)) == 1:
        return [PurePath(file.name).stem for file in found]
    return names


def _gathered(by_file: list[tuple[str, list[str]]]) -> list[str]:
    """Each sentence once, with its files unless it holds for them all."""
    where: dict[str, list[str]] = defaultdict(list)
    for name, sentences in by_file:
        for sentence in dict.fromkeys(sentences):
            where[sentence].append(name)
    return [
        sentence if len(names) == len(by_file) else f"{listed(names, 3)}: {sentence}"
        for sentence, names in where.items()
    ]
