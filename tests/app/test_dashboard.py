import ipywidgets as w
import numpy as np
import plotly.graph_objects as go
import pytest

from madnmf_widgets import dashboard, save, unmix
from madnmf_widgets.app import worker
from madnmf_widgets.app.lessons.notebooks import Code
from madnmf_widgets.app.uploads import Upload
from tests.app.driving import (
    box_beside,
    change,
    choose,
    copied,
    give,
    labelled,
    open_tab,
    press,
    settle,
    text_of,
    upload,
    visible,
)


def test_it_opens_fitted_and_a_slider_refits(app):
    first = app.state.fit
    assert (first.result.settings["lam"], first.peer.settings["method"]) == (3.3, "analysize")
    for value in np.linspace(0.5, 2, 30):
        labelled(app, "λ")[0].value = value
    app.state.wait()
    assert app.state.fit.result.settings["lam"] == 2
    assert app.state.fit.result.data is first.result.data
    assert not app.state.busy


def test_an_error_leaves_no_result_of_other_settings_and_can_be_undone(app):
    assert "rank" in change(app, noise=0, k=6).error
    assert (app.state.fit, "End members" in text_of(app)) == (None, False)
    assert "press Undo" in text_of(app)
    press(app, "Undo")
    assert (app.state.error, len(app.state.fit.result.end_members)) == ("", 4)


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
    state = give(app, upload(*save(saved, tmp_path / "a.madnmf")))
    assert state.fit.result is state.loaded.saved
    assert (state.settings.method, state.fit.result.settings) == (method, saved.settings)
    assert len(change(app, dropped=("1",)).fit.result.data) == 39


def test_one_specimen_can_be_looked_at_though_not_unmixed(app):
    state = give(app, (Upload("one.csv", b"id,<30,30-300,>300\na,20,30,50"),))
    assert "1 specimen" in state.error
    assert open_tab(app, "Data").board.figures
    for tab in app.tabs.titles:
        open_tab(app, tab)
    assert "1 specimen" in state.error


def test_a_file_that_cannot_be_read_still_opens_the_page(tmp_path):
    (path := tmp_path / "vague.csv").write_text("id,1,2,3,4\na,10,20,60,10")
    app = dashboard(path)
    assert "Set unit" in app.state.error
    for tab in app.tabs.titles:
        open_tab(app, tab)
    assert len(change(app, unit="um").data) == 1


@pytest.mark.parametrize("case", ["paper", "scrubbed", "file", "known", "mixed"])
def test_the_copied_python_reproduces_each_view(app, core, result, tmp_path, monkeypatch, case):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(go.Figure, "show", lambda figure: None)
    if case in ("file", "known"):
        give(app, upload(*save(core.data, tmp_path / "it's a core.csv")))
    known = upload(*save(result, tmp_path / "known.madnmf"))
    changes = {
        "file": {"dropped": ("3",), "smallest": 0.5, "depth": "", "orientation": "rows"},
        "known": {"known": known, "method": "known"},
        "mixed": {"known": known},
    }
    state = change(app, **changes.get(case, {}))
    if case == "mixed":
        choose(app, "Data", "Your end members, mixed")
    state.change(sweep=17 if case == "scrubbed" else None, phi=True)
    assert state.error == ""
    for tab in app.tabs.titles if case == "file" else ["Unmix"]:
        open_tab(app, tab)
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
    app.state.change(sweep=500)
    assert view.table.value != at_the_stop
    assert "sweep 500" in text_of(app)


def test_the_study_never_shows_the_map_of_other_data(app, core):
    view = open_tab(app, "Study")
    view.mapping.worker.idle.wait()
    assert list(view.maps.figures) == ["MAEM", "distance"]
    open_tab(app, "Unmix")
    give(app, core.data)
    open_tab(app, "Study")
    assert "MAEM" not in view.maps.figures
    view.mapping.worker.idle.wait()
    assert list(view.maps.figures) == ["misfit", "distance"]


