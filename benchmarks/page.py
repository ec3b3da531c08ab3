"""How quickly the served dashboard answers, in Chromium."""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import nbformat

from madnmf_widgets import save

from .browser import MADNMF, App, chromium, server
from .views import SURVEY, survey

# The least that this stack can do: a slider that moves one line, with nothing to compute.
_BARE = """
import ipywidgets as w, numpy as np, plotly.graph_objects as go
x, slider = np.linspace(0, 6, 100), w.IntSlider(50)
figure = go.FigureWidget(go.Scatter(x=x, y=np.sin(x)))
slider.observe(lambda change: figure.data[0].update(y=np.sin(x + change.new)), "value")
w.VBox([slider, figure])
"""
_DRAWN = """() => {
  const shown = [...document.querySelectorAll(".mad-canvas")].filter((plot) => plot.offsetParent);
  return shown.length && shown.every((plot) => plot.querySelector(".main-svg"));
}"""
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


def _repaint(slider):
    handle, times = slider.locator(".noUi-handle"), []
    slider.page.wait_for_timeout(1500)
    for key in ["ArrowRight", "ArrowLeft"] * 12:
        times.append(handle.evaluate(_REPAINT, key))
        slider.page.wait_for_timeout(50)
    return f"{median(times):.0f} ms"


def _bare_repaint(browser, folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_BARE)])
    nbformat.write(notebook, folder / "bare.ipynb")
    voila = [sys.executable, "-m", "voila", "bare.ipynb", "--no-browser", "--port={port}"]
    with server([*voila, "--template=madnmf"], cwd=folder) as (url, _):
        return _repaint(App(browser, url, figures=1).page.locator(".widget-slider"))


def _slowest_tab(app, folder):
    app.upload(*save(survey(), folder / "survey.csv"))
    app.page.get_by_role("tab", name="Map").wait_for(timeout=120_000)
    app.expect_text("verdict", "resampled")
    seconds = {}
    for name in ("Fit", "Data", "Statistics", "Map", "Publish"):
        start = time.perf_counter()
        app.tab(name)
        app.page.wait_for_function(_DRAWN)
        seconds[name] = time.perf_counter() - start
    slowest = max(seconds, key=seconds.get)
    return f"opening the slowest tab ({slowest}), {SURVEY}", f"{seconds[slowest]:.1f} s", "≤ 2 s"


def rows():
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        with server(MADNMF) as (url, _):
            app = App(browser, url)
            yield "over the websocket to the first figures", f"{app.received / 1e6:.1f} MB", ""
            time.sleep(5)  # for the next spare kernel
            for preset in ("Coversand, noisy", "Two, noisy"):
                app.click(preset)
                for label in ("λ", "Noise %"):
                    work = f"slider to repaint, {label.rstrip(' %')}: {preset}"
                    yield work, _repaint(app.control(label)), "≤ 100 ms"
            opening = _slowest_tab(app, Path(folder))
            app.page.close()
        work = "slider to repaint: a bare one-trace `FigureWidget`"
        yield work, _bare_repaint(browser, Path(folder)), ""
        yield opening
