from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.mystery import attempt
from madnmf_widgets import lesson, unmix
from madnmf_widgets.analysis.problem import problem
from madnmf_widgets.app.lessons.mystery.cores import PROCESSES, mystery_core
from madnmf_widgets.app.lessons.mystery.marking import LEEWAY, Mark, modes, score
from madnmf_widgets.app.lessons.mystery.panel import COMMIT, MARK, UNMIX
from madnmf_widgets.app.lessons.notebooks import notebooks
from tests.app.driving import labelled, reloaded, settle, visible
from tests.app.studying import caption, figure

# Teachers set cores by number, so these are never edited. Each holds a core's events, its lull, and
# the sum of its values weighted by their places, which any change to the generator would move.
PINNED = {
    1: ([("Flood", 10, 18), ("Drought", 76, 98), ("Drought", 144, 164)], None, -0.09610621528),
    2: (
        [("Drought", 24, 42), ("Storm", 76, 84), ("Dune advance", 98, 116), ("Flood", 154, 164)],
        None,
        -0.37643030367,
    ),
    17: (
        [("Drought", 12, 34), ("Dune advance", 62, 78), ("Drought", 110, 130), ("Flood", 148, 158)],
        (170, 190),
        0.1960077193,
    ),
    999999: (
        [("Storm", 22, 28), ("Drought", 90, 114), ("Drought", 138, 156), ("Storm", 178, 186)],
        (48, 68),
        0.17068845197,
    ),
}


@pytest.fixture(scope="module")
def core():
    return mystery_core(17)


@pytest.fixture(scope="module")
def perfect(core):
    """The true end members, their names, and a mark on each event."""
    result = unmix(core.truth.data, end_members=core.truth.end_members)
    marks = [Mark(bed.base, bed.process.event) for bed in core.events]
    return result, list(core.truth.end_members.index), marks


@pytest.mark.parametrize("number", PINNED)
def test_a_number_gives_the_same_core_in_every_release(number):
    events, lull, checksum = PINNED[number]
    core = mystery_core(number)
    values = core.truth.data.values.ravel()
    assert [(bed.process.event, bed.top, bed.base) for bed in core.events] == events
    assert (core.lull and core.lull[1:]) == lull
    assert values @ np.cos(np.arange(values.size)) == pytest.approx(checksum, abs=1e-9)


def test_every_core_is_fair_and_keeps_to_the_field_guide():
    guide, histories = notebooks()[-1].sections[0][0], set()
    for process in PROCESSES:
        low, high = process.guide
        row = next(line for line in guide.splitlines() if process.name in line)
        assert f"| {low:g} to {high:g} |" in row
        assert process.event.lower() in row
    for number in range(1, 41):
        core = mystery_core(number)
        histories.add(tuple(core.events))
        shares = core.truth.abundances.set_axis(core.truth.data.depths)
        assert {bed.process.name for bed in core.events} == set(shares.columns[1:])
        beds = sorted([*core.events, *filter(None, [core.lull])], key=lambda bed: bed.top)
        assert all(lower.top - upper.base > 2 * LEEWAY for upper, lower in pairwise(beds))
        for bed in core.events:  # "one source rises far, and all the others fall"
            height = shares.loc[bed.top : bed.base, bed.process.name].idxmax()
            excess = shares.loc[height] - shares.median()
            assert excess.pop(bed.process.name) > 0.3
            assert excess.max() < 0
        usual = {process.name: process.guide for process in PROCESSES}
        for name, mode in zip(shares, modes(core.truth), strict=True):
            assert usual[name][0] < mode < usual[name][1]
        assert not problem(core.truth.data, 2).shifting
    assert len(histories) == 40


def test_the_lessons_advice_solves_a_core():
    assert attempt(17).total == 100


def test_a_perfect_answer_and_an_empty_one(core, perfect):
    assert score(core, *perfect) == ({"K": 20, "Processes": 30, "Events": 50}, [])
    empty = score(core, perfect[0], [""] * 4, [])
    assert empty.total == 20
    assert [mistake.split()[0] for mistake in empty.mistakes].count("You") == len(core.events)


def test_each_mistake_costs_points_and_is_explained(core, perfect):
    result, names, marks = perfect

    def explained(*answer):
        outcome = score(core, *answer)
        assert outcome.total < 100
        return " ".join(outcome.mistakes)

    swapped = [*names[:2], names[3], names[2]]
    assert "is river sand. Dune sand would peak at 170" in explained(result, swapped, marks)
    assert "You missed the drought at 12 to 34 cm" in explained(result, names, marks[1:])
    misnamed = [marks[0]._replace(event="Storm"), *marks[1:]]
    assert "for a storm, but only wind-blown dust rose" in explained(result, names, misnamed)
    assert "for a storm" in explained(result, names, [*marks, misnamed[0]])  # no hedging
    assert "Less mud" in explained(result, names, [*marks, Mark(core.lull.top, "Flood")])
    assert "at 96 cm. The sources only" in explained(result, names, [*marks, Mark(96, "Flood")])
    fewer, more = (
        replace(result, end_members=result.end_members.iloc[rows])
        for rows in ([0, 1, 3], [0, 1, 2, 3, 3])
    )
    assert "river sand had to hide" in explained(fewer, [*names[:2], names[3]], marks)
    assert "You split dune sand" in explained(more, [*names, names[3]], marks)


def test_a_student_works_through_a_core(core, perfect):
    panel = lesson("mystery", core=17).children[-1]
    steps = next(part for part in visible(panel) if UNMIX in getattr(part, "options", ()))

    def control(label):
        (found,) = labelled(panel, label)
        return found

    steps.value = COMMIT
    assert caption(panel).startswith("Choose K")
    assert labelled(panel, "Commit my answer") == []
    steps.value = UNMIX
    control("K").value = 4
    panel.worker.idle.wait()
    for k, name in enumerate(perfect[1], 1):
        control(f"EM{k}").value = name
    steps.value = MARK
    for depth, event in [(96, "Storm"), (98, "Storm"), (34, "Flood"), *perfect[2]]:
        panel.board._receive({"picked": {"specimen": depth // 2 - 1}}, [])
        control(event).click()
    steps.value = COMMIT
    assert caption(panel) == "You have 4 of 4 end members named, and 4 events marked."
    assert '"dot"' not in str(panel.board.figures)  # no truth yet

    control("Commit my answer").click()
    assert caption(panel).startswith("Core 17: 100 of 100.")
    notes = [note["text"] for note in figure(panel, "logs")["layout"]["annotations"]]
    assert "Less mud: no event" in notes
    steps.value = MARK
    assert control("Storm").disabled

    control("Core").value = "-4"
    assert "Core must be a whole number from 1 to 999,999, not “-4”" in caption(panel)
    assert (control("Core").value, panel.number) == ("17", 17)
    control("Core").value = "18"
    steps.value = UNMIX
    assert (control("K").value, control("K").disabled) == (None, False)


def test_work_outlasts_another_k_another_core_and_a_reload(app):
    def enter(label, value):
        labelled(app, label)[0].value = value
        settle()

    app.state.change(lesson=5, core=17)
    settle()
    next(part for part in visible(app) if UNMIX in getattr(part, "options", ())).value = UNMIX
    for label, value in [("K", 3), ("EM1", PROCESSES[0].name), ("K", 2), ("Core", "23")]:
        enter(label, value)
    assert (app.state.document.core, labelled(app, "K")) == (23, [])
    app = reloaded(app)
    enter("Core", "17")
    enter("K", 3)
    assert labelled(app, "EM1")[0].value == PROCESSES[0].name