def test_the_second_method_is_scored_at_both_tunings_and_drawn_at_the_chosen_one(app):
    fit = change(app, seed=10).fit
    errors = {name: fit.truth.score(result)["MAEM"] for name, result in fit.peers.items()}
    assert errors["defaults"] < fit.truth.score(fit.result)["MAEM"] < errors["same"]
    assert all(f"{error:.2f}°" in text_of(app) for error in errors.values())
    view = open_tab(app, "Compare")
    for tuning, lam, title in (("same", 3.3, "same"), ("defaults", 0, "own defaults")):
        assert change(app, rival=tuning).fit.peer.settings["lam"] == lam
        assert f"AnalySize, {title}" in view.board.figures["peer_end_members"]


def test_a_typed_value_is_read_as_meant_or_refused_in_the_control_s_own_terms(app):
    box_beside(app, "Noise %").value = "2,5"
    assert (app.state.settings.noise, box_beside(app, "Noise %").value) == (0.025, "2.5")
    labelled(app, "More")[0].value = True
    before = box_beside(app, "Mixing %").value
    box_beside(app, "Mixing %").value = "100"
    assert app.state.notice == "Mixing % must be a number from 0 to 99, not “100”."
    assert box_beside(app, "Mixing %").value == before


def test_a_slider_s_late_echo_is_no_change(app):
    slider = labelled(app, "α")[0]
    change(app, alpha=5.0)
    echo = slider.value * (1 + 1e-12)
    press(app, "Undo")
    slider.value = echo
    assert (app.state.settings.alpha, slider.value) == (100, 100)
    app.state.grip()
    slider.value = echo
    assert app.state.settings.alpha == 5.01


def test_a_replay_starts_at_sweep_0_and_is_one_step(app):
    app.state.wait()
    seen = []
    app.state.observe(lambda _: seen.append(app.state.sweep), "look")
    labelled(app, "Play")[0].click()
    settle()
    assert (seen[:11], seen[-1]) == (list(range(11)), 1000)
    assert (app.state.playing, len(app.state.history.past)) == (False, 1)


@pytest.mark.parametrize("other", [{"method": "auto"}, {"tab": "Data"}, {"lesson": 1}])
def test_any_other_action_pauses_a_replay(app, other):
    app.state.wait()
    with worker._turn:  # before the next sweep
        labelled(app, "Play")[0].click()
        app.state.change(**other)
    settle()
    assert (app.state.playing, app.state.sweep or 0) == (False, 0)
    assert "unexpectedly" not in text_of(app)


def test_a_method_chosen_during_a_refit_gets_the_new_data_s_k(app):
    with worker._turn:  # before the refit is in
        labelled(app, "Data")[0].label = "Two end members"
        assert app.state.fit is None
        labelled(app, "Method")[0].label = "AnalySize"
    app.state.wait()
    assert app.state.fit.result.settings["k"] == 2


def test_the_paper_s_buttons_set_everything(app):
    labelled(app, "More")[0].value = True
    change(app, seed=4, k=3, stop="converged", mixing=0.5, specimens=30, method="analysize")
    press(app, "Coversand, noisy")
    assert app.state.document == app.state.opening


def test_the_opening_screen_is_calm(app):
    kinds = (w.Button, w.ToggleButton, w.Dropdown, w.Text, w.FloatSlider, w.FloatLogSlider)
    assert len([widget for widget in visible(app) if isinstance(widget, kinds)]) <= 12


def test_two_lessons_or_two_tabs_are_never_in_sight_together(app, monkeypatch):
    monkeypatch.setattr(Code, "run", lambda code, names: [])
    slots = [app.tabs.children[-1], app.children[-1].children[-1]]
    in_sight = []

    def count(*_, **__):
        in_sight.extend(sum(not part.layout.display for part in slot.children) for slot in slots)

    monkeypatch.setattr(w.Widget, "_send", count)  # the browser may draw after any message
    for step in ({"tab": "Fit"}, {"tab": "Unmix"}, {"lesson": 1}, {"lesson": 3}, {"lesson": 1}):
        change(app, **step)
    settle()
    assert max(in_sight) == 1
