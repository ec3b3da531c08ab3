"""The panels about the methods, each run on simulated data so that its error is known."""

from dataclasses import replace
from functools import cache, partial

import ipywidgets as w
import numpy as np
import pandas as pd

from ...analysis.paper import EXPERIMENTS
from ...analysis.problem import problem
from ...analysis.unmixing import SWEEP_LIMITS, unmix
from ...figures import abundances, geometry, lessons
from ...figures.size_axis import SizeAxis
from ...model.metrics import maem
from ...model.result import Result, fine_to_coarse, labelled
from ...model.simulation import Simulation, simulate
from ...solver.hals import Sweeper
from ...solver.variation import varied
from .panel import Panel, View, curves, error, misfit, quickly, warnings

_NOISY = EXPERIMENTS["Coversand, noisy"]
_LAMS = (0.1, 0.3, 0.5, 1, 1.5, 2, 2.5, 3, 3.3, 3.5, 4, 5, 7, 10, 30, 100)
_BLIND_LAMS = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10)
_ALPHAS = (1, 3, 5, 10, 30, 100, 300, 1000)
_RUNS = ("MAD-NMF", "AnalySize at the paper's λ", "AnalySize at its own λ")


def mixing() -> Panel:
    """AnalySize, as the specimens are mixed more and more."""

    def view(percent: int) -> View:
        truth = simulate("core", noise=0.01, mixing=percent / 100)
        result = unmix(truth.data, 3, method="analysize")
        figures = {
            "plane": geometry.plane([result], truth),
            "end_members": curves(result, truth, "End members"),
            "against_truth": abundances.against_truth(result, truth),
        }
        return View(f"AnalySize: {misfit(result)}, {error(result, truth)}.", figures)

    return Panel(view, w.IntSlider(max=90, description="Mixing %"))


def sweep() -> Panel:
    """Two sweeps of MAD-NMF, one update at a time."""
    truth, k, lam, alpha = simulate("core", noise=0.01), 3, 8.0, 5.0
    data = truth.data
    shares, corners = problem(data, k).start
    order = fine_to_coarse(data, corners)
    sweeper = Sweeper(data.values, shares[:, order], corners[order], lam, alpha)
    start = unmix(data, k, method="mad", max_iter=0)
    steps: list[tuple[Result, str]] = []

    def record(happening: str) -> None:
        sweeper.refresh()
        squared_error, distance, penalty, objective = sweeper.terms()
        end_members, shares = labelled(data, sweeper.S.copy(), sweeper.At.T.copy())
        terms = (
            f"Squared error <b>{squared_error:.3f}</b> − {sweeper.weight:.2f} × distance "
            f"<b>{distance:.3f}</b> + penalty <b>{penalty:.3f}</b> = <b>{objective:.3f}</b>"
        ).replace("-", "−")
        result = replace(start, end_members=end_members, abundances=shares)
        steps.append((result, f"{happening}<br>{terms}"))

    record("The start: a tight triangle around the specimens.")
    for number in (1, 2):
        for corner in range(k):
            sweeper.update_end_member(corner)
            record(f"Sweep {number}: EM{corner + 1} moves, and all else is held still.")
            sweeper.update_abundances(corner)
            record(f"Sweep {number}: the abundances of EM{corner + 1} follow it.")

    def view(step: int) -> View:
        result, caption = steps[step]
        plane = geometry.plane([result], truth)
        return View(caption, {"plane": plane, "end_members": curves(result, truth, "End members")})

    return Panel(view, w.IntSlider(max=len(steps) - 1, description="Step"))


def tuning() -> Panel:
    """λ, α and the stopping rule, on the paper's noisy coversand."""
    truth = simulate(_NOISY.source, noise=_NOISY.noise)
    true_curves, limit = truth.end_members.to_numpy(), SWEEP_LIMITS["published"]

    def view(lam: float, alpha: float, run_on: bool) -> View:
        run = partial(unmix, truth.data, 4, method="mad", lam=lam, alpha=alpha)
        stopped = run()
        result = run(stop="converged", max_iter=limit) if run_on else stopped
        path = stopped.snapshots | result.snapshots
        errors = pd.Series({at: maem(true_curves, path[at]) for at in sorted(path)})
        figures = {
            "end_members": curves(result, truth, "End members"),
            "path": lessons.error_by_sweep(errors, max(stopped.snapshots)),
            "plane": geometry.plane([result], truth),
        }
        scores = f"At sweep {max(result.snapshots):,}: {misfit(result)}, {error(result, truth)}."
        return View(scores + warnings(stopped.warnings), figures)

    return Panel(
        view,
        w.SelectionSlider(options=_LAMS, value=1, description="λ"),
        w.SelectionSlider(options=_ALPHAS, value=_NOISY.alpha, description="α"),
        w.ToggleButton(description="Run past the stop", tooltip="Go on for 1,000 sweeps."),
    )


