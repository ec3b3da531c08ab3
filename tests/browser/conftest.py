import pytest

from benchmarks.browser import MADNMF, App, chromium, chromium_path, server


@pytest.fixture(scope="module")
def browser(request):
    if not chromium_path():
        refuse = pytest.fail if request.config.getoption("--require-browser") else pytest.skip
        refuse("there is no Chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def url(browser):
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
