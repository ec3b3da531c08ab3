from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from madnmf_widgets import InputError, bounds, correlations, fluxes, load, save
from madnmf_widgets.analysis.correlating import correlation

Z = 2.0 * np.arange(40) + 1  # the depths of the `result` fixture, in cm


def beside(result, **columns):
    bounds(result)
    return replace(result, data=result.data.join({"Sample": result.data.names} | columns))


def test_a_flux_is_the_abundance_times_the_rate_and_so_are_its_bounds(result):
    rates = np.linspace(1, 2, 40)
    table = fluxes(beside(result, **{"MAR (g/m²/yr)": rates}), bounds=True)
    assert table.attrs["unit"] == "g/m²/yr"
    assert "taken for shares of mass" in table.attrs["notes"][0]
    assert table["EM2"].to_numpy() == pytest.approx(rates * result.abundances["EM2"])
    upper = bounds(result).abundance_upper["EM2"]
    assert table["EM2 upper"].to_numpy() == pytest.approx(rates * upper)


@pytest.mark.parametrize(
    ("age", "years", "density", "grams"),
    [
        ("age_yr", 20 * Z, "dry_density_g_cm3", 0.8),
        ("Age (ka BP)", Z / 50, "DBD (kg/m³)", 800),
        ("Year AD", 2000 - 20 * Z, "rho", 0.8),
    ],
)
def test_ages_and_densities_give_grams_per_square_centimetre_and_year(
    result, age, years, density, grams
):
    table = fluxes(beside(result, **{age: years, density: grams}), age=age, density=density)
    assert table.to_numpy() == pytest.approx(0.04 * result.abundances.to_numpy())


def test_the_rates_of_each_core_add_up_to_its_mass(result):
    years = np.random.default_rng(0).uniform(5, 80, (2, 20)).cumsum(axis=1)
    dated = beside(result, Core=np.repeat(["A", "B"], 20), age=years.ravel(), DBD=0.5)
    rates = fluxes(replace(dated, data=dated.data.with_group("Core"))).sum(axis=1).to_numpy()
    assert np.trapezoid(rates.reshape(2, 20), years) == pytest.approx([0.5 * 38] * 2)


def test_a_bed_laid_down_at_once_has_no_flux(result):
    table = fluxes(beside(result, age=np.r_[0:10, [10] * 5, 11:36], DBD=1))
    assert np.flatnonzero(table["EM1"].isna()).tolist() == [11, 12, 13]
    assert "No rate could be told for 3 specimens." in table.attrs["notes"]


@pytest.mark.parametrize(
    ("columns", "named", "cause"),
    [
        ({"age": Z, "density": 1}, {}, "no dry density was named"),
        ({"TOC MAR": 1}, {}, "no age was named"),
        ({"age": Z}, {"rate": "MAR"}, "no metadata column 'MAR'"),
        ({"age": Z, "x": 1}, {"rate": "x", "age": "age"}, "not both"),
        ({"age": Z % 50, "DBD": 1}, {}, "reverse"),
        ({"age": Z, "DBD": 800}, {}, "kg/m³"),
        ({"MAR": 10 - Z}, {}, "is -1 for '6'"),
    ],
)
def test_a_rate_that_cannot_be_told_is_refused_with_the_cause(result, columns, named, cause):
    with pytest.raises(InputError, match=cause):
        fluxes(beside(result, **columns), **named)


def test_joined_tables_and_the_choice_of_rate_are_saved_with_the_analysis(result, tmp_path):
    joined = beside(result, supply=Z, Unit=["Sand", None] * 20)
    joined = replace(joined, data=joined.data.with_rate("supply"))
    opened = load(*save(joined, tmp_path / "core.madnmf"))
    assert opened.data.edits == joined.data.edits
    pd.testing.assert_frame_equal(fluxes(opened), fluxes(joined))


def test_correlations_set_the_result_against_the_evidence_and_not_against_its_own_rate(result):
    zr = result.abundances["EM3"].to_numpy() + np.random.default_rng(0).normal(0, 0.03, 40)
    table = correlations(beside(result, Zr=zr, depth_m=Z / 100, age=Z**1.2, DBD=1))
    assert set(table.index.get_level_values("against")) == {"Zr"}
    assert len(table) == 6
    row = table.loc[("EM3", "Zr")]
    assert row["r"] == pytest.approx(np.corrcoef(zr, result.abundances["EM3"])[0, 1])
    assert 0 < row["lower"] < row["r"] < row["upper"] <= 1


@pytest.mark.parametrize(
    ("memory", "trend"), [(0, 0), (0.9, 0), (1, 0), (0.5, 3)], ids=["noise", "red", "walk", "trend"]
)
def test_the_interval_of_unrelated_series_holds_zero_about_19_times_in_20(memory, trend):
    rng = np.random.default_rng(1)
    pairs = lfilter([1], [1, -memory], rng.normal(size=(500, 2, 160)))[..., 100:]
    pairs += trend * rng.normal(size=(500, 2, 1)) * np.linspace(-1, 1, 60)
    _, lower, upper = np.array([correlation(x, y) for x, y in pairs]).T
    assert 0.92 <= np.mean((lower <= 0) & (upper >= 0)) <= 0.98  # three standard errors


def test_related_series_that_drift_are_still_found_to_be_related():
    x, noise = lfilter([1], [1, -0.7], np.random.default_rng(2).normal(size=(2, 100, 60)))
    assert np.mean([correlation(*pair)[1] > 0 for pair in zip(x, x + noise, strict=True)]) > 0.85
