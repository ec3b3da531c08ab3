"""Every claim in the lessons, checked against what the student sees.

Each test quotes the words that it bears out, so a change to either the text or the numbers fails.
"""

import contextlib
import re

import numpy as np
import pytest

from madnmf_widgets import bounds, fluxes, reproduce, suggest_k
from madnmf_widgets.analysis.paper import EXPERIMENTS
from madnmf_widgets.app.lessons.catalogue import PANELS
from madnmf_widgets.app.lessons.notebooks import Code, Question, notebooks
from madnmf_widgets.model.bounds import RELIABLE
from tests.app.studying import caption, cells, figure, measured, moved, numbers

pytestmark = pytest.mark.usefixtures("all_refits")


class Section:
    """The part of a lesson that holds a panel, with that panel as it opens."""

    def __init__(self, name):
        (self.cells,) = (
            section
            for book in notebooks()
            for section in book.sections
            if any(isinstance(cell, Code) and cell.panel == name for cell in section)
        )
        (self.question,) = (cell for cell in self.cells if isinstance(cell, Question))
        self.panel = PANELS[name]()

    def says(self, *phrases):
        prose = [cell for cell in self.cells if isinstance(cell, str)]
        text = " ".join([*prose, self.question.prompt, *self.question.replies.values()])
        for phrase in phrases:
            assert phrase in " ".join(text.split())

    def answered(self, choice):
        """The panel as the right choice leaves it."""
        assert self.question.answer == choice
        return moved(self.panel, self.question.sets)


def peaks(panel, name):
    """Of each end member in a figure, as its legend gives them."""
    legend = " ".join(figure(panel, name)["traces"])
    return [float(size) for size in re.findall(r"\(([\d.]+) µm\)", legend)]


def test_no_question_goes_unchecked():
    assert len(cells(Question)) == 13  # a new one needs a test here


def test_clay_sinks_slowly():
    section = Section("grain")
    section.says("0 φ is 1 mm", "2 φ sinks 10 m in 5 minutes", "clay of 8 φ", "64 times smaller")
    assert caption(section.panel).startswith("2 φ is 250 µm: fine sand. It sinks 10 m in 5 minutes")
    assert "saltation" in caption(section.panel)
    assert caption(section.answered("8 days")).startswith(
        "8 φ is 3.9 µm: clay. It sinks 10 m in 8 days"
    )
    section.says("goes with the square of its size")
    assert "34 days" in caption(moved(section.panel, {"Size (φ)": 9.0}))
    assert "silt" in caption(moved(section.panel, {"Size (φ)": 5.0}))
    assert "suspension" in caption(section.panel)
    section.says("dune sand has a narrow peak")
    tallest = {
        name: curve.max() for name, curve in figure(section.panel, "sources")["traces"].items()
    }
    assert max(tallest, key=tallest.get) == "Dune sand"


def test_a_scarce_source_makes_no_peak():
    section = Section("mix")
    section.says("match the dotted specimen", "48% mud, 4% loess and 48% sand")
    assert "match" not in caption(section.panel)
    matched = moved(section.panel, {"River mud": 45, "Loess": 20, "Dune sand": 35})
    assert caption(matched).endswith("3 peaks, misfit 0.0°. That is a match.")
    assert caption(section.answered("Two")).startswith(
        "48% river mud, 4% loess, 48% dune sand: 2 peaks"
    )


def test_two_triangles_fit_alike_but_one_is_truer():
    section = Section("corners")
    section.says("both hold every specimen", "equally well", "far smaller for the wide one")
    seen = []
    for panel in (section.answered("Neither"), section.panel):
        assert "All inside" in caption(panel)
        seen.append(measured(panel, "misfit") + measured(panel, "error"))
        moved(panel, {"Triangle": "Tight"})
    wide, tight = seen
    assert wide[0] == tight[0]
    assert 5 * wide[1] < tight[1]


def test_mixing_raises_the_error_and_not_the_misfit():
    section = Section("mixing")
    section.says("so it works well", "The error passes 25°", "misfit stays under 1°")
    (misfit,), (error,) = measured(section.panel, "misfit"), measured(section.panel, "error")
    assert error < 5
    panel = section.answered("The error")
    assert measured(panel, "error")[0] > 25
    assert measured(panel, "misfit")[0] <= misfit < 1
    section.says("with peaks from the other sources")
    for curve in figure(panel, "end_members")["traces"].values():
        rises = np.diff(curve) > 0
        assert (curve[1:-1][rises[:-1] & ~rises[1:]] > 5).sum() >= 2


def test_a_sweep_trades_fit_for_distance():
    section = Section("sweep")
    section.says("No step raises the objective", "gives up some fit to buy distance")
    steps = []
    for step in range(section.question.sets["Step"] + 1):
        terms = caption(moved(section.panel, {"Step": step})).partition("Squared error")[2]
        steps.append([float(term) for term in re.findall(r"-?\d+\.\d+", terms.replace("−", "-"))])
    squared_error, weight, distance, _, objective = np.transpose(steps)
    assert caption(section.answered("It has risen")).startswith("Sweep 2: the abundances of EM3")
    assert (np.diff(objective) <= 0).all()
    assert squared_error[-1] > squared_error[0] == 0
    assert distance[-1] > distance[0]
    assert weight[0] == pytest.approx(8 * (1 - 1 / 3), abs=0.01)


def test_the_good_result_comes_from_stopping():
    section = Section("tuning")
    section.says("λ = 3.3 the paper's rule stops after 11 sweeps, 1.9° from", "over 20° away")
    assert caption(moved(section.panel, {"λ": 1})).count("misfit 0.5°") == 1
    assert caption(moved(section.panel, {"λ": 3.3})) == "At sweep 11: misfit 0.5°, error 1.9°."
    section.says("α is a brake")
    assert measured(moved(section.panel, {"α": 3}), "error")[0] > 5
    panel = section.answered("Go far wrong")
    assert caption(panel).startswith("At sweep 1,000")
    assert measured(panel, "error")[0] > 20


