import numpy as np
import pytest

from madnmf_widgets import InputError, simulate, unmix


def test_the_suggested_lambda_pushes_highly_mixed_data_and_can_be_repeated():
    sim = simulate("coversand", noise=0.01)
    chosen = unmix(sim.data, 4, method="mad", lam="auto")
    assert (
        sim.score(chosen)["MAEM"] < 3 < sim.score(unmix(sim.data, 4, method="mad", lam=0))["MAEM"]
    )
    np.testing.assert_array_equal(
        unmix(sim.data, **chosen.settings).end_members, chosen.end_members
    )
    assert not chosen.warnings


def test_noisy_specimens_that_reach_the_corners_get_no_push_and_are_told_why():
    sim = simulate("coversand", noise=0.1, mixing=0, specimens=60)
    chosen = unmix(sim.data, 4, method="mad", lam="auto")
    assert chosen.settings["lam"] == 0
    assert "does not help these data" in chosen.warnings[0]


def test_analysize_keeps_its_own_rule_and_other_words_are_refused(core):
    own, asked = (unmix(core.data, 3, method="analysize", lam=lam) for lam in (None, "auto"))
    assert own.settings == asked.settings
    with pytest.raises(InputError, match='a number or "auto"'):
        unmix(core.data, 3, method="mad", lam="best")
