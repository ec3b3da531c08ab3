import numpy as np
import pandas as pd
import pytest

from benchmarks import literal
from madnmf_widgets import simulate, unmix
from madnmf_widgets.model.metrics import maem
from madnmf_widgets.solver.hals import Sweeper, convexity_bound, hals
from madnmf_widgets.solver.rows import sum_to_one
from madnmf_widgets.solver.simplex import fcls
from madnmf_widgets.solver.sisal import sisal


def random_problem(seed):
    rng = np.random.default_rng(seed)
    K = rng.integers(2, 6)
    P = sum_to_one(
        rng.dirichlet(np.ones(K), 40) @ rng.dirichlet(np.ones(20), K)
        + rng.normal(0, 1e-3, (40, 20))
    )
    S = sisal(P, K)
    A = fcls(P, S)
    return P, A, S, rng.uniform(-0.5, 0.5) * convexity_bound(A), 10 ** rng.uniform(-1, 2)


@pytest.mark.parametrize("seed", range(10))
def test_a_sweep_is_the_printed_algorithm(seed):
    P, A, S, lam, alpha = random_problem(seed)
    sweeper = Sweeper(P, A, S, lam, alpha)
    sweeper.sweep()
    literal.sweep(P, A, S, lam, alpha)
    np.testing.assert_allclose(sweeper.S, S, atol=1e-12)
    np.testing.assert_allclose(sweeper.At.T, A, atol=1e-12)
    terms = (
        ((P - A @ S) ** 2).sum(),
        ((S - S.mean(axis=0)) ** 2).sum(),
        alpha * ((A.sum(axis=1) - 1) ** 2).sum(),
    )
    np.testing.assert_allclose(sweeper.terms()[:3], terms, atol=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_constraints_hold_and_the_effective_objective_never_rises(seed):
    sweeper = Sweeper(*random_problem(seed))
    run = hals(sweeper, "converged", 60)
    assert (np.diff(run.history[:, 3]) <= 1e-10).all()
    assert sweeper.At.min() >= 0
    for S in run.snapshots.values():
        assert S.min() >= 0
        np.testing.assert_allclose(S.sum(axis=1), 1)


def test_snapshots_grow_with_the_logarithm_of_the_sweeps():
    data = simulate("coversand", noise=0.01).data
    result = unmix(data, 4, method="mad", lam=0.5, alpha=100, stop="converged", max_iter=3000)
    assert (len(result.history), result.stop_reason) == (3001, "max_iter")
    assert len(result.snapshots) < 130
    assert {*range(15), 3000} <= set(result.snapshots)


@pytest.mark.parametrize(
    ("name", "k", "lam", "alpha"), [("two", 2, 1, 5), ("coversand", 4, 3.3, 100)]
)
def test_start_and_result_match_the_real_analysize(outside, name, k, lam, alpha):
    def table(part):
        return pd.read_csv(outside / "analysize" / f"{name}.{part}.csv", index_col=0).to_numpy()

    P = sum_to_one(table("input"))
    assert maem(sum_to_one(table("sisal")), sisal(P, k)) < 0.3
    result = unmix(P, k, method="analysize", lam=lam, alpha=alpha)
    assert maem(table("end_members"), result.end_members.to_numpy()) < 0.3


@pytest.mark.parametrize("k", [2, 3, 5])
def test_sisal_finds_the_smallest_simplex_without_a_pure_specimen(k):
    """With specimens on every face, the smallest simplex is the true one (Bioucas-Dias 2009)."""
    rng = np.random.default_rng(k)
    truth, shares = rng.dirichlet(np.ones(30), k), rng.dirichlet(np.ones(k), 3000)
    shares[np.arange(3000), np.arange(3000) % k] *= np.arange(3000) % 7 > 2
    shares = sum_to_one(shares)
    mixed = shares if k == 2 else shares[shares.max(axis=1) < 0.85]  # two have no face but corners
    assert maem(truth, sisal(mixed @ truth, k)) < 0.3
