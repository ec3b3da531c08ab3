import os
from pathlib import Path

import pytest

# Small matrices gain nothing from threads, and parallel tests would compete for them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.rough_cases import two_silts_and_two_sands
from madnmf_widgets import bounds, simulate, unmix
from madnmf_widgets.solver import ensemble

ROOT = Path(__file__).resolve().parent.parent
# `-m quick` runs these, which start no browser or kernel and fit little.
QUICK = (
    "tests/solver/",
    "tests/model/",
    "tests/reading/",
    "tests/figures/",
    "tests/test_structure.py",
    "tests/test_promises.py",
)
# Most tests only pass results along, and the ensemble's fits would be most of their time.
ALL_FITS = {"VARYING_FITS": ensemble.VARYING_FITS, "STEADY_FITS": ensemble.STEADY_FITS}
ensemble.VARYING_FITS, ensemble.STEADY_FITS = 7, 4


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(QUICK):
            item.add_marker("quick")


@pytest.fixture(scope="module")
def all_refits():
    """For the tests of what bounds say: as many fits as a user gets."""
    with pytest.MonkeyPatch.context() as patch:
        for name, count in ALL_FITS.items():
            patch.setattr(ensemble, name, count)
        yield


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


@pytest.fixture(scope="session")
def rivalled():
    """A result with a rival. `unmix(rivalled.data, 3)` gives it again, unless with `all_refits`."""
    result = unmix(two_silts_and_two_sands(), 3)
    assert bounds(result).rivals
    return result
