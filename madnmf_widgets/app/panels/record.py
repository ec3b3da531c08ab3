"""A core's other tables: joining them, the columns for fluxes, and the correlations."""

from functools import partial
from html import escape

import ipywidgets as w

from ...analysis.correlating import correlations
from ...analysis.record import AS_MASS, all_series, evidence, known_rate, usual_series
from ...export.prose import CORRELATION_KEY, correlation_table
from ...model.dataset import Dataset
from ...model.display import html_list, html_table
from ...model.errors import InputError
from ...model.levels import age_columns, cores_of
from ...model.rates import rate_of
from ...model.result import Result
from ..settings import RATE_COLUMNS
from ..state import State
from ..uploads import Joined, Uploads
from ..widgets.bound import control
from ..widgets.controls import Action, Buttons, box, say, show, words
from ..widgets.transfer import Uploader

FIGURES = ("fluxes", "record")


class RecordPanel:
    """`editor` goes above either of its `FIGURES`, and `details` below."""

    def __init__(self, state: State) -> None:
        self._state, self._table, self._notes = state, words("table"), words("notes")
        self._worker = state.worker(lambda message: say(self._table, escape(message)))
        self._correlated: object = None
        self._rate = box("bar", *(_rate_menu(state, name) for name in RATE_COLUMNS))
        self._series = box(
            "group", control(state, "series", self._offered, value=self.series, hint=False)
        )
        self.editor = box("bar", self._series, _joining(state))
        self.details = box("group", self._rate, self._table, self._notes)

    def series(self) -> tuple[str, ...]:
        """Those that are chosen and that the result has, or else the usual ones."""
        if not (fit := self._state.fit):
            return ()
        own = all_series(fit.result)
        kept = tuple(name for name in self._state.look.series if name in own)
        return kept or tuple(usual_series(fit.result))

    def draw(self, result: Result) -> None:
        state, name = self._state, self._state.look.figure
        show(self.editor, name in FIGURES)
        show(self.details, name in FIGURES)
        if name not in FIGURES:
            return
        show(self._rate, name == "fluxes")
        show(self._series, name == "record")
        notes = [note for note in result.data.notes if note.startswith("Joined ")]
        if name == "fluxes":
            notes[:0] = self._about_rate(result.data)
        say(self._notes, html_list(notes))
        series = self.series() if name == "record" else ()
        if (subject := (state.fit, state.sweep, series)) != self._correlated:
            self._correlated = subject
            self._worker.cancel()
            say(self._table, "")
            if series and _has_evidence(result.data, series):
                self._worker.submit(
                    partial(_correlations, result, series), partial(say, self._table)
                )

    def code(self) -> list[str]:
        """The line that prints the correlations, if any are shown."""
        fit, is_shown = self._state.fit, self._state.look.figure == "record"
        if not (fit and is_shown and _has_evidence(fit.result.data, self.series())):
            return []
        return [f"print(correlations(result, {list(self.series())!r}))"]

    def _offered(self) -> dict[str, str]:
        fit = self._state.fit
        return {name: name for name in (all_series(fit.result) if fit else ())}

    def _about_rate(self, data: Dataset) -> list[str]:
        chosen = [self._state.column(name) for name in RATE_COLUMNS]
        try:
            rate = rate_of(data, *chosen)
        except InputError as error:
            return [str(error)]
        return [" ".join([f"The mass accumulation rate is {rate.method}.", *rate.notes, AS_MASS])]


def _has_evidence(data: Dataset, series: tuple[str, ...]) -> bool:
    return bool(evidence(data) or set(series) & set(data.metadata))


def _correlations(result: Result, series: tuple[str, ...]) -> str:
    table = correlation_table(correlations(result, series))
    return "" if table.empty else f"{html_table(table)}<p>{escape(CORRELATION_KEY)}</p>"


def _joining(state: State) -> w.Box:
    """A table is tried before it is kept, so that one that cannot be joined changes nothing."""
    worker, joined = state.worker(state.fail), Buttons("toggles specimens")

    def cores() -> dict[str, str | None]:
        data = state.data
        names = dict.fromkeys(cores_of(data.metadata, data.group)) if data and data.group else {}
        return {"Any core": None} | {name: name for name in names}

    def read(files: Uploads) -> None:
        core = state.look.join_to if state.look.join_to in cores().values() else None
        new = tuple(Joined(file, core) for file in files)
        if data := state.data:
            worker.submit(partial(tried, data, new), partial(take, state.document.data))

    def tried(data: Dataset, new: tuple[Joined, ...]) -> tuple[Joined, ...]:
        for table in new:
            data = table.onto(data)
        return new

    def take(meant_for: str, new: tuple[Joined, ...]) -> None:
        if meant_for != state.document.data:
            state.fail(f"{new[0].title} was meant for other data than these. Upload it again.")
            return
        by_title = {table.title: table for table in (*state.settings.joins, *new)}
        state.change(joins=tuple(by_title.values()))  # a corrected file replaces its namesake

    def remove(table: Joined) -> None:
        state.change(joins=tuple(other for other in state.settings.joins if other is not table))

    def update() -> None:
        joined.offer(
            Action(f"× {table.title}", "Take this table out again.", partial(remove, table))
            for table in state.settings.joins
        )

    state.follow(update, State.settings)
    hint = "Dates, an age model from Bacon or clam, densities or a scanner's log, by name or depth."
    upload = Uploader("Join a table…", hint, read, state.fail)
    return box("bar", upload, control(state, "join_to", cores, hint=False), joined)


def _rate_menu(state: State, name: str) -> w.Box:
    """The rate is given, or comes from age and density, so a choice of one clears the other."""

    def options() -> dict[str, str | None]:
        data = state.data
        names = (
            [*age_columns(data.metadata), *data.metadata.select_dtypes("number")] if data else []
        )
        return {"(none)": None} | {column: column for column in names}

    def present() -> str | None:
        if chosen := state.column(name):
            return chosen
        if not (data := state.data):
            return None
        if not (rate := known_rate(data)):
            return next(iter(age_columns(data.metadata)), None) if name == "age" else None
        names = ("rate",) if len(rate.columns) == 1 else ("age", "density")
        return dict(zip(names, rate.columns, strict=True)).get(name)

    def choose(column: str | None) -> None:
        cleared = dict.fromkeys(("age", "density") if name == "rate" else ("rate",))
        state.change(**cleared, **{name: column})

    return control(state, name, options, value=present, choose=choose, hint=False)
