"""The lessons' panels and pages. What their text claims is checked in test_lesson_claims.py."""

import json

import pytest

from madnmf_widgets import InputError, lesson
from madnmf_widgets.app.lessons.catalogue import PANELS
from madnmf_widgets.app.lessons.corners import TRIANGLES, Corners
from madnmf_widgets.app.lessons.notebooks import RIGHT, Code, Question
from madnmf_widgets.app.lessons.panel import Panel
from tests.app.driving import labelled, press, reloaded, settle, text_of, visible
from tests.app.studying import caption, cells, figure, measured, moved


@pytest.mark.parametrize("name", PANELS)
def test_a_panel_opens_on_figures(name):
    panel = lesson(name).children[-1]
    assert all(json.loads(drawn)["data"] for drawn in panel.board.figures.values())
    assert len(panel.board.figures) >= 2


def test_the_released_names_are_kept_and_every_panel_is_in_a_lesson():
    assert {"mix", "corners", "mixing", "sweep", "tuning", "paper", "variation"} <= set(PANELS)
    assert [cell.panel for cell in cells(Code) if cell.panel] == list(PANELS)


def test_bad_arguments_say_what_would_do():
    with pytest.raises(InputError, match="corners"):
        lesson("triangle")
    with pytest.raises(InputError, match="mystery"):
        lesson("mix", core=3)
    with pytest.raises(InputError, match="core must be a whole number from 1 to 999,999"):
        lesson("mystery", core=0)


def test_many_triangles_fit_equally_well():
    panel = Corners()
    handles = figure(panel, "plane")["layout"]["meta"]["handles"]

    def scaled(size):
        for index, handle in enumerate(handles):
            place = {axis: size * handle[axis] / TRIANGLES["Small"] for axis in "xy"}
            panel.pick({"index": index} | place)
        panel.worker.idle.wait()
        return *measured(panel, "misfit"), caption(panel)

    tiny, tight, true, huge = triangles = list(map(scaled, (0.3, 0.7, 1, 1.3)))
    assert tiny[0] > 5 * true[0]
    assert tight[0] == true[0] == huge[0]
    assert ["outside" in words for _, words in triangles] == [1, 0, 0, 0]
    assert ["Negative" in words for _, words in triangles] == [0, 0, 0, 1]
    assert panel.controls["Triangle"].value is None
    assert "outside" in caption(moved(panel, {"Triangle": "Small"}))


def test_three_sliders_at_zero_mix_nothing():
    panel = moved(PANELS["mix"](), {"River mud": 0, "Loess": 0, "Dune sand": 0})
    assert caption(panel).startswith("Nothing")
    assert not figure(panel, "mixture")["traces"]["your mixture"].any()


def test_every_question_has_one_right_choice_and_a_reply_to_each():
    for question in cells(Question):
        verdicts = sorted(reply.split("** ")[0] + "**" for reply in question.replies.values())
        assert verdicts == ["**Not so.**"] * (len(verdicts) - 1) + [RIGHT]


def test_a_prediction_is_answered_shown_and_shown_again(app):
    app.state.change(lesson=1)
    settle()
    grain = next(widget for widget in visible(app) if isinstance(widget, Panel))
    assert "64 times" not in text_of(app)
    assert "8 days" not in caption(grain)

    for _ in range(2):
        press(app, "5 hours")
        settle()
        assert "Not so." in text_of(app)
        assert "The answer is “8 days”. The clay is 64 times" in text_of(app)
        assert "8 days" in caption(grain)
        assert "8 days" not in caption(moved(grain, {"Size (φ)": 1.0}))
    press(app, "8 days")
    again = reloaded(app)
    assert "Right." in text_of(again)
    assert "Not so." not in text_of(again)
    assert labelled(again, "Size (φ)")[0].value == 8


def test_a_link_s_impossible_value_is_named():
    assert "cannot be set" in caption(moved(PANELS["tuning"](), {"λ": "much"}))
