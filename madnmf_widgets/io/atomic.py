"""Writing files whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4

from ..model.errors import InputError


def write_files(contents: dict[Path, bytes], spare: Iterable[Path]) -> None:
    """Nothing is replaced until everything is on disk, and never a file in `spare`."""
    drafts = {path: path.with_name(f".{uuid4().hex}.tmp") for path in contents}
    inputs = [path for path in spare if path.exists()]
    try:
        for path in contents:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Choose another name.")
            if path.exists() and any(path.samefile(source) for source in inputs):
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
