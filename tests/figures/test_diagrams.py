import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, plot, unmix
from madnmf_widgets.figures.folk import GRAVEL_SAND_MUD, SAND_SILT_CLAY
from madnmf_widgets.model.classification import texture

EDGES = [1, 3.90625, 62.5, 2000, 8000]  # clay, silt, sand and gravel
WORDS = {"g": "gravelly", "s": "sandy", "m": "muddy", "z": "silty", "c": "clayey"}
WORDS |= {"G": "gravel", "S": "sand", "M": "mud", "Z": "silt", "C": "clay", "(": "slightly"}


def specimens(figure):
    return list(figure.select_traces(lambda trace: trace.meta))


@pytest.fixture
def sieved():
    values = [[60, 5, 10, 25, 0], [2, 18, 40, 40, 0]]
    return Dataset(values, edges=[31.25, 62.5, 125, 250, 500, 1000], open_below=True)


def test_each_label_stands_in_the_class_that_it_names():
    for triangle in (SAND_SILT_CLAY, GRAVEL_SAND_MUD):
        for name, (top, share) in triangle.classes.items():
            left, right = (100 - top) * (1 - share), (100 - top) * share
            shares = (0, top, right, left) if triangle is SAND_SILT_CLAY else (top, right, left, 0)
            assert texture(*shares) == " ".join(WORDS[letter] for letter in name.replace(")", ""))


def test_the_gravel_triangle_comes_with_gravel():
    assert len(specimens(plot(Dataset([[20, 30, 50, 0]], edges=EDGES), "ternary"))) == 1
    both = Dataset([[20, 30, 50, 0], [10, 10, 30, 50]], edges=EDGES)
    fine, coarse = specimens(plot(both, "ternary"))
    np.testing.assert_allclose([fine.a, fine.b, fine.c], [[50, 60], [20, 20], [30, 20]])
    np.testing.assert_allclose([coarse.a, coarse.b, coarse.c], [[50], [20], [30]])


def test_diagrams_claim_nothing_inside_a_pan(sieved, notes):
    (points,) = specimens(plot(sieved, "ternary"))
    np.testing.assert_allclose([points.b, points.c], [[60, 2], [40, 98]])
    figure = plot(sieved, "cm")
    assert specimens(figure)[0].meta["specimens"] == [1]
    assert "open class: 1 specimen" in notes(figure)
    coarse_pan = Dataset(sieved.values, edges=4 * sieved.edges, open_below=True)
    assert "open class: 2 specimens" in notes(plot(coarse_pan, "ternary"))


@pytest.mark.parametrize("nominal", [10, 50])
def test_a_pan_has_no_width(sieved, notes, nominal):
    data = Dataset(sieved.values, edges=[nominal, *sieved.edges[1:]], open_below=True)
    figure = plot(data, "distributions", specimen="1")
    np.testing.assert_allclose(figure.data[-1].y, [60, 60, np.nan, 5, 10, 25, 0])
    assert min(figure.layout.xaxis.tickvals) > 62.5
    assert "under 62.5 µm" in notes(figure)
    curve = plot(data, "cumulative", specimen="1").data[-1]
    assert (curve.x[0], curve.y[0]) == (62.5, 60)


@pytest.mark.parametrize("view", ["ternary", "cm"])
def test_any_column_colours_the_points(view):
    metadata = pd.DataFrame(
        {
            "site": [*"AABBCCDDEEFFGGHHIJ", None, " "],
            "carbon": [np.nan, *np.linspace(1, 2, 19)],
            "unit": [1.0, 2.0] * 9 + [np.nan, 2.0],
            "nothing": np.nan,
        }
    )
    data = Dataset(np.tile([2, 3, 5, 0], (20, 1)), edges=EDGES, metadata=metadata)

    def counts(by):
        return {trace.name: len(trace.text) for trace in specimens(plot(data, view, by=by))}

    assert counts("site") == dict.fromkeys([*"ABCDEFGH", "2 others", "no site"], 2)
    assert counts("carbon") == {None: 19, "no carbon": 1}
    assert counts("unit") == {"1": 9, "2": 10, "no unit": 1}
    assert counts("nothing") == {"no nothing": 20}
    with pytest.raises(InputError, match="The columns are: site, carbon"):
        counts("Site")


def test_a_comparison_boxes_only_enough_specimens(survey, notes):
    figure = plot(survey, "comparison", by="unit")
    assert figure.layout.yaxis.ticktext == ("sand (4)", "till (8)")
    box, few = figure.data[:2]
    assert box.median[0] == pytest.approx(100 * survey.abundances["EM1"].iloc[:8].median())
    assert few.meta["specimens"] == [8, 9, 10, 11]
    assert "2 specimens with no unit" in notes(figure)
    assert plot(survey, "comparison", by="depth_cm").layout.yaxis.ticktext[0] == "0 to 5 (3)"


def test_a_sieved_end_member_with_an_empty_pan_is_drawn():
    sources = np.array([[0.5, 0.4, 0.1, 0], [0, 0.1, 0.5, 0.4]])
    mixtures = [[0.2, 0.8], [0.5, 0.5], [0.9, 0.1]] @ sources
    classes = {"edges": [31, 63, 125, 250, 500], "open_below": True}
    result = unmix(Dataset(mixtures, **classes), end_members=Dataset(sources, **classes))
    assert sum(str(trace.name).startswith("EM") for trace in plot(result, "ternary").data) == 2
