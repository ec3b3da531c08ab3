"""From settings to fits, repeating no step whose inputs stand."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from hashlib import sha1
from typing import Any, NamedTuple, TypeVar

from ..analysis.choosing import Suggestion, suggest_k
from ..analysis.known import Known, Source, as_one, known_sources
from ..analysis.problem import MOST_END_MEMBERS
from ..analysis.unmixing import SWEEP_LIMITS, SWEEPING, unmix
from ..model.dataset import Dataset
from ..model.errors import InputError, check_count, listed
from ..model.naming import carried_over
from ..model.result import Result
from ..model.simulation import Simulation, simulate
from ..reading.options import Options
from ..reading.reader import read_with
from ..reading.sheets import for_end_members
from .opening import before_edits, saved_in, settings_of
from .settings import RATE_COLUMNS, Settings, settings_for
from .uploads import Uploads, is_analysis
from .worker import in_words

T = TypeVar("T")

IN_DOUBT = "This file may not have been read as you mean it. Check it on the File tab to go on."
_MOST_REMEMBERED = 8  # fits, so that going back to one need not wait


class Loaded(NamedTuple):
    """Data as they came, with the truth or the saved result that came with them."""

    data: Dataset
    truth: Simulation | None = None
    saved: Result | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    settings: Settings  # as far as they applied
    result: Result
    truth: Simulation | None
    peers: dict[str, Result]  # where the truth is known: another method, by its tuning
    plain: Result  # the result before the user named anything in it
    opened: Result | None = None  # the saved analysis that the data came in
    sources: tuple[str, ...] = ()  # the names of all the known sources
    drawn: Known | None = None  # those that are not held fixed

    @property
    def saved(self) -> bool:
        """Whether this is a saved analysis as it came, but for its labels."""
        return self.plain is self.opened

    @property
    def is_plain(self) -> bool:
        """Whether it is the automatic method's, with nothing chosen but K."""
        settings = self.settings
        is_tuned = settings.arguments("unmix") or settings.held_among(self.sources)
        return settings.method == "auto" and not (is_tuned or self.saved)

    @property
    def peer_tuning(self) -> str:
        """That of the peer which is drawn. A method with no λ has none to lend it."""
        return self.settings.rival if self.settings.rival in self.peers else "defaults"

    @property
    def peer(self) -> Result | None:
        return self.peers.get(self.peer_tuning)

    @property
    def results(self) -> list[Result]:
        return [self.result, self.peer] if self.peer else [self.result]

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

    loaded: Loaded | None = None
    data: Dataset | None = None  # after the user's edits
    fit: Fit | None = None
    error: str = ""
    sources: tuple[str, ...] = ()  # the names of the known ones, even if they could not be used
    set_aside: tuple[str, ...] = ()  # the choices that name what this reading lacks


def known_reading(uploads: Uploads) -> dict[str, Any]:
    return {} if is_analysis(uploads) else for_end_members(uploads[0].content)


