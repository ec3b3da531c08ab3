"""Figures by which a researcher chooses K, finds odd specimens and checks sources."""

import numpy as np
import pytest

from madnmf_widgets import InputError, plot, suggest_k, unmix
from madnmf_widgets.figures.choices import lineage


def test_the_worst_specimens_are_drawn_in_order_whatever_their_core(survey):
    worst = list(survey.fit["angle"].nlargest(10).index)
    (bars,) = plot(survey, "misfit", groups="C").select_traces({"type": "bar"})
    assert list(bars.text) == worst
    assert [survey.data.names[row] for row in bars.meta["specimens"]] == worst


def test_a_merged_end_member_splits_into_its_sources(core):
    clay, silt, sand = sources = core.end_members.to_numpy()
    shares = lineage(np.array([0.6 * clay + 0.35 * silt + 0.05 * sand, sand]), sources)
    np.testing.assert_allclose(shares, [[0.6, 0.35, 0], [0, 0, 1]], atol=1e-6)


def test_an_end_member_that_is_wholly_new_still_has_a_line(core):
    sources = core.end_members.to_numpy()
    assert lineage(sources[[0, 2]], sources).any(axis=0).all()


def test_each_k_has_a_row_with_its_fit(core, result):
    figure = plot(suggest_k(core.data, max_k=3), "choices")
    assert all("r ≥ " in label for label in figure.data[-1].text)
    assert list(figure.data[0].meta["ks"]) == [2, 3]
    assert f"suggested<br>R² {result.r2:.3f}" in figure.layout.yaxis.ticktext[1]
    with pytest.raises(InputError, match="same size classes"):
        plot([result, unmix(core.data.trim(1, 500), 2)], "choices")


def test_sampled_sources_are_drawn_over_the_fit(result):
    dune = plot(result, sources={"Dune": "7"}).data[-1]
    assert dune.name == "Dune, sampled"
    assert np.argmax(dune.y) == result.data.values[6].argmax()
    with pytest.raises(InputError, match="end_members"):
        plot(result, "misfit", sources={"Dune": "7"})


def test_the_caption_can_be_left_out_and_is_kept_as_text(survey, notes):
    drawn, bare = (
        plot(survey, "abundances", columns=1, caption=wanted) for wanted in (True, False)
    )
    assert notes(bare) == ""
    assert bare.layout.meta["caption"] == notes(drawn) != ""
    assert bare.layout.margin.b < drawn.layout.margin.b
