"""From settings to fits, repeating no step whose inputs stand."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from ..analysis.choosing import Suggestion, suggest_k
from ..analysis.known import Known, Source, as_one, known_sources
from ..analysis.problem import MOST_END_MEMBERS
from ..analysis.unmixing import SWEEP_LIMITS, SWEEPING, unmix
from ..export.archive import load, names_an_analysis
from ..model.dataset import Dataset
from ..model.errors import InputError, check_count
from ..model.naming import carried_over
from ..model.result import Result
from ..model.simulation import Simulation, simulate
from ..reading.options import Options
from ..reading.reader import read_with
from ..reading.sheets import for_end_members
from .memory import before_edits, settings_of
from .settings import Settings, Uploads, for_source
from .worker import in_words

T = TypeVar("T")

IN_DOUBT = "This file may not have been read as you mean it. Check it on the File tab to go on."
_MOST_REMEMBERED = 8  # fits of the present data, with their bounds


class Loaded(NamedTuple):
    """Data as they came, with the truth or the saved result that came with them."""

    data: Dataset
    truth: Simulation | None = None
    saved: Result | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    settings: Settings
    result: Result
    truth: Simulation | None
    rivals: dict[str, Result]  # where the truth is known: another method, by its tuning
    plain: Result  # the result before the user named anything in it
    opened: Result | None = None  # the saved analysis that the data came in
    suggestion: Suggestion | None = None
    sources: tuple[str, ...] = ()  # the names of all the known sources
    drawn: Known | None = None  # those that are not held fixed

    @property
    def saved(self) -> bool:
        """Whether this is a saved analysis as it came."""
        return self.plain is self.opened

    @property
    def rival_tuning(self) -> str:
        """That of the rival which is drawn. A method with no λ has none to lend it."""
        return self.settings.rival if self.settings.rival in self.rivals else "defaults"

    @property
    def rival(self) -> Result | None:
        return self.rivals.get(self.rival_tuning)

    @property
    def results(self) -> list[Result]:
        return [self.result, self.rival] if self.rival else [self.result]

    def with_sweeps(self, limit: int) -> Result:
        """The same run, carried on to `limit` sweeps whatever its stopping rule."""
        options: dict[str, Any] = {"stop": "converged", "max_iter": limit}
        return carried_over(self.result, unmix(self.result.data, **self.result.settings | options))

    def at(self, sweep: int | None) -> Result:
        """The result to hand out, with the scrubber at `sweep`."""
        return self.result if sweep is None else self.with_sweeps(sweep)

    def carried_on(self) -> Result:
        """Past its stop. Large data get fewer sweeps, so that the wait stays about the same."""
        taken = len(self.result.history)
        affordable = max(2 * taken, 100_000_000 // self.result.data.values.size)
        return self.with_sweeps(min(max(SWEEP_LIMITS["published"], taken), affordable))


class Outcome(NamedTuple):
    """As far as a refit got. Data that could not be unmixed can still be looked at, and mended."""

    settings: Settings
    loaded: Loaded | None
    data: Dataset | None
    fit: Fit | None
    error: str = ""
    sources: tuple[str, ...] = ()


def is_analysis(uploads: Uploads) -> bool:
    return names_an_analysis([upload.name for upload in uploads])


def known_reading(uploads: Uploads) -> dict[str, Any]:
    return {} if is_analysis(uploads) else for_end_members(uploads[0].content)


class Pipeline:
    def __init__(self) -> None:
        self._last: dict[str, tuple[Any, Any]] = {}

    def _once(self, step: str, inputs: Any, work: Callable[[], T]) -> T:
        last = self._last.get(step)
        if last is None or last[0] != inputs:
            last = self._last[step] = inputs, work()
        return last[1]

    def run(self, settings: Settings) -> Outcome:
        loaded = data = None
        sources: tuple[str, ...] = ()
        try:
            loaded = self.load(settings)
            if loaded.saved and (settings.k, settings.method) == (None, "auto"):
                settings = replace(settings, **settings_of(loaded.saved))  # it brings its own
            data, sources = self.edit(loaded, settings), self.source_names(settings)
            is_file = isinstance(settings.own, tuple) and not (settings.simulated or loaded.saved)
            if is_file and loaded.data.doubts:
                return Outcome(settings, loaded, data, None, IN_DOUBT, sources)
            return Outcome(settings, loaded, data, self.fit(loaded, data, settings), "", sources)
        except Exception as error:
            return Outcome(settings, loaded, data, None, in_words(error), sources)

    def source(self, settings: Settings) -> Any:
        """What `simulate` mixes."""
        if settings.source != "known":
            return settings.source
        known = self.known(settings)
        return known.end_members if isinstance(known, Result) else known

    def known(self, settings: Settings) -> Dataset | Result:
        def work() -> Dataset | Result:
            loaded = _opened(settings.known, known_reading(settings.known))
            return loaded.saved or loaded.data

        return self._once("known", settings.known, work)

    def uploaded_names(self, settings: Settings) -> list[str]:
        if not settings.known:
            return []
        known = self.known(settings)
        names = list(known.end_members.index) if isinstance(known, Result) else known.names
        check_count("The number of end members, one to a row,", len(names), 1, MOST_END_MEMBERS)
        return names

    def source_names(self, settings: Settings) -> tuple[str, ...]:
        """The known sources on offer. Those that simulated data are mixed from are their truth."""
        if settings.source == "known" and settings.method != "known":
            return ()
        of_data = [] if settings.simulated else [*settings.inherited, *dict(settings.sampled)]
        return (*self.uploaded_names(settings), *of_data)

    def sources(self, loaded: Loaded, settings: Settings, names: Collection[str]) -> list[Source]:
        """Some of the known sources, as `unmix` takes them. `script` writes the same in Python."""
        given: list[Source] = []
        uploaded = self.uploaded_names(settings)
        if (unwanted := [name for name in uploaded if name not in names]) != uploaded:
            known = self.known(settings)
            table = known.end_members if isinstance(known, Result) else known
            given.append(table.drop(unwanted) if unwanted else known)
        if loaded.saved and (inherited := [name for name in settings.inherited if name in names]):
            curves = loaded.saved.end_members
            given.append(loaded.saved if len(inherited) == len(curves) else curves.loc[inherited])
        if sampled := {name: specimens for name, specimens in settings.sampled if name in names}:
            given.append(sampled)
        return given

    def load(self, settings: Settings) -> Loaded:
        own, options = settings.own, settings.reading()
        if settings.simulated:
            inputs = settings.source, settings.known, settings.simulation()
            own = self._once(
                "simulate", inputs, lambda: simulate(self.source(settings), **inputs[2])
            )
        if isinstance(own, tuple):
            uploads = own
            return self._once("read", (uploads, options), lambda: _opened(uploads, options))
        if isinstance(own, Simulation):
            return Loaded(own.data, own)
        if own is None:
            raise InputError("Upload a file first.")
        return (
            self._once("reopen", own, lambda: _reopened(own))
            if isinstance(own, Result)
            else Loaded(own)
        )

    def edit(self, loaded: Loaded, settings: Settings) -> Dataset:
        edits = [] if settings.simulated else settings.edits()

        def work() -> Dataset:
            if loaded.saved and edits == _as_saved(loaded.saved).edits():
                return loaded.saved.data
            data = loaded.data
            for name, arguments in edits:
                data = getattr(data, name)(*arguments)
            return data

        return self._once("edit", (loaded.data, edits), work)

    def suggestion(self, data: Dataset) -> Suggestion:
        return self._once("suggest", data, lambda: suggest_k(data))

    def fit(self, loaded: Loaded, data: Dataset, settings: Settings) -> Fit:
        truth, saved = loaded.truth if data is loaded.data else None, loaded.saved
        names = self.source_names(settings)
        held = settings.held_among(names)
        if saved and data is saved.data and self._key(settings) == self._key(_as_saved(saved)):
            result = saved
        elif settings.k or settings.method == "known":
            result = self.unmixed(loaded, data, settings)
        else:
            # Too few specimens suggest no K, but a parametric family can still split them.
            k = len(truth.end_members) if truth else self.suggestion(data).k if len(data) > 2 else 2
            result = self.unmixed(loaded, data, replace(settings, k=max(k, len(held) + 1)))
        only_drawn = self.sources(loaded, settings, [name for name in names if name not in held])
        drawn = known_sources(data, only_drawn) if only_drawn else None
        rivals = self.rivals(result) if truth else {}
        suggested = self._last.get("suggest", (None, None))
        suggestion = suggested[1] if suggested[0] is data and not truth else None
        return Fit(settings, result, truth, rivals, result, saved, suggestion, names, drawn)

    def unmixed(self, loaded: Loaded, data: Dataset, settings: Settings) -> Result:
        """The last few are remembered, so that going back to one need not wait for its bounds."""
        recent, key = self._once("fits", data, dict[Any, Result]), self._key(settings)
        if (result := recent.get(key)) is None:
            held = self.sources(loaded, settings, settings.held_among(self.source_names(settings)))
            k = None if settings.method == "known" else settings.k
            result = unmix(
                data, k, method=settings.method, end_members=as_one(held), **settings.tuning()
            )
            if settings.method not in SWEEPING:  # whose sliders would fill the memory
                recent[key] = result
            for old in list(recent)[:-_MOST_REMEMBERED]:
                recent.pop(old, None)
        return result

    def _key(self, settings: Settings) -> tuple[Any, ...]:
        """All that a fit of given data depends on."""
        held = settings.held_among(self.source_names(settings))
        sampled = tuple(source for source in settings.sampled if source[0] in held)
        k = None if settings.method == "known" else settings.k
        sources = (held, sampled, settings.known) if held else ()
        return settings.method, k, *settings.tuning().items(), *sources

    def rivals(self, result: Result) -> dict[str, Result]:
        """The other of the paper's two methods: tuned the same, as there, and at its defaults."""
        data, k = result.data, result.settings["k"]
        other = "mad" if result.settings["method"] == "analysize" else "analysize"
        plain = self._once("rival", (data, k, other), lambda: unmix(data, k, method=other))
        if result.settings["method"] not in SWEEPING:
            return {"defaults": plain}
        options: dict[str, Any] = result.settings | {"method": other}
        return {"same": unmix(data, **options), "defaults": plain}


def _opened(uploads: Uploads, options: dict[str, Any]) -> Loaded:
    if is_analysis(uploads):
        return _reopened(load(uploads[0].open()))
    return Loaded(read_with([upload.open() for upload in uploads], Options(**options)))


def _reopened(saved: Result) -> Loaded:
    return Loaded(before_edits(saved.data), saved=saved)


def _as_saved(saved: Result) -> Settings:
    return Settings(**for_source("own") | settings_of(saved))
