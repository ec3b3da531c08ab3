"""An ordinary table under a row of headings, such as an age model or a log of densities."""

import numpy as np
import pandas as pd

from ..arrays import Array
from ..model.dataset import unique
from ..model.errors import InputError, listed
from .cells import Sheet, shown
from .decode import open_book
from .files import MOST_BYTES, OneSource, fingerprint, opened

_HEAD = 200  # rows, among which the headings are looked for
_STRAY = 0.2  # of the rows: a column with fewer cells may be remarks, and need no heading


def plain_table(source: OneSource, sheet: str | None = None) -> pd.DataFrame:
    """A text file, or a workbook's first or named sheet. Lines above the headings are skipped.

    A column that is mostly numbers keeps them as floats, and any other is text. `attrs` holds the
    file's `name`, the `notes` on how it was read, and the `origins` by which `save` spares it.
    """
    file = opened(source, MOST_BYTES)
    try:
        book = open_book(file.content, None)
        visible = [name for name in book.names if name not in book.hidden] or book.names
        chosen = visible[0] if sheet is None else book.find(sheet)
        table = _table(book.sheet(chosen))
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    notes = [*book.notes]
    if sheet is None and len(visible) > 1:
        notes.append(f"Only its sheet {chosen!r} was read, and not {listed(visible[1:])}.")
    origins = (fingerprint(file.name, file.content), *filter(None, [file.path]))
    table.attrs = {"name": file.name, "notes": notes, "origins": origins}
    return table


def _table(sheet: Sheet) -> pd.DataFrame:
    numeric = np.isfinite(sheet.numbers)
    top = _heading_row(sheet.words[:_HEAD], numeric[:_HEAD])
    # A second row of words, over columns of numbers, gives their units.
    over_numbers = sheet.words[top + 1] & numeric[top + 2 :].any(axis=0)
    has_units = over_numbers.any() and not numeric[top + 1].any()
    body = slice(top + 1 + has_units, None)
    headings, columns = [], []
    for j in np.flatnonzero((numeric | sheet.words)[body].any(axis=0)):
        heading = shown(sheet.texts[top, j], sheet.numbers[top, j])
        if has_units and sheet.words[top + 1, j]:
            heading += f" ({sheet.texts[top + 1, j].strip('()[]')})"
        headings.append(heading)
        columns.append(_column(sheet.numbers[body, j], sheet.texts[body, j], sheet.words[body, j]))
    return pd.DataFrame(dict(zip(unique(headings)[0], columns, strict=True)))


def _heading_row(words: Array, numeric: Array) -> int:
    """The first row of words that heads the table's columns. R leaves the first without."""
    filled = words | numeric
    used = filled[len(filled) // 2 :].mean(axis=0) > _STRAY
    for row in range(len(filled) - 1):
        covers = used.sum() > 1 and filled[row, used][1:].all()
        if covers and words[row].sum() > numeric[row].sum():
            return row
    raise InputError(
        "No table was found. It needs a row of headings, such as 'Depth (cm)' and 'Age (yr BP)', "
        "over two columns or more."
    )


def _column(numbers: Array, texts: Array, words: Array) -> pd.Series:
    padded = any(text and text[0] == "0" and text.isdigit() and int(text) for text in texts)
    if not (words.any() or padded):  # 007 is a name
        return pd.Series(numbers)
    filled = words | np.isfinite(numbers)
    cells = pd.Series([*map(shown, texts, numbers)], dtype=object).where(filled, None)
    is_numeric = not padded and words.sum() < filled.sum() / 2  # with a "<LOD" here and there
    return cells.mask(np.isfinite(numbers) & is_numeric, pd.Series(numbers, dtype=object))
