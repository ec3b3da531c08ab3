"""`read`: the one path by which every file comes in."""

from codecs import BOM_UTF8
from collections import defaultdict
from pathlib import PurePath

from numpy.typing import ArrayLike

from ..model.dataset import Dataset
from ..model.errors import InputError, counted, listed
from ..solver.progress import each
from .axis import find_axis
from .blocks import cut_blocks
from .files import File, Source, files, fingerprint
from .grid import Grid
from .headerless import with_sizes
from .interpret import interpret
from .limits import check_limit
from .long_form import long_blocks
from .merge import Part, merge
from .options import NoTableError, Options
from .text import text_grid
from .workbook import Workbook, is_workbook


def read(
    source: Source,
    *,
    sheet: str | int | None = None,
    orientation: str | None = None,
    unit: str | None = None,
    edges: str | None = None,
    cumulative: bool | None = None,
    sizes: ArrayLike | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read a path, a folder, a list of paths or an open file: delimited text, xlsx, xls or ods.

    Whatever is left as None is worked out, and `notes` on the result says how.

    sheet: a name, or a position from 0.
    orientation: specimens in "rows" or "columns", or "long" for a row per specimen and size.
    unit: "um", "mm" or "phi".
    edges: whether each size is the "lower" (finer) or "upper" edge of its class, or its "centre".
    cumulative: whether the values are cumulative curves.
    sizes: for a table without size headings, a size for each class, or all their edges.
    encoding: of a text file, such as "cp1250".

    >>> import io
    >>> read(io.StringIO("Sample;<63 µm;63-125;125-250\\nA;10,5;60;29,5")).values.tolist()
    [[0.105, 0.6, 0.295]]
    """
    options = Options(sheet, orientation, unit, edges, cumulative, sizes, encoding)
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


def sheet_names(content: bytes) -> list[str]:
    return Workbook(content).sheets if is_workbook(content) else []


def _is_a_result(file: File) -> bool:
    """Saved beside their data, end members must not come back as specimens."""
    if file.name.endswith(".html") and b"madnmf-widgets" in file.content:
        return True
    if is_workbook(file.content):
        return {"End members", "Abundance bounds"} <= set(sheet_names(file.content))
    stem = PurePath(file.name).stem
    marks = (f"{name}.abundance_bounds.csv" for name in (stem, PurePath(stem).stem))
    own = file.content.startswith(BOM_UTF8)
    return bool(own and file.path and any(file.path.with_name(mark).exists() for mark in marks))


def _read_file(file: File, options: Options) -> list[Part]:
    stem, notes = PurePath(file.name).stem, list[str]()
    if not is_workbook(file.content):
        return _read_grid(text_grid(file.content, options.encoding, notes), options, stem, notes)
    book = Workbook(file.content)
    failures = []
    for name in book.sheets if options.sheet is None else [book.find(options.sheet)]:
        if others := [other for other in book.sheets if other != name]:
            notes = [f"Read the sheet {name!r}, and not {listed(others)}."]
        try:
            return _read_grid(book.grid(name), options, stem, notes)
        except NoTableError as error:
            failures.append(f"Sheet {name!r}: {error}")
        except InputError as error:
            raise InputError(f"Sheet {name!r}: {error}") from None
    raise NoTableError(max(failures, key=len, default="The workbook has no sheets."))


def _read_grid(grid: Grid, options: Options, stem: str, notes: list[str]) -> list[Part]:
    blocks = []
    if options.orientation in (None, "long") and options.sizes is None:
        blocks = long_blocks(grid, options.orientation == "long")
    if not blocks:
        if options.sizes is None:
            view, axis = find_axis(grid, options.orientation)
        else:
            view, axis = with_sizes(grid, options.sizes, options.orientation)
        blocks = cut_blocks(view, axis)
        place = view.place(axis.row, axis.columns[0])
        where = "" if options.sizes is not None else f"; the sizes start at {place}"
        notes.append(f"Specimens are in {'columns' if view.flipped else 'rows'}{where}.")
    if not blocks:
        raise NoTableError("There are sizes, but no amounts beside them.")
    parts = each(lambda block: interpret(block, options, stem), blocks)
    parts[0].notes[:0] = notes
    return parts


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
