"""Writing files whole or not at all."""

import os
from collections.abc import Collection
from pathlib import Path
from uuid import uuid4

from ..model.errors import InputError
from ..reading.files import fingerprint


def write_files(contents: dict[Path, bytes], spare: Collection[Path | str]) -> None:
    """Nothing is replaced until all is on disk, and never a path or fingerprint in `spare`."""
    drafts = {path: path.with_name(f".{uuid4().hex}.tmp") for path in contents}
    try:
        for path in contents:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Choose another name.")
            if path.exists() and _among(path, spare):
                raise InputError(
                    f"{path} is the input, which is never replaced. Choose another name."
                )
        for path, draft in drafts.items():
            with draft.open("xb") as stream:
                stream.write(contents[path])
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()


def _among(path: Path, spare: Collection[Path | str]) -> bool:
    if any(isinstance(other, Path) and other.exists() and path.samefile(other) for other in spare):
        return True
    return path.is_file() and fingerprint(path.name, path.read_bytes()) in spare
