"""Tables on different size classes, merged."""

import numpy as np
import pytest

from madnmf_widgets import Dataset, read, save, simulate, suggest_k
from madnmf_widgets.model.dataset import classes_of
from madnmf_widgets.model.rebinning import onto_one_grid

STACKS = (
    [0, 4, 10, 20, 38, 63, 100, 160, 200, 315, 500, 800, np.inf],
    [0, 2, 8, 16, 45, 63, 90, 125, 180, 250, 400, 710, np.inf],
)


@pytest.fixture(scope="module")
def halves():
    data = simulate("core", noise=0.01).data
    return data.drop(data.names[1::2]), data.drop(data.names[::2])


def merged(*tables):
    return onto_one_grid([(table.values, classes_of(table)) for table in tables])


@pytest.mark.parametrize("order", [1, -1])
def test_two_stacks_of_sieves_invent_no_end_members(halves, tmp_path, order):
    for i, (half, stack) in enumerate(zip(halves, STACKS[::order], strict=True)):
        save(half.rebin(stack), tmp_path / f"{i}.csv")
    assert suggest_k(read(tmp_path)).k == 3


def test_merged_specimens_come_out_as_if_sieved_on_the_common_grid(halves):
    sieved = [half.rebin(stack) for half, stack in zip(halves, STACKS, strict=True)]
    values, classes, notes = merged(*sieved)
    assert classes.edges[1:-1].tolist() == [2, *STACKS[0][1:-1]]
    assert (classes.open_below, classes.open_above) == (True, True)
    assert "only an open class below 4 µm" in notes[1]
    true = np.vstack([half.rebin([0, *classes.edges[1:-1], np.inf]).values for half in halves])
    # Mass taken as even within a class misplaces 8% of a specimen.
    assert np.abs(values - true).sum(axis=1).mean() < 0.01
    np.testing.assert_allclose(values[:75, 2:], sieved[0].values[:, 1:], atol=1e-12)
    np.testing.assert_allclose(values[75:, :6].sum(axis=1), sieved[1].values[:, :5].sum(axis=1))


def test_a_source_that_only_one_table_holds_is_kept(halves):
    sizes = halves[0].sizes
    silt = np.exp(-(np.log(sizes / 70) ** 2) / 0.3)
    shares = np.linspace(0, 0.8, 75)[:, None]
    richer = Dataset((1 - shares) * halves[1].values + shares * silt / silt.sum(), sizes)
    values, classes, _ = merged(halves[0].rebin(STACKS[0]), richer.rebin(STACKS[1]))
    true = richer.rebin([0, *classes.edges[1:-1], np.inf]).values
    assert np.abs(values[75:] - true).sum(axis=1).max() < 0.08


def test_tables_keep_their_order_and_their_weights():
    first = Dataset([[1, 3]], edges=[10, 20, 40])
    second = Dataset([[2, 1, 1]], edges=[5, 10, 20, 40])
    tables = [(100 * data.values, classes_of(data)) for data in (first, second, first)]
    values, classes, _ = onto_one_grid(tables)
    assert (classes.edges.tolist(), classes.open_below) == ([5, 10, 20, 40], False)
    np.testing.assert_allclose(values, [[0, 25, 75], [50, 25, 25], [0, 25, 75]], atol=1e-9)
