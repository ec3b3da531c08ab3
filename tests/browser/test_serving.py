"""Many visitors, and the other ways to host the dashboard."""

import shutil
import sys

import nbformat
import pytest
from playwright.sync_api import expect

from benchmarks.browser import App, server
from madnmf_widgets import save, simulate


def test_five_visitors_see_only_their_own_data(browser, url, tmp_path):
    visitors = [App(browser, url, figures=0) for _ in range(5)]
    for i, visitor in enumerate(visitors):
        visitor.upload(*save(simulate("core", specimens=20 + i).data, tmp_path / f"core{i}.csv"))
    for i, visitor in enumerate(visitors):
        visitor.tab("File")
        visitor.expect_text("verdict", f"{20 + i} specimens")
        assert visitor.control("Data").inner_text().count(".csv") == 1
        visitor.page.close()


def test_no_files_are_served(browser, url):
    requests = browser.new_context().request
    assert requests.get(f"{url}/voila/files/MAD-NMF.ipynb").status == 404
    assert requests.get(f"{url}/voila/files/pyproject.toml").status in (403, 404)
    assert requests.get(url, headers={"Host": "example.org"}).status == 403


def test_voila_on_the_notebook(browser, root):
    command = [
        sys.executable,
        "-m",
        "voila",
        "--no-browser",
        "--port={port}",
        "--Voila.ip=127.0.0.1",
    ]
    with server([*command, "notebooks/dashboard.ipynb"], root) as (url, _):
        app = App(browser, url)
        assert app.errors == []
        assert all(request.startswith((url, "blob:", "data:")) for request in app.requests)
        app.page.close()


@pytest.fixture(scope="module")
def hub(browser, root, tmp_path_factory):
    """Jupyter Server under a URL prefix, as on Binder and JupyterHub."""
    folder = tmp_path_factory.mktemp("hub")
    shutil.copytree(root / "notebooks", folder / "notebooks")
    cells = [
        "from madnmf_widgets import dashboard\ndashboard()",
        "dashboard('notebooks/example_core.csv')",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(
        cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel
    )
    nbformat.write(notebook, folder / "two.ipynb")
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--port={port}",
        "--ip=127.0.0.1",
    ]
    offline = [
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    options = [
        "--ServerApp.base_url=/user/visitor/",
        "--IdentityProvider.token=test",
        "--expose-app-in-browser",
    ]
    with server([*command, *offline, *options], folder) as (url, _):
        yield f"{url}/user/visitor"


@pytest.mark.parametrize(("name", "figures"), [("dashboard", 6), ("2_mad_nmf", 5)])
def test_voila_under_a_prefix(browser, hub, name, figures):
    app = App(browser, f"{hub}/voila/render/notebooks/{name}.ipynb?token=test", figures)
    app.type("λ", 100)
    app.expect_text("warning", "convexity bound")
    assert [url for url in app.requests if not url.startswith((hub, "blob:", "data:"))] == []
    assert app.errors == []
    app.page.close()


def test_jupyterlab_with_two_dashboards_a_reload_and_the_dark_theme(browser, hub):
    app = App(browser, f"{hub}/lab/tree/two.ipynb?token=test", figures=0, size=(1600, 2400))

    def command(name, **arguments):
        app.page.evaluate(
            "([name, args]) => void jupyterapp.commands.execute(name, args)", [name, arguments]
        )

    app.page.get_by_text("| Idle").wait_for()
    command("notebook:run-all-cells")
    app.expect_figures(9)
    command("docmanager:save")
    expect(app.page.locator(".lm-TabBar-tab.jp-mod-dirty")).to_have_count(0)
    app.page.reload()
    app.expect_figures(9)
    app.type("λ", 100)
    app.expect_text("warning", "convexity bound")
    expect(app.page.locator(".mad-warning:visible")).to_have_count(1)
    command("apputils:change-theme", theme="JupyterLab Dark")
    expect(app.figure("end members").locator(".gtitle")).to_have_css("fill", "rgb(255, 255, 255)")
    app.page.close()
