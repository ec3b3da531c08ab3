import ipywidgets as w
import numpy as np
import plotly.graph_objects as go
import pytest

from madnmf_widgets import dashboard, save, unmix
from madnmf_widgets.app.settings import Upload, for_own, for_source
from tests.app.driving import change, copied, labelled, open_tab, text_of, upload, visible


def test_it_opens_fitted_and_a_slider_refits(app):
    first = app.state.fit
    assert (first.result.settings["lam"], first.rival.settings["method"]) == (3.3, "analysize")
    for value in np.linspace(0.5, 2, 30):
        labelled(app, "λ")[0].value = value
    app.state.wait()
    assert app.state.fit.result.settings["lam"] == 2
    assert app.state.fit.result.data is first.result.data
    assert not app.state.busy


def test_an_error_keeps_the_last_good_result(app):
    good = change(app, noise=0).fit
    assert "rank" in change(app, k=6).error
    assert app.state.fit is good
    assert change(app, k=4).error == ""


def test_own_data_are_unmixed_automatically_and_controls_go_away(core):
    app = dashboard(core.data)
    assert app.state.fit.result.settings == {"k": 3, "method": "auto"}
    assert [labelled(app, label) for label in ("λ", "Noise %", "New draw")] == [[], [], []]
    change(app, method="mad")
    assert labelled(app, "λ")


def test_the_scrubber_goes_past_the_stop(app):
    app.state.wait()
    slider, fit = labelled(app, "Sweep")[0], app.state.fit
    slider.value = slider.max
    assert app.state.sweep == 1000
    assert app.state.shown(fit)[0].distance > 1.5 * fit.result.distance


@pytest.mark.parametrize("method", ["mad", "known"])
def test_a_saved_analysis_is_restored_as_it_was(app, core, tmp_path, method):
    options = {"lam": 0.7, "max_iter": 3} if method == "mad" else {"end_members": core.end_members}
    saved = unmix(core.data, 3, method=method, **options)
    state = change(app, **for_own(upload(*save(saved, tmp_path / "a.madnmf"))))
    assert state.fit.result is state.loaded.saved
    assert (state.settings.method, state.fit.result.settings) == (method, saved.settings)
    assert len(change(app, dropped=("1",)).fit.result.data) == 39


def test_one_specimen_can_be_looked_at_though_not_unmixed(app):
    state = change(app, **for_own((Upload("one.csv", b"id,<30,30-300,>300\na,20,30,50"),)))
    assert "1 specimen" in state.error
    assert (len(state.data), state.tab) == (1, "File")
    for tab in app.tabs.titles:
        app.state.tab = tab
    assert "1 specimen" in state.error


def test_a_file_that_cannot_be_read_still_opens_the_page(tmp_path):
    (path := tmp_path / "vague.csv").write_text("id,1,2,3,4\na,10,20,60,10")
    app = dashboard(path)
    assert "Set unit" in app.state.error
    for tab in app.tabs.titles:
        app.state.tab = tab
    assert len(change(app, unit="um").data) == 1


@pytest.mark.parametrize("case", ["paper", "scrubbed", "file", "known", "mixed"])
def test_the_copied_python_reproduces_each_view(app, core, result, tmp_path, monkeypatch, case):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(go.Figure, "show", lambda figure: None)
    own = for_own(upload(*save(core.data, tmp_path / "it's a core.csv")))
    known = upload(*save(result, tmp_path / "known.madnmf"))
    changes = {
        "file": own | {"dropped": ("3",), "smallest": 0.5, "depth": "", "orientation": "rows"},
        "known": own | {"known": known, "method": "known"},
        "mixed": for_source("known") | {"known": known},
    }
    state = change(app, **changes.get(case, {}))
    state.sweep, state.phi = 17 if case == "scrubbed" else None, True
    assert state.error == ""
    for tab in app.tabs.titles if case == "file" else ["Unmix"]:
        state.tab = tab
        names = {}
        exec(copied(app), names)
        np.testing.assert_allclose(
            names["result"].end_members, state.shown(state.fit)[0].end_members
        )


def test_every_control_explains_itself(app):
    labelled(app, "More")[0].value = True
    kinds = (w.Button, w.Dropdown, w.FloatSlider, w.FloatLogSlider, w.IntSlider)
    controls = [widget for widget in visible(app) if isinstance(widget, kinds)]
    assert len(controls) > 12
    assert all(control.tooltip.endswith(".") for control in controls)


def test_the_other_tabs_follow_the_sweep(app):
    app.state.wait()
    view = open_tab(app, "Statistics")
    at_the_stop = view.table.value
    app.state.sweep = 500
    assert view.table.value != at_the_stop
    assert "sweep 500" in text_of(app)


def test_the_study_never_shows_the_map_of_other_data(app, core):
    view = open_tab(app, "Study")
    view.mapping.worker.idle.wait()
    assert list(view.maps.figures) == ["MAEM", "distance"]
    open_tab(app, "Unmix")
    change(app, **for_own(core.data))
    open_tab(app, "Study")
    assert "MAEM" not in view.maps.figures
    view.mapping.worker.idle.wait()
    assert list(view.maps.figures) == ["misfit", "distance"]


def test_a_failed_upload_leaves_a_way_back(app, core, tmp_path):
    change(app, **for_own(upload(*save(core.data, tmp_path / "good.csv"))) | {"dropped": ("1",)})
    assert change(app, **for_own((Upload("bad.txt", b"hello"),))).error
    labelled(app, "Data")[0].label = "Back to good.csv"
    app.state.wait()
    assert (app.state.error, len(app.state.data)) == ("", 39)


def test_the_lake_does_not_lose_an_upload(app, core, tmp_path):
    change(app, **for_own(upload(*save(core.data, tmp_path / "mine.csv"))) | {"dropped": ("1",)})
    for label, specimens in (("Lake cores (lesson 4)", 172), ("Back to mine.csv", 39)):
        labelled(app, "Data")[0].label = label
        app.state.wait()
        assert (app.state.error, len(app.state.data)) == ("", specimens)


def test_the_rival_is_scored_at_both_tunings_and_drawn_at_the_chosen_one(app):
    fit = change(app, seed=10).fit
    errors = {name: fit.truth.score(result)["MAEM"] for name, result in fit.rivals.items()}
    assert errors["defaults"] < fit.truth.score(fit.result)["MAEM"] < errors["same"]
    assert all(f"{error:.2f}°" in text_of(app) for error in errors.values())
    view = open_tab(app, "Compare")
    for tuning, lam, title in (("same", 3.3, "same"), ("defaults", 0, "own defaults")):
        assert change(app, rival=tuning).fit.rival.settings["lam"] == lam
        assert f"AnalySize, {title}" in view.board.figures["rival_end_members"]


def test_a_typed_value_is_refused_in_the_control_s_own_terms(app):
    labelled(app, "More")[0].value = True
    control = next(
        widget
        for widget in visible(app)
        if labelled(app, "Mixing %")[0] in getattr(widget, "children", ())
    )
    control.children[1].value = 100
    assert app.state.error == "Mixing % must be from 0 to 99, not 100."
