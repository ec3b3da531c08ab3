import pytest

from madnmf_widgets import dashboard


@pytest.fixture
def app():
    app = dashboard()
    yield app
    app.state.wait()
