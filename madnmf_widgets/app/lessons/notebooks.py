"""Reading and running the lessons' notebooks, which are the one place where their text lives.

The dashboard shows three kinds of cell: text, code and questions. It leaves out a cell tagged
"not-in-app", and shows but does not run one tagged "notebook-only", which writes files.

A question is a text cell that ends in a `<details>` for each choice, so that it also answers back
in JupyterLab and on a code host. The right choice's reply starts with "**Right.**". Under "sets",
the cell's metadata holds the values of the controls that show the answer, in the section's panel.
"""

import ast
import json
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).resolve().parents[2]
_CHOICE = re.compile(r"<details><summary>(.*?)</summary>\s*(.*?)\s*</details>", re.DOTALL)
RIGHT = "**Right.**"


class Question(NamedTuple):
    prompt: str
    replies: dict[str, str]  # by choice
    sets: dict[str, Any]

    @property
    def answer(self) -> str:
        return next(choice for choice, reply in self.replies.items() if reply.startswith(RIGHT))


class Code(NamedTuple):
    """A cell of code, to be run outside a notebook. It is only ever the package's own."""

    source: str
    runs: bool

    @property
    def panel(self) -> str | None:
        """The name of the lesson's panel, if the cell is there to show one."""
        found = re.search(r'^lesson\("(\w+)"\)\Z', self.source, re.MULTILINE)
        return found[1] if found else None

    def run(self, names: dict[str, Any]) -> list[Any]:
        """What it printed and displayed, in order. `names` carries over from cell to cell."""
        outputs: list[Any] = []

        def printed(*parts: object, sep: str = " ") -> None:
            outputs.append(sep.join(map(str, parts)))

        tree = ast.parse(self.source)
        for node in ast.walk(tree):
            # A notebook runs in its own folder, and a served page does not.
            if isinstance(node, ast.Constant) and str(node.value).startswith("example_"):
                node.value = str(folder() / str(node.value))
        if isinstance(last := tree.body[-1], ast.Expr):
            last.value = ast.Call(ast.Name("display", ast.Load()), [last.value], [])
        names |= {"print": printed, "display": outputs.append}
        exec(compile(ast.fix_missing_locations(tree), "lesson", "exec"), names)
        return [output for output in outputs if output is not None]


Cell = str | Question | Code


class Notebook(NamedTuple):
    title: str
    sections: list[list[Cell]]  # each heading starts one, and it has one panel at most


def folder() -> Path:
    """A wheel carries them inside the package, and a checkout beside it."""
    inside = _PACKAGE / "notebooks"
    return inside if inside.is_dir() else _PACKAGE.with_name("notebooks")


@cache
def notebooks() -> list[Notebook]:
    return [_notebook(path) for path in sorted(folder().glob("[0-9]_*.ipynb"))]


def panels_of(lesson: int) -> list[str]:
    """The names of the panels in the lesson of this number."""
    cells = (cell for section in notebooks()[lesson - 1].sections for cell in section)
    return [cell.panel for cell in cells if isinstance(cell, Code) and cell.panel]


def _notebook(path: Path) -> Notebook:
    sections: list[list[Cell]] = []
    for stored in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if "not-in-app" not in stored["metadata"].get("tags", ()):
            cell = _cell(stored)
            if isinstance(cell, str) and cell.startswith("#"):
                sections.append([])
            sections[-1].append(cell)
    return Notebook(str(sections[0][0]).splitlines()[0].lstrip("# "), sections)


def _cell(stored: dict[str, Any]) -> Cell:
    source, metadata = "".join(stored["source"]), stored["metadata"]
    if stored["cell_type"] == "code":
        return Code(source, "notebook-only" not in metadata.get("tags", ()))
    if replies := dict(_CHOICE.findall(source)):
        return Question(_CHOICE.sub("", source).strip(), replies, metadata.get("sets", {}))
    return source
