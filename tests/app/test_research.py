"""From an upload with several cores to figures for a paper."""

import json
import time
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from madnmf_widgets import Dataset, dashboard, read, save, simulate, unmix
from madnmf_widgets.app.page import Dashboard
from madnmf_widgets.app.settings import Settings, Upload, for_own, for_source
from madnmf_widgets.app.state import State
from tests.app.driving import change, copied, labelled, open_tab, text_of, upload, visible


@pytest.fixture(scope="module")
def lake(root, tmp_path_factory):
    """The first ten specimens of each core, which refit quickly."""
    data = read(root / "notebooks" / "example_cores.csv")
    deeper = data.metadata.index[data.metadata.groupby("Core").cumcount() >= 10]
    return save(data.drop(deeper), tmp_path_factory.mktemp("lake") / "lake.csv")[0]


@pytest.fixture
def with_bounds():
    """Bounds take seconds after every refit, so only a test that asks for them gets them."""


@pytest.fixture
def app(lake, request, monkeypatch):
    if "with_bounds" not in request.fixturenames:
        monkeypatch.setattr(State, "want_bounds", lambda state: None)
    own = for_own((Upload(lake.name, lake.read_bytes(), str(lake)),))
    app = Dashboard(State(Settings(**own | {"k": 3, "vary": False})))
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


@pytest.mark.usefixtures("with_bounds")
def test_the_fit_comes_first_and_its_bounds_follow(app):
    seen = []
    app.state.observe(lambda _: seen.append(app.state.bounds), "fit")
    state = change(app, k=2)
    assert seen == [None]
    assert list(state.bounds.stability.index) == ["EM1", "EM2"]
    assert state.bounds_progress is None
    labelled(app, "EM2")[0].value = "<b>Sand</b>"
    assert "&lt;b&gt;Sand" in app.tabs.view.lead.value
    assert "ups and downs" in text_of(app)


def test_names_last_only_while_the_end_member_does(app):
    labelled(app, "EM3")[0].value = "<b>Sand</b>"
    assert "&lt;b&gt;Sand" in "".join(app.tabs.view.board.figures.values())
    assert "<b>Sand" not in "".join(app.tabs.view.board.figures.values())
    change(app, dropped=("A-01",))
    assert names(app) == ["EM1", "EM2", "<b>Sand</b>"]
    labelled(app, "EM1")[0].value = "<b>Sand</b>"
    assert app.state.error
    assert labelled(app, "EM1")[0].value == ""
    change(app, **for_source("core"))
    assert names(app) == ["EM1", "EM2", "EM3"]


@pytest.mark.usefixtures("with_bounds")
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


def press(app, label):
    labelled(app, label)[0].click()
    app.state.wait()


def reruns(app, monkeypatch):
    """Whether Copy as Python gives the page's result."""
    variables = {}
    monkeypatch.setattr(go.Figure, "show", lambda figure: None)
    exec(copied(app), variables)
    return variables["result"].abundances.equals(app.state.fit.result.abundances)


def add_source(app, line, name, how):
    labelled(app, "Known sources")[0].value = True
    labelled(app, "From")[0].label = (line,)
    labelled(app, "Name")[0].value = name
    press(app, how)


def test_names_and_proxies_come_back_with_their_end_members(app, tmp_path):
    labelled(app, "EM1")[0].value = "Mud"
    labelled(app, "EM3")[0].value = "Sand"
    app.state.relabel(app.state.fit.result.with_proxy("Sand", "Mud"))
    sands = Dataset(simulate("coversand").end_members[2:], simulate("coversand").data.sizes)
    known = upload(*save(sands, tmp_path / "sands.csv"))
    change(app, known=known, method="known")
    assert "Mud" not in names(app)
    change(app, method="auto", k=3)
    assert names(app) == ["Mud", "EM2", "Sand"]
    assert list(app.state.fit.result.proxies) == ["ln(Sand / Mud)"]
    labelled(app, "EM1")[0].value = ""
    app.state.relabel(replace(app.state.fit.result, proxy_definitions=()))
    change(app, dropped=(app.state.data.names[0],))
    assert (names(app), app.state.fit.result.proxy_definitions) == (["EM1", "EM2", "Sand"], ())


def test_the_worst_specimen_is_inspected_left_out_and_brought_back(app):
    view = open_tab(app, "Fit")
    worst = app.state.fit.result.fit["angle"].idxmax()
    view.worst.buttons[0].click()
    assert worst in json.loads(view.board.figures["specimen"])["layout"]["title"]["text"]
    press(app, "Leave out")
    assert worst not in app.state.fit.result.data.names
    press(app, f"↩ {worst}")
    assert worst in app.state.fit.result.data.names


def test_an_average_is_left_out_with_its_replicates(app):
    state = change(app, average="Core", k=2)
    open_tab(app, "Fit").pick({"specimen": state.data.names.index("B")})
    press(app, "Leave out")
    assert {name[0] for name in state.settings.dropped} == {"B"}
    assert "B" not in state.data.names


