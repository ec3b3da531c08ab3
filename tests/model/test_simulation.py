import numpy as np
import pytest

from madnmf_widgets import InputError, simulate
from madnmf_widgets.model.metrics import maab, maem
from madnmf_widgets.model.simulation import NOISE_KINDS


@pytest.mark.parametrize(
    ("source", "shape", "low", "high", "distance"),
    [("two", (99, 100), 0.13, 0.87, 0.0548), ("coversand", (200, 53), 0.08, 0.49, 0.1715)],
)
def test_the_papers_sets(source, shape, low, high, distance):
    sim = simulate(source)
    shares = sim.abundances.to_numpy()
    assert sim.data.values.shape == shape
    assert low <= shares.min() < low + 0.02
    assert high - 0.02 < shares.max() <= high
    assert sim.distance == pytest.approx(distance, abs=2e-4)
    np.testing.assert_allclose(sim.data.values, shares @ sim.end_members.to_numpy())


@pytest.mark.parametrize("kind", NOISE_KINDS)
def test_noise_has_the_stated_size_and_keeps_the_draw(kind):
    clean, noisy = simulate("core", seed=3), simulate("core", seed=3, noise=0.05, noise_kind=kind)
    assert clean.abundances.equals(noisy.abundances)
    size = np.linalg.norm(noisy.data.values - clean.data.values) / np.linalg.norm(clean.data.values)
    assert size == pytest.approx(0.05, rel=0.2)  # rescaling to sum to one takes a little off


def test_own_end_members_specimens_and_mixing(core):
    sim = simulate(core.end_members.iloc[:2], specimens=17, mixing=0.8)
    assert sim.abundances.shape == (17, 2)
    assert sim.abundances.min(axis=None) >= 0.4
    np.testing.assert_allclose(sim.data.sizes, core.data.sizes)


@pytest.mark.parametrize(
    "options", [{"source": "loess"}, {"noise": -1}, {"mixing": 1}, {"specimens": 2.5}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate(**options)


def test_angles_ignore_the_order_of_end_members():
    truth, estimate = np.eye(3)[:2], np.array([[0, 1.0, 1], [1, 0, 0]])
    assert maem(truth, estimate) == pytest.approx(22.5)
    assert maab(truth, estimate, np.array([[1.0, 0]]), np.array([[0.5, 0.5]])) == pytest.approx(45)
    assert maab(truth, estimate, np.array([[0.2, 0.8]]), np.array([[0.8, 0.2]])) == pytest.approx(0)
