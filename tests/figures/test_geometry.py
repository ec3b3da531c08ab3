import numpy as np
import pytest

from madnmf_widgets import plot, simulate, unmix
from madnmf_widgets.figures.geometry import TETRAHEDRON, TRIANGLE, plane


@pytest.fixture(scope="module")
def sim():
    return simulate("coversand", specimens=30)


@pytest.fixture(scope="module")
def exact(sim):
    return unmix(sim.data, end_members=sim.end_members)


def places(figure, axes):
    specimens = next(trace for trace in figure["data"] if "meta" in trace)
    return np.column_stack([specimens[axis] for axis in axes]), specimens["meta"]["specimens"]


def test_a_specimen_stands_at_its_abundances_in_the_tetrahedron(sim, exact):
    at, _ = places(plane([exact], sim), "xyz")
    np.testing.assert_allclose(at, sim.abundances.to_numpy() @ TETRAHEDRON, atol=1e-6)
    assert {trace.type for trace in plot(exact, "tetrahedron").data} == {"scatter3d"}


def test_a_face_rescales_its_three_end_members(sim, exact):
    face = ["EM4", "EM1", "EM2"]
    at, shown = places(plane([exact], face=face), "xy")
    shares = sim.abundances[face].to_numpy()[shown]
    np.testing.assert_allclose(at, shares @ TRIANGLE / shares.sum(axis=1)[:, None], atol=1e-6)
