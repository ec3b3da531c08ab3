"""Settling a file's reading on the File tab."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=alert(1)>"
RIVALS = f"""Sieve (mm),{HOSTILE},B,C,,Diameter (µm),D,E,F
1,2,9,4,,4,10,40,25
0.5,6,3,9,,16,20,30,35
0.25,8,5,2,,64,40,10,15
pan,4,7,6,,256,30,20,25

Checked
"""
PLACES = """id,latitude,longitude,2,5,20,63
a,52.1,5.1,10,20,60,10
b,52.2,5.3,40,30,20,10
c,52.3,5.2,5,15,30,50
d,52.4,5.4,20,20,40,20
"""
WORDS = "id,a,b,c,d,e\nA,4,9,8,2,1\nB,6,12,3,9,1\nC,1,3,lots,9,1\nD,7,2,3,5,1"


def cell(app, name):
    return app.page.locator(f'.mad-sheet [data-name="{name}"]')


def line(app, name):
    return app.page.locator(f'.mad-sheet [data-line="{name}"]')


def test_rivals_are_shown_before_any_fit_and_one_click_takes_either(app, tmp_path):
    (path := tmp_path / "two.csv").write_text(RIVALS, encoding="utf-8")
    app.upload(path)
    app.expect_text("doubts", "F1:I5 was read, but A1:D5")
    expect(cell(app, "B1")).to_have_text(HOSTILE)
    expect(app.page.locator(".mad-card svg")).to_have_count(2)
    assert Axe().run(app.page, context=".mad-sheet, .mad-ask").response["violations"] == []
    app.click("Take this one instead")
    app.expect_tab("Unmix")

    app.tab("File")
    for name, role in {"A2": "sizes", "B3": "amounts", "C1": "names", "G3": ""}.items():
        expect(cell(app, name)).to_have_attribute("data-role", role)
    grid = app.page.get_by_role("grid")
    for key in [
        "Control+Home",
        *["ArrowRight"] * 5,
        "Shift+End",
        *["Shift+ArrowDown"] * 4,
        "Enter",
    ]:
        grid.press(key)
    expect(app.control("Cells").locator("input")).to_have_value("F1:I5")
    app.click("Finer than each size")
    app.expect_tab("Unmix")
    app.export("Copy as Python")
    app.expect_text("code", "cells='F1:I5', orientation='columns', edges='upper')")
    app.page.keyboard.press("Escape")

    app.tab("File")
    cell(app, "A1").hover()
    app.page.mouse.down()
    cell(app, "D5").hover()
    app.page.mouse.up()
    app.click("The table")
    expect(app.control("Cells").locator("input")).to_have_value("A1:D5")
    app.click("Find the table")
    app.expect_text("doubts", "may be the one that is meant")


def test_a_refused_table_is_rescued_by_marks(app, tmp_path):
    (path := tmp_path / "words.csv").write_text(WORDS)
    app.upload(path)
    line(app, "B").click()
    line(app, "D").click(modifiers=["Shift"])
    app.page.keyboard.type("250; 125; 63\n")
    line(app, "E").click()
    app.click("Pan")
    expect(cell(app, "D4")).to_have_attribute("data-role", "fault")
    cell(app, "D4").click()
    app.page.keyboard.type("8\n")
    expect(cell(app, "D4")).to_have_text("8")
    expect(cell(app, "E5")).to_have_attribute("data-role", "amounts")
    app.click("Unmix this table")
    app.expect_tab("Unmix")
    app.export("Copy as Python")
    app.expect_text("code", "marks={'B': '250', 'C': '125', 'D': '63', 'E': 'pan', 'D4': '8'}")


def test_a_tab_that_was_opened_in_doubt_draws_once_that_is_settled(app, tmp_path):
    (path := tmp_path / "places.csv").write_text(PLACES)
    app.upload(path)
    app.expect_text("doubts", "unit")
    app.tab("Map")
    app.tab("File")
    app.choose("Unit", "µm")
    app.expect_text("doubts", "edges")
    app.choose("Edges", "Centres")
    expect(app.page.locator(".mad-error")).to_be_hidden()
    app.tab("Map")
    expect(app.page.locator('[data-name="map"] path.point').first).to_be_visible()
    app.expect_true()


def test_a_long_sheet_opens_at_its_fault_and_sends_only_a_window(app, tmp_path):
    rows = [f"s{k},20,50,30" for k in range(100_000)]
    rows[70_000] = "s70000,20,fifty,30"
    (path := tmp_path / "long.csv").write_text("\n".join(["id,3,30,300", *rows]))
    before = app.received
    app.upload(path)
    expect(cell(app, "C70002")).to_have_attribute("data-role", "fault")
    app.page.get_by_role("grid").evaluate("grid => grid.scrollTop = grid.scrollHeight")
    expect(cell(app, "A100001")).to_have_text("s99999")
    kept = app.page.evaluate("Object.values(sessionStorage).join().length")  # the packed upload
    assert app.received - before - kept < path.stat().st_size / 2
