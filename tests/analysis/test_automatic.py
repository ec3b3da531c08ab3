"""The automatic method, its bounds and the choice of K, on draws that it was not tuned on."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import accuracy, hard_cases
from madnmf_widgets import Dataset, bounds, read, simulate, suggest_k, unmix


def scores(cases, bounded_every):
    """Bounds take many refits, so only some of the cases get them."""
    rows = []
    for number, case in enumerate(cases):
        result = unmix(Dataset(case.values, case.sizes), len(case.truth))
        held = {} if number % bounded_every else accuracy.bound_scores(case, result)
        rows.append(accuracy.fit_scores(case, result) | held)
    return pd.DataFrame(rows).mean()


@pytest.mark.usefixtures("all_refits")
def test_hard_cases():
    """One K for each trouble. `python -m benchmarks accuracy` scores them all."""
    mean = scores(list(hard_cases.cases(20))[::5], 4)
    assert mean["auto"] < 2.5
    assert min(mean["held"], mean["shares held"], mean["right"], mean["plausible"]) >= 0.9
    assert mean["shift"] < 0.05


@pytest.mark.parametrize(("panel", "degrees"), [("panel.py", 1.5), ("natural.py", 4.3)])
def test_the_outside_panels(outside, panel, degrees):
    """A few cases can be a degree off the mean in docs/accuracy.md."""
    mean = scores(list(runpy.run_path(str(outside.parent / panel))["cases"](20))[::4], 4)
    assert mean["auto"] <= degrees
    assert mean["held"] >= 0.9
    assert mean["right"] >= 0.8
    assert mean["shift"] < 0.05


def test_laboratory_mixtures_of_four_sediments(outside):
    suggestion = suggest_k(read(outside / "measured" / "lab_mixtures.csv"))
    assert (suggestion.k, suggestion.clear) == (4, False)


def test_varying_sources_do_not_push_the_corners_out():
    sim = simulate(simulate("core").end_members, mixing=0, noise=0.01, variation=1.5, seed=20)
    result = unmix(sim.data, 3)
    assert sim.score(result)["MAEM"] < sim.score(unmix(sim.data, 3, method="analysize"))["MAEM"]
    assert result.distance < 1.15 * sim.distance
    assert suggest_k(sim.data).k == 3


def test_the_order_of_the_specimens_does_not_matter():
    table = simulate("core", noise=0.01, variation=1, seed=20).data.to_frame()
    first, second = (unmix(rows, 3).end_members for rows in (table, table[::-1]))
    np.testing.assert_allclose(first, second, atol=5e-4)


def test_log_weibull_repeats_a_weibull_in_class_numbers():
    """AnalySize's variable is the class's number, 1 to n."""
    sizes, truth = np.geomspace(0.2, 2000, 80), np.array([[2.5, 8, 15], [3.2, 30, 14]])
    curves = [stats.weibull_min.pdf(np.arange(1, 81), *terms) for terms in truth]
    sim = simulate(pd.DataFrame(curves, columns=sizes), specimens=30)
    result, step = unmix(sim.data, 2, method="log_weibull"), np.log(sizes[1] / sizes[0])
    assert sim.score(result)["MAEM"] < 0.1
    found = result.parameters
    location = 1 + np.log(found["location_um"] / sizes[0]) / step
    np.testing.assert_allclose(np.c_[found["shape"], location, found["scale"] / step], truth, 0.02)


@pytest.mark.parametrize("source", ["two", "coversand", "core"])
def test_it_does_not_push_past_nearly_pure_specimens(source):
    sim = simulate(simulate(source).end_members, mixing=0, noise=0.01, specimens=400, seed=20)
    result = unmix(sim.data, len(sim.end_members))
    assert sim.score(result)["MAEM"] < 1.5
    assert result.distance < 1.08 * sim.distance


def test_heavy_noise_degrades_it_gently():
    sim = simulate("coversand", noise=0.2, seed=20)
    assert sim.score(unmix(sim.data, 4))["MAEM"] < 8


def test_outliers_are_flagged_and_do_no_harm():
    sim = simulate("core", noise=0.01, seed=20)
    spoilt = sim.data.to_frame()
    spoilt.iloc[[4, 9], 70:74] += 0.2
    spoilt.iloc[30] = spoilt.iloc[30, ::-1].to_numpy()
    result = unmix(spoilt, 3)
    assert result.outliers == ["5", "10", "31"] == result.fit.query("outlier").index.tolist()
    assert "3 outliers" in result.warnings[0]
    assert sim.score(result)["MAEM"] < 1


@pytest.mark.usefixtures("all_refits")
def test_bounds_widen_with_mixing_and_hold_the_abundances():
    areas = []
    for mixing in (0.0, 0.5):
        sim = simulate("coversand", noise=0.01, mixing=mixing, seed=20)
        ranges = bounds(unmix(sim.data, 4))
        held = (ranges.abundance_lower <= sim.abundances) & (
            sim.abundances <= ranges.abundance_upper
        )
        assert held.mean(axis=None) > 0.9
        areas.append(ranges.area)
    assert areas[1] > 2 * areas[0]
    assert "highly mixed" in ranges.summary


def test_the_table_by_k(core):
    suggestion = suggest_k(core.data, max_k=4)
    table = suggestion.table
    assert (suggestion.k, suggestion.clear, list(table.index)) == (3, True, [2, 3, 4])
    assert table.loc[2, "r2"] < 0.99 < table.loc[3, "r2"]
    assert table.loc[3, "angle"] < 1 < table.loc[2, "angle"]


@pytest.mark.parametrize(
    "name", ["core_phi.csv", "mastersizer3000_boreholes.csv", "cumulative_irregular.xlsx"]
)
def test_measured_data_fit_nearly_as_well_as_plain_nmf(outside, name):
    data = read(outside / "lab" / name)
    for k in (3, 6):
        fits = (
            unmix(data, k),
            unmix(data, k, method="mad", lam=0, alpha=5, stop="converged", max_iter=2000),
        )
        ours, plain = (np.linalg.norm(data.values - fit.fitted) for fit in fits)
        assert ours <= 1.1 * plain
    suggestion = suggest_k(data)
    assert not suggestion.clear
    assert 3 <= suggestion.k <= 7
    assert "No clear gap" in suggestion.reason
