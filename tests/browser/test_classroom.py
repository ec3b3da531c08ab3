"""What a teacher expects: links, lessons, a solid that turns, and any screen."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.browser import App
from madnmf_widgets import simulate, unmix


def violations(app):
    expect(app.page.locator(".mad-busy:visible")).to_have_count(0)
    app.page.wait_for_timeout(500)
    found = Axe().run(app.page).response["violations"]
    return [(rule["id"], rule["nodes"][0]["html"][:200]) for rule in found]


def test_a_link_is_a_setting(browser, url):
    app = App(browser, f"{url}/?data=two&lam=1.75&alpha=7&noise=<b>&other=kept")
    sim = simulate("two", noise=0.01)
    expected = sim.score(unmix(sim.data, 2, method="mad", lam=1.75, alpha=7))
    app.expect_text("scores", f"{expected['MAEM']:.2f}°")
    app.expect_text("error", "noise must be a number from 0 to 1, not '<b>'")
    app.type("α", 9)
    app.tab("Data")
    app.page.wait_for_url(f"{url}/?data=two&lam=1.75&alpha=9&tab=data&other=kept")
    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.click("Copy link")
    link = app.page.evaluate("navigator.clipboard.readText()")
    assert link == f"{url}/?data=two&lam=1.75&alpha=9&tab=data"
    app.page.goto(link)
    expect(app.figure("Cumulative")).to_be_visible()
    expect(app.control("α").locator("input")).to_have_value("9")
    app.page.close()


def test_the_lessons_are_one_click_away_and_corners_can_be_dragged(app):
    app.type("λ", 2)
    app.click("Lessons")
    app.expect_text("prose", "What unmixing is")
    caption = app.page.locator(".mad-lesson:has(.mad-corners) .mad-verdict")
    expect(caption).to_contain_text("specimens outside")
    corners, plane = app.page.locator(".mad-handle"), app.figure("Drag the corners")
    plane.scroll_into_view_if_needed()
    area = plane.locator(".nsewdrag").bounding_box()
    for corner, (x, y) in zip(corners.all(), [(0.2, 0.95), (0.05, 0.05), (0.98, 0.4)], strict=True):
        corner.hover()
        app.page.mouse.down()
        place = area["x"] + x * area["width"], area["y"] + y * area["height"]
        app.page.mouse.move(*place, steps=4)
        app.page.mouse.up()
    expect(caption).to_have_text(re.compile(r"Misfit 0\.0002,[^o]* Negative.*: EM1, EM2, EM3\.$"))
    before = caption.inner_text()
    corners.first.press("ArrowUp")
    expect(caption).not_to_have_text(before)
    assert violations(app) == []
    app.click("Back to the dashboard")
    expect(app.control("λ").locator("input")).to_have_value("2")
    app.expect_figures(6)


def test_the_tetrahedron_turns_and_keeps_its_angle(app):
    solid = app.figure("tetrahedron")

    def truth():
        return solid.evaluate("plot => [...plot.data.find(t => t.name == 'truth').x].join()")

    front, area = truth(), solid.bounding_box()
    app.page.mouse.move(area["x"] + 80, area["y"] + 120)
    app.page.mouse.down()
    app.page.mouse.move(area["x"] + 150, area["y"] + 140, steps=4)
    app.page.mouse.up()
    app.page.get_by_role("button", name="Drag to turn").press("ArrowUp")
    app.page.wait_for_timeout(300)
    turned, scores = truth(), app.page.locator(".mad-scores").inner_text()
    assert turned != front
    app.type("Noise %", 3)
    expect(app.page.locator(".mad-scores")).not_to_have_text(scores)
    app.page.wait_for_timeout(300)
    assert truth() == turned
    app.type("K", 5)
    app.page.get_by_label("Face").last.select_option(label="EM1, EM3, EM5")
    expect(app.figure("one face").locator(".textpoint")).to_have_text(["EM1", "EM3", "EM5"])


@pytest.mark.parametrize("size", [(360, 740), (820, 1180), (1920, 1080)])
def test_a_slider_and_its_figure_are_in_view_on_any_screen(app, size):
    app.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    for label in ("λ", "Noise %", "Sweep"):
        slider = app.page.get_by_role("slider", name=label, exact=True)
        slider.focus()
        expect(slider).to_be_in_viewport()
        expect(app.figure("MAD-NMF: end members")).to_be_in_viewport(ratio=0.95)
    for label in app.page.locator(".lm-TabBar-tabLabel").all():
        expect(label).to_be_in_viewport(ratio=1)
        assert label.evaluate("label => label.scrollWidth <= label.clientWidth")
    assert app.page.evaluate("document.documentElement.scrollWidth") <= size[0]
    if size[0] > 1500:
        assert app.page.locator(".mad-main").bounding_box()["height"] > 0.75 * size[1]


def test_every_tab_is_reached_by_keyboard_and_passes_axe(app):
    slider = app.page.get_by_role("slider", name="λ")
    slider.press("ArrowLeft")
    expect(slider).to_have_attribute("aria-valuetext", "3.24")
    tabs = app.page.get_by_role("tab")
    tabs.first.focus()
    for tab in tabs.all():
        app.page.keyboard.press("Enter")
        expect(tab).to_have_attribute("aria-selected", "true")
        assert violations(app) == []
        app.page.keyboard.press("ArrowRight")
