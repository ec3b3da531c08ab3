"""Each cost of the automatic method against its equation, and its gradient against differences."""

import numpy as np
import pytest
from scipy import integrate, stats

from madnmf_widgets import simulate
from madnmf_widgets.solver import mixing, shapes
from madnmf_widgets.solver.plane import fit_plane
from madnmf_widgets.solver.search import Guess, settle

SIM = simulate("core", noise=0.02, specimens=20)
PLANE = fit_plane(SIM.data.values, 3, np.log(SIM.data.edges))
WIDTHS = np.diff(np.log(SIM.data.edges))
CORNERS = PLANE.locate(SIM.end_members.to_numpy())
PEAKS = shapes.SinglePeaks(np.log(SIM.data.edges), 2.0)
BLUR = np.random.default_rng(0).uniform(0.02, 0.1, (20, 3))
COSTS = [
    mixing.Enclosing(PLANE.points, BLUR),
    mixing.Mixing(PLANE.points, BLUR, 10.0),
    mixing.EvenConcentrations(5.0),
    mixing.LowFloors(),
    shapes.NonNegative(np.full(80, 1e-3), 0.3),
    shapes.Sparse(np.full(80, 1e-3), WIDTHS),
    shapes.Held(np.array([1]), 1.1 * CORNERS[[1]]),
    PEAKS,
]


@pytest.mark.parametrize("cost", COSTS, ids=lambda cost: type(cost).__name__)
def test_the_gradient(cost):
    rng = np.random.default_rng(1)
    parts = {
        "corners": 1.1 * CORNERS + rng.normal(0, 0.2, (3, 2)),
        "floors": rng.normal(-2, 0.3, 3),
        "concentrations": rng.normal(0, 1, 3),
        "peaks": PEAKS.start(SIM.end_members.to_numpy()) + rng.normal(0, 0.5, (6, 3)),
    }
    slopes = cost(Guess(PLANE, parts))[1]
    assert all(np.abs(slope).max() > 0.01 for slope in slopes.values())
    for name, part in parts.items():
        steps = 1e-6 * np.eye(part.size).reshape(-1, *part.shape)
        up, down = (
            np.array([cost(Guess(PLANE, parts | {name: moved}))[0] for moved in side])
            for side in (part + steps, part - steps)
        )
        expected = (up - down).reshape(part.shape) / 2e-6
        np.testing.assert_allclose(slopes.get(name, 0 * part), expected, atol=1e-5, rtol=1e-5)


def test_without_blur_mixing_is_the_dirichlet_density():
    c = np.array([0.7, 2.0, 5.0])
    guess = Guess(
        PLANE, {"corners": 1.2 * CORNERS, "floors": np.full(3, -40.0), "concentrations": np.log(c)}
    )
    density = stats.dirichlet(c).logpdf(guess.abundances(PLANE.points).T).mean()
    value = mixing.Mixing(PLANE.points, np.full((20, 3), 1e-5), 1.0)(guess)[0]
    assert value == pytest.approx(guess.log_volume - density, abs=1e-5)


@pytest.mark.parametrize("c", [0.5, 1, 3, 10])
@pytest.mark.parametrize("a", [-0.1, 0, 0.05, 0.4])
def test_the_blurred_power_is_near_its_integral(a, c):
    def integrand(t):
        return stats.gamma.pdf(t, c) * np.exp(t) * stats.norm.pdf(a - t, scale=0.05)

    exact = np.log(integrate.quad(integrand, 0, 1, epsabs=0)[0])
    # Laplace's approximation is at its worst near the edge, for a concentration below one.
    assert mixing.blurred_power(a, c, 0.05)[0] == pytest.approx(exact, abs=0.35 if c < 1 else 0.2)


def test_enclosing_shrinks_a_simplex_onto_the_specimens():
    cost = mixing.Enclosing(PLANE.points, np.full(3, 0.002))
    A = settle(Guess(PLANE, {"corners": 2 * CORNERS}), [cost], 200)[0].abundances(PLANE.points)
    np.testing.assert_allclose(A.min(axis=0), 0, atol=0.01)
