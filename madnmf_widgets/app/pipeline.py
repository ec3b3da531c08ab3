"""From settings to fits, repeating no step whose inputs stand."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache
from hashlib import sha1
from typing import Any, TypeVar

from ..analysis.choosing import Suggestion, suggest_k
from ..analysis.known import Source, Sources, as_one, known_sources
from ..analysis.problem import MOST_END_MEMBERS
from ..analysis.uncertainty import bounds, rival_like
from ..analysis.unmixing import SWEEPING, provisional, unmix
from ..model.dataset import Dataset
from ..model.errors import InputError, check_count, listed
from ..model.result import Result
from ..model.simulation import Simulation, simulate
from ..reading.options import Options
from ..reading.reader import read_with
from ..reading.sheets import for_end_members
from .opening import before_edits, saved_in, settings_of
from .outcome import Fit, Loaded, Outcome
from .settings import RATE_COLUMNS, Settings, settings_for
from .uploads import Uploads, is_analysis
from .worker import in_words

T = TypeVar("T")

IN_DOUBT = "This file may not have been read as you mean it. Check it on the File tab to go on."
_MOST_REMEMBERED = 8  # fits, so that going back to one need not wait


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

    def run(self, settings: Settings, preview: Callable[[Outcome], None] | None = None) -> Outcome:
        """Before a slow automatic fit, `preview` gets the outcome of a provisional one."""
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
            if preview and (first := self.first_look(loaded, data, settings)):
                preview(so_far._replace(fit=first))
            fit = self.fit(loaded, data, settings)
            taken = settings.taken_for(len(fit.plain.end_members))
            is_lost = taken and not (fit.passed_over or fit.plain.provenance.rank > 1)
            lost = ("the rival answer that you took",) if is_lost else ()
            return so_far._replace(fit=fit, set_aside=set_aside + lost)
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

    def first_look(self, loaded: Loaded, data: Dataset, settings: Settings) -> Fit | None:
        if settings.method != "auto" or self._is_saved(loaded, data, settings):
            return None
        settings = self._with_k(loaded, data, settings)
        is_known = any(key == self._key(data, settings) for key, _ in self._recent.get("fit", ()))
        if is_known or not settings.k:
            return None
        first = provisional(data, settings.k, self._held(loaded, settings), settings.vary)
        return self._as_fit(loaded, settings, first) if first else None

    def fit(self, loaded: Loaded, data: Dataset, settings: Settings) -> Fit:
        if loaded.saved and self._is_saved(loaded, data, settings):
            answer = _on(data, loaded.saved)
        else:
            answer = self.unmixed(loaded, data, self._with_k(loaded, data, settings))
        if taken := settings.taken_for(len(answer.end_members)):
            chosen = rival_like(answer, taken.values)
        elif answer.provenance.rank > 1 and settings.method == "auto":  # saved, and now given back
            chosen = min([answer, *bounds(answer).rivals], key=lambda one: one.provenance.rank)
        else:
            chosen = answer
        fit = self._as_fit(loaded, settings, _on(data, chosen))
        return fit if chosen is answer else replace(fit, passed_over=answer)

    def unmixed(self, loaded: Loaded, data: Dataset, settings: Settings) -> Result:
        def work() -> Result:
            k, held = (
                None if settings.method == "known" else settings.k,
                self._held(loaded, settings),
            )
            return unmix(
                data, k, method=settings.method, end_members=held, **settings.arguments("unmix")
            )

        if settings.method in SWEEPING:  # whose sliders would push all others out of memory
            return work()
        return _on(data, self._once("fit", self._key(data, settings), work, _MOST_REMEMBERED))

    def _as_fit(self, loaded: Loaded, settings: Settings, result: Result) -> Fit:
        truth = loaded.truth if result.data is loaded.data else None
        names = self.source_names(settings)
        unheld = [name for name in names if name not in settings.held_among(names)]
        only_drawn = self.sources(loaded, settings, unheld)
        drawn = known_sources(result.data, only_drawn) if only_drawn else None
        peers = self.peers(result) if truth else {}
        return Fit(settings, result, truth, peers, result, loaded.saved, names, drawn)

    def _with_k(self, loaded: Loaded, data: Dataset, settings: Settings) -> Settings:
        """Where the user has left it open, K is the true or the suggested one."""
        if settings.k or settings.method == "known":
            return settings
        if loaded.truth and data is loaded.data:
            k = len(loaded.truth.end_members)
        else:  # too few specimens suggest no K, but a parametric family can still split them
            k = self.suggestion(data).k if len(data) > 2 else 2
        return replace(
            settings, k=max(k, len(settings.held_among(self.source_names(settings))) + 1)
        )

    def _held(self, loaded: Loaded, settings: Settings) -> Sources | None:
        return as_one(
            self.sources(loaded, settings, settings.held_among(self.source_names(settings)))
        )

    def _is_saved(self, loaded: Loaded, data: Dataset, settings: Settings) -> bool:
        saved = loaded.saved
        return bool(saved and self._key(data, settings) == self._key(saved.data, _as_saved(saved)))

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


def _on(data: Dataset, result: Result) -> Result:
    """A result that was remembered, with the metadata that its data have now."""
    return result if result.data is data else replace(result, data=data)


def _numbers_of(data: Dataset) -> tuple[Any, ...]:
    """Equal for data that differ only in their metadata, which no fit looks at."""
    return data.unedited, data.names, data.edges.tobytes(), sha1(data.values.data).digest()


def _read(uploads: Uploads, options: dict[str, Any]) -> Dataset:
    return read_with([upload.open() for upload in uploads], Options(**options))


@lru_cache(3)
def _as_saved(saved: Result) -> Settings:
    return settings_for("own", **settings_of(saved))