def blind() -> Panel:
    """λ on new specimens whose truth is hidden, until the rule's choice is revealed with it."""
    truth = simulate("core", noise=0.01, specimens=60)

    @cache
    def run(lam: float | str) -> Result:
        return unmix(truth.data, 3, method="mad", lam=lam)

    def view(lam: float, revealed: bool) -> View:
        result = run(lam)
        if not revealed:
            figures = {
                "end_members": curves(result, None, "End members"),
                "plane": geometry.plane([result]),
            }
            return View(f"At λ = {lam:g}: {misfit(result)}. The error is hidden.", figures)
        rule = run("auto")
        chosen = {"your λ": lam, "the rule's": rule.settings["lam"]}
        tried = sorted({*_BLIND_LAMS, *chosen.values()})
        errors = pd.Series({each: truth.score(run(each))["MAEM"] for each in tried})
        figures = {
            "end_members": curves(result, truth, "Your end members"),
            "errors": lessons.error_by_lambda(errors, chosen),
            "rule": curves(rule, truth, "The rule's"),
        }
        caption = (
            f"Your λ = {lam:g}: {error(result, truth)}. "
            f"The rule's λ = {rule.settings['lam']:g}: {error(rule, truth)}."
        )
        return View(caption, figures)

    return Panel(
        view,
        w.SelectionSlider(options=_BLIND_LAMS, description="λ"),
        w.ToggleButton(description="Reveal", tooltip="Show the truth, and the rule's choice."),
    )


def paper() -> Panel:
    """The paper's four experiments, drawn again and again beside the value that it printed."""

    def view(name: str, draws: int) -> View:
        experiment, numbers = EXPERIMENTS[name], range(1, draws + 1)
        errors = pd.DataFrame([_errors(name, draw) for draw in numbers], numbers, _RUNS)
        truth, (mad, analysize, _) = _draw(name, draws)
        figures = {
            "draws": lessons.gathered_draws(errors, [experiment.mad[0], experiment.analysize[0]]),
            "end_members": curves(mad, truth, f"MAD-NMF, draw {draws}"),
            "rival": curves(analysize, truth, f"AnalySize at the paper's λ, draw {draws}"),
        }
        own = errors.pop("MAD-NMF")
        wins = errors.gt(own, axis=0).sum().tolist()
        spread = f"from <b>{own.min():.1f}°</b> to " if draws > 1 else ""
        caption = (
            f"MAD-NMF's error: {spread}<b>{own.max():.1f}°</b>. It beats AnalySize in "
            f"<b>{wins[0]}</b> of {draws} at the paper's λ, and in <b>{wins[1]}</b> at its own."
        )
        return View(caption, figures)

    return Panel(
        view,
        w.Dropdown(options=list(EXPERIMENTS), value="Coversand, noisy", description="Experiment"),
        w.IntSlider(1, 1, 20, description="Draws"),
    )


def _draw(name: str, number: int) -> tuple[Simulation, list[Result]]:
    """One draw of an experiment, and the results of `_RUNS` on it."""
    experiment = EXPERIMENTS[name]
    truth = simulate(experiment.source, noise=experiment.noise, seed=number - 1)
    data, k, lam, alpha = truth.data, len(truth.end_members), experiment.lam, experiment.alpha
    return truth, [
        unmix(data, k, method="mad", lam=lam, alpha=alpha),
        unmix(data, k, method="analysize", lam=lam, alpha=alpha),
        unmix(data, k, method="analysize"),
    ]


@cache
def _errors(name: str, number: int) -> list[float]:
    truth, results = _draw(name, number)
    return [truth.score(result)["MAEM"] for result in results]


def variation() -> Panel:
    """MAD-NMF and the automatic method, as noise is added and as the sources vary."""

    def view(noise: int, variation: float) -> View:
        truth = simulate(_NOISY.source, noise=noise / 100, variation=variation)
        results = {
            "MAD-NMF": unmix(truth.data, 4, method="mad", lam=_NOISY.lam, alpha=_NOISY.alpha),
            "Automatic": quickly(truth.data, 4),
        }
        scores = [
            f"{name}: {misfit(result)}, {error(result, truth)}." for name, result in results.items()
        ]
        figures = {name: curves(result, truth, name) for name, result in results.items()}
        # For a picture of the variation, any versions will do: they need not be the mixed ones.
        source, log_edges = truth.end_members.to_numpy()[2], np.log(truth.data.edges)
        examples = varied(source, log_edges, variation, 20, np.random.default_rng(0))
        figures["source"] = lessons.versions(SizeAxis(truth.data, phi=False), examples, 2)
        return View(" ".join(scores), figures)

    on_release = {"continuous_update": False}  # a fit with varying sources is too slow for a drag
    return Panel(
        view,
        w.IntSlider(1, max=10, description="Noise %", **on_release),
        w.FloatSlider(max=4, step=0.5, description="Variation", readout_format=".1f", **on_release),
    )
