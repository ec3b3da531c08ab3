"""A seeded walk through the page in Chromium: `python -m benchmarks.walk [actions] [seed]`.

It presses whatever is in sight, often before the last action has been answered. It also uploads,
reloads, and goes back and forward. After each action it looks for errors and blanks, and after
one in twenty it compares every widget with the kernel's. A fault is printed with what led to it.
"""

import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from playwright.sync_api import Error

from madnmf_widgets import read, save

from .browser import MADNMF, App, chromium, server

_PATIENCE = 60  # seconds for the page to come true
_TYPED = ("", "Sand", "EM3", "<b>x</b>", "2,5", "3", "17.", "-1", "0.5 phi", "A1:D")
_OUT_OF_PAGE = ".mad-downloads *, .mad-save *, .mad-copyable *, .modebar *, .mad-upload"
_KINDS = {
    "button": f"button:enabled:not({_OUT_OF_PAGE})",
    "menu": "select:enabled:not(.mad-save *)",
    "slider": ".widget-slider .noUi-handle",
    "box": "input[type=text]:enabled",
    "figure": ".js-plotly-plot",
}
_WEIGHTS = {"button": 36, "menu": 20, "slider": 10, "box": 7, "figure": 4, "tab": 12}
_WEIGHTS |= {"keys": 5, "upload": 3, "travel": 1, "reload": 1}
_TOO_SLOW = ("Error against", "Cancel")  # neither is part of the user's work
_FAULT = """() => {
  const shown = (kind) => [...document.querySelectorAll(kind)].filter((el) => el.offsetParent);
  const [[front], plots] = [shown(".mad-views, .mad-page"), shown(".mad-canvas")];
  if (plots.some((plot) => !plot.querySelector(".main-svg"))) return "a figure is not drawn";
  return front?.innerText.trim() || plots.length ? "" : "the tab is blank";
}"""
# All that can be read on the page, but for what is in no document.
_SEEN = """() => {
  const parts = ".mad-app :is(.widget-html-content, button, select, input, .mad-canvas)";
  const passing = ".mad-history, .mad-notice, .mad-sheet, .modebar, .mad-plot > :not(.mad-canvas)";
  const text = (el) => (el.matches("select, input") ? el.value : el.ariaLabel ?? el.innerText);
  const shown = [...document.querySelectorAll(parts)].filter((el) => el.offsetParent);
  return shown.filter((el) => !el.closest(passing)).map(text);
}"""
_KEPT = "() => sessionStorage.getItem(`madnmf ${location.pathname}`) || ''"


