import numpy as np
import pytest
from scipy.optimize import minimize

from madnmf_widgets.solver.simplex import fcls, project


def nearest_mixture(target, S):
    """An independent solver of the same problem."""
    K = len(S)
    return minimize(
        lambda a: ((a @ S - target) ** 2).sum(),
        np.full(K, 1 / K),
        jac=lambda a: 2 * S @ (a @ S - target),
        bounds=[(0, None)] * K,
        constraints={"type": "eq", "fun": lambda a: a.sum() - 1},
        method="SLSQP",
        options={"ftol": 1e-15, "maxiter": 500},
    ).x


@pytest.mark.parametrize("seed", range(20))
def test_projection_agrees_with_an_independent_solver(seed):
    rng = np.random.default_rng(seed)
    row = rng.normal(0, rng.choice([0.05, 1, 5]), rng.integers(2, 15))
    np.testing.assert_allclose(project(row), nearest_mixture(row, np.eye(len(row))), atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_fcls_agrees_with_an_independent_solver(seed):
    rng = np.random.default_rng(seed)
    S, P = rng.dirichlet(np.ones(12), rng.integers(2, 8)), rng.dirichlet(np.full(12, 0.5), 6)
    np.testing.assert_allclose(fcls(P, S), [nearest_mixture(row, S) for row in P], atol=1e-5)


def test_fcls_survives_end_members_that_coincide():
    S = np.array([[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]])
    np.testing.assert_allclose(fcls(np.array([[0.6, 0.4, 0.0]]), S) @ S, [[0.5, 0.5, 0]], atol=1e-9)
