"""A page that stays true: through a slow start, a failed one, and a break."""

import socket
from contextlib import contextmanager, suppress
from threading import Thread
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.browser import PLAIN_VOILA, App, server
from benchmarks.loads import CONDITIONS, expect_lesson, expect_settings
from madnmf_widgets import simulate, unmix


class Relay:
    """A stretch of network between the page and our own server, which the test can break."""

    def __init__(self, port):
        self.port, self.swallowing, self.ends = port, False, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with suppress(OSError):
            while True:
                ends = self.listener.accept()[0], socket.create_connection(("127.0.0.1", self.port))
                self.ends += ends
                for pair in (ends, ends[::-1]):
                    Thread(target=self.carry, args=pair, daemon=True).start()

    def carry(self, source, sink):
        with suppress(OSError):
            while chunk := source.recv(65536):
                if not self.swallowing:
                    sink.sendall(chunk)
            sink.shutdown(socket.SHUT_WR)

    def hang_up(self):
        while self.ends:
            with suppress(OSError), self.ends.pop() as end:
                end.shutdown(socket.SHUT_RDWR)


@contextmanager
def relayed(url):
    relay = Relay(urlsplit(url).port)
    with relay.listener:
        yield relay, f"http://127.0.0.1:{relay.listener.getsockname()[1]}"
    relay.hang_up()


def score(lam):
    sim = simulate("coversand", noise=0.01)
    return f"{sim.score(unmix(sim.data, 4, method='mad', lam=lam, alpha=100))['MAEM']:.2f}°"


@pytest.fixture(scope="module", params=["madnmf", "voila"])
def host(request, url):
    if request.param == "madnmf":
        yield url
    else:
        with server(PLAIN_VOILA) as (address, _):
            yield address


def test_a_link_opens_true_in_a_blocked_browser(browser, host):
    link, blocked = (
        "?data=two&lam=1.75&alpha=7",
        CONDITIONS["blocked for 2.1 s as anywidget starts"],
    )
    app = App(browser, f"{host}/{link}", figures=0, prepare=blocked)
    expect_settings(app)
    assert app.page.evaluate("window.wasBlocked")
    assert app.errors == []
    app.page.close()


def test_a_lesson_opens_true_with_slow_timers_and_back_leaves_it(browser, host):
    slowed = CONDITIONS["timers slowed to 1 s"]
    app = App(browser, f"{host}/?lam=2&lesson=2", figures=0, prepare=slowed)
    expect_lesson(app)
    app.page.wait_for_function("history.state?.lesson")
    app.page.go_back()
    app.expect_text("scores", score(2))
    app.type("λ", 1)
    app.page.wait_for_url("**/?lam=1")
    app.click("Back to the lessons")
    app.page.wait_for_url("**/?lam=1&lesson=2")
    app.click("Back to the dashboard")
    app.page.wait_for_url("**/?lam=1")
    app.page.go_forward()
    expect_lesson(app)
    app.page.close()


def test_a_start_that_fails_says_so_and_recovers(browser, host):
    def lose_a_file(page):
        page.route("**/anywidget/static/remoteEntry*", lambda route: route.abort(), times=1)

    app = App(browser, f"{host}/?lam=2", figures=0, prepare=lose_a_file)
    expect(app.page.get_by_role("alert")).to_contain_text("could not start")
    app.expect_text("scores", score(2))
    expect(app.page.get_by_role("alert")).to_have_count(0)
    app.page.close()


def test_plotly_comes_from_the_server_and_not_through_the_kernel(app):
    """It would add 1.5 MB, which no browser could cache."""
    assert app.received < 1e6


def test_what_the_page_missed_while_restoring_is_sent_again(app):
    app.expect_true()
    app.page.evaluate("""async () => {
      for (const model of await Promise.all(Object.values(jupyterapp.widgetManager._models))) {
        if (model.get("value") === "3.3") model.set_state({ value: "7" });
        if (model.get("figures")) model.set_state({ figures: {} });
      }
    }""")
    with pytest.raises(AssertionError, match=r'shows "7", not "3\.3"'):
        app.expect_true(seconds=0)
    app.page.evaluate("jupyterapp.widgetManager._restored.emit()")
    app.expect_true()
    app.expect_figures(3)


def test_a_break_mends_itself_and_loses_no_change(browser, host):
    with relayed(host) as (relay, address):
        app = App(browser, address)
        relay.swallowing = True
        app.type("λ", 2)  # lost on the way, so the box waits for an answer that never comes
        expect(app.page.get_by_role("alert")).to_contain_text("out of date")
        relay.hang_up()
        relay.swallowing = False
        expect(app.page.get_by_role("alert")).to_have_count(0)
        app.expect_text("scores", score(2))
        app.expect_true()
        app.type("λ", 1)
        app.expect_text("scores", score(1))
        app.page.close()
