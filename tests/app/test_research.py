"""From an upload with several cores to figures for a paper."""

import json

import plotly.graph_objects as go
import pytest

from madnmf_widgets import dashboard
from madnmf_widgets.app.settings import for_source
from tests.app.driving import change, copied, labelled, open_tab, text_of


@pytest.fixture
def app(root):
    app = dashboard(root / "notebooks" / "example_cores.csv")
    change(app, k=3)
    yield app
    app.state.wait()


def names(app):
    return list(app.state.fit.result.end_members.index)


def published(app, figure):
    view = open_tab(app, "Publish")
    view.chosen.label = figure
    app.state.wait()
    view.worker.idle.wait()
    return view


def test_tabs_and_controls_come_only_when_the_data_call_for_them(app):
    own = ("Group", "Depth or age", "Colour by", "EM1")
    assert all(labelled(app, label) for label in own)
    assert app.tabs.titles[-3:] == ["Map", "Publish", "File"]
    open_tab(app, "Map")
    state = change(app, **for_source("two"))
    assert not any(labelled(app, label) for label in own)
    assert (app.tabs.titles[-2:], state.tab) == (["Study", "File"], "Unmix")


def test_the_fit_comes_first_and_its_bounds_follow(app):
    seen = []
    app.state.observe(lambda _: seen.append(app.state.bounds), "fit")
    state = change(app, k=2)
    assert seen == [None]
    assert list(state.bounds.stability.index) == ["EM1", "EM2"]
    assert state.bounds_progress is None


def test_names_last_only_while_the_end_member_does(app):
    labelled(app, "EM3")[0].value = "<b>Sand</b>"
    assert "&lt;b&gt;Sand" in text_of(app)
    assert "<b>Sand" not in "".join(app.tabs.view.board.figures.values())
    change(app, dropped=("A-01",))
    assert names(app) == ["EM1", "EM2", "<b>Sand</b>"]
    labelled(app, "EM1")[0].value = "<b>Sand</b>"
    assert app.state.error
    assert labelled(app, "EM1")[0].value == ""
    change(app, **for_source("core"))
    assert names(app) == ["EM1", "EM2", "EM3"]


def test_a_proxy_against_age_is_drawn_and_copied_as_python(app, monkeypatch):
    labelled(app, "EM3")[0].value = "Sand"
    labelled(app, "Depth or age")[0].label = "Age (yr BP)"
    app.state.wait()
    labelled(app, "Show")[0].value = ("B", "D")
    view = published(app, "Proxies")
    labelled(view.editor, "Sand")[0].value = labelled(view.editor, "EM2")[1].value = True
    labelled(app, "Add proxy")[0].click()
    drawn = json.loads(published(app, "Proxies").board.figures["proxy"])
    assert drawn["layout"]["yaxis"]["title"]["text"] == "Age (yr BP)"

    shown, variables = [], {}
    monkeypatch.setattr(go.Figure, "show", lambda figure: shown.append(figure))
    exec(copied(app), variables)
    assert list(variables["result"].proxies) == ["ln(Sand / EM2)"]
    assert variables["result"].proxies.equals(app.state.fit.result.proxies)
    assert len(shown[0].data) == len(drawn["data"])


def test_a_click_on_the_map_shows_the_specimen(app):
    view = open_tab(app, "Map")
    view.pick({"specimen": app.state.data.names.index("C-01")})
    assert "C-01" in json.loads(view.board.figures["specimen"])["layout"]["title"]["text"]
