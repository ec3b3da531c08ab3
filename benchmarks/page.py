"""Speed and memory of the served dashboard, in Chromium."""

import tempfile
import time
from pathlib import Path
from statistics import median

from madnmf_widgets import save, simulate

from .browser import MADNMF, App, chromium, server

_DRAWN = (
    "n => [...document.querySelectorAll('.js-plotly-plot')].filter(p => p.offsetParent).length == n"
)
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


def _open(browser, url):
    start = time.perf_counter()
    app = App(browser, url, figures=0)
    app.page.wait_for_function(_DRAWN, arg=6)
    return app, time.perf_counter() - start


def _repaint(app, label):
    handle, times = app.control(label).locator(".noUi-handle"), []
    for key in ["ArrowRight", "ArrowLeft"] * 8:
        times.append(handle.evaluate(_REPAINT, key))
        app.page.wait_for_timeout(50)
    app.page.wait_for_timeout(1000)
    return f"{median(times):.0f} ms"


def _slowest_tab(app):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.csv"
        save(simulate("core", noise=0.01, specimens=5000).data, path)
        app.upload(path)
        app.expect_text("notes", "Specimens are in rows")
    times = []
    for name, figures in (("Fit", 4), ("Data", 3), ("Statistics", 2)):
        start = time.perf_counter()
        app.tab(name)
        app.page.wait_for_function(_DRAWN, arg=figures)
        times.append(time.perf_counter() - start)
    return max(times)


def rows():
    with chromium() as browser, server(MADNMF) as (url, process):
        app, cold = _open(browser, url)
        loads = []
        for _ in range(3):
            app.page.close()
            time.sleep(8)  # for the next spare kernel
            app, seconds = _open(browser, url)
            loads.append(seconds)
        yield "first figures, empty cache, server running", f"{median(loads):.1f} s", "≤ 6 s"
        yield "first figures, the moment the server starts", f"{cold:.1f} s", "≤ 6 s"
        yield "over the websocket to get there", f"{app.received / 1e6:.1f} MB", "≤ 4 MB"
        time.sleep(8)
        for preset in ("Coversand, noisy", "Two, noisy"):
            app.click(preset)
            app.page.wait_for_timeout(1500)
            for label in ("λ", "Noise %"):
                yield (
                    f"slider to repaint, {label.rstrip(' %')}: {preset}",
                    _repaint(app, label),
                    "≤ 150 ms",
                )
        memory = max(kernel.memory_info().rss for kernel in process.children())
        yield "memory of one visitor's kernel", f"{memory / 1e6:.0f} MB", ""
        yield "memory of the server", f"{process.memory_info().rss / 1e6:.0f} MB", ""
        yield "opening the slowest of three tabs, 5,000 specimens", f"{_slowest_tab(app):.1f} s", ""
