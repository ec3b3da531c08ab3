from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, plot, proxy_bounds


def headings(figure):
    return [note.text for note in figure.select_annotations({"name": "heading"})]


@pytest.mark.parametrize(
    "view", ["abundances", "abundance_bounds", "proxy", "misfit", "heat_map", "residuals"]
)
def test_no_trace_holds_two_cores(survey, notes, view):
    figure = plot(survey.with_proxy("EM3", "EM1"), view)
    assert headings(figure) == ["A", "B", "C", "(none)"]
    cores = survey.data.metadata["core"].fillna("none").to_numpy()
    for trace in figure.select_traces(lambda trace: trace.meta and trace.yaxis != "y2"):
        (name,) = set(cores[list(trace.meta["specimens"])])
        assert name != "none" or "lines" not in getattr(trace, "mode", "")
        assert trace.yaxis is None
    assert "1 specimen with no depth" in notes(figure)


def test_a_log_runs_down_and_averages_repeats(survey, notes):
    figure, shares = plot(survey, "abundances", groups=["B", "A"]), 100 * survey.abundances["EM1"]
    second, first = figure.select_traces({"legendgroup": "0"})
    np.testing.assert_allclose(first.x, shares.iloc[5::-1])
    np.testing.assert_allclose(second.x, [shares.iloc[6:8].mean(), *shares.iloc[[8, 10]]])
    assert list(second.y) == [5, 15, 25]
    assert figure.layout.yaxis.range[0] > 50 > 0 > figure.layout.yaxis.range[1]
    assert "averaged" in notes(figure)


def test_many_groups_open_on_the_largest(notes):
    cores = [*range(1, 31), 2, 2, 10, 10, 30]
    data = Dataset(np.ones((35, 3)), metadata=pd.DataFrame({"core": cores}), group="core")
    figure = plot(data, "heat_map")
    assert headings(figure) == ["2", "10", "30"]
    assert "The 3 largest of 30 groups" in notes(figure)
    assert headings(plot(data, "heat_map", groups=7)) == ["7"]


def test_groups_that_cannot_be_drawn_are_refused(survey, result):
    with pytest.raises(InputError, match=r"no group 'Z'.*A, B, C"):
        plot(survey, "abundances", groups=["A", "Z"])
    with pytest.raises(InputError, match="from 1 to 40"):
        plot(survey, "abundances", groups=[])
    with pytest.raises(InputError, match="with_group"):
        plot(result, "abundances", groups="A")


def test_a_proxy_has_its_bounds_and_rings_at_zero(survey, notes):
    abundances = survey.abundances.copy()
    abundances.iloc[0] = [0.5, 0.5, 0]
    result = replace(survey, abundances=abundances).with_proxy("EM3", "EM1", name="Wind")
    figure = plot(result, "proxy", groups="A")
    band, curve, rings = figure.data
    table = proxy_bounds(result).iloc[:6]
    np.testing.assert_allclose(curve.x, table["Wind"][::-1])
    np.testing.assert_allclose(band.x, [*table["Wind lower"][::-1], *table["Wind upper"]])
    assert (rings.x[-1], rings.y[-1]) == (pytest.approx(np.log(0.005 / 0.5)), 50)
    assert "counts as 0.5%" in notes(figure)


def test_the_summary_has_lettered_panels(survey):
    figure = plot(survey.rename({"EM1": "Lake clay"}), "summary")
    letters = [note.text for note in figure.layout.annotations if note.text.startswith("<b>")]
    assert letters == ["<b>(a)</b>", "<b>(b)</b>", "<b>(c)</b>"]
    listed = [trace.name for trace in figure.data if trace.showlegend]
    assert listed[0] == "Lake clay (4.1 µm)"
    assert listed[1].startswith("EM2 (")
    assert listed[3:] == ["R² of specimens", "R² of size classes"]
    assert {trace.xaxis for trace in figure.data} == {"x", "x2", "x3", "x4", "x5", "x6"}
