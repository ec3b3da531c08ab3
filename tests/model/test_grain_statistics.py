import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from madnmf_widgets import Dataset, InputError, read, statistics, unmix
from madnmf_widgets.model.classification import texture

EDGES = np.geomspace(0.01, 1e5, 1500)


def lognormal(median, sorting):
    return np.diff(norm.cdf(np.log2(EDGES / median) / sorting))


def test_a_lognormal_has_its_closed_forms():
    row = statistics(Dataset([lognormal(40, 1.5)], edges=EDGES)).iloc[0]
    sigma = 1.5 * np.log(2)
    low, high = np.log([10 / 40, 63 / 40]) / sigma
    sortable = norm.cdf(high) - norm.cdf(low)
    expected = {
        "D10": 40 * 2 ** (1.5 * norm.ppf(0.1)),
        "D50": 40,
        "D99": 40 * 2 ** (1.5 * norm.ppf(0.99)),
        "mode_1_um": 40,
        "arithmetic_mean_um": 40 * np.exp(sigma**2 / 2),
        "moment_mean_phi": -np.log2(0.04),
        "moment_sorting_geometric": 2**1.5,
        "moment_kurtosis": 3,
        "fw_mean_um": 40,
        "fw_sorting_phi": 1.5,
        "fw_kurtosis": 1,
        "clay_percent": 100 * norm.cdf(np.log(3.90625 / 40) / sigma),
        "sand_percent": 100 * norm.sf(np.log(62.5 / 40) / sigma),
        "sortable_silt_mean_um": 40 * np.exp(sigma * (norm.pdf(low) - norm.pdf(high)) / sortable),
        "sortable_silt_percent": 100 * sortable / norm.cdf(high),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=0.006)
    assert row[["fw_skewness_phi", "moment_skewness_phi"]].tolist() == pytest.approx(
        [0, 0], abs=1e-4
    )
    words = row[["mean_class", "sorting_class", "skewness_class", "kurtosis_class"]].tolist()
    assert words == ["coarse silt", "poorly sorted", "symmetrical", "mesokurtic"]


def test_a_fine_tail_is_fine_skewed_and_has_a_second_mode():
    row = statistics(Dataset([3 * lognormal(300, 0.5) + lognormal(10, 0.5)], edges=EDGES)).iloc[0]
    assert row["skewness_class"] == "very fine skewed"
    assert row["fw_skewness_phi"] == -row["fw_skewness_geometric"] > 0.3
    assert row[["mode_1_um", "mode_2_um"]].tolist() == pytest.approx([300, 10], rel=0.01)
    assert np.isnan(row["mode_3_um"])


def test_a_wide_class_is_not_a_false_mode():
    assert statistics(Dataset([[5, 4, 1]], edges=[1, 64, 128, 256]))["mode_1_um"].iloc[
        0
    ] == pytest.approx(90.5, 1e-3)


@pytest.mark.parametrize(
    ("shares", "name"),
    [
        ((0, 95, 3, 2), "sand"),
        ((0, 60, 10, 30), "clayey sand"),
        ((0, 5, 50, 45), "mud"),
        ((1, 30, 40, 29), "slightly gravelly sandy mud"),
        ((40, 40, 15, 5), "muddy sandy gravel"),
        ((85, 15, 0, 0), "gravel"),
    ],
)
def test_folks_classes(shares, name):
    assert texture(*shares) == name


def test_end_members_and_unsized_data(result):
    assert statistics(result)["D50"].is_monotonic_increasing
    with pytest.raises(InputError, match="need sizes"):
        statistics(np.ones((2, 3)))


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("mastersizer3000_boreholes.csv", "Dx ({})"),
        ("mastersizer2000_stacked.xlsx", "d (0.{!s:.1})"),
    ],
)
def test_percentiles_match_what_the_instrument_printed(outside, name, printed):
    data = read(outside / "lab" / name)
    ours = statistics(data)
    for percent in (10, 50, 90):
        error = ours[f"D{percent}"] / data.metadata[printed.format(percent)] - 1
        assert error.abs().median() < 0.01


def sieved(amounts, edges, **open_ends):
    return statistics(Dataset([amounts], edges=edges, **open_ends)).iloc[0]


