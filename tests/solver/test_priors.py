import numpy as np
from scipy.optimize import approx_fprime

from madnmf_widgets.solver.priors import Peaks, mixing_cost


def numeric(function, point):
    return approx_fprime(point.ravel(), lambda x: function(x.reshape(point.shape)), 1e-7)


def test_mixing_gradients():
    rng = np.random.default_rng(0)
    arguments = [rng.dirichlet(np.ones(3), 8), rng.normal(-2, 0.3, 3), rng.normal(0, 1, 3)]
    blur = np.array([0.02, 0.05, 0.1])
    for i, gradient in enumerate(mixing_cost(*arguments, blur)[1:]):

        def cost(value, i=i):
            return mixing_cost(*arguments[:i], value, *arguments[i + 1 :], blur)[0]

        np.testing.assert_allclose(gradient.ravel(), numeric(cost, arguments[i]), atol=1e-4)


def test_peak_gradients():
    x = np.linspace(0, 6, 20)
    peaks = Peaks(x, np.gradient(x))
    S = np.exp(-((x - np.array([[2], [4]])) ** 2)) + 0.05
    theta = peaks.guess(S)
    _, by_S, by_theta = peaks.cost(S, theta)
    np.testing.assert_allclose(
        by_S.ravel(), numeric(lambda s: peaks.cost(s, theta)[0], S), atol=1e-3
    )
    np.testing.assert_allclose(
        by_theta.ravel(), numeric(lambda t: peaks.cost(S, t)[0], theta), atol=1e-3
    )
