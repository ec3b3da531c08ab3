import numpy as np
import pytest
from scipy.stats import norm

from madnmf_widgets import Dataset, InputError, read, statistics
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
