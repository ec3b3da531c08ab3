"""The served dashboard, driven as a user would."""

import pytest
from playwright.sync_api import expect

from benchmarks.browser import App
from madnmf_widgets import Dataset, load, read, save, simulate, unmix


def curve(app):
    return app.figure("MAD-NMF: end members").locator(".scatterlayer path.js-line").last


def test_sliders_refit_and_the_newest_value_wins(app):
    sim = simulate("coversand", noise=0.01)
    expect(app.page.locator(".mad-footer")).to_be_in_viewport(ratio=1)
    for label in ("λ", "α"):
        before = curve(app).get_attribute("d")
        app.drag(app.control(label), -25)
        expect(curve(app)).not_to_have_attribute("d", before)
    app.type("λ", 2.345)
    app.type("α", 77)
    expected = sim.score(unmix(sim.data, 4, method="mad", lam=2.345, alpha=77))
    app.expect_text("scores", f"{expected['MAEM']:.2f}°{expected['MAAB']:.2f}°")

    # Figures that were moved in place stand where Plotly puts them once it catches up.
    figure = app.figure("MAD-NMF: abundances")
    app.page.wait_for_timeout(300)
    moved = figure.locator(".scatterlayer path.point").last.bounding_box()
    figure.hover()
    app.page.wait_for_timeout(500)
    assert figure.locator(".scatterlayer path.point").last.bounding_box() == pytest.approx(
        moved, abs=0.1
    )

    app.drag(app.control("Noise %"), 30)
    expect(app.page.locator(".mad-scores")).not_to_contain_text(f"{expected['MAEM']:.2f}°")
    app.more()
    app.type("K", 99)
    app.expect_text("notice", "2 to 20")
    app.expect_figures(3)
    app.click("Coversand, noisy")
    expect(app.page.locator(".mad-notice:visible")).to_have_count(0)
    app.expect_text("place", "11, the stop")
    app.click("Play")
    app.expect_text("place", "past the stop")


def test_the_study_sets_the_sliders_and_can_be_cancelled(app):
    app.tab("Study")
    app.figure("MAEM").locator(".nsewdrag").click(position={"x": 5, "y": 5})
    expect(app.control("α").locator("input")).to_have_value("1000")
    app.click("Error against noise")
    expect(app.page.locator(".mad-task .progress:visible")).to_be_visible()
    app.click("Cancel")
    expect(app.page.get_by_role("button", name="Error against noise")).to_be_visible()
    app.expect_figures(2)


def test_a_file_goes_in_and_results_come_out(app, browser, core, tmp_path):
    hostile = "<img src=x onerror=alert(1)>"
    names = [hostile, *core.data.names[1:]]
    app.upload(
        *save(Dataset(core.data.values, core.data.sizes, names=names), tmp_path / "my core.xlsx")
    )
    app.expect_text("scores", "Automatic")
    expect(app.control("Noise %")).to_have_count(0)
    for tab, figures in (("Data", 3), ("Statistics", 2), ("How many?", 5), ("File", 1), ("Fit", 4)):
        app.tab(tab)
        app.expect_figures(figures)
    expect(app.figure("Specimen ").locator(".gtitle")).to_contain_text(hostile)
    app.figure("Misfit by specimen").locator(".scatterlayer path.point").nth(20).click(force=True)
    expect(app.figure("Specimen 21")).to_be_visible()

    assert read(app.download("Excel", tmp_path), sheet="Data").names == names
    analysis = app.download("Analysis", tmp_path)
    assert (analysis.name, load(analysis).data.names) == ("my_core-unmixed.madnmf", names)
    report = App(browser, app.download("Report", tmp_path).as_uri(), figures=0)
    expect(report.page.locator(".gtitle").first).to_be_visible()
    assert (report.errors, len(report.requests)) == ([], 1)
    app.export("Copy as Python")
    app.expect_text("code", "read('my core.xlsx')")


def test_bad_and_large_uploads_leave_the_page_working(app, tmp_path):
    with (path := tmp_path / "data.csv").open("wb") as stream:
        stream.truncate(101_000_000)
    app.upload(path)
    app.expect_text("notice", "over the limit of 100 MB")
    path.write_text("id,2,5,20,63\na,10,20,60,10\nb,40,30,20,10\nc,5,15,30,50\nd,20,20,40,20")
    app.upload(path)
    app.expect_text("doubts", "Set unit")
    app.choose("Unit", "µm")
    app.expect_text("doubts", "Set edges")
    app.choose("Edges", "Centres")
    app.expect_text("introduction", "4 specimens in 4 size classes")
    save(simulate("core", noise=0.01, specimens=7000).data, path)
    assert path.stat().st_size > 11 * 2**20  # more than one websocket message may hold
    app.upload(path)
    app.expect_text("introduction", "7,000 specimens")


def test_the_real_core(app, outside, tmp_path):
    app.upload(outside / "lab" / "core_phi.csv")
    app.expect_text("scores", "Automatic")
    assert load(app.download("Analysis", tmp_path)).data.values.shape == (58, 64)
    app.page.set_viewport_size({"width": 820, "height": 1180})
    app.page.wait_for_function("document.querySelector('.mad-app').scrollWidth <= 820")
