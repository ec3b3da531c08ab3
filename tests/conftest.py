import os
from pathlib import Path

import pytest

# Small matrices gain nothing from threads, and parallel tests would compete for them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from madnmf_widgets import simulate, unmix

ROOT = Path(__file__).resolve().parent.parent


def pytest_addoption(parser):
    parser.addoption(
        "--require-browser", action="store_true", help="fail, not skip, without Chromium"
    )


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def outside():
    """Other people's data, which may not be distributed with the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside data (../shared/data) are absent")
    return folder


@pytest.fixture(scope="session")
def core():
    return simulate("core", noise=0.01, specimens=40)


@pytest.fixture(scope="session")
def result(core):
    return unmix(core.data, 3)
