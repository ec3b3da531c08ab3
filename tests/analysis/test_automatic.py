"""The automatic method, its bounds and the choice of K, on draws that it was not tuned on."""

import runpy

import numpy as np
import pandas as pd
import pytest

from benchmarks import accuracy, hard_cases
from madnmf_widgets import bounds, read, simulate, suggest_k, unmix


def test_hard_cases():
    table = pd.DataFrame(map(accuracy.measure, hard_cases.cases(20)))
    assert table["auto"].mean() < 2.5
    assert table["auto"].mean() < table["analysize"].mean() / 3
    assert table["held"].mean() >= 0.9
    assert table["right"].mean() >= 0.9


def test_the_public_panel(outside):
    cases = runpy.run_path(str(outside.parent / "panel.py"))["cases"]
    table = pd.DataFrame(map(accuracy.measure, cases(20)))
    assert table["auto"].mean() <= 2.5
    assert table["auto"].max() <= 7
    assert table["held"].mean() >= 0.9
    assert table["area"].mean() <= 0.45
    assert table["right"].sum() >= 21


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
    for k in range(3, 7):
        fits = unmix(data, k), unmix(data, k, method="mad", lam=0, alpha=5, stop="converged")
        ours, plain = (np.linalg.norm(data.values - fit.fitted) for fit in fits)
        assert ours <= 1.1 * plain
    suggestion = suggest_k(data)
    assert not suggestion.clear
    assert 3 <= suggestion.k <= 7
    assert "No clear gap" in suggestion.reason
