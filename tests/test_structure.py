import ast
import inspect
import re
import subprocess
import sys

import pytest

import madnmf_widgets

LAYERS = [
    "version",
    "arrays",
    "solver",
    "parsing",
    "model",
    "reading",
    "analysis",
    "figures",
    "export",
    "app",
    "server",
    "commands",
    "cli",
]
FIRST_USER = {
    "pandas": "model",
    "plotly": "figures",
    "ipywidgets": "app",
    "anywidget": "app",
    "voila": "server",
}
# `data.join` takes a file's name, so it calls on the reader, and only then.
EXCEPTION = ("model", "dataset"), "reading.plain"


def test_imports_point_one_way(root):
    package = root / "madnmf_widgets"
    modules = [path for path in package.rglob("*.py") if not path.name.startswith("__")]
    assert len(modules) > 50
    for path in modules:
        parts = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (parts, node.module) == EXCEPTION:
                continue
            if isinstance(node, ast.ImportFrom) and node.level:
                needed = [*parts[: -node.level], *(node.module or "cli").split(".")][:1]
            elif isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module]
                    if isinstance(node, ast.ImportFrom)
                    else [a.name for a in node.names]
                )
                needed = [FIRST_USER.get(name.split(".")[0], "version") for name in names]
            else:
                continue
            assert max(map(LAYERS.index, needed)) <= LAYERS.index(parts[0]), f"{path}:{node.lineno}"


def test_a_script_does_not_import_plotly_or_widgets():
    code = (
        "import sys; from madnmf_widgets import load, plot, read, save, unmix;"
        "print(sorted({'plotly', 'ipywidgets'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def public():
    """Every public name, and every public method of a data set or a result."""
    found = {name: getattr(madnmf_widgets, name) for name in madnmf_widgets.__all__}
    for owner in (madnmf_widgets.Dataset, madnmf_widgets.Result):
        methods = inspect.getmembers(owner, inspect.isfunction)
        found |= {name: method for name, method in methods if not name.startswith("_")}
    return found


@pytest.mark.parametrize(("name", "thing"), public().items(), ids=public())
def test_every_public_name_is_in_the_manual_and_has_a_numpy_docstring(root, name, thing):
    """pytest runs the examples as doctests."""
    assert f"`{name}" in (root / "docs" / "api.md").read_text(encoding="utf-8")
    text = inspect.getdoc(thing)
    assert re.search(r"^Examples\n-+\n(.*\n)*>>> ", text, re.MULTILINE)
    if inspect.isfunction(thing):
        assert "\nReturns\n-------\n" in text
        described = " ".join(re.findall(r"^[*\w, ]+(?= :|$)", text, re.MULTILINE))
        arguments = set(inspect.signature(thing).parameters) - {"self"}
        assert arguments <= set(re.findall(r"\w+", described))
