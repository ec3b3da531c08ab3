"""From other tables to fluxes against age, on the page."""

import pandas as pd
import plotly.graph_objects as go
import pytest

from madnmf_widgets import Dataset, fluxes, save
from madnmf_widgets.app.opening import opening
from madnmf_widgets.app.page import Dashboard
from madnmf_widgets.app.state import State
from madnmf_widgets.app.uploads import Upload
from tests.app.driving import (
    change,
    choose,
    copied,
    give,
    kept,
    labelled,
    open_tab,
    press,
    settle,
    text_of,
    upload,
    visible,
)

TABLES = {
    "ages.txt": "depth\tmin\tmax\tmedian\tmean\n0\t-9\t9\t0\t0\n80\t1500\t1700\t1600\t1600\n",
    "log.csv": "Depth (m),rho,Ti\n0,0.8,5\n0.3,0.8,9\n0.8,0.8,4\n",
}


@pytest.fixture
def app(core, tmp_path, monkeypatch):
    monkeypatch.setattr(State, "want_bounds", lambda state: None)
    monkeypatch.chdir(tmp_path)
    own = upload(*save(core.data, "core.csv"))
    page = Dashboard(State(opening(own).changed(k=3, vary=False, figure="fluxes")))
    open_tab(page, "Publish")
    yield page
    settle()


def join(app, name, text):
    (uploader,) = (own for own in visible(app) if getattr(own, "label", "") == "Join a table…")
    uploader._on_files((Upload(name, text.encode()),))
    settle()


@pytest.fixture
def dated(app, tmp_path):
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)
        join(app, name, text)
    choose(app, "and density", "rho")
    choose(app, "Depth or age", "Age (yr BP)")
    settle()
    return app


def test_two_tables_give_fluxes_against_age_and_the_copied_script_agrees(dated, monkeypatch):
    assert "Age (yr BP)" in dated.tabs.view.board.figures["fluxes"]
    assert labelled(dated, "or age")[0].label == "Age (yr BP)"
    assert "Bacon's age model" in text_of(dated)
    table = fluxes(dated.state.fit.result)
    assert table.sum(axis=1).tolist() == pytest.approx([0.04] * 40)
    press(dated, "Beside other evidence")
    settle()
    assert "EM3 flux" in text_of(dated).partition("<table")[2]
    monkeypatch.setattr(go.Figure, "show", lambda _: None)
    exec(copied(dated), names := {})
    pd.testing.assert_frame_equal(fluxes(names["result"]), table)


def test_a_table_that_cannot_be_joined_changes_nothing(app):
    before = app.state.document
    join(app, "dates.csv", "depth,age\n0,0\n40,900\n80,700\n")
    assert "dates.csv: The ages in 'age' reverse" in app.state.notice
    assert app.state.document is before


def test_what_rests_on_a_table_is_set_aside_with_it_and_comes_back(dated):
    press(dated, "× ages.txt")
    assert dated.state.fit.result.data.depth == "Depth (cm)"
    assert dated.state.set_aside == ("fluxes from rho", "the column Age (yr BP)")
    join(dated, "ages.txt", TABLES["ages.txt"])
    assert (dated.state.set_aside, dated.state.data.depth) == ((), "Age (yr BP)")


def test_the_tables_survive_a_reload_and_a_saved_analysis(dated, tmp_path):
    assert kept(dated.state) == dated.state.document
    result = dated.state.fit.result
    state = give(dated, upload(*save(result, tmp_path / "core.madnmf")))
    assert state.fit.saved
    assert [table.title for table in state.settings.joins] == list(TABLES)
    assert kept(state) == state.document
    edited = change(dated, dropped=("1",)).fit.result
    assert fluxes(edited).sum(axis=1).tolist() == pytest.approx([0.04] * 39)


def test_a_table_without_a_column_of_cores_goes_to_the_one_chosen(app, core):
    metadata = pd.DataFrame({"Core": [*"AB" * 20], "depth": [i // 2 for i in range(40)]})
    give(app, Dataset(core.data.values, core.data.sizes, metadata=metadata, group="Core"))
    change(app, k=3, vary=False, figure="record", tab="Publish")
    join(app, "log.csv", "depth,Ti\n0,1\n20,1\n")
    assert "does not say whose depths" in app.state.notice
    choose(app, "to", "B")
    join(app, "log.csv", "depth,Ti\n0,1\n20,1\n")
    assert app.state.data.metadata.groupby("Core")["Ti"].count().to_dict() == {"A": 0, "B": 20}