def test_a_sampled_source_is_drawn_then_fixed_then_removed(app, monkeypatch):
    add_source(app, "C-01", "Dune", "Only draw")
    assert "Dune, sampled" in app.tabs.view.board.figures["end_members"]
    assert "sources={'Dune': ['C-01']}" in copied(app)
    labelled(app, "Dune")[0].label = "Fixed in the fit"
    app.state.wait()
    result = app.state.fit.result
    np.testing.assert_allclose(result.end_members.loc["Dune"], result.data.to_frame().loc["C-01"])
    assert len(result.end_members) == 3
    assert reruns(app, monkeypatch)
    labelled(app, "Dune")[0].label = "Remove"
    app.state.wait()
    assert (app.state.sources, app.state.error) == ((), "")


def test_uploaded_curves_are_all_the_end_members_and_one_curve_joins_them(
    app, tmp_path, monkeypatch
):
    def send(*specimens):
        data = app.state.data
        (path,) = save(data.drop(set(data.names) - {*specimens}), tmp_path / "known.csv")
        uploader._on_files((Upload(path.name, path.read_bytes(), str(path)),))
        deadline = time.monotonic() + 60  # the file is read on a worker of its own
        while app.state.sources != specimens and time.monotonic() < deadline:
            time.sleep(0.05)
        app.state.wait()
        return app.state.fit.result

    labelled(app, "Known sources")[0].value = True
    (uploader,) = [w for w in visible(app) if getattr(w, "label", "") == "Upload a source…"]
    assert send("A-01", "C-01", "E-01").settings["method"] == "known"
    labelled(app, "C-01")[0].label = "Only drawn"
    app.state.wait()
    assert {"A-01", "E-01"} < set(names(app))
    assert app.state.fit.drawn.names == ["C-01"]
    assert reruns(app, monkeypatch)
    assert len(send("B-01").end_members) == 3
    assert "B-01" in names(app)


def test_a_reopened_analysis_has_its_view_and_can_take_back_its_edits(app, tmp_path, monkeypatch):
    change(app, dropped=("A-01", "C-01"), smallest=0.5)
    add_source(app, "All of B (10)", "River", "Only draw")
    labelled(app, "EM3")[0].value = "Sand"
    app.state.groups, app.state.colour_by = ("B", "D"), "Core"
    saved = replace(app.state.fit.result, view=app.state.view())
    again = dashboard(*save(saved, tmp_path / "lake.madnmf"))
    state = again.state
    assert (state.fit.saved, state.groups, state.colour_by) == (True, ("B", "D"), "Core")
    assert (state.settings.dropped, state.sources) == (("A-01", "C-01"), ("River",))
    open_tab(again, "Fit")
    press(again, "↩ A-01")
    assert ("A-01" in state.data.names, "C-01" in state.data.names) == (True, False)
    assert (state.data.sizes[0] > 0.5, names(again)[-1]) == (True, "Sand")
    open_tab(again, "Data")
    assert reruns(again, monkeypatch)


def test_edits_made_in_another_order_stay_made(core):
    data = core.data.rebin("0.5 phi").drop("1").drop("2").trim(1, None)
    state = dashboard(unmix(data, 3)).state
    assert (state.fit.saved, state.settings.dropped, state.settings.grid) == (
        True,
        ("1", "2"),
        None,
    )
    state.change(dropped=())
    state.wait()
    assert state.data.values.shape == (40, len(data.sizes))


@pytest.mark.usefixtures("with_bounds")
def test_the_methods_paragraph_follows_the_fit(app):
    view = published(app, "Logs")
    change(app, dropped=("A-01",))
    view._writer.idle.wait()
    assert "left out 1 specimen (A-01)" in view.methods.paragraphs[0]
    assert any("doi:10.1007/BF02775085" in work for work in view.methods.paragraphs[1:])


def test_a_click_on_a_row_takes_its_k_with_its_bounds(app):
    change(app, **for_own(simulate("two", noise=0.01, specimens=20).data))
    view = open_tab(app, "How many?")
    view.task.worker.idle.wait()
    ks = json.loads(view.rows.figures["choices"])["data"][0]["meta"]["ks"]
    seen = []
    app.state.observe(lambda _: seen.append(app.state.bounds), "fit")
    view.pick({"k": (other := next(k for k in ks if k != 2))})
    app.state.wait()
    assert [len(bounds.lower) for bounds in seen] == [other]


def test_one_specimen_is_split_by_a_parametric_family(app, core):
    lone = Dataset(core.data.values[:1], core.data.sizes)
    assert "lognormal" in change(app, **for_own(lone)).error
    assert change(app, method="lognormal").error == ""
    assert set(open_tab(app, "Unmix").board.figures) == {"end_members", "abundances", "specimen"}