class Pipeline:
    """An outcome depends on the settings alone. What is remembered only makes it come sooner."""

    def __init__(self) -> None:
        self._recent: dict[str, list[tuple[Any, Any]]] = {}

    def _once(self, step: str, inputs: Any, work: Callable[[], T], keep: int = 3) -> T:
        for known, value in self._recent.get(step, ()):
            if known == inputs:
                return value
        value = work()
        self._recent[step] = [(inputs, value), *self._recent.get(step, ())][:keep]
        return value

    def run(self, settings: Settings) -> Outcome:
        so_far = Outcome()
        try:
            so_far = Outcome(loaded := self.load(settings))
            settings, set_aside = applicable(settings, loaded.data)
            settings, unjoined = self.joinable(loaded, settings)
            set_aside += unjoined
            so_far = Outcome(loaded, data := self.edit(loaded, settings), set_aside=set_aside)
            so_far = so_far._replace(sources=self.source_names(settings))
            if settings.uploads and not loaded.saved and loaded.data.doubts:
                return so_far._replace(error=IN_DOUBT)
            return so_far._replace(fit=self.fit(loaded, data, settings))
        except Exception as error:
            return so_far._replace(error=in_words(error))

    def source(self, settings: Settings) -> Any:
        """What `simulate` mixes."""
        if settings.source != "known":
            return settings.source
        known = self.known(settings)
        return known.end_members if isinstance(known, Result) else known

    def known(self, settings: Settings) -> Dataset | Result:
        def work() -> Dataset | Result:
            return saved_in(settings.known) or _read(settings.known, known_reading(settings.known))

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
        return (*self.uploaded_names(settings), *settings.inherited, *dict(settings.sampled))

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
        own = settings.own
        if settings.simulated:
            mixed = settings.known if settings.source == "known" else settings.source
            options = settings.arguments("simulate")
            own = self._once(
                "simulate", (mixed, options), lambda: simulate(self.source(settings), **options), 1
            )
        if saved := saved_in(own):
            return self._once("read", saved, lambda: Loaded(before_edits(saved.data), saved=saved))
        if isinstance(own, tuple):
            options = settings.arguments("read")
            return self._once(
                "read", (own, options), lambda: Loaded(_read(settings.uploads, options))
            )
        if isinstance(own, Simulation):
            return Loaded(own.data, own)
        if not isinstance(own, Dataset):
            raise InputError("Upload a file first.")
        return Loaded(own)

    def edit(self, loaded: Loaded, settings: Settings) -> Dataset:
        edits = settings.edits()

        def work() -> Dataset:
            if loaded.saved and edits == _as_saved(loaded.saved).edits():
                return loaded.saved.data
            data = loaded.data
            for name, arguments in edits:
                data = (
                    arguments[0].onto(data) if name == "join" else getattr(data, name)(*arguments)
                )
            return data

        return (
            self._once("edit", (loaded.data, edits), work) if edits or loaded.saved else loaded.data
        )

    def joinable(self, loaded: Loaded, settings: Settings) -> tuple[Settings, tuple[str, ...]]:
        """As `applicable`, for the tables to join and the columns that they may bring."""

        def work() -> tuple[dict[str, Any], tuple[str, ...]]:
            changes: dict[str, Any] = {"joins": (), "depth": None, **dict.fromkeys(RATE_COLUMNS)}
            data, set_aside = self.edit(loaded, replace(settings, **changes)), []
            for table in settings.joins:
                try:
                    data = table.onto(data)
                    changes["joins"] += (table,)
                except InputError:
                    set_aside.append(f"the table {table.title}")
            columns = {name: getattr(settings, name) for name in RATE_COLUMNS}
            try:
                changes |= columns if any(columns.values()) and data.with_rate(**columns) else {}
            except InputError:
                set_aside.append(f"fluxes from {listed([*filter(None, columns.values())])}")
            if settings.depth and settings.depth not in data.metadata:
                set_aside.append(f"the column {settings.depth}")
            else:
                del changes["depth"]
            return changes, tuple(set_aside)

        if not (settings.joins or settings.rate or settings.age or settings.density):
            return settings, ()
        changes, set_aside = self._once("join", (loaded.data, settings.edits()), work)
        return replace(settings, **changes), set_aside

    def suggestion(self, data: Dataset) -> Suggestion:
        return self._once("suggest", _numbers_of(data), lambda: suggest_k(data))

    def fit(self, loaded: Loaded, data: Dataset, settings: Settings) -> Fit:
        truth, saved = loaded.truth if data is loaded.data else None, loaded.saved
        names = self.source_names(settings)
        held = settings.held_among(names)
        if saved and self._key(data, settings) == self._key(saved.data, _as_saved(saved)):
            result = saved if data is saved.data else replace(saved, data=data)
        elif settings.k or settings.method == "known":
            result = self.unmixed(loaded, data, settings)
        else:
            # Too few specimens suggest no K, but a parametric family can still split them.
            k = len(truth.end_members) if truth else self.suggestion(data).k if len(data) > 2 else 2
            result = self.unmixed(loaded, data, replace(settings, k=max(k, len(held) + 1)))
        only_drawn = self.sources(loaded, settings, [name for name in names if name not in held])
        drawn = known_sources(data, only_drawn) if only_drawn else None
        peers = self.peers(result) if truth else {}
        return Fit(settings, result, truth, peers, result, saved, names, drawn)

    def unmixed(self, loaded: Loaded, data: Dataset, settings: Settings) -> Result:
        def work() -> Result:
            held = self.sources(loaded, settings, settings.held_among(self.source_names(settings)))
            k, tuning = (
                None if settings.method == "known" else settings.k,
                settings.arguments("unmix"),
            )
            return unmix(data, k, method=settings.method, end_members=as_one(held), **tuning)

        if settings.method in SWEEPING:  # whose sliders would push all others out of memory
            return work()
        result = self._once("fit", self._key(data, settings), work, _MOST_REMEMBERED)
        return result if result.data is data else replace(result, data=data)

    def _key(self, data: Dataset, settings: Settings) -> tuple[Any, ...]:
        """All that a fit depends on."""
        held = settings.held_among(self.source_names(settings))
        sampled = tuple(source for source in settings.sampled if source[0] in held)
        k = None if settings.method == "known" else settings.k
        sources = (held, sampled, settings.known) if held else ()
        return _numbers_of(data), settings.method, k, settings.arguments("unmix"), *sources

    def peers(self, result: Result) -> dict[str, Result]:
        """The other of the paper's two methods: tuned the same, as there, and at its defaults."""
        data, k = result.data, result.settings["k"]
        other = "mad" if result.settings["method"] == "analysize" else "analysize"
        plain = self._once("peer", (data, k, other), lambda: unmix(data, k, method=other))
        if result.settings["method"] not in SWEEPING:
            return {"defaults": plain}
        options: dict[str, Any] = result.settings | {"method": other}
        return {"same": unmix(data, **options), "defaults": plain}


def applicable(settings: Settings, data: Dataset) -> tuple[Settings, tuple[str, ...]]:
    """The settings without what names specimens or columns that `data` lack, and those choices.

    They stay in the document, so they apply again under a reading that has them.
    """
    names, changes, set_aside = set(data.names), dict[str, Any](), []
    if absent := [name for name in settings.dropped if name not in names]:
        changes["dropped"] = tuple(name for name in settings.dropped if name in names)
        set_aside.append(f"leaving out {listed(absent)}")
    if absent := [source for source, rows in settings.sampled if not names.issuperset(rows)]:
        changes["sampled"] = tuple(source for source in settings.sampled if source[0] not in absent)
        set_aside.append(f"the source {listed(absent)}")
    for name in ("group", "average") if settings.joins else ("group", "average", "depth"):
        if (column := getattr(settings, name)) and column not in data.metadata:
            changes[name] = None
            set_aside.append(f"the column {column}")
    return replace(settings, **changes) if changes else settings, tuple(dict.fromkeys(set_aside))


def _numbers_of(data: Dataset) -> tuple[Any, ...]:
    """Equal for data that differ only in their metadata, which no fit looks at."""
    return data.unedited, data.names, data.edges.tobytes(), sha1(data.values.data).digest()


def _read(uploads: Uploads, options: dict[str, Any]) -> Dataset:
    return read_with([upload.open() for upload in uploads], Options(**options))


@lru_cache(3)
def _as_saved(saved: Result) -> Settings:
    return settings_for("own", **settings_of(saved))
