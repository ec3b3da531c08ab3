"""Many visitors, and the other ways to host the dashboard."""

import shutil
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from benchmarks.browser import App, server
from benchmarks.crowd import QUIETLY, kernel_id, madnmf
from madnmf_widgets import save, simulate, unmix


def test_visitors_see_only_their_own_data(browser, url, tmp_path):
    visitors = [App(browser, url, figures=0) for _ in range(2)]
    for i, visitor in enumerate(visitors):
        visitor.upload(*save(simulate("core", specimens=20 + i).data, tmp_path / f"core{i}.csv"))
    for i, visitor in enumerate(visitors):
        visitor.expect_text("scores", "Automatic")
        visitor.tab("File")
        visitor.expect_text("verdict", f"{20 + i} specimens")
        assert visitor.control("Data").inner_text().count(".csv") == 1
        visitor.page.close()


def test_a_slow_page_keeps_its_kernel_and_a_closed_one_gives_it_up(browser):
    timeout = 3
    constants = {"pool.ABANDONED": timeout, "capacity._LATECOMERS": 0, "capacity._USUAL_CEILING": 1}
    with madnmf(*QUIETLY, constants=constants) as server:
        server.expect("ready")
        time.sleep(timeout + 1)
        page, held = browser.new_page(), []
        page.route("**/voila.js", lambda route: held.append(route))
        kernel = kernel_id(page.goto(server.url, wait_until="commit").text())
        page.wait_for_timeout(1000 * (timeout + 2))
        expect(page.get_by_role("status")).to_contain_text("on its way")

        latecomer = browser.new_page()
        latecomer.goto(server.url)
        expect(latecomer.get_by_role("alert")).to_contain_text("the server is full")

        held.pop().continue_()
        expect(page.locator(".js-plotly-plot:visible")).to_have_count(3)
        assert page.request.get(f"{server.url}api/kernels/{kernel}").ok
        page.close()
        latecomer.reload()
        expect(latecomer.locator(".js-plotly-plot:visible")).to_have_count(3)
        assert latecomer.request.get(f"{server.url}api/kernels/{kernel}").status == 404
        latecomer.close()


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


def test_a_link_under_a_prefix(browser, hub):
    """Binder resolves its `urlpath` against the new server's address, and adds the token."""
    page = f"{hub}/voila/render/notebooks/dashboard.ipynb"
    app = App(browser, f"{page}?data=two&lam=1.75&alpha=7&token=test", figures=0)
    sim = simulate("two", noise=0.01)
    for alpha in (7, 900):
        score = sim.score(unmix(sim.data, 2, method="mad", lam=1.75, alpha=alpha))
        app.expect_text("scores", f"{score['MAEM']:.2f}°{score['MAAB']:.2f}°")
        app.type("α", 900)
    app.page.wait_for_url(f"{page}?data=two&lam=1.75&alpha=900&token=test")
    assert [url for url in app.requests if not url.startswith((hub, "blob:", "data:"))] == []
    assert app.errors == []

    kernel = f"{hub}/api/kernels/{kernel_id(app.page.content())}?token=test"
    app.page.goto("about:blank")
    deadline = time.monotonic() + 30
    while app.page.request.get(kernel).ok:
        assert time.monotonic() < deadline, "the kernel outlived its page"
        time.sleep(0.2)
    app.page.close()


def test_a_lesson_under_a_prefix(browser, hub):
    app = App(browser, f"{hub}/voila/render/notebooks/2_mad_nmf.ipynb?token=test", figures=7)
    app.drag(app.page.locator('.widget-slider:has(.widget-label:text-is("λ"))').first, 400)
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
    app.expect_figures(6)
    command("docmanager:save")
    expect(app.page.locator(".lm-TabBar-tab.jp-mod-dirty")).to_have_count(0)
    app.page.reload()
    app.expect_figures(6)
    app.type("λ", 100)
    app.expect_text("warning", "convexity bound")
    expect(app.page.locator(".mad-warning:visible")).to_have_count(1)
    # The keys reach the dashboard that has the focus, and not the notebook.
    app.page.keyboard.press("Control+z")
    expect(app.control("λ").locator("input")).to_have_value("3.3")
    expect(app.page.locator(".mad-warning:visible")).to_have_count(0)
    command("apputils:change-theme", theme="JupyterLab Dark")
    expect(app.figure("end members").locator(".gtitle")).to_have_css("fill", "rgb(255, 255, 255)")
    plot = app.figure("end members")
    whole, legend = plot.bounding_box(), plot.locator(".legend").bounding_box()
    assert legend["y"] + legend["height"] <= whole["y"] + whole["height"]
    app.page.close()
