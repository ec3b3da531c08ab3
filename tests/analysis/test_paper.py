import pandas as pd
import pytest

from madnmf_widgets import reproduce, simulate, unmix
from madnmf_widgets.analysis.paper import EXPERIMENTS


@pytest.fixture(scope="module")
def table():
    return pd.concat(reproduce(20).values()).sort_index()


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_medians_over_twenty_draws(table, name):
    most, (low, high) = (0.7, (9.5, 11.5)) if name.startswith("Two") else (4, (16, 18))
    assert table.loc[(name, "MAEM", "MAD-NMF"), "median"] <= most
    assert low <= table.loc[(name, "MAEM", "AnalySize"), "median"] <= high
    distances = table.loc[(name, "distance")]
    assert distances["median"].tolist() == pytest.approx(distances["paper"].tolist(), rel=0.12)


def test_converging_overshoots_on_coversand():
    sim = simulate("coversand", noise=0.01)
    options = {"method": "mad", "lam": 3.3, "alpha": 100}
    stopped = unmix(sim.data, 4, **options)
    onward = unmix(sim.data, 4, **options, stop="converged", max_iter=1000)
    assert stopped.stop_reason == "published"
    assert sim.score(onward)["MAEM"] > 3 * sim.score(stopped)["MAEM"]
    assert onward.distance > 1.5 * sim.distance
