"""Paths, folders and open files, as named bytes."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from ...model.errors import InputError
from .limits import MOST_BYTES, check_limit

OneSource = str | os.PathLike[str] | IO[Any]
Source = OneSource | Iterable[OneSource]


class File(NamedTuple):
    name: str
    content: bytes
    path: Path | None = None
    in_folder: bool = False


def files(source: Source) -> Iterator[File]:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            if path.is_dir():
                yield from (_open(child, True) for child in _contents(path))
            else:
                yield _open(path, False)
        except OSError as error:
            raise InputError(f"Cannot open {error.filename or path}: {error.strerror}.") from None
    elif hasattr(source, "read"):
        content = source.read(MOST_BYTES + 1)
        name = Path(str(getattr(source, "name", "data")))
        content = content.encode() if isinstance(content, str) else content
        yield File(name.name, content, name.resolve() if os.path.isfile(name) else None)
    elif isinstance(source, Iterable) and not isinstance(source, bytes) and not hasattr(source, "shape"):
        for item in source:
            yield from files(item)
    else:
        raise InputError(
            f"Expected a path, a folder, a list of paths or an open file, not {type(source).__name__}."
        )


def _open(path: Path, in_folder: bool) -> File:
    try:
        check_limit("bytes", path.stat().st_size)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    with path.open("rb") as stream:
        return File(path.name, stream.read(MOST_BYTES + 1), path.resolve(), in_folder)


def _contents(folder: Path) -> list[Path]:
    """Visible files, with "s2" before "s10"."""
    found = [p for p in folder.iterdir() if p.is_file() and not p.name.startswith((".", "~$"))]
    return sorted(found, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(20), p.name.lower()))
