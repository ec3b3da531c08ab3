"""Seeded walks through the page, with the same checks after each step."""

import os
from functools import partial

import pytest
from hypothesis import HealthCheck, Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from madnmf_widgets import dashboard, parameter_map, read, save
from madnmf_widgets.app import worker
from madnmf_widgets.app.lessons.notebooks import Code
from madnmf_widgets.app.opening import with_data
from madnmf_widgets.app.panels import study
from madnmf_widgets.app.uploads import Upload
from tests.app.driving import kept, reloaded, settle, text_of, upload
from tests.app.walking import is_blank, moves, seen, unfold

WALKS = int(os.environ.get("MADNMF_WALKS", "0"))  # for a longer search, on fresh seeds


@pytest.fixture(scope="module")
def files(root, tmp_path_factory):
    """A few specimens of three cores; a table that is in doubt; and no table at all."""
    data = read(root / "notebooks" / "example_cores.csv")
    cores = data.metadata.groupby("Core")
    few = data.drop(data.metadata.index[(cores.cumcount() >= 4) | (cores.ngroup() >= 3)])
    (path,) = save(few.rebin("1 phi"), tmp_path_factory.mktemp("walks") / "cores.csv")
    vague = b"id,3,30,300\na,20,50,30\nb,60,10,30\nc,5,80,15\nd,30,30,40"
    return [upload(path), (Upload("vague.csv", vague),), (Upload("bad.txt", b"hello"),)]


class Walk(RuleBasedStateMachine):
    def __init__(self, files):
        super().__init__()
        self.files, self.app = files, dashboard()
        self.state = self.app.state

    @initialize(with_file=st.booleans(), random=st.randoms(use_true_random=True))
    def start(self, with_file, random):
        self.random = random
        if with_file:
            self.send(self.files[0])

    @rule()
    def act(self):
        """Several actions in one turn of the loop come while the first is still being fitted."""
        with worker._turn:
            for _ in range(self.random.choice([1, 1, 2, 3])):
                before = self.state.document
                unfold(self.app)
                offered = moves(self.app)
                weights = [8 if label == "_TabBar" else 1 for label, _ in offered]
                ((label, acts),) = self.random.choices(offered, weights)
                if self.random.random() < 0.08:
                    label, acts = "upload", [lambda: self.send(self.random.choice(self.files))]
                act = self.random.choice(acts)
                note(f"{label}: {getattr(act, 'args', '')}")
                act()
                if label not in ("Undo", "Redo", "Start afresh"):
                    self.check_other_work(before)
        self.state.playing = False
        settle()
        self.check_page()
        self.check_reload(with_its_fits=True)

    def send(self, files):
        self.state.show(with_data(self.state.document, files))

    def check_other_work(self, before):
        now = self.state.document
        assert all(now.works[key] == work for key, work in before.works.items() if key != now.data)
        assert now.lesson or now.lessons == before.lessons

    def check_page(self):
        state, text = self.state, text_of(self.app)
        assert "unexpectedly" not in text
        assert not is_blank(self.app)
        assert kept(state) == state.document
        if state.fit and not state.lesson and not state.settings.simulated:
            absent = set(state.settings.dropped) - set(state.loaded.data.names)
            named = [given.name for given in state.look.labels.names if given.name]
            assert all(word in text for word in [*sorted(absent)[:1], *named[:3]])
            assert not set(state.settings.dropped) & set(state.data.names)

    def check_reload(self, with_its_fits):
        fresh = reloaded(self.app, with_its_fits)
        for app in (self.app, fresh):
            unfold(app)
        settle()
        for ours, theirs in zip(seen(self.app), seen(fresh), strict=False):
            assert ours == theirs
        assert len(seen(self.app)) == len(seen(fresh))

    def teardown(self):
        self.check_reload(with_its_fits=False)
        with worker._turn:
            end = self.state.document
            steps = len(self.state.history.past)
            for _ in range(steps):
                self.state.undo()
            assert self.state.document == self.state.opening
            for _ in range(steps):
                self.state.redo()
            assert self.state.document == end
            self.state.show(self.state.opening)
        settle()


def test_no_walk_breaks_the_page_or_loses_work(files, monkeypatch):
    # What is slow, and depends on no choice.
    monkeypatch.setattr(Code, "run", lambda code, names: [])
    small = partial(parameter_map, lams=[0.5, 2], alphas=[5, 50])
    monkeypatch.setattr(study, "parameter_map", small)
    limits = settings(
        max_examples=WALKS or 3,
        stateful_step_count=12,
        derandomize=not WALKS,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Walk(files), settings=limits)
