"""Whether a link always opens on a true page, however slow or busy the browser is.

Each load has a browser profile of its own, with an empty cache. A page is true if it shows what
the link asks for, and every widget in it shows what its kernel holds.
"""

import sys
from collections import Counter
from itertools import cycle, islice, product

from playwright.sync_api import Error, expect

from madnmf_widgets import simulate, unmix

from .browser import MADNMF, PLAIN_VOILA, App, chromium, server

# Blocks the main thread for longer than anywidget's 2 s, just as it loads a model's script.
_BLOCK = """{
  const create = URL.createObjectURL;
  URL.createObjectURL = (blob) => {
    if (blob.type === "text/javascript" && !window.wasBlocked) {
      for (const end = Date.now() + 2100; Date.now() < end; );
      window.wasBlocked = true;
    }
    return create(blob);
  };
}"""
# As in a background tab, where no timer is shorter than a second.
_SLOW_TIMERS = """{
  const set = setTimeout;
  window.setTimeout = (action, ms, ...rest) =>
    set(action, ms >= 50 ? Math.max(ms, 1000) : ms, ...rest);
}"""


def _throttle(page):
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 6})


CONDITIONS = {
    "as it is": None,
    "the processor throttled 6×": _throttle,
    "blocked for 2.1 s as anywidget starts": lambda page: page.add_init_script(_BLOCK),
    "timers slowed to 1 s": lambda page: page.add_init_script(_SLOW_TIMERS),
}


def expect_settings(app):
    """What ?data=two&lam=1.75&alpha=7 stands for, against a fit that is made here."""
    sim = simulate("two", noise=0.01)
    score = sim.score(unmix(sim.data, 2, method="mad", lam=1.75, alpha=7))
    app.expect_text("scores", f"{score['MAEM']:.2f}°{score['MAAB']:.2f}°")
    app.expect_figures(3)
    expect(app.control("Data").locator("option:checked")).to_have_text("Two end members")
    for label, value in (("λ", "1.75"), ("α", "7")):
        expect(app.control(label).locator("input")).to_have_value(value)
    app.expect_true()


def expect_lesson(app):
    expect(app.page.get_by_role("button", name="Back to the dashboard")).to_be_visible()
    expect(app.page.locator(".mad-lessons h1:visible")).to_contain_text("MAD-NMF")
    expect(app.page.locator(".mad-lessons .js-plotly-plot").first).to_be_attached()
    expect(app.page.locator(".mad-busy:visible")).to_have_count(0)
    app.expect_true()


LINKS = {"?data=two&lam=1.75&alpha=7": expect_settings, "?lesson=2": expect_lesson}


def _is_true(browser, url, link, condition):
    """A page that had to reload itself, or logged an error, does not count."""
    app = App(browser, f"{url}/{link}", figures=0, prepare=CONDITIONS[condition])
    try:
        LINKS[link](app)
        assert app.page.evaluate("performance.getEntriesByType('navigation')[0].type") != "reload"
        assert not app.errors, app.errors
    except (AssertionError, Error) as error:
        print(f"{link}, {condition}: {error}", file=sys.stderr)
        return False
    finally:
        app.page.close()
    return True


def rows(loads=100):
    """A quarter of the loads are under plain Voilà."""
    servers = {"`madnmf`": (MADNMF, loads - loads // 4), "plain Voilà": (PLAIN_VOILA, loads // 4)}
    with chromium() as browser:
        for name, (command, count) in servers.items():
            tried, true = Counter(), Counter()
            with server(command) as (url, _):
                for link, condition in islice(cycle(product(LINKS, CONDITIONS)), count):
                    tried[condition] += 1
                    true[condition] += _is_true(browser, url, link, condition)
            for condition, total in tried.items():
                yield (
                    f"true pages under {name}: {condition}",
                    f"{true[condition]} of {total}",
                    "all",
                )


if __name__ == "__main__":
    for row in rows(*map(int, sys.argv[1:])):
        print(*row, sep=" | ", flush=True)
