import numpy as np
import pandas as pd
import pytest

from madnmf_widgets import Dataset, InputError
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