def test_nothing_is_claimed_inside_a_pan():
    edges = [44, 63, 90, 125, 250, 500, 1000]
    data = Dataset([[60, 5, 10, 10, 10, 5]], edges=edges, open_below=True, open_above=True)
    table = statistics(data)
    known = table.iloc[0].dropna()
    assert known[["mud_percent", "sand_percent", "D75", "D95", "texture"]].tolist() == [
        *map(pytest.approx, (60, 40, 125, 500)),
        "sandy mud",
    ]
    percentiles = {f"D{q}{unit}" for q in (75, 84, 90, 95) for unit in ("", "_phi")}
    others = {"mode_2_um", "mud_percent", "sand_percent", "texture"}
    assert set(known.index) == percentiles | others
    assert "< 63 µm and > 500 µm" in data.notes[0]
    assert data.notes[0] in table.attrs["notes"]


def test_a_pan_under_a_coarse_sieve_is_not_sand():
    row = sieved([60, 30, 10], [63, 125, 250, 500], open_below=True)
    assert row[["sand_percent", "mud_percent", "silt_percent", "texture"]].isna().all()
    assert row["gravel_percent"] == 0
    assert sieved([4, 66, 30], [63, 125, 250, 500], open_below=True)["texture"] == "sand"


def test_a_full_top_sieve_may_be_sand_or_gravel():
    row = sieved([10, 50, 40], [16, 62.5, 500, 1000], open_above=True)
    assert row[["sand_percent", "gravel_percent", "texture", "D75"]].isna().all()
    assert row["mud_percent"] == pytest.approx(10)
    assert sieved([10, 50, 40], [16, 62.5, 2000, 4000], open_above=True)["gravel_percent"] == 40


@pytest.mark.parametrize(("pan", "given"), [(5, True), (5.1, False)])
def test_moments_need_nearly_all_the_mass_measured(pan, given):
    row = sieved([pan, 50, 50 - pan], [31, 63, 125, 250], open_below=True)
    assert row[["moment_mean_um", "arithmetic_sd_um", "fw_sorting_phi"]].notna().all() == given
    assert row[["clay_percent", "silt_percent", "sortable_silt_mean_um"]].isna().all()


def test_empty_open_classes_hide_nothing():
    amounts, edges = [0, 50, 50, 0], [31, 63, 125, 250, 500]
    pd.testing.assert_series_equal(
        sieved(amounts, edges, open_below=True, open_above=True), sieved(amounts, edges)
    )


def test_what_is_given_holds_wherever_the_pan_really_lies():
    rng = np.random.default_rng(0)
    edges = 1000 * 2.0 ** np.arange(-11, 4)
    whole = Dataset(rng.dirichlet(np.full(14, 0.3), 200), edges=edges)
    columns = ["D10", "D50", "D90", "fw_mean_phi", "sortable_silt_percent"]
    columns += [f"{name}_percent" for name in ("clay", "silt", "mud", "sand", "gravel")]
    for last_sieve in range(2, 11):
        given = statistics(whole.rebin([0, *edges[last_sieve:]]))[columns]
        assert given.notna().any(axis=None)
        assert (given - statistics(whole)[columns]).abs().max(axis=None) < 0.011


def test_a_fitted_tail_is_not_gravel_but_a_measured_grain_is():
    curves = Dataset([[49.94, 50, 0, 0.06], [0, 1, 99, 0]], edges=[1, 3.90625, 62.5, 2000, 4000])
    assert statistics(unmix(curves, end_members=curves))["texture"].iloc[0] == "mud"
    assert statistics(curves)["texture"].iloc[0] == "slightly gravelly mud"


@pytest.mark.parametrize(
    ("median", "wentworth", "gradistat"),
    [
        (1, "clay", "clay"),
        (3, "clay", "very fine silt"),
        (45, "coarse silt", "very coarse silt"),
        (300, "medium sand", "medium sand"),
        (3000, "very fine gravel", "very fine gravel"),
    ],
)
def test_the_two_scales(median, wentworth, gradistat):
    data = Dataset([lognormal(median, 0.5)], edges=EDGES)
    ours, theirs = statistics(data), statistics(data, scale="gradistat")
    assert (ours["mean_class"].item(), theirs["mean_class"].item()) == (wentworth, gradistat)
    assert theirs["clay_percent"].equals(statistics(data, clay_limit=2)["clay_percent"])
    assert "Blott and Pye" in theirs.attrs["notes"][0]
    assert ours["D50_phi"].item() == pytest.approx(-np.log2(median / 1000), abs=1e-3)


def test_an_unknown_scale(core):
    with pytest.raises(InputError, match="'wentworth', 'gradistat'"):
        statistics(core.data, scale="udden")
