"""A researcher's way from a file of several cores to a figure for a paper."""

from playwright.sync_api import expect

from madnmf_widgets import load


def test_from_several_cores_to_a_figure(app, root, tmp_path):
    app.upload(root / "notebooks" / "example_cores.csv")
    expect(app.control("Group").locator("select")).to_have_value("Core")
    app.type("K", 3)
    name = app.page.get_by_label("EM3", exact=True)
    name.fill("Dune <b>sand</b>")
    name.press("Enter")
    expect(app.figure("end members").locator(".legend")).to_contain_text("Dune <b>sand</b>")
    app.expect_text("verdict", "ups and downs")

    app.tab("Map")
    app.page.locator('[data-name="map"] .scatterlayer path.point').nth(2).click(force=True)
    expect(app.figure("Specimen C-01")).to_be_visible()

    app.tab("Publish")
    expect(app.figure("End-member analysis")).to_contain_text("(c)")
    expect(app.page.locator(".mad-copyable")).to_contain_text("read from example_cores.csv")
    app.click("Copy")
    app.expect_text("copyable", "Copied.")
    app.click("Proxies")
    app.page.get_by_role("button", name="Dune <b>sand</b>").first.click()
    app.page.get_by_role("button", name="EM2").last.click()
    app.click("Add proxy")
    expect(app.page.locator('[data-name="proxy"]')).to_contain_text("ln(Dune <b>sand</b> / EM2)")
    saved = load(app.download("Analysis", tmp_path))
    assert (saved.data.group, list(saved.proxies)) == ("Core", ["ln(Dune <b>sand</b> / EM2)"])

    # The next data have no groups to show, and the fixture checks that the page logs no error.
    app.page.get_by_label("Show", exact=True).select_option(index=[0, 1])
    app.upload(root / "notebooks" / "example_core.csv")
    expect(app.page.get_by_label("Show", exact=True)).to_be_hidden()
