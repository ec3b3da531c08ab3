"""What a web page needs in order to draw the figures with no network."""

import re
from functools import cache
from importlib.resources import files
from os.path import normpath
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r'^(import [^;]*? from )"(\.[^"]+)";', re.MULTILINE)
# What would be lost from a URL, or would end the string or the <script> that holds it.
_ESCAPES = {ord(letter): f"%{ord(letter):02X}" for letter in '%#\n\t"\\<'}


def plotly_path() -> Path:
    return Path(str(files("plotly"))) / "package_data" / "plotly.min.js"


@cache
def module_url(name: str) -> str:
    """A JavaScript module of this package, such as "figures/drawing.js", as a data: URL.

    Neither a notebook nor a report has a server to import from, so the module's own imports become
    such URLs too. A browser runs each URL once, so the widgets of a page share a module's state.
    """

    def link(found: re.Match[str]) -> str:
        return f'{found[1]}"{module_url(normpath(Path(name).parent / found[2]))}";'

    source = _IMPORT.sub(link, (_PACKAGE / name).read_text(encoding="utf-8"))
    source += f"//# sourceURL={Path(name).name}"  # its name in an error's stack
    return "data:text/javascript," + source.translate(_ESCAPES)


def widget_script(name: str) -> str:
    """A module, as anywidget's `_esm`."""
    return f'export {{ default }} from "{module_url(name)}";'
