"""How quickly the served dashboard answers, in Chromium."""

import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import nbformat
from playwright.sync_api import expect

from madnmf_widgets import save

from .browser import DRAWN, MADNMF, VOILA, App, chromium, server
from .views import SURVEY, survey

_ROUNDS = 3
_TARGETS = {"λ": 1.15, "noise": 1.4}
# The least that this stack can do: a slider that moves one line, with nothing to compute.
_BARE = """
import ipywidgets as w, numpy as np, plotly.graph_objects as go
x, slider = np.linspace(0, 6, 100), w.IntSlider(50)
figure = go.FigureWidget(go.Scatter(x=x, y=np.sin(x)))
slider.observe(lambda change: figure.data[0].update(y=np.sin(x + change.new)), "value")
w.VBox([slider, figure])
"""
# From a key press on the slider until all the figures are redrawn and the frame is painted.
_REPAINT = """async (handle, key) => {
  const plots = [...document.querySelectorAll(".js-plotly-plot")];
  const drawn = plots.map((plot) => new Promise((done) => plot.once("plotly_afterplot", done)));
  const start = performance.now();
  handle.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
  await Promise.all(drawn);
  await new Promise((done) => setTimeout(done));
  return performance.now() - start;
}"""


def _repaints(slider, presses=12):
    """Milliseconds for each of a few presses, to and fro."""
    handle, times = slider.locator(".noUi-handle"), []
    slider.page.bring_to_front()
    slider.page.wait_for_timeout(1000)
    for key in ["ArrowRight", "ArrowLeft"] * (presses // 2):
        times.append(handle.evaluate(_REPAINT, key))
        slider.page.wait_for_timeout(50)
    return times


@contextmanager
def _bare_slider(browser, folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_BARE)])
    nbformat.write(notebook, folder / "bare.ipynb")
    command = [sys.executable, "-m", *VOILA, "--template=madnmf", "bare.ipynb"]
    with server(command, cwd=folder) as (url, _):
        page = App(browser, url, figures=1).page
        yield page.locator(".widget-slider")
        page.close()


def _against_bare(app, bare):
    """The sliders take turns, so that a change in the machine's speed touches them alike."""
    sliders = {"bare": bare, "λ": app.control("λ"), "noise": app.control("Noise %")}
    for data in ("Coversand (approximate)", "Two end members"):
        app.choose("Data", data)
        times = {name: [] for name in sliders}
        for _ in range(_ROUNDS):
            for name, slider in sliders.items():
                times[name] += _repaints(slider)
        least = median(times.pop("bare"))
        yield "slider to repaint: a bare one-trace `FigureWidget`", f"{least:.0f} ms", ""
        for name, taken in times.items():
            measured = f"{median(taken):.0f} ms, {median(taken) / least:.2f}× the bare plot"
            yield f"slider to repaint, {name}: {data}", measured, f"≤ {_TARGETS[name]}×"


def _slowest_tab(app, folder):
    app.upload(*save(survey(), folder / "survey.csv"))
    app.page.get_by_role("tab", name="Map").wait_for(timeout=120_000)
    expect(app.page.locator(".mad-busy:visible")).to_have_count(0, timeout=120_000)  # the bounds
    seconds = {}
    for name in ("Fit", "Data", "Statistics", "Map", "Publish"):
        start = time.perf_counter()
        app.tab(name)
        app.page.wait_for_function(DRAWN)
        seconds[name] = time.perf_counter() - start
    slowest = max(seconds, key=seconds.get)
    return f"opening the slowest tab ({slowest}), {SURVEY}", f"{seconds[slowest]:.1f} s", "≤ 2 s"


def rows():
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        server(MADNMF) as (url, _),
    ):
        app = App(browser, url, size=(1366, 768))
        yield "over the websocket to the first figures", f"{app.received / 1e6:.1f} MB", ""
        with _bare_slider(browser, Path(folder)) as bare:
            yield from _against_bare(app, bare)
        yield _slowest_tab(app, Path(folder))
