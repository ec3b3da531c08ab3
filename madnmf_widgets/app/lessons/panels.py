"""The small panels that the lessons are built from."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import ipywidgets as w
import numpy as np

from ...analysis.problem import problem
from ...analysis.unmixing import unmix
from ...figures import end_members, fit, geometry
from ...model.dataset import on_classes_of
from ...model.errors import check_choice
from ...model.result import Result, fine_to_coarse, labelled
from ...model.simulation import simulate
from ...solver.hals import Sweeper
from ...solver.rows import sum_to_one
from ..panels import sidebar
from ..panels.header import banners, status
from ..panels.unmixing import ALL, UnmixingView
from ..settings import Settings
from ..state import State
from ..widgets.board import Board
from ..widgets.controls import box, on_input, words
from ..widgets.frame import Frame
from .corners import Corners

Control = Callable[[State], w.Widget]


def lesson(name: str) -> w.Widget:
    """One panel of the lessons, as a widget.

    Parameters
    ----------
    name
        "mix" (a specimen, by hand), "corners" (drag the simplex), "mixing" (AnalySize against the
        mixing level), "sweep" (MAD-NMF step by step), "tuning" (λ and α), "paper" (its four
        experiments) or "variation" (varying sources against noise).

    Returns
    -------
    ipywidgets.Widget
        End a notebook's cell with it to show it.

    Examples
    --------
    >>> panel = lesson("corners")
    """
    check_choice("name", name, _LESSONS)
    return Frame("lesson", *_LESSONS[name]())


def _mix() -> list[w.Widget]:
    """Three end members, mixed by hand."""
    truth = simulate("core")
    names, S = ["River mud", "Loess", "Dune sand"], truth.end_members.to_numpy()
    sliders = [
        w.IntSlider(value, description=name)
        for name, value in zip(names, (30, 50, 20), strict=True)
    ]
    board = Board("row")

    def draw(_: object = None) -> None:
        A = sum_to_one(np.array([[slider.value for slider in sliders]], dtype=float))
        data = on_classes_of(truth.data, A @ S, ["by hand"])
        result = Result(data, {"k": 3, "method": "known"}, *labelled(data, S, A, names))
        sources = end_members.end_members(replace(result, data=truth.data))
        sources["layout"]["title"]["text"] = "End members"
        mixture = fit.specimen_fit(result)
        mixture["layout"]["title"]["text"] = "Your mixture"
        *parts, total, _measured = mixture["data"]
        mixture["data"] = [*parts, total | {"name": "mixture"}]
        mixture["layout"] |= {axis: sources["layout"][axis] for axis in ("xaxis", "yaxis")}
        board.draw({"sources": sources, "mixture": mixture})

    for slider in sliders:
        on_input(slider, draw)
    draw()
    return [box("form", *(box("control", slider) for slider in sliders)), board]


def _sweep() -> list[w.Widget]:
    """Two sweeps of MAD-NMF, one update at a time."""
    truth, K, lam, alpha = simulate("core", noise=0.01), 3, 8.0, 5.0
    data = truth.data
    A, S = problem(data, K).start
    order = fine_to_coarse(data, S)
    sweeper = Sweeper(data.values, A[:, order], S[order], lam, alpha)
    start = unmix(data, K, method="mad", max_iter=0)
    steps = []

    def record(caption: str) -> None:
        misfit, distance, penalty, objective = sweeper.terms()
        curves, shares = labelled(data, sweeper.S.copy(), sweeper.At.T.copy())
        sums = f"misfit {misfit:.4f} − {sweeper.weight:.2f} × distance {distance:.4f}"
        sums += f" + penalty {penalty:.4f}"
        result = replace(start, end_members=curves, abundances=shares)
        steps.append((result, f"<b>{caption}</b><br>{sums} = objective <b>{objective:.4f}</b>"))

    record("The start: a small simplex around the specimens.")
    for sweep in (1, 2):
        for k in range(K):
            sweeper.update_end_member(k)
            sweeper.refresh()
            record(f"Sweep {sweep}: EM{k + 1} moves, with everything else held still.")
            sweeper.update_abundances(k)
            sweeper.refresh()
            record(f"Sweep {sweep}: the abundances of EM{k + 1} follow it.")
    slider = w.IntSlider(max=len(steps) - 1, description="Step")
    caption, board = words("verdict"), Board("row")

    def draw(step: int) -> None:
        result, caption.value = steps[step]
        curves = end_members.end_members(result, truth=truth)
        board.draw({"end_members": curves, "plane": geometry.plane([result], truth)})

    on_input(slider, draw)
    draw(0)
    return [box("form", box("control", slider)), caption, board]


def _part_of_dashboard(
    settings: Settings, controls: list[Control], figures: tuple[str, ...], alone: bool = False
) -> list[w.Widget]:
    state = State(settings)
    form = box("form", *(control(state) for control in controls), status(state))
    return [form, banners(state), UnmixingView(state, lambda: True, figures, alone).widget]


_LESSONS: dict[str, Callable[[], list[w.Widget]]] = {
    "mix": _mix,
    "corners": lambda: Corners().widgets,
    "mixing": partial(
        _part_of_dashboard,
        Settings(source="core", mixing=0.0, method="analysize", lam=None, alpha=None),
        [sidebar.mixing_slider],
        ("end_members", "plane", "against_truth"),
        alone=True,
    ),
    "sweep": _sweep,
    "tuning": partial(
        _part_of_dashboard,
        Settings(),
        [sidebar.lam_slider, sidebar.alpha_slider],
        ("end_members", "plane", "history"),
    ),
    "paper": partial(
        _part_of_dashboard,
        Settings(),
        [sidebar.presets, sidebar.noise_slider, sidebar.new_draw],
        ALL,
    ),
    "variation": partial(
        _part_of_dashboard,
        Settings(method="auto"),
        [sidebar.noise_slider, sidebar.variation_slider, sidebar.new_draw],
        ("end_members", "plane", "against_truth"),
        alone=True,
    ),
}
