"""The model of varying sources against its equations, and against brute force."""

import numpy as np
import pytest
from scipy import stats

from madnmf_widgets import simulate
from madnmf_widgets.solver import varying
from madnmf_widgets.solver.inference import infer
from madnmf_widgets.solver.rows import peak_positions, separate_peaks
from madnmf_widgets.solver.versions import Basis, ShiftTable, interpolate

EDGES = np.linspace(0, 7, 71)
X = (EDGES[1:] + EDGES[:-1]) / 2


@pytest.fixture(scope="module")
def fit():
    sim = simulate("core", noise=0.01, variation=2, specimens=40)
    P, S = sim.data.values, sim.end_members.to_numpy()
    return varying.Fit(varying.Space(P, np.log(sim.data.edges)), S).run(8)


def test_a_shift_moves_a_source_that_far_and_no_deformation_adds_mass(fit):
    axis = fit.space.basis
    table = ShiftTable(axis, fit.model)
    moved = interpolate(table.curves, axis.interpolation(np.array([[0.0] * 3, [0.27] * 3]))[0])
    x = (axis.log_edges[1:] + axis.log_edges[:-1]) / 2
    np.testing.assert_allclose((moved[1] - moved[0]) @ x, 0.27, atol=0.02)
    np.testing.assert_allclose(moved.sum(axis=2), 1)
    np.testing.assert_allclose(table.deformed(np.eye(len(x))).sum(axis=3), 0, atol=1e-12)


def test_the_slopes_of_the_interpolation():
    axis, shifts = Basis(EDGES, np.arange(0, 7, 0.2)), np.array([[-0.5, 0.03, 0.7]])
    expected = (axis.interpolation(shifts + 1e-6)[0] - axis.interpolation(shifts - 1e-6)[0]) / 2e-6
    np.testing.assert_allclose(axis.interpolation(shifts)[1], expected, atol=1e-6)


def test_the_gradient_of_the_shape_prior():
    """The weights on second peaks follow the heights, and the gradient takes them as fixed."""
    logs = np.random.default_rng(0).normal(0, 0.3, (2, 12)).cumsum(axis=1)
    priors = varying.USUAL._replace(second_peaks=0)
    steps = 1e-6 * np.eye(logs.size).reshape(-1, *logs.shape)
    up, down = ([varying.shape_prior(at, priors)[0] for at in logs + s * steps] for s in (1, -1))
    expected = np.subtract(up, down).reshape(logs.shape) / 2e-6
    np.testing.assert_allclose(varying.shape_prior(logs, priors)[1], expected, atol=1e-5)


def test_a_second_peak_costs_more():
    one = -0.5 * np.linspace(-3, 3, 30)[None] ** 2
    two = np.logaddexp(one, np.roll(one, 14) - 0.5)
    lenient = varying.USUAL._replace(second_peaks=0)
    extra = [
        varying.shape_prior(logs, varying.USUAL)[0] - varying.shape_prior(logs, lenient)[0]
        for logs in (one, two)
    ]
    assert extra[0] == 0 < extra[1]


def test_with_fixed_curves_the_posterior_is_the_exact_one(fit):
    """Against a sum over 200,000 Dirichlet draws. The Dirichlet's stand-in costs a few points."""
    c, noise = np.array([1.0, 2.0, 3.0]), np.full(fit.model.noise.size, 0.12**2)
    model = fit.model._replace(spreads=0 * fit.model.spreads, concentrations=c, noise=noise)
    P, axis = fit.space.P[:8], fit.space.basis
    curves = (
        interpolate(ShiftTable(axis, model).curves, axis.interpolation(np.zeros((1, 3)))[0])[0]
        + model.detail
    )
    draws = np.random.default_rng(0).dirichlet(c, 200_000)
    mixtures = draws @ curves @ model.projection
    weights = np.array([stats.norm.pdf(mixtures, y, 0.12).prod(1) for y in P @ model.projection])
    posterior = infer(P, curves, model)
    exact = weights @ draws / weights.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(posterior.latents.abundances, exact, atol=0.02)
    constant = -noise.size * np.log(2 * np.pi) / 2
    np.testing.assert_allclose(
        posterior.log_likelihoods() + constant, np.log(weights.mean(axis=1)), atol=0.35
    )


def test_modes_fall_between_classes_and_ripples_are_no_peaks():
    def bell(mode):
        return np.exp(-0.5 * ((X - mode) / 0.4) ** 2)

    found = peak_positions(np.array([bell(2.03), bell(4.18)]), EDGES)
    np.testing.assert_allclose(found, [2.03, 4.18], atol=0.01)
    assert X[separate_peaks(bell(2.05) + 2 * bell(5.05), EDGES)] == pytest.approx([5.05, 2.05])
    assert len(separate_peaks(bell(3) * (1 + 0.1 * np.cos(30 * X)) + bell(3.9), EDGES)) == 1
