"""The page's first look at an ensemble, and the rivals that it offers."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from madnmf_widgets import bounds, dashboard, save
from madnmf_widgets.app.opening import with_data
from tests.app.driving import change, copied, kept, press, settle, text_of


def test_a_first_fit_is_provisional_and_a_rival_can_be_taken(app, rivalled, tmp_path, monkeypatch):
    state, seen = app.state, []
    state.observe(lambda _: seen.append((state.is_provisional, state.bounds)), "fit")
    state.show(with_data(state.document, rivalled.data.drop([])).changed(k=3))
    settle()
    assert seen[-2:] == [(True, None), (False, None)]
    assert bounds(rivalled).differences[0] in text_of(app)

    press(app, "Take it")
    rival = state.fit.result
    np.testing.assert_allclose(rival.end_members, bounds(rivalled).rivals[0].end_members)
    assert kept(state).work.settings.taken == state.settings.taken
    monkeypatch.setattr(go.Figure, "show", lambda figure: None)
    exec(copied(app), names := {"data": state.data})
    assert names["result"].end_members.equals(rival.end_members)
    change(app, method="analysize")
    assert change(app, method="auto").fit.result.provenance.rank == 2

    again = dashboard(*save(replace(rival, view=state.view()), tmp_path / "rival.madnmf"))
    settle()
    assert (again.state.fit.saved, again.state.fit.result.provenance.rank) == (True, 2)
    press(again, "Go back to it")
    np.testing.assert_allclose(again.state.fit.result.end_members, rivalled.end_members)
