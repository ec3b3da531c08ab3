"""A figure that is redrawn the quick way must end as a fresh one would."""

from contextlib import closing

import numpy as np
import pytest

from benchmarks.browser import drawing_page
from madnmf_widgets.figures.browser import module_url
from madnmf_widgets.figures.theme import axis, figure, line, points, to_json

PAGE = """<script data-plotly="data:text/javascript,"></script>
<style>.mad-canvas { width: 600px; height: 400px }</style>"""
HIDE_WHILE_IT_CHANGES = """async ([url, first, passing, last]) => {
  const { makePlot } = await import(url);
  const frames = async () => {
    for (let i = 0; i < 5; i++) await new Promise(requestAnimationFrame);
  };
  const [used, fresh] = [makePlot("used"), makePlot("fresh")];
  document.body.append(used.cell, fresh.cell);
  used.show(first);
  fresh.show(last);
  while (document.querySelectorAll(".js-line").length < 2) await frames();
  await new Promise((resolve) => setTimeout(resolve));
  used.show(passing);
  used.cell.hidden = true;
  await frames();
  used.show(last);
  used.cell.hidden = false;
  await frames();
  return [used, fresh].map(({ cell }) => [
    cell.querySelector(".js-line").getAttribute("d").match(/[\\d.]+/g).map(Math.round),
    cell.querySelectorAll(".scatterlayer .point").length,
  ]);
}"""


def arch(height, count):
    x = np.linspace(0, 1, count)
    traces = [line(x, height * x * (1 - x), {"width": 2}), points({"size": 5}, x=x, y=x)]
    return to_json(figure("Arch", traces, xaxis=axis("x", range=[0, 1]), yaxis={"range": [0, 1]}))


@pytest.mark.parametrize("last", [arch(1, 5), arch(3, 6)], ids=["back", "onward"])
def test_a_figure_that_is_hidden_as_it_changes_is_whole_when_it_returns(browser, last):
    with closing(drawing_page(browser, PAGE)) as page:
        steps = [module_url("app/static/plot.js"), arch(1, 5), arch(3, 6), last]
        used, fresh = page.evaluate(HIDE_WHILE_IT_CHANGES, steps)
    assert used == fresh
