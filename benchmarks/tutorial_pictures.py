"""Draw the README's screenshot, and the pictures in docs/tutorial.md from the tutorial's own code.

python -m benchmarks.tutorial_pictures
"""

import json
import re
import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import expect

from madnmf_widgets.figures.browser import plotly_path

from .browser import MADNMF, App, chromium, server

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
_STEP = re.compile(r"```python\n(.*?)```(?:\n\n!\[.*?\]\((.*?)\))?", re.DOTALL)


def figures():
    """Each picture that follows a block of code, with the `figure` that the block leaves."""
    names = {}
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "notebooks", "notebooks")
        for code, picture in _STEP.findall((DOCS / "tutorial.md").read_text(encoding="utf-8")):
            exec(code, names)
            if picture:
                yield picture, json.loads(names["figure"].to_json())


def draw(browser, picture, figure):
    layout = figure["layout"] = {"width": 720, "height": 380} | figure["layout"]
    page = browser.new_page(viewport={side: int(layout[side]) for side in ("width", "height")})
    page.set_content('<!DOCTYPE html><body style="margin: 0"><div id="figure"></div>')
    page.add_script_tag(path=plotly_path())
    page.evaluate("(figure) => Plotly.newPlot('figure', figure).then(() => null)", figure)
    page.screenshot(path=DOCS / picture)


def screenshots(browser):
    with server(MADNMF) as (url, _):
        page = App(browser, url, size=(1366, 768)).page
        page.wait_for_timeout(2000)  # for the scores
        page.screenshot(path=DOCS / "screenshot.png")
        page.set_input_files("input[type=file]", ROOT / "notebooks" / "example_cores.csv")
        expect(page.get_by_text("ups and downs").first).to_be_visible()
        page.wait_for_timeout(2000)  # for the bounds to be drawn
        page.screenshot(path=DOCS / "pictures" / "upload.jpg", quality=80)


if __name__ == "__main__":
    drawn = list(figures())
    with chromium() as browser:
        for picture, figure in drawn:
            draw(browser, picture, figure)
        screenshots(browser)
