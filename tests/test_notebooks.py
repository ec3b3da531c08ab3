import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter

FOLDER = Path(__file__).parent.parent / "notebooks"


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.ipynb")))
def test_a_notebook_runs_cleanly_shows_a_widget_and_exports_its_plots(name, tmp_path):
    for table in FOLDER.glob("*.csv"):
        shutil.copy(table, tmp_path)
    notebook = nbformat.read(FOLDER / name, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=180, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("application/vnd.jupyter.widget-view+json" in out.get("data", {}) for out in outputs)
    assert [out.text for out in outputs if out.get("name") == "stderr"] == []
    if plots := sum(len(re.findall(r"^plot\(", cell.source, re.M)) for cell in notebook.cells):
        page, _ = HTMLExporter().from_notebook_node(notebook)
        assert page.count('class="plotly-graph-div"') == plots


@pytest.mark.parametrize("path", sorted(FOLDER.glob("[0-9]_*.ipynb")), ids=lambda path: path.name)
def test_a_lesson_has_a_small_still_picture(path):
    text = "".join(cell.source for cell in nbformat.read(path, 4).cells)
    assert "![" not in text  # within Jupyter's server, Voilà fails on a Markdown image
    (picture,) = re.findall(r'<img src="(.+?)" alt=".+?">', text)
    assert (FOLDER / picture).stat().st_size < 40_000
