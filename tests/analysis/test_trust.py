"""What the researcher is told: stability, a gradual shift, and progress on the way."""

import threading

import numpy as np
import pytest

from madnmf_widgets import Dataset, bounds, simulate, suggest_k, unmix
from madnmf_widgets.analysis.proxies import bounds_of
from madnmf_widgets.model.caching import cached_property
from madnmf_widgets.solver.progress import watch
from madnmf_widgets.solver.rows import sum_to_one


def sliding(low, high, classes=80, sorting=0.0):
    rng, sizes = np.random.default_rng(0), np.geomspace(0.2, 2000, classes)
    modes = np.exp(rng.uniform(np.log(low), np.log(high), (40, 1)))
    widths = 0.5 * np.exp(sorting * rng.standard_normal((40, 1)))
    curves = np.exp(-0.5 * (np.log(sizes / modes) / widths) ** 2)
    return Dataset(sum_to_one(curves * rng.normal(1, 0.02, curves.shape)), sizes)


@pytest.mark.parametrize("shape", [(30, 200), (30, 45), (30, 200, 14), (30, 200, 80, 0.15)])
@pytest.mark.parametrize("method", ["auto", "mad"])
def test_a_sliding_peak_is_called_no_mixture(shape, method):
    assert "not a mixture" in unmix(sliding(*shape), 3, method=method).warnings[-1]


def test_nothing_reassures_about_a_sliding_peak():
    data = sliding(30, 200)
    assert bounds(unmix(data, 2)).summary.startswith("The specimens look like a gradual shift")
    suggestion = suggest_k(data)
    assert not suggestion.clear
    assert "not a mixture" in suggestion.reason


@pytest.mark.parametrize("source", ["two", "coversand", "core"])
def test_a_smooth_succession_of_true_sources_is_a_mixture(source):
    truth = simulate(source).end_members
    turns = np.linspace(0, len(truth) - 1, 60)[:, None] - np.arange(len(truth))
    table = sum_to_one(np.exp(-(turns**2))) @ truth
    assert "mixture" not in " ".join(unmix(table, len(truth), method="mad").warnings)


def test_the_summary_names_an_end_member_that_rests_on_one_specimen():
    truth = simulate("core").end_members
    shares = np.random.default_rng(0).dirichlet([1, 1], 14)
    shares = np.vstack([np.pad(shares, ((0, 0), (0, 1))), [0.1, 0.1, 0.8]])
    table = (shares @ truth * np.random.default_rng(1).normal(1, 0.02, (15, 80))).iloc[1:]
    ranges = bounds(unmix(table, 3).rename({"EM3": "<Dune>"}))
    assert ranges.stability["<Dune>"] > 10
    assert ranges.verdicts.eval("mode_upper / mode_lower")["<Dune>"] > 3
    assert "sample the source of <Dune>" in ranges.summary
    assert "&lt;Dune&gt;" in ranges._repr_html_()
    assert "<Dune>" not in ranges._repr_html_()


def test_bounds_report_rising_progress_and_can_be_overtaken():
    result, shares = unmix(simulate("two", noise=0.01, specimens=20).data, 2), []

    def overtake(share):
        if share > 0.1:
            raise TimeoutError

    with watch(overtake), pytest.raises(TimeoutError):
        bounds(result)
    with watch(shares.append):
        ranges = bounds(result)
    assert 0 <= np.diff(shares).round(9).min() <= np.diff(shares).max() < 0.1
    least, most = bounds_of(result, lambda A: A[:, 0])
    np.testing.assert_allclose(least, ranges.abundance_lower["EM1"], atol=0.01)
    np.testing.assert_allclose(most, ranges.abundance_upper["EM1"], atol=0.01)


def test_a_slow_kept_property_does_not_stall_another_thread():
    class Slow:
        def __init__(self, work):
            self.work = work

        @cached_property
        def value(self):
            return self.work()

    started, released = threading.Event(), threading.Event()
    slow = Slow(lambda: started.set() or released.wait(10))
    worker = threading.Thread(target=lambda: slow.value)
    worker.start()
    started.wait()
    quick = Slow(list)
    assert quick.value is quick.value
    released.set()
    worker.join()
    assert slow.value is True


def test_a_suggestion_shows_itself_in_a_notebook(core):
    assert "Plausible: K = 3." in suggest_k(core.data)._repr_html_()
