"""Install into a clean environment outside the checkout, and use what was installed.

check_install.py WHEEL     unmix a file, serve it, and open every lesson
check_install.py binder    install as Binder does, and drag a slider under plain Voilà
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.browser import VOILA, App, chromium, server

# Binder's base environment holds this kernel, and pip leaves it there.
BINDERS_KERNEL = "7.0.1"


def install(programs, *arguments):
    pip = [programs / "pip", "install", "-q", "--no-compile", "--disable-pip-version-check"]
    subprocess.run([*pip, *arguments], check=True)


def check_wheel(wheel, programs, folder):
    install(programs, wheel)
    shutil.copy("notebooks/example_core.csv", folder)
    fit = [programs / "madnmf", "fit", "example_core.csv", "-o", "out.xlsx", "-o", "out.html"]
    subprocess.run(fit, cwd=folder, check=True)
    command = [programs / "madnmf", "--no-browser", "--port={port}", "example_core.csv"]
    with server(command, folder) as (url, _), chromium() as browser:
        app = App(browser, url, figures=3)
        app.expect_text("scores", "Automatic")
        app.click("Start lesson 1")
        lessons = app.page.locator(".mad-lessons .widget-toggle-button")
        page = app.page.locator(".mad-lessons .mad-page:visible")
        expect(lessons.first).to_be_visible()
        for number, path in enumerate(sorted(Path("notebooks").glob("[0-9]_*.ipynb"))):
            lessons.nth(number).click()
            expect(page.locator("h1")).to_have_text(lessons.nth(number).inner_text())
            expect(page.locator(".js-plotly-plot").first, path.name).to_be_attached()
            expect(page.get_by_text("Working")).to_have_count(0)
            expect(page.locator(".mad-cells > .mad-warning")).to_have_count(0)
        app.click("Back to the dashboard")
        app.expect_figures(3)
        assert not app.errors, app.errors


def check_binder(programs, folder):
    install(programs, f"ipykernel=={BINDERS_KERNEL}")
    install(programs, "-r", "binder/requirements.txt")
    assert list(folder.glob(f"env/**/site-packages/ipykernel-{BINDERS_KERNEL}.dist-info"))
    shutil.copy("notebooks/dashboard.ipynb", folder)
    command = [Path("binder/start").resolve(), programs / "python", "-m", *VOILA, "dashboard.ipynb"]
    with server(command, folder) as (url, _), chromium() as browser:
        app = App(browser, url)
        curve = app.figure("MAD-NMF: end members").locator(".scatterlayer path.js-line").last
        for label in ("λ", "α"):  # a second refit shows that the first left the worker free
            before = curve.get_attribute("d")
            app.drag(app.control(label), -25)
            expect(curve).not_to_have_attribute("d", before)
        assert all(request.startswith((url, "blob:", "data:")) for request in app.requests)
        assert not app.errors, app.errors


def main(target):
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        if target == "binder":
            check_binder(programs, folder)
        else:
            check_wheel(target, programs, folder)
    print(f"The installation works: {Path(target).name}")


main(*sys.argv[1:])
