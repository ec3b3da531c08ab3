"""What a teacher expects: links, a calm first screen, a solid that turns, and any screen."""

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
    app.expect_text("notice", "noise must be a number from 0 to 1, not '<b>'")
    app.type("α", 9)
    app.tab("Data")
    app.page.wait_for_url(f"{url}/?data=two&lam=1.75&alpha=9&tab=data&other=kept")
    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.export("Copy link")
    link = app.page.evaluate("navigator.clipboard.readText()")
    assert link == f"{url}/?data=two&lam=1.75&alpha=9&tab=data"
    app.page.goto(link)
    expect(app.figure("Cumulative")).to_be_visible()
    expect(app.control("α").locator("input")).to_have_value("9")
    app.page.close()


def test_the_first_screen_is_calm_and_whole(app):
    app.page.set_viewport_size({"width": 1366, "height": 768})
    app.expect_text("introduction", "these data are simulated")
    for part in [*app.page.locator(".mad-plot:visible").all(), app.page.locator(".mad-footer")]:
        expect(part).to_be_in_viewport(ratio=1)
    pressable = "a, button, input, select, summary, [role=slider], [role=tab]"
    assert app.page.locator(f":is({pressable}):not(.modebar *):visible").count() <= 23
    for name, score in (("same λ and α", "17.15°"), ("own defaults", "10.71°")):
        app.expect_text("scores", f"AnalySize, {name}{score}")
    expect(app.figure("end members").locator(".shape-label-text")).to_have_text(["silt", "sand"])
    lam = app.page.get_by_role("slider", name="λ")
    focused = []
    for _ in range(10):
        app.page.keyboard.press("Tab")
        focused.append(lam.evaluate("handle => handle === document.activeElement"))
    assert any(focused)

    point = app.figure("abundances").locator("path.point").last.bounding_box()
    app.page.mouse.move(point["x"] + 2, point["y"] + 2)
    curve = app.page.locator('[data-name="end_members"] .mad-pointed')
    expect(curve).to_contain_text("Specimen ")
    app.page.mouse.move(0, 0)
    expect(curve).to_have_count(0)

    app.tab("Compare")
    app.expect_figures(6)
    app.choose("Second method at", "its own defaults")
    expect(app.figure("AnalySize, own defaults")).to_be_visible()
    app.page.wait_for_url("**/?rival=defaults&tab=compare")


def test_the_tetrahedron_turns_and_keeps_its_angle(app):
    app.tab("Compare")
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
    turned, scores = truth(), app.page.locator(".mad-scores:visible").inner_text()
    assert turned != front
    app.type("Noise %", 3)
    expect(app.page.locator(".mad-scores:visible")).not_to_have_text(scores)
    app.page.wait_for_timeout(300)
    assert truth() == turned
    app.more()
    app.type("K", 5)
    app.page.get_by_label("Face").last.select_option(label="EM1, EM3, EM5")
    expect(app.figure("one face").locator(".textpoint")).to_have_text(["EM1", "EM3", "EM5"])


def test_a_slider_and_its_figure_are_in_view_on_any_screen(app):
    for size in [(360, 740), (390, 844), (820, 1180), (1920, 1080)]:
        check_screen(app, size)
    assert app.page.locator(".mad-main").bounding_box()["height"] > 0.7 * 1080
    app.expect_figures(4)


def test_the_download_menu_is_in_view_once_undo_shares_its_row(app):
    app.type("λ", 2)
    expect(app.page.get_by_role("button", name="Undo")).to_be_enabled()
    app.click("Download")
    for width in (320, 390, 620, 760):
        app.page.set_viewport_size({"width": width, "height": 740})
        expect(app.page.locator(".mad-downloads > div")).to_be_in_viewport(ratio=1)


def check_screen(app, size):
    app.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    for label in ("λ", "Noise %", "Sweep"):
        slider = app.page.get_by_role("slider", name=label, exact=True)
        slider.focus()
        expect(slider).to_be_in_viewport()
        expect(app.figure("MAD-NMF: end members")).to_be_in_viewport(ratio=0.95)
    for label in app.page.locator(".mad-tab-bar :is(button, select)").all():
        expect(label).to_be_in_viewport(ratio=1)
        assert label.evaluate("label => label.scrollWidth <= label.clientWidth")
    assert app.page.evaluate("document.documentElement.scrollWidth") <= size[0]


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
    app.more()
    for name in ("Data", "Statistics", "How many?", "File"):
        app.tab(name)
        assert violations(app) == []
    app.click("Download")
    assert violations(app) == []
