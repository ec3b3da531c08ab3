"""The files that a page loads: Voilà's front end, the widgets' extensions and plotly.js."""

import asyncio
import gzip
import hashlib
import json
import mimetypes
import re
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_path
from tornado import web

from ..figures.browser import plotly_path

# Only these, whatever else is installed: each is fetched and run before anything is drawn.
_EXTENSIONS = {
    "anywidget": "labextensions",
    "@jupyter-widgets/jupyterlab-manager": "labextensions",
    "@voila-dashboards/widgets-manager8": "voila/labextensions",
}
_TEXT = {".js": "text/javascript", ".css": "text/css"}  # Windows' registry may say otherwise
# The page has no formulae, yet Voilà would load a megabyte of MathJax and pass it every label.
_NO_MATHJAX = (
    "data:text/javascript,"
    "MathJax={Hub:{Config(){},Configured(){},Queue(){},Register:{StartupHook(){}}}};//"
)


def _installed(name: str) -> Path:
    """This environment's copy comes before any of the user's own."""
    for root in (f"{sys.prefix}/share/jupyter", *jupyter_path()):
        if (path := Path(root, name)).exists():
            return path
    raise FileNotFoundError(f"Jupyter's {name} is missing. Install madnmf-widgets again.")


class Frontend:
    """The files' address changes whenever they do, so a browser may keep them for ever."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._extensions = {name: _installed(f"{at}/{name}") for name, at in _EXTENSIONS.items()}
        folders = {"": _installed("voila/templates/base/static"), **self._extensions}
        self.files = {
            Path(name, path.relative_to(folder)).as_posix(): path
            for name, folder in folders.items()
            for path in folder.rglob("*.*")
        }
        for name in ("index.css", "theme-light.css"):
            self.files[name] = _installed(f"nbconvert/templates/lab/static/{name}")
        self.files["plotly.min.js"] = plotly_path()
        stamp = sorted((name, path.stat().st_mtime) for name, path in self.files.items())
        self.url = f"{prefix}voila/static/{hashlib.sha256(repr(stamp).encode()).hexdigest()[:10]}"

    def settings(self) -> dict[str, Any]:
        """Voilà's page configuration, but for the kernel's id."""
        extensions = []
        for name, folder in self._extensions.items():
            build = json.loads((folder / "package.json").read_bytes())["jupyterlab"]["_build"]
            extensions.append({"name": name, **build})
        return {
            "appVersion": version("voila"),
            "baseUrl": self._prefix,
            "fullStaticUrl": self.url,
            "fullLabextensionsUrl": self.url,
            "federated_extensions": extensions,
            "fullMathjaxUrl": _NO_MATHJAX,
            "mathjaxConfig": "",
        }


def _content(path: Path) -> bytes:
    content = path.read_bytes()
    if path == plotly_path():
        # Told so, Chrome compiles it in the background, which halves its hold on the page.
        return b"//# allFunctionsCalledOnLoad\n" + content
    if path.name == "voila.js":
        # It would fetch some fifty numbered chunks, six at a time. It takes any that precede it.
        numbers = sorted(set(re.findall(rb"\.e\((\d+)\)", content)))
        chunks = [path.with_name(f"{number.decode()}.voila.js") for number in numbers]
        parts = [chunk.read_bytes() for chunk in chunks if chunk.exists()]
        return b"\n;".join([b"", *parts, content])  # or a first "use strict" would bind them all
    return content


@cache
def _packed(path: Path) -> "asyncio.Future[bytes]":
    """Compressed once, however many ask at the same time."""
    return asyncio.ensure_future(asyncio.to_thread(lambda: gzip.compress(_content(path), 4)))


class FrontendHandler(web.RequestHandler):
    def initialize(self, files: dict[str, Path]) -> None:
        self._files = files

    def compute_etag(self) -> None:
        """No browser asks twice."""

    async def get(self, name: str) -> None:
        if not (path := self._files.get(name)):
            raise web.HTTPError(404)
        kind = _TEXT.get(path.suffix) or mimetypes.guess_type(name)[0]
        self.set_header("Content-Type", kind or "application/octet-stream")
        self.set_header("Cache-Control", "public, max-age=31536000, immutable")
        self.set_header("Vary", "Accept-Encoding")
        if path.suffix in _TEXT and "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(await _packed(path))
        else:
            self.write(_content(path))
