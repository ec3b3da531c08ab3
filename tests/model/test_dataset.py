import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError, statistics
from madnmf_widgets.model.convert import as_dataset
from madnmf_widgets.model.sizes import rebin


@pytest.fixture
def data():
    metadata = pd.DataFrame({"depth": [1.0, 3, 9], "site": ["x", "y", "y"]})
    values = [[1, 1, 2], [3, 1, 0], [0, 2, 2]]
    return Dataset(values, edges=[1, 4, 16, 64], names=["12a", "12b", "13a"], metadata=metadata)


def test_edits_make_new_data_sets_and_leave_notes(data):
    edited = data.drop("12b").trim(5).with_depth("depth")
    assert (edited.names, edited.depth, edited.edges.tolist()) == (
        ["12a", "13a"],
        "depth",
        [4, 16, 64],
    )
    np.testing.assert_allclose(edited.values, [[1 / 3, 2 / 3], [0.5, 0.5]])
    assert len(edited.notes) == 2
    assert (len(data), data.notes) == (3, [])


def test_replicates_are_averaged_by_name_or_by_column(data):
    by_name = data.average()
    assert (by_name.names, by_name.metadata["depth"].tolist()) == (["12", "13a"], [2, 9])
    np.testing.assert_allclose(by_name.values[0], [0.5, 0.25, 0.25])
    assert data.average("site").names == ["x", "y"]


def test_repeated_names_never_collide():
    assert Dataset(np.ones((3, 2)), names=["a", "a", "a (2)"]).names == ["a", "a (3)", "a (2)"]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda data: data.drop("nobody"), "nobody"),
        (lambda data: data.drop(data.names), "every specimen"),
        (lambda data: data.trim(100, 200), "Fewer than two"),
        (lambda data: data.with_depth("site"), "holds text"),
        (lambda data: data.average("colour"), "depth, site"),
    ],
)
def test_bad_edits(data, edit, message):
    with pytest.raises(InputError, match=message):
        edit(data)


def test_a_frame_is_sorted_by_size_and_keeps_its_other_columns():
    data = as_dataset(pd.DataFrame({"Depth": [1, 2], 100: [1, 1], "10": [3, 1]}, ["a", "b"]))
    assert (data.sizes.tolist(), data.depth, data.values[0].tolist()) == (
        [10, 100],
        "Depth",
        [0.75, 0.25],
    )


def test_rebinning_conserves_mass_and_splits_it_in_log_size():
    moved = rebin(np.array([[0.4, 0.6]]), np.array([1.0, 4, 16]), np.array([0.5, 2, 8, 100]))
    np.testing.assert_allclose(moved, [[0.2, 0.5, 0.3]])


def test_cumulative_curves_are_not_taken_for_amounts(core):
    with pytest.raises(InputError, match="cumulative"):
        as_dataset(core.data.to_frame().cumsum(axis=1))


@pytest.mark.parametrize("by", [None, "cut"])
def test_averaging_keeps_cores_apart(by):
    metadata = pd.DataFrame({"core": [1, 1, 2, 2], "cut": "10"})
    values = [[1, 0], [1, 0], [0, 1], [0, 1]]
    cores = Dataset(values, names=["10"] * 4, metadata=metadata, group="core")
    averaged = cores.average(by)
    assert (averaged.names, averaged.values.tolist()) == (["1 10", "2 10"], [[1, 0], [0, 1]])
    assert (averaged.group, averaged.metadata["core"].tolist()) == ("core", [1, 2])
    assert len(cores.with_group(None).average(by)) == 1


def test_typed_depths_are_averaged_as_numbers():
    cuts = pd.DataFrame({"cut": ["0-2", "2-4", "8-10"]})
    data = Dataset(np.ones((3, 2)), names=["1a", "1b", "2"], metadata=cuts, depth="cut")
    assert data.average().depths.tolist() == [2, 9]


@pytest.fixture
def sieved():
    edges = [32, 63, 125, 250, 500, 1000]
    return Dataset([[4, 2, 2, 1, 1]], edges=edges, open_below=True, open_above=True)


def test_an_open_class_stays_open_until_it_is_trimmed_away(sieved):
    trimmed = sieved.average().trim(70)
    assert (trimmed.open_below, trimmed.open_above) == (False, True)
    assert ["< 63" in note for note in trimmed.notes] == [False] * 3
    assert not any("open" in note for note in sieved.trim(70, 400).notes)


def test_rebinning_never_splits_an_open_class(sieved):
    half = sieved.rebin("0.5 phi")
    assert repr(half) == "<Dataset: 1 specimen, 8 classes, < 62.5 to > 500 µm>"
    np.testing.assert_allclose(half.values[0, [0, -1]], [0.4, 0.1])
    assert "cannot be split" in half.notes[0]


def test_rebinning_keeps_what_lies_beyond_the_new_edges(core):
    edges = [10, 20, 63, 100]
    coarse = core.data.rebin(edges)
    assert (coarse.edges.tolist(), coarse.open_below, coarse.open_above) == (edges, True, True)
    wide = core.data.rebin([1e-3, 20, 63, 1e5])
    np.testing.assert_allclose(coarse.values, wide.values)
    assert (wide.open_below, wide.open_above, wide.depth) == (False, False, core.data.depth)


def test_quarter_phi_keeps_the_median(core):
    quarters = core.data.rebin("1/4 φ")
    steps = 4 * np.log2(quarters.edges / 1000)
    np.testing.assert_allclose(steps, steps[0].round() + np.arange(len(steps)), atol=1e-9)
    np.testing.assert_allclose(statistics(quarters)["D50"], statistics(core.data)["D50"], rtol=0.01)


@pytest.mark.parametrize(
    "edges", [0.25, [1, 2], [4, 2, 8], [-1, 2, 4], [1, np.nan, 4], "fine", "0 phi", [1, 2, 4], None]
)
def test_bad_grids(sieved, edges):
    with pytest.raises(InputError):
        sieved.rebin(edges)


def test_a_notebook_shows_text_as_text():
    metadata = pd.DataFrame({"<i>": ["a", "b"]})
    data = Dataset(np.eye(2), names=["<s>", "b"], metadata=metadata, group="<i>", notes=["<u>"])
    shown = data._repr_html_()
    assert "2 groups, by &lt;i&gt;" in shown
    assert not any(tag in shown for tag in ("<s>", "<i>", "<u>"))
