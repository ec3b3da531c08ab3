"""How long each view of a large survey takes to build, send and draw in Chromium."""

import time

import numpy as np
import pandas as pd

from madnmf_widgets import Dataset, bounds, simulate, suggest_k, unmix
from madnmf_widgets.figures.catalogue import views
from madnmf_widgets.figures.theme import to_json

from .browser import chromium, drawing_page

SURVEY = "5,000 specimens in 200 groups"
_DRAW = """async (json) => {
  const element = document.createElement("div");
  element.style = "width: 1000px; height: 640px";
  document.body.replaceChildren(element);
  await drawFigure(Plotly, element, JSON.parse(json));
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
}"""


def survey(specimens=5000, groups=200):
    """Simulated cores of uneven length, with depth ranges, positions and formations."""
    rng = np.random.default_rng(0)
    data = simulate("coversand", noise=0.01, specimens=specimens).data
    core = np.sort(np.r_[np.arange(groups), rng.integers(groups, size=specimens - groups)])
    tops = 2 * pd.Series(core).groupby(core).cumcount()
    metadata = pd.DataFrame(
        {
            "core": [f"C{number + 1}" for number in core],
            "depth_cm": [f"{top}-{top + 2}" for top in tops],
            "latitude": rng.uniform(52, 52.2, groups)[core],
            "longitude": rng.uniform(5, 5.4, groups)[core],
            "formation": rng.choice(list("ABCDEFGHIJKL"), specimens),
        }
    )
    return Dataset(data.values, edges=data.edges, metadata=metadata, depth="depth_cm", group="core")


def _timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def seconds_by_view(result, **options):
    drawers = views(result, by="formation", **options)

    def show(page, name):
        page.evaluate(_DRAW, to_json(drawers[name]()))

    with chromium() as browser:
        page = drawing_page(browser)
        return {name: _timed(show, page, name)[1] for name in drawers}


def rows():
    result = unmix(survey(), 4).with_proxy("EM4", ["EM1", "EM2"])
    found, bounding = _timed(bounds, result)
    by_k, choosing = _timed(lambda: suggest_k(result.data).table)
    seconds = seconds_by_view(result, bounds=found, by_k=by_k)
    slowest = max(seconds, key=seconds.get)
    yield (
        f"slowest of {len(seconds)} views ({slowest}), {SURVEY}",
        f"{seconds[slowest]:.1f} s",
        "≤ 2 s",
    )
    yield "the bounds that some of those views add, once", f"{bounding:.1f} s", ""
    yield "the fit against K that the summary adds, once", f"{choosing:.1f} s", ""
