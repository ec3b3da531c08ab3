"""`save`: a file's suffix picks its format, and its files are written whole or not at all."""

import os
import shutil
import stat
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from ..analysis.comparing import Comparison
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.result import Result
from ..reading.files import fingerprint
from .archive import SUFFIX, archive_bytes, zip_bytes
from .glossary import definitions_table
from .report import report_bytes
from .spreadsheets import csv_files, workbook_bytes
from .supplement import supplement_files
from .tables import data_table, result_tables

SUFFIXES = (".xlsx", ".csv", ".zip", ".html", SUFFIX)


def save(
    result: Result | Dataset, path: str | os.PathLike[str], *, comparison: Comparison | None = None
) -> list[Path]:
    """Write a result or a data set: every file whole, or none.

    A file that the data were read from is never replaced.

    Parameters
    ----------
    result
        A result, or a data set to save as a table.
    path
        Its suffix picks the format. .xlsx is a workbook of every table. .csv takes the end
        members, and the other tables go beside it, as in "core.abundances.csv". .zip is a
        supplement for a journal: those files, their definitions, the analysis, and a script that
        makes them again. .html is a report. .madnmf is the whole analysis, which `load` opens.
    comparison
        A table from `compare`, for the report or among the tables. Without one, the report
        compares the result with AnalySize's.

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
    spare = (result.data if isinstance(result, Result) else result).origins
    if comparison is not None:
        _check_comparison(result, comparison)
        spare += comparison.pairing.other.origins
    contents = render(result, target.name, comparison=comparison, may_use_disk=True)
    files = {target.with_name(name): content for name, content in contents.items()}
    _write_files(files, spare)
    return list(files)


def _check_comparison(result: Result | Dataset, comparison: object) -> None:
    own = comparison.pairing.result if isinstance(comparison, Comparison) else None
    if not (own and isinstance(result, Result) and own.abundances.equals(result.abundances)):
        raise InputError("comparison must be the table that compare gives for this very result.")


def check_suffix(name: str) -> str:
    suffix = Path(name).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"Cannot tell a format from {name!r}. End it in {', '.join(SUFFIXES)}.")
    return suffix


def render(
    subject: Result | Dataset,
    name: str,
    *,
    comparison: Comparison | None = None,
    may_use_disk: bool = False,
) -> dict[str, bytes]:
    """The files, by name, that saving under `name` would write."""
    suffix, stem = check_suffix(name), Path(name).stem
    if suffix in (".html", SUFFIX):
        if not isinstance(subject, Result):
            raise InputError(f"{suffix} holds a result. Unmix first, or save as .xlsx or .csv.")
        return {
            name: report_bytes(subject, comparison) if suffix == ".html" else archive_bytes(subject)
        }
    if isinstance(subject, Result):
        tables = result_tables(subject, comparison)
        if suffix == ".zip":
            return {name: zip_bytes(supplement_files(subject, tables, stem))}
        if suffix == ".xlsx":
            tables["Definitions"] = definitions_table(subject, tables)
    else:
        tables = {"Data": data_table(subject)}
    if suffix == ".xlsx":
        return {name: workbook_bytes(tables, may_use_disk)}
    files = csv_files(tables, stem)
    if suffix == ".zip":
        return {name: zip_bytes(files)}
    return dict(zip([name, *list(files)[1:]], files.values(), strict=True))


class _Replacement:
    """One file's new content, drafted beside it, and its old content until all have gone in."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.target = Path(os.path.realpath(path))  # a symbolic link stays, and is written through
        self.draft = self.target.with_name(f".{uuid4().hex}.tmp")
        self.backup = self.draft.with_suffix(".old")

    def prepare(self, content: bytes) -> None:
        with self.draft.open("xb") as stream:
            if self.target.exists():
                self._inherit()
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())

    def undo(self) -> None:
        if self.backup.exists():
            self.backup.replace(self.target)
        else:
            self.target.unlink()

    def _inherit(self) -> None:
        old = self.target.stat()
        with suppress(OSError, AttributeError):  # Windows has no chown, and few may use it
            os.chown(self.draft, -1, old.st_gid)
            os.chown(self.draft, old.st_uid, -1)
        self.draft.chmod(stat.S_IMODE(old.st_mode))
        try:
            os.link(self.target, self.backup)
        except OSError:  # a memory stick has no hard links
            shutil.copy2(self.target, self.backup)


def _write_files(contents: dict[Path, bytes], spare: Collection[Path | str]) -> None:
    """After a failure, every file is as it was. A path or fingerprint in `spare` is refused."""
    files = [_Replacement(path) for path in contents]
    done: list[_Replacement] = []
    stranded: list[_Replacement] = []
    try:
        for file in files:
            _check(file, files, spare)
        for file in files:
            file.prepare(contents[file.path])
        for file in files:
            file.draft.replace(file.target)
            done.append(file)
    except BaseException as error:  # Ctrl-C too must not leave half a set
        stranded = [other for other in done if not _undone(other)]
        if not isinstance(error, OSError):
            raise
        advice = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        rescued = "".join(f" The old {other.path} is kept as {other.backup}." for other in stranded)
        raise InputError(f"Cannot write {file.path}: {error.strerror}.{advice}{rescued}") from None
    finally:
        for other in files:
            for leftover in [other.draft] if other in stranded else [other.draft, other.backup]:
                with suppress(OSError):
                    leftover.unlink()


def _undone(file: _Replacement) -> bool:
    try:
        file.undo()
    except OSError:
        return not file.backup.exists()
    return True


def _check(file: _Replacement, files: list[_Replacement], spare: Collection[Path | str]) -> None:
    if sum(other.target == file.target for other in files) > 1:
        raise InputError(f"{file.path} is a link to another file of the set. Choose another name.")
    if not file.target.exists():
        return
    if not file.target.is_file():
        kind = "a folder" if file.target.is_dir() else "not an ordinary file"
        raise InputError(f"{file.path} is {kind}. Choose another name.")
    if _among(file, spare):
        raise InputError(f"{file.path} is the input, which is never replaced. Choose another name.")


def _among(file: _Replacement, spare: Collection[Path | str]) -> bool:
    paths = [other for other in spare if isinstance(other, Path) and other.exists()]
    if any(map(file.target.samefile, paths)):
        return True
    content = file.target.read_bytes()
    return any(fingerprint(path.name, content) in spare for path in (file.path, file.target))
