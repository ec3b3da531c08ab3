"""Paths, folders and open files as named bytes."""

import os
import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..model.errors import InputError
from ..model.limits import MOST_BYTES as MOST_BYTES

OneSource = str | os.PathLike[str] | IO[Any]
Source = OneSource | Iterable[OneSource]


class File(NamedTuple):
    name: str
    content: bytes
    path: Path | None = None
    in_folder: bool = False


def fingerprint(name: str, content: bytes) -> str:
    """Identifies a file where its path is lost, as after an upload or in a saved analysis."""
    return sha256(os.fsencode(name) + content).hexdigest()


def files(source: Source) -> Iterator[File]:
    """Each file of a source, with folders opened and lists flattened."""
    if isinstance(source, str | os.PathLike) and Path(source).expanduser().is_dir():
        for path in _contents(Path(source).expanduser()):
            yield opened(path, MOST_BYTES)._replace(in_folder=True)
    elif isinstance(source, list | tuple | set | Iterator) and not hasattr(source, "read"):
        for item in source:
            yield from files(item)
    else:
        yield opened(source, MOST_BYTES)


def opened(source: object, most_bytes: int) -> File:
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as stream:
                return opened(stream, most_bytes)
        except OSError as error:
            raise InputError(f"Cannot open {os.fspath(source)}: {error.strerror}.") from None
    if not hasattr(source, "read"):
        raise InputError(f"Expected a path or an open file, not a {type(source).__name__}.")
    path = Path(str(getattr(source, "name", "data")))
    try:
        content = source.read(most_bytes + 1)
    except UnicodeError:
        raise InputError(f"{path.name} is open in the wrong encoding. Open it with 'rb'.") from None
    if len(content) > most_bytes:
        raise InputError(f"{path.name} is over the limit of {most_bytes // 10**6} MB. Split it.")
    content = content.encode() if isinstance(content, str) else content
    return File(path.name, content, path.resolve() if os.path.isfile(path) else None)


def _contents(folder: Path) -> list[Path]:
    """Visible files, with "s2" before "s10"."""
    found = [path for path in folder.glob("[!.~]*") if path.is_file()]
    return sorted(found, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(20), p.name.lower()))
