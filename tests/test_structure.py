import ast
import subprocess
import sys

import madnmf_widgets

LAYERS = [
    "version",
    "solver",
    "model",
    "reading",
    "analysis",
    "figures",
    "export",
    "app",
    "server",
    "cli",
]
FIRST_USER = {
    "pandas": "model",
    "plotly": "figures",
    "ipywidgets": "app",
    "anywidget": "app",
    "voila": "server",
}


def test_imports_point_one_way(root):
    package = root / "madnmf_widgets"
    modules = [path for path in package.rglob("*.py") if not path.name.startswith("__")]
    assert len(modules) > 50
    for path in modules:
        parts = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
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
    code = "import sys, madnmf_widgets; print(sorted({'plotly', 'ipywidgets'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_is_documented(root):
    manual = (root / "docs" / "api.md").read_text(encoding="utf-8")
    for name in madnmf_widgets.__all__:
        assert getattr(madnmf_widgets, name).__doc__
        assert f"`{name}" in manual
