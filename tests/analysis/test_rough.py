"""Sources that vary as in the field, sources that are known, and what is said of either."""

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, bounds, read, suggest_k, unmix
from madnmf_widgets.model.metrics import maem
from madnmf_widgets.model.result import sources_in
from madnmf_widgets.solver.rows import angles, sum_to_one

SIZES = np.geomspace(0.2, 2000, 80)


def bells(modes, widths):
    return sum_to_one(np.exp(-0.5 * (np.log(SIZES / modes[..., None]) / widths) ** 2))


class Shifting:
    """Three overlapping sources, each of which is finer or coarser in each specimen."""

    def __init__(self):
        rng = np.random.default_rng(20)
        self.shares = rng.dirichlet([1.5, 1.5, 1.5], 100)
        self.modes = np.array([12, 60, 220]) * np.exp(rng.normal(0, 0.22, (100, 3)))
        delivered = self.shares[..., None] * bells(self.modes, np.array([[0.8], [0.5], [0.35]]))
        self.truth = sum_to_one(delivered.sum(axis=0))
        self.data = Dataset(delivered.sum(axis=1) * rng.normal(1, 0.01, (100, 80)), SIZES)
        self.result = unmix(self.data, 3)

    def error(self, result):
        return angles(self.truth, result.end_members.to_numpy())


@pytest.fixture(scope="module")
def case():
    return Shifting()


def test_shifting_sources_are_found(case):
    result, fixed = case.result, unmix(case.data, 3, vary=False)
    assert case.error(result).mean() < min(4, case.error(fixed).mean())
    assert np.abs(result.abundances - case.shares).mean(axis=None) < 0.04
    assert (result.warnings, fixed.modes) == ([], None)
    np.testing.assert_allclose(fixed.fitted, fixed.abundances @ fixed.end_members)
    assert fixed.r2 < 0.98 < result.r2
    assert "as they vary" in repr(result)
    assert suggest_k(case.data).k == 3


def test_modes_follow_the_true_ones_and_are_blank_where_a_source_is_scarce(case):
    modes = case.result.modes
    assert modes.isna().equals(case.result.abundances < 0.1)
    truth = pd.DataFrame(np.log(case.modes), modes.index, modes.columns)
    assert np.log(modes).corrwith(truth).min() > 0.75
    assert (np.log(modes) - truth).abs().median().mean() < 0.1


def test_a_specimen_is_the_sum_of_its_own_sources(case):
    own = case.result.abundances.to_numpy()[7] @ sources_in(case.result, 7)
    np.testing.assert_allclose(own, case.result.fitted[7], atol=1e-10)


def test_a_fitted_model_gives_its_own_abundances_to_any_of_its_specimens(case):
    again = unmix(case.data.drop(case.data.names[10:]), end_members=case.result)
    np.testing.assert_allclose(again.abundances, case.result.abundances[:10], atol=1e-9)
    np.testing.assert_allclose(again.modes, case.result.modes[:10], rtol=1e-9)
    assert unmix(case.data, end_members=case.result, vary=False).modes is None
    coarser = unmix(case.data.rebin("0.5 phi"), end_members=case.result)
    assert np.abs(coarser.abundances - case.result.abundances).mean(axis=None) < 0.03


def test_the_order_of_rough_specimens_does_not_matter(case):
    backwards = unmix(case.data.to_frame()[::-1], 3)
    assert angles(backwards.end_members.to_numpy(), case.result.end_members.to_numpy()).max() < 0.5


def test_steady_sources_are_left_fixed_unless_asked(core, result):
    assert result.modes is None
    asked = unmix(core.data, 3, vary=True)
    assert asked.settings == {"k": 3, "method": "auto", "vary": True}
    pd.testing.assert_frame_equal(asked.end_members, result.end_members)
    assert np.log(asked.modes).std().max() < 0.02
    for bad in ({"vary": "yes"}, {"vary": True, "method": "mad"}):
        with pytest.raises(InputError, match="vary"):
            unmix(core.data, 3, **bad)


