"""A lost server, a dead kernel, and a break in the network."""

import socket
from contextlib import contextmanager, suppress
from threading import Thread
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.browser import MADNMF, App, server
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


@pytest.fixture
def own_server(browser):
    with server(MADNMF) as started:
        yield started


def test_a_break_mends_itself_and_loses_no_change(browser, url):
    with relayed(url) as (relay, address):
        app = App(browser, address)
        relay.swallowing = True
        app.type("λ", 2)  # lost on the way, so the box waits for an answer that never comes
        expect(app.page.get_by_role("alert")).to_contain_text("out of date")
        relay.hang_up()
        relay.swallowing = False
        expect(app.page.get_by_role("alert")).to_have_count(0)
        app.expect_text("scores", score(2))
        app.type("λ", 1)
        app.expect_text("scores", score(1))
        app.page.close()


def test_a_dead_kernel_and_then_a_lost_server_are_announced(browser, own_server):
    url, process = own_server
    app = App(browser, url)
    app.type("λ", 2)
    app.page.wait_for_url("**/?lam=2")
    family = process.children(recursive=True)
    for kernel in [member for member in family if not member.children()]:
        kernel.kill()
    alert = app.page.get_by_role("alert")
    alert.get_by_role("button", name="Reload").click()
    expect(alert).to_have_count(0)
    app.expect_text("scores", score(2))

    process.terminate()
    expect(alert).to_contain_text("connection to the server is lost")
    assert app.page.locator(".mad-dashboard").evaluate("app => app.inert")
    app.page.close()
