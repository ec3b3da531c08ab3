"""The lessons as a student meets them, on a laptop and on a phone."""

import re

from playwright.sync_api import expect

from benchmarks.browser import App
from tests.browser.test_classroom import violations


def test_the_lessons_are_one_click_away_and_corners_can_be_dragged(app):
    app.type("λ", 2)
    app.click("Start lesson 1")
    app.expect_text("prose", "What unmixing is")
    app.click("5 hours")
    app.expect_text("question", "Not so.")
    app.expect_text("outcome", "8 days")

    caption = app.page.locator(".mad-panel:has(.mad-corners) .mad-outcome")
    expect(caption).to_contain_text("specimens outside")
    corners, plane = app.page.locator(".mad-handle"), app.figure("Drag the corners")
    expect(corners).to_have_count(3)
    plane.evaluate("plane => plane.scrollIntoView({ block: 'center' })")
    area = plane.locator(".nsewdrag").bounding_box()
    places = [(0.17, 0.98), (0.03, 0.02), (0.99, 0.42)]
    for corner, (x, y) in zip(corners.all(), places, strict=True):
        corner.hover()
        app.page.mouse.down()
        app.page.mouse.move(area["x"] + x * area["width"], area["y"] + y * area["height"], steps=4)
        app.page.mouse.up()
    expect(caption).to_have_text(re.compile(r"misfit 0\.5°\. Negative.*: EM1, EM2, EM3\.$"))
    before = caption.inner_text()
    for _ in range(12):
        corners.first.press("ArrowUp")
    expect(caption).not_to_have_text(before)
    assert violations(app) == []
    app.click("Back to the dashboard")
    expect(app.control("λ").locator("input")).to_have_value("2")
    app.expect_figures(3)


def test_each_panel_fits_the_screen_and_a_linked_core_can_be_played(browser, url):
    app = App(browser, f"{url}/?lesson=mystery&core=17", figures=2)
    lesson = app.page.locator(".mad-page:visible")
    panels = lesson.locator(".mad-panel")

    def expect_to_fit(count):
        expect(panels.locator(".mad-plot:first-child .main-svg:first-child")).to_have_count(count)
        for width, height in ((1366, 768), (390, 844)):
            app.page.set_viewport_size({"width": width, "height": height})
            room = lesson.bounding_box()
            for panel in panels.all():
                assert panel.bounding_box()["height"] <= room["height"]
                assert panel.evaluate("panel => panel.scrollWidth") <= room["width"]

    expect(panels.get_by_label("Core", exact=True)).to_have_value("17")
    expect_to_fit(1)
    app.click("2 Unmix")
    app.click("4")
    panels.get_by_label("EM2", exact=True).select_option("Wind-blown dust")
    expect_to_fit(1)
    app.click("3 Mark")
    app.expect_text("outcome", "Choose a depth")
    expect(app.figure("At 100 cm")).to_be_visible()
    log = app.figure("Down the core").locator(".nsewdrag").nth(1)
    log.click(position={"x": 20, "y": 0.11 * log.bounding_box()["height"]})
    expect(app.figure("At 2")).to_be_visible()
    app.click("Drought")
    expect_to_fit(1)
    app.click("4 Commit")
    app.click("Commit my answer")
    app.expect_text("outcome", "Core 17: 40 of 100")
    assert violations(app) == []

    for number, count in enumerate((4, 2, 2, 1)):
        app.page.locator(".mad-lessons > .widget-toggle-buttons button").nth(number).click()
        expect(lesson.locator("h1")).to_contain_text(f"{number + 1}.")
        expect_to_fit(count)
    assert app.errors == []
    app.page.close()
