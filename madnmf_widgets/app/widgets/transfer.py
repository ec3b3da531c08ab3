"""Files and text between the browser and the kernel, with no disk in between."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ...figures.browser import widget_script
from ...reading.files import MOST_BYTES
from ..uploads import Upload, Uploads
from .controls import on_message


class Uploader(anywidget.AnyWidget):
    """Files come in pieces, because servers drop a message of over 10 MiB without a word."""

    _esm = widget_script("app/static/upload.js")
    label = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    most_bytes = traitlets.Int(MOST_BYTES).tag(sync=True)

    def __init__(
        self,
        label: str,
        hint: str,
        on_files: Callable[[Uploads], None],
        on_error: Callable[[str], None],
    ) -> None:
        super().__init__(label=label, hint=hint)
        self._on_files, self._on_error = on_files, on_error
        self._received = bytearray()
        on_message(self, self._receive)

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if "error" in message:
            self._on_error(message["error"])
            return
        if message["offset"] <= len(self._received):  # else a last piece that came twice
            self._add(message["offset"], buffers[0], message["files"])
        self.send({"received": message["offset"]})

    def _add(self, offset: int, piece: memoryview, files: list[Any] | None) -> None:
        self._received[offset:] = piece
        if len(self._received) > self.most_bytes:
            self._received.clear()
            self._on_error(f"The upload is over the limit of {self.most_bytes // 10**6} MB.")
        elif files:
            content, self._received = bytes(self._received), bytearray()
            self._on_files(tuple(Upload(name, content[a:b]) for name, a, b in files))


class Downloads(anywidget.AnyWidget):
    """A menu whose entries ask the kernel for a file, or for text to copy."""

    _esm = widget_script("app/static/download.js")
    buttons: "traitlets.List[Any]" = traitlets.List().tag(sync=True)

    def __init__(
        self, buttons: dict[str, tuple[str, str]], on_request: Callable[[str, str], None]
    ) -> None:
        super().__init__(buttons=[[key, *words] for key, words in buttons.items()])
        on_message(self, lambda message, _: on_request(message["want"], message["ticket"]))

    def give_file(self, ticket: str, name: str, content: bytes) -> None:
        self.send({"ticket": ticket, "name": name}, [content])

    def give_text(self, ticket: str, text: str) -> None:
        self.send({"ticket": ticket, "text": text})

    def free(self) -> None:
        """Nothing is coming, so the buttons may be pressed again."""
        self.send({})


class Copyable(anywidget.AnyWidget):
    """Paragraphs under a title, with a button that copies them."""

    _esm = widget_script("app/static/copy.js")
    title = traitlets.Unicode().tag(sync=True)
    note = traitlets.Unicode(help="Why there is no text yet.").tag(sync=True)
    paragraphs: "traitlets.List[str]" = traitlets.List().tag(sync=True)
