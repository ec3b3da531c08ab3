"""One short visit each in Firefox and in WebKit, Safari's engine.

Playwright drives only its own builds of those two, so Selenium drives Debian's.
"""

import os
import subprocess
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from benchmarks.browser import DRAWN
from madnmf_widgets import simulate, unmix

# Notes the page's errors and the files that it saves.
WATCH = """
  window.errors = [];
  console.error = (error) => errors.push(String(error));
  addEventListener("error", ({ message }) => errors.push(message));
  addEventListener("unhandledrejection", ({ reason }) => errors.push(String(reason)));
  HTMLAnchorElement.prototype.click = async function () {
    window.saved = (await (await fetch(this.href)).text()).slice(0, 5);
  };
"""


@contextmanager
def firefox(needed):
    options = webdriver.FirefoxOptions()
    options.binary_location = needed("firefox-esr", "firefox")
    options.add_argument("--headless")
    options.set_preference("network.dns.disabled", True)  # so that it calls nobody
    with webdriver.Firefox(options, webdriver.FirefoxService(needed("geckodriver"))) as driver:
        yield driver


@contextmanager
def webkit(needed):
    """It has no headless mode, so it gets a screen in memory."""
    program = needed("WebKitWebDriver")
    command = [needed("Xvfb"), "-displayfd", "1", "-screen", "0", "1440x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            display = {"DISPLAY": f":{screen.stdout.readline().strip()}"}
            service = webdriver.WebKitGTKService(program, env=os.environ | display)
            with webdriver.WebKitGTK(service=service) as driver:
                yield driver
        finally:
            screen.terminate()


@pytest.mark.filterwarnings("ignore:setting remote_server_addr")  # Selenium's own, for WebKit
@pytest.mark.parametrize("engine", [firefox, webkit])
def test_a_link_a_refit_an_undo_an_upload_a_pdf_and_a_reload(engine, needed, url, root):
    with engine(needed) as driver:

        def expect(script):
            failure = f"This never came true: {script}"
            WebDriverWait(driver, 90).until(lambda _: driver.execute_script(script), failure)

        def expect_scores(text):
            expect(f"return document.querySelector('.mad-scores')?.textContent.includes({text!r})")
            expect(f"return ({DRAWN})()")

        def expect_fit(lam):
            sim = simulate("two", noise=0.01)
            score = sim.score(unmix(sim.data, 2, method="mad", lam=lam, alpha=7))
            expect_scores(f"{score['MAEM']:.2f}°{score['MAAB']:.2f}°")

        driver.set_window_size(1440, 900)
        driver.get(f"{url}/?data=two&lam=1.75&alpha=7")
        driver.execute_script(WATCH)
        expect_fit(1.75)
        box = driver.find_element(By.XPATH, "//label[.='λ']/ancestor::*[.//input][1]//input")
        driver.execute_script("arguments[0].focus(); arguments[0].select()", box)
        box.send_keys("0.5", Keys.ENTER)
        expect_fit(0.5)
        box.send_keys(Keys.CONTROL, "z")
        expect_fit(1.75)

        chooser = driver.find_element(By.CSS_SELECTOR, ".mad-sidebar input[type=file]")
        chooser.send_keys(str(root / "notebooks" / "example_core.csv"))
        expect_scores("Automatic")
        driver.find_element(By.CSS_SELECTOR, ".mad-save summary").click()
        driver.find_element(By.CSS_SELECTOR, ".mad-save[open] button").click()
        expect("return window.saved === '%PDF-'")
        assert driver.execute_script("return errors") == []
        driver.refresh()
        expect_scores("Automatic")
