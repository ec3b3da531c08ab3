"""The lessons' notebooks, which are the one place where their text lives."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).resolve().parents[2]


class Cell(NamedTuple):
    source: str
    is_code: bool
    runs: bool  # one tagged "notebook-only" writes files, so a server only shows it


class Notebook(NamedTuple):
    title: str
    cells: list[Cell]


def folder() -> Path:
    """A wheel carries them inside the package, and a checkout beside it."""
    inside = _PACKAGE / "notebooks"
    return inside if inside.is_dir() else _PACKAGE.with_name("notebooks")


@cache
def notebooks() -> list[Notebook]:
    return [_notebook(path) for path in sorted(folder().glob("[0-9]_*.ipynb"))]


def _notebook(path: Path) -> Notebook:
    cells = [
        Cell(
            "".join(cell["source"]),
            cell["cell_type"] == "code",
            "notebook-only" not in cell["metadata"].get("tags", ()),
        )
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
    ]
    return Notebook(cells[0].source.splitlines()[0].lstrip("# "), cells)
