import json
import re

import numpy as np
import pytest

from madnmf_widgets import InputError, lesson
from madnmf_widgets.app.lessons.corners import START, Corners
from madnmf_widgets.app.lessons.notebooks import notebooks
from madnmf_widgets.app.lessons.running import Code
from madnmf_widgets.app.widgets.board import Board
from tests.app.driving import visible


@pytest.mark.parametrize("name", ["mix", "corners", "mixing", "sweep", "tuning", "paper"])
def test_a_panel_opens_on_figures(name):
    (board,) = (widget for widget in visible(lesson(name)) if isinstance(widget, Board))
    assert all(json.loads(figure)["data"] for figure in board.figures.values())
    assert len(board.figures) >= 2


def test_an_unknown_panel_lists_the_choices():
    with pytest.raises(InputError, match="corners"):
        lesson("triangle")


def test_many_triangles_fit_equally_well():
    panel = Corners()
    handles = json.loads(panel.board.figures["plane"])["layout"]["meta"]["handles"]
    true_places = np.array([[at["x"], at["y"]] for at in handles]) / START

    def scaled(size):
        for index, (x, y) in enumerate(size * true_places):
            panel.move({"index": index, "x": x, "y": y})
        misfit, distance = map(float, re.findall(r"<b>(.*?)</b>", panel.caption.value))
        return misfit, distance, panel.caption.value

    tiny, tight, true, huge = map(scaled, (0.3, 0.7, 1, 1.3))
    assert tiny[0] > 10 * true[0]
    assert tight[0] == true[0] == huge[0]
    assert tight[1] < true[1] < huge[1]
    assert ["outside" in words for *_, words in (tiny, tight, true, huge)] == [1, 0, 0, 0]
    assert ["Negative" in words for *_, words in (tiny, tight, true, huge)] == [0, 0, 0, 1]


def test_served_lessons_run_from_any_folder_and_write_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, shown = {}, []
    for cell in notebooks()[3].cells:
        if cell.is_code and cell.runs:
            shown += Code(cell.source, names).run()
    assert names["data"].group == "Core"
    assert sum(hasattr(output, "to_plotly_json") for output in shown) == 3
    assert list(tmp_path.iterdir()) == []
