"""No work is lost: to a reload, to Back and Forward, to a lost server, or to a slip of the hand."""

import re
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import Error, expect

from benchmarks.browser import MADNMF, PLAIN_VOILA, App, server


def name(app, end_member, text):
    box = app.page.locator(".mad-sidebar").get_by_label(end_member, exact=True)
    box.fill(text)
    box.press("Enter")
    expect(app.figure("end members").locator(".legend")).to_contain_text(text)


def work(app, upload):
    """An upload, a name and an exclusion, and then half of a mystery core."""
    app.upload(upload)
    app.expect_text("scores", "Automatic")
    name(app, "EM3", "Łódź sand")
    app.tab("Fit")
    app.click("Leave out")
    app.expect_text("introduction", "59 specimens")
    app.click("Start lesson 1")
    app.page.locator(".mad-lessons > .widget-toggle-buttons button").last.click()
    app.click("2 Unmix")
    app.click("3")
    app.page.locator(".mad-mystery").get_by_label("EM2").select_option("Wind-blown dust")
    app.click("3 Mark")
    app.click("Drought")
    expect_kept(app, "Drought")


def expect_kept(app, text):
    """The document follows the figures by one message, which a script can outrun."""
    app.page.wait_for_function(
        "text => Object.values(sessionStorage).join().includes(text)", arg=text
    )


def expect_the_mystery(app):
    for part in (re.compile("Wind-blown"), "Drought"):
        expect(app.figure("Down the core")).to_contain_text(part)
    app.page.wait_for_url(re.compile("lesson=mystery"))


def expect_the_upload(app):
    app.expect_text("introduction", "example_core.csv: 59 specimens")
    app.expect_tab("Fit")
    expect(app.page.get_by_role("button", name="↩ LC-01")).to_be_visible()
    expect(app.figure("Specimen ").locator(".legend")).to_contain_text("Łódź sand")
    expect(app.page.locator(".mad-app [role=alert]:visible")).to_have_count(0)
    app.page.wait_for_url(lambda url: "lesson" not in url)


@pytest.mark.parametrize("command", [MADNMF, PLAIN_VOILA], ids=["madnmf", "voila"])
def test_all_work_comes_back(browser, root, command):
    with server(command) as (url, process):
        app = App(browser, url)
        page, lost = app.page, app.page.locator(".mad-lost")
        work(app, root / "notebooks" / "example_core.csv")
        page.reload()
        expect_the_mystery(app)
        page.go_back()
        expect_the_upload(app)
        page.go_forward()
        expect_the_mystery(app)

        # Away to another page, and back past the lesson in one jump.
        page.goto("about:blank")
        page.evaluate("history.go(-2)")
        expect_the_upload(app)
        app.expect_true()
        assert app.errors == []

        for kernel in [one for one in process.children(recursive=True) if not one.children()]:
            kernel.kill()
        expect(lost).to_contain_text("a reload brings it all back")
        assert page.locator(".mad-dashboard").evaluate("app => app.inert")
    with pytest.raises(Error, match="ERR_CONNECTION_REFUSED"):
        page.reload()
    with server(command, port=urlsplit(url).port):
        page.reload()
        expect_the_upload(app)
        app.click("Back to the lessons")
        expect_the_mystery(app)
        app.click("Start afresh")
        page.wait_for_url(f"{url}/")
        page.wait_for_function("!Object.values(sessionStorage).join().match(/core|.{99}/)")
        page.close()


def test_an_upload_too_large_to_keep_is_named_and_its_work_waits(app, root, tmp_path):
    table = (root / "notebooks" / "example_core.csv").read_bytes()
    notes = np.random.default_rng(0).bytes(4_000_000).hex()  # which nothing can compress
    lines = "".join(f"# {line}\n" for line in re.findall(".{1,20000}", notes))
    (path := tmp_path / "large.csv").write_bytes(table + f"\n\n{lines}".encode())
    app.upload(path)
    app.expect_text("aside", "no room to keep large.csv")
    name(app, "EM3", "Dune")
    expect_kept(app, "Dune")
    app.page.reload()
    app.expect_text("error", "large.csv")
    app.upload(path)
    expect(app.figure("end members").locator(".legend")).to_contain_text("Dune")


def test_a_browser_that_keeps_nothing_is_named(browser, url, root):
    refuse = "Storage.prototype.setItem = () => { throw new DOMException('', 'SecurityError') }"
    app = App(browser, url, prepare=lambda page: page.add_init_script(refuse))
    app.upload(root / "notebooks" / "example_core.csv")
    app.expect_text("notice", "a reload would lose it")
    assert app.errors == []
    app.page.close()


def test_the_keys_undo_and_redo_and_a_drag_is_one_step(app):
    box, keys = app.control("λ").locator("input"), app.page.keyboard
    values = ["3.3"]
    for _ in range(2):
        app.drag(app.control("λ"), -25)
        expect(box).not_to_have_value(values[-1])
        app.expect_true()
        values.append(box.input_value())
    for key, step in [("z", 1), ("z", 0), ("y", 1), ("Shift+z", 2)]:
        keys.press(f"Control+{key}")
        expect(box).to_have_value(values[step])

    # Text that is not yet entered has the browser's own undo.
    box.click()
    keys.type("9")
    keys.press("Control+z")
    app.expect_true()
    expect(box).to_have_value(values[2])
    app.type("λ", "2,5")
    expect(box).to_have_value("2.5")
    keys.press("Control+z")
    expect(box).to_have_value(values[2])
    app.expect_true()


def test_the_page_s_own_step_out_of_a_lesson_is_not_taken_for_back(app):
    page = app.page
    app.click("Start lesson 1")
    page.wait_for_url(re.compile("lesson=1"))
    # A busy browser can take longer over that step than the user does over Undo.
    page.evaluate("() => { history.back = () => { window.arrive = () => history.go(-1) } }")
    app.click("Back to the dashboard")
    page.wait_for_function("'arrive' in window")
    app.click("Undo")
    expect(page.locator(".mad-lessons")).to_be_visible()
    page.evaluate("new Promise(done => { addEventListener('popstate', () => done()); arrive() })")
    page.wait_for_url(re.compile("lesson=1"), timeout=20_000)
    expect(page.get_by_role("button", name="Redo")).to_be_enabled()
