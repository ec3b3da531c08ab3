"""A document as text for the visitor's browser to keep, and back. Uploads are kept beside it."""

import base64
import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from typing import Any

from ..model.errors import InputError
from ..model.proxies import Proxy
from ..reading.files import MOST_BYTES
from .document import FIELDS, Document, Look, Work
from .labels import Curves, GivenName, GivenProxy, Labels
from .settings import Settings
from .uploads import Joined, Missing, Upload

MOST_LETTERS = 5_000_000  # about what browsers give a tab's session storage
_PARTS = Document, Work, Settings, Look, Labels, GivenName, GivenProxy, Curves, Proxy, Joined
_KINDS = {kind.__name__: kind for kind in _PARTS}


def written(document: Document, opening: Document) -> str:
    return json.dumps([opening.data, _plain(document)], separators=(",", ":"))


def uploads_in(document: Document) -> dict[str, Upload]:
    """By digest, those of the data in front first."""
    found = (upload for work in (document.work, *document.works.values()) for upload in _of(work))
    return {upload.digest: upload for upload in found if not isinstance(upload, Missing)}


def packed(upload: Upload) -> str | None:
    """None if no browser would keep it."""
    packer, parts, room = zlib.compressobj(4), [], MOST_LETTERS * 3 // 4
    for start in range(0, len(upload.content), 2**20):  # in pieces, to give up early
        parts.append(packer.compress(upload.content[start : start + 2**20]))
        if (room := room - len(parts[-1])) < 0:
            return None
    text = base64.b64encode(b"".join([*parts, packer.flush()])).decode()
    return text if len(text) <= MOST_LETTERS else None


def restored(text: str, files: Mapping[str, str], opening: Document) -> Document:
    """The document that was `written`, with its `packed` files by digest.

    If the page now opens on other data than it did then, those come to the front.
    """
    given = uploads_in(opening)

    def upload(name: str, digest: str, path: str | None) -> Upload:
        if digest in given:
            return Upload(name, given[digest].content, path)
        if digest not in files:
            return Missing(name, digest)
        content = zlib.decompressobj().decompress(base64.b64decode(files[digest]), MOST_BYTES)
        return Upload(name, content, path)

    def built(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(built, value))
        if not isinstance(value, dict):
            return value
        ((kind, parts),) = value.items()
        if kind == "Upload":
            return upload(*parts)
        if kind == "Given":
            return opening.work.settings.own
        if kind == "List":
            return list(map(built, parts))
        parts = {name: built(part) for name, part in parts.items()}
        return parts if kind == "Mapping" else _checked(_KINDS[kind](**parts))

    try:
        opened_on, document = built(json.loads(text))
        document = replace(document, works={**opening.works, **document.works})
        front = document.data if opened_on == opening.data else opening.data
        return document.showing(front, document.works[front])
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, zlib.error):
        raise InputError("The work that this tab had kept could not be opened.") from None


def _of(part: Any) -> Iterator[Upload]:
    if isinstance(part, Upload):
        yield part
    elif type(part).__name__ in _KINDS:
        for own in fields(part):
            yield from _of(getattr(part, own.name))
    elif isinstance(part, tuple) and part and not isinstance(part[0], str | float):
        for item in part:
            yield from _of(item)


def _plain(value: Any) -> Any:
    """For JSON. An object has one key, its kind. Fields at their defaults are left out."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Upload):
        return {"Upload": [value.name, value.digest, value.path]}
    if isinstance(value, Mapping):
        return {"Mapping": {key: _plain(item) for key, item in value.items()}}
    if type(value) is list:
        return {"List": list(map(_plain, value))}
    if type(value) is tuple:
        return list(map(_plain, value))
    if not (is_dataclass(value) and type(value).__name__ in _KINDS):
        return {"Given": None}  # what was passed to `dashboard`, which the next kernel is given too
    parts = ((one, getattr(value, one.name)) for one in fields(value))
    chosen = {
        one.name: part for one, part in parts if one.default is MISSING or part != one.default
    }
    return {type(value).__name__: {name: _plain(part) for name, part in chosen.items()}}


def _checked(part: Any) -> Any:
    """The browser is held to the same limits as a link."""
    if isinstance(part, Settings):
        for name, value in part.arguments("simulate").items():
            if control := FIELDS[name].control:
                control.parsed(name, control.written(value))
    return part
