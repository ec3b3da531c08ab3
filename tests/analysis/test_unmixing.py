import numpy as np
import pandas as pd
import pytest
from scipy import stats

from madnmf_widgets import Dataset, InputError, bounds, simulate, unmix
from madnmf_widgets.analysis.unmixing import METHODS
from madnmf_widgets.model.sizes import rebin
from madnmf_widgets.solver.hals import convexity_error

SIZES = np.geomspace(0.3, 2000, 80)


def assert_sound(result):
    for table in (result.end_members, result.abundances):
        assert table.to_numpy().min() >= 0
        np.testing.assert_allclose(table.sum(axis=1), 1)
    ranges = bounds(result)
    assert (ranges.lower <= result.end_members).all(axis=None)
    assert (ranges.upper >= result.end_members).all(axis=None)


@pytest.mark.parametrize("method", METHODS)
def test_the_same_input_gives_the_same_output(core, method):
    first, second = (unmix(core.data.to_frame(), 3, method=method) for _ in range(2))
    assert_sound(first)
    assert first.end_members.equals(second.end_members)
    assert first.end_members.idxmax(axis=1).is_monotonic_increasing
    assert unmix(first.data, **first.settings).abundances.equals(first.abundances)


@pytest.mark.parametrize("seed", range(16))
def test_any_small_table_gives_a_sound_result_or_a_clear_error(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 14, 2)
    values = rng.dirichlet(np.full(n, rng.choice([0.1, 1, 50])), m).round(rng.integers(1, 6))
    values[:, rng.integers(n)] *= rng.integers(2)
    k, method = int(rng.integers(2, min(m, n) + 1)), METHODS[seed % len(METHODS)]
    try:
        result = unmix(pd.DataFrame(values, columns=np.geomspace(1, 500, n)), k, method=method)
    except InputError as error:
        refusal = str(error)
    else:
        assert_sound(result)
        return
    assert any(cause in refusal for cause in ("rank", "identical", "empty"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([[1, np.nan], [1, 2]], {}, "'1' has a missing.*class 2"),
        ([[1, 2], [-1, 2]], {}, "'2' has a negative"),
        ([], {}, "empty"),
        ([["a", "b"]], {}, "numbers"),
        ("core.csv", {}, "read"),
        ([[1, 2], [0, 0]], {}, "all zero"),
        (np.ones((5, 4)), {}, "identical"),
        (np.eye(3), {"k": 4}, "too large"),
        (np.eye(3), {"k": 1}, "whole number"),
        (np.eye(3), {"k": None}, "suggest_k"),
        (np.eye(3), {"lam": 1}, 'method="mad"'),
        (np.eye(3), {"method": "nmf"}, "one of"),
        (np.eye(3), {"method": "mad", "lam": -1}, "lam"),
        (np.eye(3), {"method": "mad", "alpha": np.nan}, "alpha"),
        (np.eye(3), {"method": "mad", "stop": "soon"}, "stop"),
        (np.eye(3), {"method": "sgg"}, "needs sizes"),
        (simulate("two").data, {"k": 3}, "rank"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(InputError, match=message):
        unmix(data, **{"k": 2} | options)


@pytest.mark.parametrize("method", ["auto", "mad"])
def test_all_zero_classes_stay_empty(core, method):
    result = unmix(np.pad(core.data.values, ((0, 0), (3, 3))), 3, method=method)
    assert_sound(result)
    assert result.end_members.to_numpy()[:, [0, -1]].max() < 1e-3


@pytest.mark.parametrize(("lam", "sweeps"), [(1e4, False), (24, True)])
def test_past_the_convexity_bound_it_stops_and_says_so(lam, sweeps):
    result = unmix(simulate(noise=0.01).data, 4, method="mad", lam=lam, alpha=1)
    assert_sound(result)
    assert (result.stop_reason, len(result.history) > 1) == ("convexity", sweeps)
    assert "convexity bound" in result.warnings[0]


def test_too_many_end_members_draw_a_warning(core):
    assert "do not resolve 4" in unmix(core.data, 4).warnings[0]


def test_lambda_when_none_is_given():
    small, large = (unmix(simulate("two", specimens=m).data, 2, method="mad") for m in (100, 400))
    assert large.settings["lam"] == pytest.approx(4 * small.settings["lam"])
    baseline = unmix(small.data, 2, method="analysize")
    assert -7 <= convexity_error(small.data.values, baseline.end_members.to_numpy()) <= -6


def sgg(centre, sigma, q, p):
    t = np.log(SIZES / centre) / sigma
    both = np.exp(q * t) + np.exp(t / q)
    return (
        abs(q * np.exp(q * t) + np.exp(t / q) / q)
        / both
        * np.exp(-(abs(np.log(both / 2)) ** p) / 2)
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("method", "curve", "parameters"),
    [
        (
            "lognormal",
            lambda m, s: SIZES * stats.lognorm.pdf(SIZES, s, scale=m),
            [(6, 0.8), (40, 0.5), (200, 0.4)],
        ),
        (
            "weibull",
            lambda m, c: SIZES * stats.weibull_min.pdf(SIZES, c, scale=m),
            [(8, 1.3), (50, 2), (250, 3)],
        ),
        (
            "general_weibull",
            lambda m, c, start: SIZES * stats.weibull_min.pdf(SIZES, c, start, m),
            [(8, 1.6, 0.8), (40, 2, 10), (200, 2.4, 70)],
        ),
        ("sgg", sgg, [(6, 0.7, 0.7, 2.3), (45, 0.5, -0.6, 1.8), (250, 0.4, 0.6, 2.5)]),
    ],
)
def test_each_family_recovers_its_own_curves(method, curve, parameters, seed):
    sim = simulate(
        pd.DataFrame([curve(*row) for row in parameters], columns=SIZES), noise=0.01, seed=seed
    )
    result = unmix(sim.data, 3, method=method)
    assert sim.score(result)["MAEM"] < 1
    np.testing.assert_allclose(result.parameters, parameters, rtol=0.1)


def test_known_end_members_and_an_earlier_result(core, result):
    known = unmix(core.data, end_members=core.end_members.set_axis(["mud", "loess", "sand"])[::-1])
    assert list(known.abundances) == ["mud", "loess", "sand"]
    np.testing.assert_allclose(known.abundances, core.abundances, atol=0.01)
    fresh = simulate("core", seed=5)
    coarser = Dataset(
        rebin(fresh.data.values, fresh.data.edges, fresh.data.edges[::2]),
        edges=fresh.data.edges[::2],
    )
    again = unmix(coarser, end_members=result)
    np.testing.assert_allclose(again.abundances, fresh.abundances, atol=0.03)
    assert "rebinned" in again.warnings[0]
    with pytest.raises(InputError, match="leave out lam"):
        unmix(core.data, end_members=result, lam=1)
