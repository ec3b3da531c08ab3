import pytest

from madnmf_widgets import InputError, error_study, parameter_map, plot, simulate, unmix
from madnmf_widgets.figures.catalogue import views
from madnmf_widgets.solver.progress import watch


def test_each_cell_of_the_map_is_the_fit_it_stands_for():
    sim = simulate(noise=0.01)
    table = parameter_map(sim, 4, lams=[3.3, 100], alphas=[100])
    fit = unmix(sim.data, 4, method="mad", lam=3.3, alpha=100)
    assert table.loc[0, ["MAEM", "distance"]].tolist() == pytest.approx(
        [sim.score(fit)["MAEM"], fit.distance]
    )
    assert table["stop_reason"].tolist() == ["published", "convexity"]
    assert "MAEM" not in parameter_map(sim.data, 4, lams=[1], alphas=[1])


def test_analysize_fails_as_the_mixing_rises():
    table = error_study(
        "core", "mixing", levels=[0, 0.6], methods=["analysize", "auto"], draws=2, noise=0.01
    )
    errors = table.groupby(["method", "mixing"])["MAEM"].mean()
    assert len(table) == 8
    assert errors["analysize", 0.6] > 2 * errors["analysize", 0]
    assert errors["auto", 0.6] < errors["analysize", 0.6] / 3
    with pytest.raises(InputError, match="varies noise"):
        error_study(noise=0.1)


def test_progress_rises_and_can_cancel():
    seen = []

    def listener(share):
        seen.append(share)
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), watch(listener):
        parameter_map(simulate(noise=0.01), 4)
    assert seen == sorted(seen)
    assert 0.5 < seen[-1] < 0.52


def test_the_map_marks_the_best_the_suggested_and_the_present_lambda(core):
    table = parameter_map(core, 3, alphas=[5])
    suggested = unmix(core.data, 3, method="mad", lam="auto").settings
    assert table.attrs["suggested"] == (suggested["lam"], suggested["alpha"])
    drawn = views(table, present=(table["lam"][4], 5))["misfit"]()
    marks = {trace["name"]: trace["x"] for trace in drawn["data"][1:]}
    assert (marks["best"], marks["in use"]) == (table["MAEM"].idxmin(), 4)
    assert abs(marks["suggested"] - marks["best"]) < 2


def test_a_study_names_each_methods_tuning():
    table = error_study("two", levels=[0], draws=1, methods=["analysize"], alpha=5)
    assert "AnalySize ran with its own rule's λ and α = 5." in plot(table).layout.meta["caption"]
