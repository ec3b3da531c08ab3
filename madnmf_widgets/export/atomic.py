"""Writing a set of files whole or not at all."""

import os
import shutil
import stat
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from ..model.errors import InputError
from ..reading.files import fingerprint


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


def write_files(contents: dict[Path, bytes], spare: Collection[Path | str]) -> None:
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
        kept = "".join(f" The old {other.path} is kept as {other.backup}." for other in stranded)
        raise InputError(f"Cannot write {file.path}: {error.strerror}.{advice}{kept}") from None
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
