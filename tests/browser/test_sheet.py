"""Pointing at a table on the File tab."""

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


def cell(app, name):
    return app.page.locator(f'.mad-sheet [data-name="{name}"]')


def test_after_a_refusal_the_mouse_the_keyboard_and_the_box_each_select(app, tmp_path):
    (path := tmp_path / "two.csv").write_text(RIVALS, encoding="utf-8")
    app.upload(path)
    app.expect_text("error", "could be A1:D5")
    expect(cell(app, "B1")).to_have_text(HOSTILE)
    expect(app.control("Unit")).to_be_visible()

    cell(app, "A1").hover()
    app.page.mouse.down()
    cell(app, "D5").hover()
    app.page.mouse.up()
    app.expect_text("verdict", "Sizes are in mm")
    for name, role in {"A2": "sizes", "B3": "amounts", "C1": "names", "G3": ""}.items():
        expect(cell(app, name)).to_have_attribute("data-role", role)
    assert Axe().run(app.page, context=".mad-sheet").response["violations"] == []

    grid = app.page.get_by_role("grid")
    for key in [
        "Control+Home",
        *["ArrowRight"] * 5,
        "Shift+End",
        *["Shift+ArrowDown"] * 4,
        "Enter",
    ]:
        grid.press(key)
    app.expect_text("verdict", "Sizes are in µm")
    expect(app.control("Cells").locator("input")).to_have_value("F1:I5")
    app.click("Copy as Python")
    app.expect_text("code", "read('two.csv', cells='F1:I5')")
    app.page.keyboard.press("Escape")

    app.type("Cells", "a1:d5")
    expect(cell(app, "D5")).to_have_attribute("aria-selected", "true")
    app.click("Find the table")
    app.expect_text("error", "could be")


def test_a_long_sheet_opens_at_its_fault_and_sends_only_a_window(app, tmp_path):
    rows = [f"s{k},20,50,30" for k in range(100_000)]
    rows[70_000] = "s70000,20,fifty,30"
    (path := tmp_path / "long.csv").write_text("\n".join(["id,3,30,300", *rows]))
    before = app.received
    app.upload(path)
    expect(cell(app, "C70002")).to_have_attribute("data-role", "fault")
    app.page.get_by_role("grid").evaluate("grid => grid.scrollTop = grid.scrollHeight")
    expect(cell(app, "A100001")).to_have_text("s99999")
    assert app.received - before < path.stat().st_size / 3
