from madnmf_widgets import dashboard
from tests.app.driving import change, copied, labelled, open_tab, settle, text_of

HEAD = "id,3,30,300,,id,4,40,400\n"
LINES = ["a,20,50,30,,w,10,70,20\n", "b,60,10,30,,x,30,10,60\n", "c,5,80,15,,y,45,25,30\n"]


def test_one_range_serves_a_batch_and_is_copied(tmp_path):
    paths = [tmp_path / "short.csv", tmp_path / "long.csv"]
    paths[0].write_text("id,3,30,300\n" + LINES[0][:10])
    paths[1].write_text(HEAD.replace("id,4", "other,4") + "".join(LINES[1:]))
    app = dashboard(paths)
    open_tab(app, "File")
    settle()
    assert labelled(app, "File")[0].label == "2. long.csv"  # the one that is in doubt

    labelled(app, "Cells")[0].value = "A1"
    assert "a range like" in app.state.notice
    labelled(app, "Cells")[0].value = "a1:d"
    assert change(app, k=2, edges="centre").data.names == ["a", "b", "c"]
    settle()
    assert "The table is in A1:D3" in text_of(app)
    assert "cells='A1:D'" in copied(app)


def test_a_doubt_holds_back_the_fit_until_it_is_confirmed(tmp_path):
    (path := tmp_path / "vague.csv").write_text("id,3,30,300\n" + "\n".join(x[:10] for x in LINES))
    app = dashboard(path)
    assert (app.state.fit, app.state.tab) == (None, "File")
    settle()
    assert "Only habit says" in text_of(app)

    labelled(app, "Unmix this table")[0].click()
    app.state.wait()
    assert (app.state.tab, app.state.data.doubts) == ("Unmix", [])
    assert any(note.startswith("Confirmed as read: Only habit") for note in app.state.data.notes)
    assert "confirmed=True" in copied(app)
