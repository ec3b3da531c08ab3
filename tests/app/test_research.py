"""From an upload with several cores to figures for a paper."""

import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from madnmf_widgets import Dataset, dashboard, read, save, simulate, unmix
from madnmf_widgets.app import storage
from madnmf_widgets.app.opening import opening
from madnmf_widgets.app.page import Dashboard
from madnmf_widgets.app.state import State
from madnmf_widgets.app.uploads import Upload
from tests.app.driving import (
    change,
    choose,
    copied,
    give,
    labelled,
    open_tab,
    press,
    reloaded,
    settle,
    text_of,
    upload,
    visible,
)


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
    own = (Upload(lake.name, lake.read_bytes(), str(lake)),)
    yield Dashboard(State(opening(own).changed(k=3, vary=False)))
    settle()


def names(app):
    return list(app.state.fit.result.end_members.index)


def published(app, figure):
    view = open_tab(app, "Publish")
    press(app, figure)
    settle()
    return view


def test_tabs_and_controls_come_only_when_the_data_call_for_them(app):
    own = ("Group", "Depth or age", "Colour by", "EM1")
    assert all(labelled(app, label) for label in own)
    assert app.tabs.titles[-3:] == ["Map", "Publish", "File"]
    open_tab(app, "Map")
    choose(app, "Data", "Two end members")
    assert not any(labelled(app, label) for label in own)
    assert (app.tabs.titles[-2:], app.tabs.view.title) == (["Study", "File"], "Unmix")


@pytest.mark.usefixtures("with_bounds")
def test_the_fit_comes_first_and_its_bounds_follow(app):
    seen = []
    app.state.observe(lambda _: seen.append(app.state.bounds), "fit")
    state = change(app, k=2)
    assert set(seen) == {None}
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
    assert app.state.notice
    assert labelled(app, "EM1")[0].value == ""
    choose(app, "Data", "Synthetic core")
    assert names(app) == ["EM1", "EM2", "EM3"]


@pytest.mark.usefixtures("with_bounds")
def test_a_proxy_against_age_is_drawn_and_copied_as_python(app, monkeypatch):
    labelled(app, "EM3")[0].value = "Sand"
    labelled(app, "Depth or age")[0].label = "Age (yr BP)"
    app.state.wait()
    labelled(app, "Show")[0].value = ("B", "D")
    view = published(app, "Proxies")
    labelled(view.editor, "Sand")[0].click()
    labelled(view.editor, "EM2")[1].click()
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


def add_proxy(app, above, below):
    view = published(app, "Proxies")
    labelled(view.editor, above)[0].click()
    labelled(view.editor, below)[1].click()
    press(app, "Add proxy")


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
    add_proxy(app, "Sand", "Mud")
    sands = Dataset(simulate("coversand").end_members[2:], simulate("coversand").data.sizes)
    known = upload(*save(sands, tmp_path / "sands.csv"))
    change(app, known=known, method="known")
    assert "Mud" not in names(app)
    assert "no place for it: “Mud”" in text_of(app)
    change(app, method="auto", k=3)
    assert names(app) == ["Mud", "EM2", "Sand"]
    assert list(app.state.fit.result.proxies) == ["ln(Sand / Mud)"]
    labelled(app, "EM1")[0].value = ""
    press(app, "× ln(Sand / EM1)")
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
    press(app, "Remove")
    assert (app.state.sources, app.state.error) == ((), "")


def test_uploaded_curves_are_all_the_end_members_and_one_curve_joins_them(
    app, tmp_path, monkeypatch
):
    def send(*specimens):
        data = app.state.data
        (path,) = save(data.drop(set(data.names) - {*specimens}), tmp_path / "known.csv")
        uploader._on_files((Upload(path.name, path.read_bytes(), str(path)),))
        settle()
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
    app.state.change(groups=("B", "D"), colour_by="Core")
    saved = replace(app.state.fit.result, view=app.state.view())
    again = dashboard(*save(saved, tmp_path / "lake.madnmf"))
    state = again.state
    assert (state.fit.saved, state.groups, state.look.colour_by) == (True, ("B", "D"), "Core")
    assert (state.settings.dropped, state.sources) == (("A-01", "C-01"), ("River",))
    open_tab(again, "Fit")
    press(again, "↩ A-01")
    assert ("A-01" in state.data.names, "C-01" in state.data.names) == (True, False)
    assert (state.data.sizes[0] > 0.5, names(again)[-1]) == (True, "Sand")
    open_tab(again, "Data")
    assert reruns(again, monkeypatch)


