"""Nothing is claimed that the data cannot bear."""

import io

import numpy as np
import pandas as pd
import pytest

from benchmarks.hard_cases import GRID, sum_to_one
from madnmf_widgets import Dataset, bounds, load, read, simulate, suggest_k, unmix
from madnmf_widgets.export.archive import archive_bytes
from madnmf_widgets.solver.variation import varied


def claims_nothing(result, words):
    found = bounds(result)
    assert words in found.objection
    assert found.summary.startswith(found.objection)
    assert found.objection in result.warnings
    assert (found.verdicts["trend"] == 0).all()
    assert "relied" not in found.summary + found.headline + found.verdicts["verdict"].sum()
    return True


@pytest.mark.parametrize(("specimens", "k"), [(5, 5), (3, 2)])
def test_too_few_specimens(specimens, k):
    data = simulate("coversand", noise=0.01, specimens=specimens).data
    assert claims_nothing(unmix(data, k), "So few specimens")
    assert not suggest_k(data).clear


@pytest.mark.parametrize("k", [7, 8])
def test_too_few_classes(core, k):
    data = core.data.rebin([1, 2, 4, 8, 16, 32, 63, 250, 1000])
    assert claims_nothing(unmix(data, k, method="mad"), "only 8 size classes")


@pytest.mark.parametrize(("variation", "sources"), [(0, [1]), (1, [1]), (0, [0, 1, 2])])
def test_samples_of_one_sediment_show_no_mixture(core, variation, sources):
    rng, curve = np.random.default_rng(0), core.end_members.to_numpy()[sources].mean(axis=0)
    values = varied(curve, np.log(core.data.edges), variation, 30, rng)
    data = Dataset(values * rng.normal(1, 0.01, values.shape), core.data.sizes)
    result, suggestion = unmix(data, 2), suggest_k(data)
    assert claims_nothing(result, "no mixture")
    assert "lower k" not in " ".join(result.warnings).lower()
    assert ("no mixture" in suggestion.reason, suggestion.clear) == (True, False)


def test_end_members_that_share_overlapping_peaks(outside):
    assert claims_nothing(unmix(read(outside / "peaks" / "specimens.csv"), 4), "several peaks")


def test_a_mode_in_a_pan_has_no_invented_limit(core):
    result = unmix(core.data.rebin([0, 16, 22, 32, 45, 63, 90, 125, 180, 250, 355, 1000]), 3)
    for found in (bounds(result), bounds(load(io.BytesIO(archive_bytes(result))))):
        mud = found.verdicts.iloc[0]
        assert mud[["mode", "mode_lower"]].isna().all()
        assert mud["mode_upper"] >= 16
        assert mud["verdict"].startswith("Peaks at under ")
        assert found.verdicts.iloc[2].notna().all()


def test_two_identical_known_end_members_cannot_be_told_apart(core):
    twice = core.end_members.iloc[[0, 1, 2, 2]].reset_index(drop=True)
    found = bounds(unmix(core.data, end_members=twice))
    widths = (found.abundance_upper - found.abundance_lower).mean()
    assert (widths > 0.5).tolist() == (found.verdicts["trend"] == 0).tolist() == [0, 0, 1, 1]


def test_a_few_varying_specimens_do_not_pass_for_clean_ones():
    data = simulate("core", noise=0.01, variation=3, specimens=12, seed=1).data
    assert unmix(data, 3).provenance.variation > 1
    assert not suggest_k(data).clear


def test_the_fit_never_worsens_with_k():
    rng = np.random.default_rng(0)
    modes = np.array([9, 60, 300]) * np.exp(rng.normal(0, 0.3, (30, 3)))
    sources = sum_to_one(np.exp(-0.5 * (np.log(GRID / modes[..., None]) / 0.4) ** 2))
    table = pd.DataFrame(np.einsum("ik,ikn->in", rng.dirichlet([1] * 3, 30), sources), columns=GRID)
    assert suggest_k(table, max_k=6).table["r2"].is_monotonic_increasing
