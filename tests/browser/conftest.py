import shutil

import pytest

from benchmarks.browser import CHROMIUM, MADNMF, App, chromium, server


@pytest.fixture(scope="session")
def needed(request):
    """Finds a program by any of its names. Without it a test skips or, in CI, fails."""
    refuse = pytest.fail if request.config.getoption("--require-browser") else pytest.skip

    def find(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        return path or refuse(f"there is no {names[0]} on PATH")

    return find


@pytest.fixture(scope="module")
def browser(needed):
    needed(*CHROMIUM)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def url():
    with server(MADNMF) as (url, _):
        yield url


@pytest.fixture
def app(browser, url):
    app = App(browser, url)
    yield app
    app.page.close()
    assert app.errors == []
    assert [
        request for request in app.requests if not request.startswith((url, "blob:", "data:"))
    ] == []