def test_blind_tuning_hides_the_truth_and_the_least_misfit_misleads():
    section = Section("blind")
    misfits = [measured(moved(section.panel, {"λ": lam}), "misfit")[0] for lam in (0.1, 1, 3, 10)]
    assert misfits[0] == min(misfits) < misfits[2]
    assert not measured(section.panel, "error")
    assert '"dot"' not in str(section.panel.board.figures)
    yours, rules = measured(section.answered("Over 10°"), "error")
    assert rules < 2 < 10 < yours


def test_the_papers_draw_is_a_good_one():
    section = Section("paper")
    printed = EXPERIMENTS["Coversand, noisy"].mad[0]
    section.says(f"is {printed:.1f}°", "Only 2 of the 20 do better", "the worst is over 13°")
    panel = section.answered("Among the best")
    mad, at_papers, at_own, paper = (numbers(row["x"]) for row in figure(panel, "draws")["data"])
    assert (len(mad), (mad < paper[0]).sum(), paper[0]) == (20, 2, printed)
    assert mad.max() > 13
    section.says("in all 20 at the paper's λ", "AnalySize improves, and wins one draw")
    assert caption(panel).endswith("in 20 of 20 at the paper's λ, and in 19 at its own.")
    assert (at_own < at_papers).all()


def test_variation_misleads_more_than_noise():
    section = Section("variation")
    section.says(
        "Noise of 5% leaves it under 10° off",
        "comes closer",
        "a variation of about 3",
        "not as close as on steady",
    )
    _, steady = measured(section.panel, "error")
    noisy, _ = measured(moved(section.panel, {"Noise %": 5}), "error")
    mad, automatic = measured(section.answered("The variation"), "error")
    assert section.question.sets["Variation"] == 3
    assert noisy < 10 < mad
    assert steady < automatic < mad
    section.says("`reproduce()` gives all four")
    assert len(reproduce(draws=1)) == 4


def test_too_many_end_members_split_a_source():
    section = Section("lake")
    section.says("now share a peak, and a warning says so", "The misfit is still small")
    (misfit,) = measured(section.panel, "misfit")
    assert "split" not in caption(section.panel)
    panel = section.answered("Sources are split")
    assert "split" in caption(panel)
    assert measured(panel, "misfit")[0] < 1.5 * misfit < 3
    assert len(set(peaks(panel, "end_members"))) < len(peaks(panel, "end_members")) == 5


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    """Lesson 4 as a server runs it, from any folder: its names, its figures and what it wrote."""
    names, shown, folder = {}, [], tmp_path_factory.mktemp("elsewhere")
    with contextlib.chdir(folder):
        for section in notebooks()[3].sections:
            for cell in section:
                if isinstance(cell, Code) and cell.runs and not cell.panel:
                    shown += cell.run(names)
    assert list(folder.iterdir()) == []
    assert sum(hasattr(output, "to_plotly_json") for output in shown) == 3
    return names["result"]


def test_the_lakes_end_members_deserve_their_names(lake):
    assert lake.data.metadata[lake.data.group].nunique() == 5
    modes = lake.end_members.idxmax(axis=1)
    assert modes["Lake clay"] < 8 < modes["Loess"] < 62.5 < modes["Dune sand"]
    assert lake.warnings == []
    assert 3 in suggest_k(lake.data).plausible


def test_the_proxy_is_built_on_end_members_that_can_be_relied_on(lake):
    (question,) = (cell for cell in cells(Question) if "publish" in cell.prompt)
    assert "ups and downs of all three can be relied on" in question.replies[question.answer]
    verdict = bounds(lake)
    assert (verdict.verdicts["trend"] >= RELIABLE).all()
    assert "ups and downs in abundance can be relied on for Lake clay (r at" in verdict.summary
    assert verdict.verdicts["level"]["Loess"] > 0.03  # "several percentage points"
    assert list(lake.proxies) == ["ln(sand / loess)"]


def test_the_dunes_lie_west(lake):
    (question,) = (cell for cell in cells(Question) if "dunes" in cell.prompt)
    assert question.answer == "West"
    assert "Clay gathers in the east, and loess falls on the whole lake" in question.replies["West"]
    eastward = lake.abundances.groupby(lake.data.metadata["Longitude"]).mean()
    assert eastward["Dune sand"].is_monotonic_decreasing
    assert eastward["Lake clay"].is_monotonic_increasing
    assert eastward["Loess"].min() > 0.2


def test_a_share_falls_while_its_flux_does_not(lake):
    (question,) = (cell for cell in cells(Question) if "less dust" in cell.prompt)
    assert "from nearly half of the sediment to a third" in question.prompt
    assert "builds up half as fast again" in question.replies[question.answer]
    cores = lake.data.metadata["Core"]
    share, flux = (table.groupby(cores).mean() for table in (lake.abundances, fluxes(lake)))
    assert share.loc[["C", "E"], "Loess"].tolist() == pytest.approx([0.46, 0.33], abs=0.04)
    ratio = flux.loc["E"] / flux.loc["C"]
    assert ratio["Loess"] == pytest.approx(1, abs=0.12)
    assert ratio["Lake clay"] > 2
    assert flux.loc["E"].sum() / flux.loc["C"].sum() == pytest.approx(1.5, abs=0.1)


def test_misfit_is_only_ever_an_angle():
    for name, panel in PANELS.items():
        if name not in ("lake", "variation"):  # slow, and read as degrees above
            assert not re.search(r"[Mm]isfit:? [\d.]+(?![\d.°])", caption(panel()))