def test_a_fixed_source_keeps_its_new_name_and_its_origin(app, tmp_path):
    add_source(app, "C-01", "Dune", "Fix in the fit")
    labelled(app, f"EM{names(app).index('Dune') + 1}")[0].value = "Beach"
    saved = replace(app.state.fit.result, view=app.state.view())
    again = dashboard(*save(saved, tmp_path / "lake.madnmf"))
    assert (again.state.fit.saved, again.state.sources) == (True, ("Beach",))
    result = change(again, dropped=("A-01",)).fit.result
    assert result.provenance.sampled == {names(again).index("Beach"): ("C-01",)}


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
    settle()
    assert "left out 1 specimen (A-01)" in view.methods.paragraphs[0]
    assert any("doi:10.1007/BF02775085" in work for work in view.methods.paragraphs[1:])


def test_a_row_is_in_use_only_if_it_is_the_page_s_own_fit(app):
    give(app, simulate("two", noise=0.01, specimens=20).data)
    view = open_tab(app, "How many?")
    settle()
    ks = json.loads(view.rows.figures["choices"])["data"][0]["meta"]["ks"]
    view.pick({"k": (other := next(k for k in ks if k != 2))})
    settle()
    assert f"K = {other}</b><br><b>in use" in str(json.loads(view.rows.figures["choices"]))
    change(app, method="mad")
    assert "in use" not in view.rows.figures["choices"]


def test_each_data_set_keeps_its_work_through_other_data_and_a_reload(app):
    labelled(app, "EM3")[0].value = "Sand"
    add_source(app, "C-01", "Dune", "Only draw")
    change(app, dropped=("A-01",))
    assert give(app, (Upload("bad.txt", b"hello"),)).error
    assert (app.state.fit, app.state.sources, app.tabs.view.title) == (None, (), "File")
    choose(app, "Data", "Two end members")
    app = reloaded(app)
    choose(app, "Data", "lake.csv")
    assert (names(app)[2], app.state.sources, len(app.state.data)) == ("Sand", ("Dune",), 49)


def test_another_reading_keeps_the_edits_or_names_them(app):
    add_source(app, "B-01", "River", "Only draw")
    change(app, dropped=("A-01",))
    sheet = open_tab(app, "File").sheet
    sheet.mark({"2": "ignore"})
    settle()
    assert "no place for it: leaving out A-01" in text_of(app)
    sheet.mark({})
    settle()
    assert (app.state.set_aside, app.state.sources, len(app.state.data)) == ((), ("River",), 49)


def test_leaving_specimens_out_keeps_k(app):
    k = change(app, k=None).value("k")
    assert change(app, dropped=tuple(app.state.data.names[6:])).value("k") == k


def test_a_number_is_no_name(app):
    labelled(app, "EM1")[0].value = "Mud"
    labelled(app, "EM1")[0].value = "EM3"
    assert (names(app)[0], labelled(app, "EM1")[0].value) == ("Mud", "Mud")
    assert "EM3 is an end member's number" in app.state.notice


def test_a_file_too_large_to_keep_is_asked_for_again(app, lake, monkeypatch):
    app = dashboard()
    give(app, upload(lake))
    change(app, k=2, vary=False, dropped=("A-01",))
    monkeypatch.setattr(storage, "MOST_LETTERS", 100)
    app = reloaded(app)
    assert "lake.csv was too large" in app.state.error
    assert give(app, upload(lake)).fit.result.abundances.shape == (49, 2)


def test_one_specimen_is_split_by_a_parametric_family(app, core):
    lone = Dataset(core.data.values[:1], core.data.sizes)
    assert "lognormal" in give(app, lone).error
    assert change(app, method="lognormal").error == ""
    assert set(open_tab(app, "Unmix").board.figures) == {"end_members", "abundances", "specimen"}
