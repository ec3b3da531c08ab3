"""Draw the still picture of each lesson, for those who read the notebooks without a kernel.

python -m benchmarks.lesson_pictures
"""

import json

from madnmf_widgets.app.lessons.catalogue import PANELS
from madnmf_widgets.app.lessons.notebooks import folder

from .browser import chromium, drawing_page

# Each picture shows the first two figures of a panel, with these controls moved. None of them
# shows the answer to a question.
STILLS = {
    "1_mix": ("mix", {}),
    "2_sweep": ("sweep", {"Step": 3}),
    "3_paper": ("paper", {"Experiment": "Two, noisy", "Draws": 20}),
    "4_lake": ("lake", {}),
    "5_mystery": ("mystery", {}),
}
WIDTH, HEIGHT = 380, 270  # of each figure
_PAGE = f"""<body style="display: flex; margin: 0; color: #222">
<style>
  .figure {{ width: {WIDTH}px; height: {HEIGHT}px }}
  .mad-save, .modebar {{ display: none }}
</style>
<div class="figure"></div><div class="figure"></div>"""
_DRAW = """(figures) => Promise.all(
  [...document.querySelectorAll(".figure")].map((cell, i) => drawFigure(Plotly, cell, figures[i]))
).then(() => null)"""


def figures(name, controls):
    panel = PANELS[name]()
    if controls:
        panel.set_controls(controls)
        panel.worker.idle.wait()
    return [json.loads(figure) for figure in panel.board.figures.values()]


if __name__ == "__main__":
    with chromium() as browser:
        for picture, still in STILLS.items():
            page = drawing_page(browser, _PAGE, viewport={"width": 2 * WIDTH, "height": HEIGHT})
            page.evaluate(_DRAW, figures(*still))
            page.screenshot(path=folder() / "pictures" / f"{picture}.jpg", quality=75)
            page.close()
