import json

import pytest

from madnmf_widgets import save
from madnmf_widgets.app.links import followed, query_of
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
)


@pytest.fixture
def own(app, core, tmp_path):
    give(app, upload(*save(core.data, tmp_path / "core.csv")))
    change(app, k=3)
    return app


def test_suggest_shows_its_number_and_a_link_carries_it(app):
    change(app, lam=0.5)
    press(app, "Suggest")
    state = app.state
    assert state.value("lam") == state.fit.result.settings["lam"] > 2
    assert state.fit.peer.settings["lam"] == state.value("lam")
    assert query_of(state.document, state.opening) == "lam=auto"
    document, problems = followed("lam=auto", state.opening, state.opening, [])
    assert (document.value("lam"), problems) == ("auto", [])


def test_the_users_data_start_from_the_suggested_lambda_which_the_map_marks(own, monkeypatch):
    monkeypatch.setattr("madnmf_widgets.analysis.studies._steps", lambda *_: [1, 2, 8, 16])
    change(own, method="mad")
    assert labelled(own, "Suggested")
    view = open_tab(own, "Study")
    settle()
    marks = {trace.get("name"): trace for trace in json.loads(view.maps.figures["misfit"])["data"]}
    assert marks["in use"]["x"] == marks["suggested"]["x"]
    assert "best" not in marks


def test_compare_offers_the_standard_method_and_others(own):
    view = open_tab(own, "Compare")
    settle()
    assert view.sentence.paragraphs[0].startswith("The AnalySize method")
    choose(own, "Compare with", "MAD-NMF")
    settle()
    assert view.sentence.paragraphs[0].startswith("The MAD-NMF method")
    assert "compare(result, 'mad')" in copied(own)


def test_an_uploaded_result_is_compared_kept_and_copied(own, result, tmp_path):
    view = open_tab(own, "Compare")
    change(own, compared=(Upload("notes.csv", b"a,b\nx,y\n"),), against="upload")
    settle()
    assert "notes.csv" in text_of(own)
    save(result, tmp_path / "a.csv")
    change(own, compared=upload(tmp_path / "a.csv") + upload(tmp_path / "a.abundances.csv"))
    settle()
    assert "also has every end member" in view.sentence.paragraphs[0]
    assert "end_members='a.csv', abundances='a.abundances.csv'" in copied(own)
    assert reloaded(own).tabs.view.sentence.paragraphs == view.sentence.paragraphs