def test_verdicts_hold_and_lead_the_summary(case):
    found = bounds(case.result.rename({"EM2": "Dust"}))
    verdicts = found.verdicts
    true_modes = SIZES[case.truth.argmax(axis=1)]
    assert ((verdicts["mode_lower"] < true_modes) & (true_modes < verdicts["mode_upper"])).all()
    assert (verdicts["mode_upper"] / verdicts["mode_lower"]).max() < 2
    true_r = np.corrcoef(case.result.abundances.T, case.shares.T).diagonal(3)
    assert ((true_r - 0.2 < verdicts["trend"]) & (verdicts["trend"] < true_r)).all()
    assert (
        np.abs((case.result.abundances - case.shares).mean()).to_numpy() < verdicts["level"]
    ).all()
    assert found.summary.startswith("The ups and downs in abundance can be relied on for")
    assert "µm for Dust" in found.summary
    assert found.summary.count("help most") == 1
    held = (found.abundance_lower <= case.shares) & (case.shares <= found.abundance_upper)
    assert held.mean(axis=None) > 0.9


def test_a_known_source_is_kept_and_does_the_rest_no_harm(case):
    dune = pd.Series(case.truth[2], SIZES, name="Dune")
    result = unmix(case.data, 3, end_members=dune)
    assert (list(result.abundances), result.settings["fixed"]) == (["EM1", "EM2", "Dune"], [2])
    np.testing.assert_allclose(result.end_members.loc["Dune"], dune)
    assert case.error(result)[:2].mean() < case.error(case.result)[:2].mean() + 0.5


def test_known_steady_sources_have_bounds_only_on_the_rest(core):
    result = unmix(core.data, 3, end_members=core.end_members.iloc[[2, 0]])
    assert result.settings["fixed"] == [0, 2]
    assert angles(core.end_members.to_numpy(), result.end_members.to_numpy()).max() < 1.5
    found = bounds(result)
    assert ((found.upper - found.lower).sum(axis=1) > 0).tolist() == [False, True, False]
    with pytest.raises(InputError, match="3 end members were given"):
        unmix(core.data, 2, end_members=core.end_members)


def test_a_known_source_that_is_absent_gets_no_share(core):
    gravel = pd.Series(np.exp(-8 * np.log(core.data.sizes / 1200) ** 2), core.data.sizes)
    result = unmix(core.data, 4, end_members=gravel)
    assert result.abundances["EM4"].max() < 0.03
    assert result.r2 > 0.995


def test_one_specimen_is_unmixed_by_its_shape():
    truth = bells(np.array([4, 40, 250]), np.array([[0.8], [0.5], [0.35]]))
    result = unmix(Dataset([[0.2, 0.5, 0.3] @ truth], SIZES), 3, method="lognormal")
    assert maem(truth, result.end_members.to_numpy()) < 0.5
    np.testing.assert_allclose(result.abundances, [[0.2, 0.5, 0.3]], atol=0.01)
    found = bounds(result)
    assert "formula alone" in found.summary
    assert (found.verdicts["trend"] == 0).all()


def test_peaks_in_every_specimen_are_warned_of_and_a_family_separates_them():
    rng, truth = np.random.default_rng(20), bells(np.array([3, 30, 250]), 0.3)
    shares = sum_to_one(np.exp(rng.normal(0, 1, (60, 1)) * [0.2, 0.05, -0.15]))
    data = Dataset(shares @ truth * rng.normal(1, 0.01, (60, 80)), SIZES)
    assert "parametric family" in unmix(data, 2).warnings[0]
    assert not suggest_k(data).clear
    assert maem(truth, unmix(data, 3, method="lognormal").end_members.to_numpy()) < 1


def test_a_source_split_in_two_is_warned_of(root):
    data = read(root / "notebooks" / "example_cores.csv")
    assert ["split in two" in warning for warning in unmix(data, 5).warnings] == [True, True]
    assert unmix(data, 3).warnings == []


def test_a_stray_among_rough_specimens_is_flagged(case):
    table = case.data.to_frame()
    table.iloc[5] = bells(np.array(1.5), 0.4)
    assert unmix(table, 3).outliers == ["6"]


def test_the_lake_core_agrees_with_its_author(outside):
    data = read(outside / "measured" / "lake_core.csv")
    published = pd.read_csv(
        outside / "measured" / "lake_core.published_abundances.csv", index_col=0
    )
    assert np.corrcoef(published.T, unmix(data, 5).abundances.T)[:5, 5:].max(axis=1).min() > 0.9
    assert 5 in suggest_k(data).plausible