class Walker:
    def __init__(self, app, files, seed):
        self.app, self.page, self.files, self.random = app, app.page, files, random.Random(seed)
        self.page.set_default_timeout(15_000)
        self.start = ""  # the document that Undo leads back to

    def act(self, kind):
        """Returns what was done, or nothing if no such control is in sight."""
        if kind not in _KINDS:
            return getattr(self, f"_{kind}")()
        found = self.page.locator(f".mad-app {_KINDS[kind]}").locator("visible=true")
        if not (count := found.count()):
            return None
        control = found.nth(self.random.randrange(count))
        name = control.evaluate("el => el.closest('.jupyter-widgets').innerText.split('\\n')[0]")
        if name.startswith(_TOO_SLOW):
            return None
        return f"{name}: {getattr(self, f'_{kind}')(control)}"

    def _button(self, control):
        label = control.inner_text()
        control.click()
        return label

    def _menu(self, control):
        index = self.random.randrange(control.locator("option").count() or 1)
        return control.select_option(index=index)

    def _slider(self, handle):
        self.app.drag(handle.locator("xpath=.."), pixels := self.random.randint(-50, 40))
        return pixels

    def _box(self, control):
        control.fill(text := self.random.choice(_TYPED))
        control.press("Enter")
        return text

    def _figure(self, plot):
        size = plot.evaluate("el => [el.offsetWidth, el.offsetHeight]")
        x, y = (side * self.random.uniform(0.2, 0.8) for side in size)
        plot.click(position={"x": x, "y": y}, force=True)
        return "click"

    def _tab(self):
        tabs = self.page.locator(".mad-tab-bar:visible :is(button, option:not(:first-child))")
        if not (titles := tabs.all_text_contents()):
            return None
        tab = self.page.get_by_role("tab", name=(title := self.random.choice(titles)), exact=True)
        tab.click() if tab.count() else self.page.get_by_label("More views").select_option(title)
        return title

    def _keys(self):
        self.page.keyboard.press(keys := self.random.choice(["Control+z"] * 2 + ["Control+y"]))
        return keys

    def _upload(self):
        if not self.page.locator(".mad-sidebar:visible").count():
            return None
        self.app.upload(path := self.random.choice(self.files))
        return f"upload {path.name}"

    def _travel(self):
        """Out of a lesson, and into it again."""
        if not self.page.evaluate("history.state?.lesson && location.search.includes('lesson')"):
            return None
        self.page.go_back()
        self.check()
        self.page.go_forward()
        return "back and forward"

    def _reload(self):
        """Undoing all gives the start, redoing all the end, and a reload that same page."""
        end = self._all_the_way("Redo")
        assert self._all_the_way("Undo") == self.start, "undoing all did not give the start"
        assert self._all_the_way("Redo") == end, "redoing all did not give the end"
        before = self.rest()
        self.open_again()
        after = self.rest()
        assert before == after, (
            f"a reload changed {[x for x in before + after if (x in before) != (x in after)][:4]}"
        )
        return "undo all, redo all and reload"

    def _all_the_way(self, label):
        """Press Undo or Redo while it can be. Returns the document that the browser then keeps."""
        if (pause := self.page.locator('button:text-is("Pause"):visible')).count():
            pause.dispatch_event("click")
        button = self.page.locator(f'.mad-history button:text-is("{label}")')
        while self.check() or button.is_enabled():
            button.evaluate("el => { for (let i = 0; i < 10; i++) el.click(); }")
        return self.page.evaluate(_KEPT)

    def open_again(self):
        self.page.reload(timeout=1000 * _PATIENCE)
        self.page.locator(".mad-header").wait_for(timeout=1000 * _PATIENCE)
        self.check()
        self.start = self.page.evaluate(_KEPT)

    def rest(self):
        """What is seen once nothing is under way, with every fold open."""
        deadline, seen = time.monotonic() + 3 * _PATIENCE, None
        waiting = '.mad-busy:visible, .mad-working:visible, button:text-is("Pause"):visible'
        while self.page.locator(waiting).count() or seen != (seen := self.page.evaluate(_SEEN)):
            assert time.monotonic() < deadline, "the page never comes to rest"
            if (fold := self.page.locator(".mad-opener:not(.mod-active):visible")).count():
                fold.first.click()
            self.page.wait_for_timeout(1500)
        self.check()
        return seen

    def check(self, every_widget=True):
        deadline = time.monotonic() + _PATIENCE
        if every_widget and not self.page.locator('button:text-is("Pause"):visible').count():
            self.app.expect_true(_PATIENCE)
        while fault := self.page.evaluate(_FAULT):
            assert time.monotonic() < deadline, fault
            self.page.wait_for_timeout(100)
        text = self.page.inner_text("body")
        assert "unexpectedly" not in text, text[text.find("unexpectedly") :][:200]
        assert not self.app.errors, self.app.errors


def files_in(folder):
    """Part of the lake, a table that is in doubt, and no table at all."""
    data = read(Path(__file__).parents[1] / "notebooks" / "example_cores.csv")
    few = data.drop(data.metadata.index[data.metadata.groupby("Core").cumcount() >= 4])
    (folder / "vague.csv").write_text("id,3,30,300\na,20,50,30\nb,60,10,30\nc,5,80,15\nd,30,30,40")
    (folder / "bad.txt").write_text("hello")
    return [*save(few.rebin("0.5 phi"), folder / "cores.csv") * 3, *sorted(folder.glob("[bv]*"))]


def walk(actions=2000, seed=0):
    """The number of faults."""
    done, counts, began = [], Counter(), time.monotonic()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, server(MADNMF) as (url, _):
        walker = Walker(App(browser, url), files_in(Path(folder)), seed)
        while len(done) < actions and counts["faults"] < 10:
            (kind,) = walker.random.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
            action = None
            try:
                try:
                    if action := walker.act(kind):
                        done.append(action)
                        counts[kind] += 1
                        if len(done) % 50 == 0:
                            print(f"{len(done):,} actions, {counts['faults']} faults", flush=True)
                except Error:
                    if kind == "reload":
                        raise
                    counts["missed"] += 1  # the control went away while the page was changing
                if action:
                    walker.page.wait_for_timeout(walker.random.choice([0, 50, 200]))
                    walker.check(every_widget=walker.random.random() < 0.05)
            except (AssertionError, Error) as fault:
                counts["faults"] += 1
                print(
                    f"Action {len(done)}: {fault}\n  {walker.page.url}\n  {done[-8:]}", flush=True
                )
                walker.app.errors.clear()
                walker.open_again()
    minutes = (time.monotonic() - began) / 60
    print(f"{len(done):,} actions in {minutes:.0f} min, {counts['faults']} faults: {dict(counts)}")
    return counts["faults"]


if __name__ == "__main__":
    sys.exit(walk(*map(int, sys.argv[1:])))
