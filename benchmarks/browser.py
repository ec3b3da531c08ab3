"""Starting a server and driving its page in Chromium, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright

from madnmf_widgets.figures.browser import module_url, plotly_path

CHROMIUM = ("chromium", "chromium-browser", "google-chrome", "chrome")
MADNMF = [sys.executable, "-m", "madnmf_widgets", "--no-browser", "--port={port}"]
_NOTEBOOK = Path(__file__).parents[1] / "notebooks" / "dashboard.ipynb"
VOILA = ("voila", "--no-browser", "--Voila.ip=127.0.0.1", "--port={port}")
PLAIN_VOILA = [sys.executable, "-m", *VOILA, _NOTEBOOK]
DRAWN = """() => {
  const shown = [...document.querySelectorAll(".mad-canvas")].filter((plot) => plot.offsetParent);
  return shown.length && shown.every((plot) => plot.querySelector(".main-svg"));
}"""
_UNTRUTHS = Path(__file__).with_name("untruths.js").read_text(encoding="utf-8")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]
_PATIENCE = 60_000  # ms; a busy machine may take half of that to open a page
expect.set_options(timeout=_PATIENCE)


def chromium_path():
    return next(filter(None, map(shutil.which, CHROMIUM)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        yield browser
        browser.close()


def drawing_page(browser, html="", **options):
    """A page with no server, on which `drawFigure(Plotly, element, figure)` draws."""
    page = browser.new_page(**options)
    page.set_content(html)
    page.add_script_tag(path=plotly_path())
    load = "async url => void Object.assign(window, await import(url))"
    page.evaluate(load, module_url("figures/drawing.js"))
    return page


@contextmanager
def server(command, cwd=None, port=None):
    """Run `command`, with {port} filled in. Yields its address and its process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory() as home:
        private = {
            f"JUPYTER{part}_DIR": home
            for part in ("_CONFIG", "_RUNTIME", "LAB_SETTINGS", "LAB_WORKSPACES")
        }
        arguments = [str(part).replace("{port}", str(port)) for part in command]
        process = psutil.Popen(
            arguments, cwd=cwd, env=os.environ | private, stdout=log, stderr=subprocess.STDOUT
        )
        try:
            deadline = time.monotonic() + 90
            while not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read().decode()}")
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", process
        finally:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                process.terminate()
                for survivor in psutil.wait_procs(family, timeout=5)[1]:
                    survivor.kill()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class App:
    """A page, with a record of what it logged and fetched. `prepare` gets it before it loads."""

    def __init__(self, browser, url, figures=3, size=(1440, 900), prepare=None):
        self.page = page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.errors, self.requests, self.received = [], [], 0
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("websocket", lambda socket: socket.on("framereceived", self._count))
        page.set_default_timeout(_PATIENCE)
        if prepare:
            prepare(page)
        page.goto(url)
        if figures:
            self.expect_figures(figures)

    def _count(self, frame):
        self.received += len(frame)

    def expect_figures(self, count):
        try:
            expect(self.page.locator(".js-plotly-plot:visible")).to_have_count(count)
        except AssertionError as error:
            error.add_note(f"The page says: {self.page.inner_text('body')[:500]!r}")
            error.add_note(f"It got {self.received} bytes by websocket, and logged {self.errors}")
            raise

    def expect_true(self, seconds=20):
        """Wait until every widget shows what the kernel holds. Only for a Voilà page."""
        deadline = time.monotonic() + seconds
        while untruths := self.page.evaluate(_UNTRUTHS):
            assert time.monotonic() < deadline, untruths
            self.page.wait_for_timeout(250)

    def figure(self, title):
        return self.page.locator(f'.js-plotly-plot[aria-label*="{title}"]:visible').first

    def control(self, label):
        return self.page.locator(
            f'.mad-control:visible:has(.widget-label:text-is("{label}"))'
        ).first

    def type(self, label, value):
        field = self.control(label).locator("input")
        field.fill(str(value))
        field.press("Enter")

    def choose(self, label, option):
        self.control(label).locator("select").select_option(label=option)

    def drag(self, slider, pixels):
        handle = slider.locator(".noUi-handle")
        handle.hover()
        place = handle.evaluate("el => el.getBoundingClientRect().toJSON()")
        self.page.mouse.down()
        self.page.mouse.move(place["x"] + pixels, place["y"] + 5, steps=12)
        self.page.mouse.up()

    def more(self):
        """Open the folded part of the sidebar."""
        self.click("More")
        expect(
            self.page.locator(".mad-sidebar .mad-opener.mod-active + .mad-group")
        ).to_be_visible()

    def click(self, name):
        tool = self.page.locator(f'[data-title="{name}"]:visible')  # no button in Plotly 6
        self.page.get_by_role("button", name=name, exact=True).or_(tool).first.click()

    def tab(self, name):
        """Open it from the bar or, if it is folded away, from the menu."""
        bar = self.page.locator(".mad-tab-bar:visible").first
        tab = bar.get_by_role("tab", name=name, exact=True)
        expect(tab.or_(bar.locator(f'option:text-is("{name}")'))).to_be_attached()
        if tab.count():
            tab.click()
        else:
            bar.get_by_label("More views").select_option(name)
        self.expect_tab(name)

    def expect_tab(self, name):
        bar = self.page.locator(".mad-tab-bar:visible").first
        expect(bar.locator('[aria-selected="true"], .mad-current :checked')).to_have_text(name)

    def upload(self, *paths):
        self.page.locator(".mad-sidebar input[type=file]").first.set_input_files(paths)

    def export(self, name):
        """Press an entry of the Download menu."""
        self.click("Download")
        self.click(name)

    def download(self, name, folder):
        with self.page.expect_download(timeout=120_000) as waiting:
            self.export(name)
        path = folder / waiting.value.suggested_filename
        waiting.value.save_as(path)
        return path

    def expect_text(self, part, text):
        expect(self.page.locator(f".mad-{part}:visible").first).to_contain_text(text)
