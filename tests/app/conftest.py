import pytest

from madnmf_widgets import dashboard
from madnmf_widgets.app import state
from madnmf_widgets.app.panels import scrubber
from tests.app.driving import settle


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    """They are there for a person's eyes."""
    monkeypatch.setattr(state, "_PAUSE", 0.01)
    monkeypatch.setattr(scrubber, "BETWEEN_SWEEPS", 0.001)


@pytest.fixture
def app():
    yield dashboard()
    settle()
