"""`save`: a file's suffix picks its format."""

import os
from pathlib import Path

import pandas as pd

from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.result import Result
from .archive import SUFFIX, archive_bytes, zip_bytes
from .atomic import write_files
from .report import report_bytes
from .spreadsheets import csv_bytes, workbook_bytes
from .tables import data_table, result_tables

SUFFIXES = (".xlsx", ".csv", ".zip", ".html", SUFFIX)


def save(result: Result | Dataset, path: str | os.PathLike[str]) -> list[Path]:
    """Write a result or a data set: every file whole, or none.

    A file that the data were read from is never replaced.

    Parameters
    ----------
    result
        A result, or a data set to save as a table.
    path
        Its suffix picks the format. .xlsx is a workbook of every table. .csv takes the end
        members, and the other tables go beside it, as in "core.abundances.csv"; .zip holds those
        files. .html is a report. .madnmf is the whole analysis, which `load` opens.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     save(Dataset([[1, 3]], [10, 20]), f"{folder}/data.xlsx")[0].name
    'data.xlsx'
    """
    target = Path(path).expanduser()
    if not isinstance(result, Result | Dataset):
        raise InputError(f"Expected a result or a data set to save, not a {type(result).__name__}.")
    contents = render(result, target.name, may_use_disk=True)
    files = {target.with_name(name): content for name, content in contents.items()}
    write_files(files, (result.data if isinstance(result, Result) else result).origins)
    return list(files)


def check_suffix(name: str) -> str:
    suffix = Path(name).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"Cannot tell a format from {name!r}. End it in {', '.join(SUFFIXES)}.")
    return suffix


def render(subject: Result | Dataset, name: str, *, may_use_disk: bool = False) -> dict[str, bytes]:
    """The files, by name, that saving under `name` would write."""
    suffix, stem = check_suffix(name), Path(name).stem
    if suffix in (".html", SUFFIX):
        if not isinstance(subject, Result):
            raise InputError(f"{suffix} holds a result. Unmix first, or save as .xlsx or .csv.")
        return {name: report_bytes(subject) if suffix == ".html" else archive_bytes(subject)}
    tables = (
        result_tables(subject) if isinstance(subject, Result) else {"Data": data_table(subject)}
    )
    if suffix == ".xlsx":
        return {name: workbook_bytes(tables, may_use_disk)}
    files = _csv_files(tables, stem)
    if suffix == ".zip":
        return {name: zip_bytes(files)}
    return dict(zip([name, *list(files)[1:]], files.values(), strict=True))


def _csv_files(tables: dict[str, pd.DataFrame], stem: str) -> dict[str, bytes]:
    return {
        f"{stem}.{title.lower().replace(' ', '_')}.csv": csv_bytes(table)
        for title, table in tables.items()
    }
