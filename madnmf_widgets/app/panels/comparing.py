"""The Compare tab: the paper's two methods against the truth, or a result beside another."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from html import escape

import ipywidgets as w

from ...analysis.comparing import Comparison, compare, readable, standard_for
from ...analysis.others import sorted_files
from ...analysis.unmixing import SWEEPING
from ...figures.pairs import paired
from ...model.display import html_list, html_table
from ...model.errors import InputError
from ...model.methods import METHOD_NAMES
from ...model.result import Result
from ..document import OTHERS, RIVALS
from ..opening import saved_in
from ..script import call
from ..state import State
from ..uploads import Uploads, is_analysis
from ..widgets.board import Board
from ..widgets.bound import control
from ..widgets.controls import WORKING, box, say, show, words
from ..widgets.transfer import Copyable, Uploader
from .unmixing import UnmixingView


class ComparisonView(UnmixingView):
    """With a truth, it is the opening tab twice over. Without one, it shows `compare`."""

    title, kind, with_error = "Compare", "comparison", True
    shown_names = (
        *("end_members", "peer_end_members", "plane"),
        *("against_truth", "peer_against_truth", "history"),
    )

    def build(self) -> w.Widget:
        state = self.state
        tuning = control(state, "rival", when=lambda: state.settings.method in SWEEPING, hint=False)
        self.about = words("hint")
        self.with_truth = box("view", box("bar rival", tuning, self.about), super().build())

        menu = control(
            state, "against", partial(_offered, state), value=partial(_chosen, state), hint=False
        )
        hint = "Another program's end members, its abundances or both, or a saved analysis."
        upload = Uploader("Upload a result…", hint, partial(_take, state), state.fail)
        self.note, self.table, self.pairs = (
            words("verdict"),
            words("table"),
            Board("tall", self.pick),
        )
        self.sentence = Copyable(title="For a paper", _dom_classes=["mad-copyable"])
        self.worker = state.worker(lambda message: self._show(None, escape(message)))
        self._subject: object = None
        self._comparison: Comparison | None = None
        self._body = box(
            "publish", box("view", self.pairs), box("pairing", self.sentence, self.table)
        )
        self.without_truth = box("view", box("bar", menu, upload, self.note), self._body)
        return box("view", self.with_truth, self.without_truth)

    def draw(self) -> None:
        state, result, fit = self.state, self.result, self.state.fit
        assert fit
        show(self.with_truth, fit.peer)
        show(self.without_truth, not fit.peer)
        if fit.peer:
            super().draw()
            used = fit.peer.settings
            name = METHOD_NAMES[used["method"]]
            self.about.value = f"{name} runs at λ = {used['lam']:.3g} and α = {used['alpha']:g}."
        elif (subject := (fit, state.sweep, _chosen(state), state.look.compared)) != self._subject:
            self._subject = subject
            self._show(None, WORKING)
            self.worker.submit(partial(_planned(state), result), self._show)
        elif self._comparison is not None:
            self._show(self._comparison)

    def _show(self, table: Comparison | None, note: str = "") -> None:
        self._comparison = table
        say(self.note, note)
        show(self._body, table is not None)
        if table is not None and self.state.data:
            figure = paired(table.pairing, phi=self.state.phi, groups=self.options().get("groups"))
            self.pairs.draw({"paired": figure}, self.zoom_key())
            self.sentence.paragraphs = [table.attrs["summary"]]
            say(self.table, html_table(readable(table)) + html_list(table.attrs["notes"]))

    def code(self) -> list[str]:
        state, fit = self.state, self.state.fit
        if fit is None or fit.peer:
            return super().code()
        other, files = _chosen(state), state.look.compared
        if other in RIVALS.values():
            given = [f"bounds(result).rivals[{list(RIVALS.values()).index(other)}]"]
        elif other != "upload":
            given = [repr(other)]
        elif is_analysis(files):
            given = [call("load", repr(files[0].name))]
        else:
            kinds = sorted_files(fit.result, [file.open() for file in files])
            given = [f"{kind}={file.name!r}" for kind, file in kinds.items()]
        looks = {name: value for name, value in self.options().items() if name in ("phi", "groups")}
        table = call("compare", "result", *given)
        return [f"table = {table}", "print(table)", f"{call('plot', 'table', **looks)}.show()"]


def for_download(state: State) -> Callable[[Result], Comparison | None]:
    """The comparison that the user has chosen, unless the tab shows why there can be none."""
    planned, is_chosen = _planned(state), state.look.against == _chosen(state)

    def work(result: Result) -> Comparison | None:
        with suppress(InputError):
            return planned(result) if is_chosen else None
        return None

    return work


def _planned(state: State) -> Callable[[Result], Comparison]:
    """Work for a worker, which may not read the state."""
    other = _chosen(state)
    if other == "upload":
        return partial(_with_files, state.look.compared)
    return partial(
        compare, other=dict(zip(RIVALS.values(), _rivals(state), strict=False)).get(other, other)
    )


def _with_files(files: Uploads, result: Result) -> Comparison:
    if saved := saved_in(files):
        return compare(result, saved)
    return compare(result, **sorted_files(result, [file.open() for file in files]))


def _rivals(state: State) -> list[Result]:
    return state.bounds.rivals if state.bounds else []


def _offered(state: State) -> dict[str, str]:
    absent = {state.settings.method, *list(RIVALS.values())[len(_rivals(state)) :]}
    absent |= set() if state.look.compared else {"upload"}
    return {title: other for title, other in OTHERS.items() if other not in absent}


def _chosen(state: State) -> str:
    """A choice that these data do not offer is kept, but the standard method stands in for it."""
    wanted = state.look.against
    return (
        str(wanted) if wanted in _offered(state).values() else standard_for(state.settings.method)
    )


def _take(state: State, files: Uploads) -> None:
    state.change(compared=files, against="upload")
