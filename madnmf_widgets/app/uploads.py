"""The user's files, which are held in memory and never written to the server's disk."""

import io
import json
from dataclasses import dataclass
from functools import cache, cached_property
from hashlib import sha256

from ..export.archive import names_an_analysis
from ..model.dataset import Dataset
from ..model.errors import InputError
from .lessons.notebooks import folder


class Upload:
    """A file's name and bytes. `path` is where a script would find it, if that is known."""

    def __init__(self, name: str, content: bytes, path: str | None = None) -> None:
        self.name, self._content, self.path = name, content, path

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and (other.name, other.digest) == (self.name, self.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    @property
    def content(self) -> bytes:
        return self._content

    @cached_property
    def digest(self) -> str:
        return sha256(self.content).hexdigest()[:20]

    def open(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


class Missing(Upload):
    """A file that the browser could not keep. It holds the place of the work on it."""

    def __init__(self, name: str, digest: str) -> None:
        super().__init__(name, b"")
        self.digest = digest

    @property
    def content(self) -> bytes:
        raise InputError(
            f"{self.name} was too large for the browser to keep. Upload it again, and your work "
            "on it comes back."
        )


Uploads = tuple[Upload, ...]


@dataclass(frozen=True)
class Joined:
    """Another table of the core. One that came in a saved analysis is held as JSON."""

    file: Upload
    group: str | None = None
    is_saved: bool = False

    @property
    def title(self) -> str:
        return (self.file.name or "a table") + (f" ({self.group})" if self.group else "")

    def onto(self, data: Dataset) -> Dataset:
        if self.is_saved:
            return data.join(json.loads(self.file.content), self.group, self.file.name or None)
        return data.join(self.file.open(), self.group)


def is_analysis(uploads: Uploads) -> bool:
    return names_an_analysis([upload.name for upload in uploads])


def fingerprint(uploads: Uploads) -> str:
    """The same for the same files, whenever they are uploaded."""
    return sha256(repr([(one.name, one.digest) for one in uploads]).encode()).hexdigest()[:20]


@cache
def lake() -> Uploads:
    """The lake cores of lesson 4. They have no truth, and open as if they had been uploaded."""
    path = folder() / "example_cores.csv"
    return (Upload(path.name, path.read_bytes(), str(path)),)
