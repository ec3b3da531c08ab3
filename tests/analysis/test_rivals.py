"""Rival answers: when they are named, what is said of them, and taking one."""

import io

import numpy as np
import pandas as pd
import pytest

from benchmarks.hard_cases import GRID, sum_to_one
from madnmf_widgets import Dataset, bounds, load, proxy_bounds, simulate, unmix
from madnmf_widgets.analysis.rivals import paired
from madnmf_widgets.analysis.uncertainty import rival_like
from madnmf_widgets.analysis.unmixing import provisional
from madnmf_widgets.export.archive import archive_bytes
from madnmf_widgets.export.methods import methods_paragraph
from madnmf_widgets.model.metrics import maem


def apart(first, second):
    return maem(first.end_members.to_numpy(), second.end_members.to_numpy())


def test_clean_data_have_no_rival(result):
    found = bounds(result)
    assert (found.rivals, found.differences, found.agreement, found.objection) == ([], [], "", "")
    assert (result.provenance.models["varying"], result.provenance.converged) == (0, True)


def test_a_rival_is_named_in_a_geologists_words(rivalled):
    found = bounds(rivalled)
    assert apart(rivalled, found.rivals[0]) > 15
    assert found.rivals[0].provenance.support < rivalled.provenance.support < 0.9
    assert found.differences[0].startswith("A second answer, from ")
    assert " instead of the s" in found.differences[0]
    assert found.differences[0] in found.summary
    assert found.agreement in found.summary
    assert found.headline.startswith("The data support")


def test_bounds_verdicts_and_proxies_allow_for_a_rival(rivalled):
    found = bounds(rivalled)
    S, A = paired(rivalled, found.rivals[0])
    assert ((found.lower <= S) & (found.upper >= S)).all(axis=None)
    assert ((found.abundance_lower <= A) & (found.abundance_upper >= A)).all(axis=None)
    r = np.corrcoef(rivalled.abundances.T, A.T).diagonal(3)
    assert (
        found.verdicts["trend"] <= r.clip(1 - 2 * found.rivals[0].provenance.support) + 1e-6
    ).all()
    modes = GRID[S.argmax(axis=1)]
    assert ((found.verdicts["mode_lower"] < modes) & (modes < found.verdicts["mode_upper"])).all()
    proxy = proxy_bounds(rivalled.with_proxy("EM2", name="x"))
    assert ((proxy["x lower"] <= A[:, 1]) & (A[:, 1] <= proxy["x upper"])).all()


def test_a_taken_rival_is_found_again_saved_and_stated(rivalled):
    rival = bounds(rivalled).rivals[0]
    assert rival_like(rivalled, rival.end_members.to_numpy().round(4).tolist()) is rival
    assert rival_like(rivalled, np.eye(3, len(GRID))) is rivalled
    again = load(io.BytesIO(archive_bytes(rival)))
    pd.testing.assert_frame_equal(again.abundances, rival.abundances, check_exact=True)
    assert vars(again.provenance) == vars(rival.provenance)
    first = bounds(again).rivals[0]
    pd.testing.assert_frame_equal(first.modes, rivalled.modes, check_exact=True)
    assert bounds(again).differences[0].startswith("The first answer")
    assert "This is the second of the answers" in methods_paragraph(again, None)
    assert archive_bytes(again) == archive_bytes(rival)


def test_order_names_and_one_specimen_do_not_decide_the_answer(rivalled):
    table = rivalled.data.to_frame()
    shuffled = table.sample(frac=1, random_state=0).reset_index(drop=True)
    assert apart(rivalled, unmix(shuffled, 3)) < 0.01
    fewer = unmix(table.iloc[1:], 3)
    assert min(apart(fewer, named) for named in (rivalled, *bounds(rivalled).rivals)) < 5


def test_a_reused_result_keeps_its_uncertainty(rivalled):
    own, reused = bounds(rivalled), bounds(unmix(rivalled.data, 3, end_members=rivalled))
    pd.testing.assert_frame_equal(reused.upper, own.upper)
    assert (reused.abundance_lower <= own.abundance_lower + 1e-6).all(axis=None)
    assert (reused.verdicts["trend"] <= own.verdicts["trend"]).all()
    assert len(reused.rivals) == len(own.rivals)


def test_a_result_that_lends_some_end_members_lends_their_bounds(core, result):
    coarser = unmix(core.data.rebin("0.5 phi"), end_members=[result])
    assert bounds(coarser).area == pytest.approx(bounds(result).area, rel=0.05)


def test_the_first_look_is_marked_and_changes_nothing(rivalled, core):
    data = Dataset(rivalled.data.values, GRID)
    assert provisional(data, 3).provenance.provisional
    final = unmix(data, 3)
    assert (final.provenance.provisional, apart(final, rivalled) < 1e-4) == (False, True)
    assert provisional(data, 3) is provisional(core.data, 3) is None


def test_a_family_that_fits_as_well_is_a_rival():
    """Two peaks whose shares hardly change, so that mixing alone cannot reach them."""
    rng = np.random.default_rng(0)
    truth = sum_to_one(np.exp(-0.5 * (np.log(GRID / np.array([[20], [45]])) / [[1.3], [0.3]]) ** 2))
    shares = rng.dirichlet([400, 400], 40)
    result = unmix(Dataset(shares @ truth * rng.normal(1, 0.005, (40, 80)), GRID), 2)
    answers = [result, *bounds(result).rivals]
    assert min(maem(truth, answer.end_members.to_numpy()) for answer in answers) < 10


def test_bounds_are_remembered_for_copies_and_leave_the_result_alone():
    result = unmix(simulate("two", noise=0.01, specimens=20).data, 2)
    before, found = set(vars(result)), bounds(result)
    assert bounds(result.with_proxy("EM1")) is found
    assert "Sand" in bounds(result.rename({"EM2": "Sand"})).summary
    assert (result.saved_bounds, set(vars(result))) == (None, before)
