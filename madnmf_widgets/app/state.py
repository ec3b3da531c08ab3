"""The present document of a dashboard, and what follows from it."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import is_
from threading import Timer
from typing import Any, TypeAlias, TypeVar

from traitlets import Bool, Float, HasTraits, Instance, Int, TraitType, Tuple, Unicode

from ..analysis.choosing import Suggestion
from ..analysis.uncertainty import bounds as find_bounds
from ..analysis.unmixing import at_sweep
from ..figures.end_members import shows_bounds
from ..figures.logs import group_sizes
from ..model.bounds import Bounds
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.naming import carried_over
from ..model.result import Result
from ..model.sources import SOURCES
from .document import FIELDS, Document, Look
from .history import History
from .outcome import Fit, Loaded, Outcome
from .pipeline import Pipeline
from .settings import DECLARED, Settings
from .worker import Worker, adopt, later, on_loop

T = TypeVar("T")
Trait: TypeAlias = "TraitType[Any, Any]"  # quoted, as traitlets before 5.10 cannot subscript it

REPLAY = "replay"  # a drag of the sweep that the kernel makes
_PAUSE = 0.35  # seconds without a refit, after which the slow sequels to a fit are started


class State(HasTraits):
    """Choices go in through `change` or `show`. The traits come out."""

    history = Instance(History)
    document = Instance(Document)
    # Its parts, so that a panel can follow only what it shows.
    settings = Instance(Settings)
    look = Instance(Look)
    phi = Bool()
    lesson = Int()

    # The pipeline's outcome. During a refit it is the last one of the same data set, if any.
    loaded = Instance(Loaded, allow_none=True)
    data = Instance(Dataset, allow_none=True)
    fit = Instance(Fit, allow_none=True)
    sources = Tuple()
    error = Unicode()
    set_aside = Tuple(help="The work that is kept, but has no place in this outcome.")

    # The sequels to a fit, which are None until they are ready.
    onward = Instance(Result, allow_none=True, help="Its run, carried past the stop.")
    bounds = Instance(Bounds, allow_none=True)
    suggestion = Instance(Suggestion, allow_none=True, help="What the user's data say of K.")

    # What passes, and so is in no document.
    notice = Unicode(help="Why the last action was refused. The next one clears it.")
    unkept = Tuple(help="The digests of uploads that are too large for the browser to keep.")
    grips = Int(help="How often the user has taken hold of something to drag.")
    busy = Bool()
    playing = Bool(help="Whether the sweeps are being replayed.")
    progress = Float(help="The share done of a slow refit.")
    bounds_progress = Float(None, allow_none=True, help="None unless bounds are on their way.")

    def __init__(self, document: Document) -> None:
        adopt()
        super().__init__()
        self.opening, self.history, self.pipeline = document, History(document), Pipeline()
        self._refitter = Worker(self._failed, patience=0.3, on_progress=self._refit_reached)
        self._follower = self.worker(self.fail)
        self._bounder = self.worker(self._no_bounds, on_progress=self._bounds_reached)
        self._outcome = Outcome()
        self._pause: Timer | None = None
        self._once_settled: list[Callable[[], None]] = []
        self._take_document(document)
        self._accept(document.data, self.pipeline.run(self.settings))

    def follow(self, update: Callable[[], None], *traits: Trait) -> None:
        """Call `update` now, and once for each change to any of `traits`, such as `State.fit`."""
        names = [str(trait.name) for trait in traits]
        seen = [getattr(self, name) for name in names]

        def observer(_: object) -> None:
            now = [getattr(self, name) for name in names]
            if not all(map(is_, now, seen)):  # traits that change together notify one by one
                seen[:] = now
                update()

        self.observe(observer, names)
        update()

    def change(self, drag: Hashable = None, **changes: Any) -> None:
        """Give fields of the document other values, as a step or as part of a `drag`."""
        differing = {name for name, value in changes.items() if value != self.document.value(name)}
        steps, implied = {FIELDS[name].step for name in differing}, dict[str, Any]()
        if differing & DECLARED.keys():
            implied["sweep"] = None  # a place in a run that is over
        if differing & {"method", "k", "lam", "alpha", "stop"}:
            implied["max_iter"] = None  # a saved analysis may bring one, which no control shows
        if "edit" in steps and self.fit and self.settings.method != "known":
            implied["k"] = self.value("k")  # so that the change shows what the edit did to the fit
        if "read" in steps:
            implied["confirmed"] = None  # that was said of another reading
        if steps & {"read", "edit"} and self.tab == "File":
            implied["tab"] = "File"  # or it would close as soon as the file could be unmixed
        self.show(self.document.changed(**implied | changes), drag)

    def show(self, document: Document, drag: Hashable = None) -> None:
        """Go on to a whole other document."""
        self.playing = self.playing and drag == REPLAY  # any other action pauses it
        self.history.add(document, drag)
        self._go_to_present()

    def grip(self) -> None:
        """A drag begins, which is a step of its own."""
        self.history.end_drag()
        self.grips += 1

    def undo(self) -> None:
        self.playing = False
        self.history.undo()
        self._go_to_present()

    def redo(self) -> None:
        self.playing = False
        self.history.redo()
        self._go_to_present()

    def resume(self, document: Document) -> None:
        """Start from a document that the browser had kept, with nothing to undo."""
        self.history, self.playing = History(document), False
        self._go_to_present()

    def fail(self, message: str) -> None:
        """Say why an action was refused."""
        self.notice, self.playing = message, False

    def once_settled(self, action: Callable[[], None]) -> None:
        """Call `action` when no refit is under way."""
        self._once_settled.append(action)
        self._settle()

    def worker(self, on_error: Callable[[str], None], **options: Any) -> Worker:
        """For long work, which gives way to the sliders."""
        return Worker(on_error, behind=self._refitter, **options)

    def wait(self) -> None:
        """Block until the fit and its sequels are in. Never call it on a kernel's loop."""
        self._refitter.idle.wait()
        if self._pause:
            self._pause.join()
        self._bounder.idle.wait()
        self._follower.idle.wait()

    def value(self, name: str) -> Any:
        """A field of the document or, where it was left open, what was taken for it."""
        chosen = self.document.value(name)
        if chosen is None and name in ("mixing", "specimens"):
            return getattr(SOURCES.get(self.settings.source, SOURCES["core"]), name)
        if chosen in (None, "auto") and name in ("k", "lam", "alpha"):
            return self.fit.result.settings.get(name) if self.fit else None
        return chosen

    @property
    def tab(self) -> str:
        """The one that is asked for. A file that is refused or in doubt is mended on File."""
        is_unread = self.error and (not self.loaded or self.loaded.data.doubts) and not self.fit
        return self.document.tab or ("File" if is_unread and self.settings.uploads else "Unmix")

    @property
    def is_provisional(self) -> bool:
        """Whether the fit is a first look, which only the opening tab shows."""
        return bool(self.fit and self.fit.plain.provenance.provisional)

    @property
    def sweep(self) -> int | None:
        """Where the scrubber is. It is None at the stop, and for a fit with no sweeps."""
        return self.look.sweep if self.fit and self.fit.result.snapshots else None

    @property
    def specimen(self) -> str | None:
        """The one that is picked, or else the first."""
        names = self.data.names if self.data else [None]
        return self.look.specimen if self.look.specimen in names else names[0]

    def column(self, name: str) -> str | None:
        """The column that a field names, if the data have it."""
        column = self.document.value(name)
        return column if self.data and column in self.data.metadata else None

    @property
    def groups(self) -> tuple[str, ...]:
        """Those to draw that the data have."""
        data, chosen = self.data, self.look.groups
        drawable = group_sizes(data) if chosen and data and data.group else {}
        return tuple(name for name in chosen if name in drawable)

    def shown(self, fit: Fit) -> list[Result]:
        """The results as they stand at the scrubber's sweep."""
        if (sweep := self.sweep) is None:
            return fit.results
        runs = [self.onward or fit.result, *fit.results[1:]]
        first, *others = (at_sweep(run, sweep) for run in runs)
        return [carried_over(fit.result, first), *others]

    def view(self) -> dict[str, Any]:
        """How the result is shown, for a saved analysis to keep."""
        held = self.settings.held_among(self.sources)  # which the result itself records
        sampled = {name: rows for name, rows in self.settings.sampled if name not in held}
        colour_by = self.column("colour_by")
        return {
            "groups": self.groups,
            "series": self.look.series,
            "colour_by": colour_by,
            "phi": self.phi,
            "sampled": sampled,
        }

    def want_bounds(self) -> None:
        """Find the fit's bounds, unless they are in or on their way."""
        if self.fit and not (self.bounds or self.busy or self._bounder.busy):
            self.bounds_progress = 0.0
            self._bounder.submit(partial(find_bounds, self.fit.plain), self._accept_bounds)

    def after_bounds(self, work: Callable[[], T]) -> Callable[[], T]:
        """`work` for a worker, made to wait for bounds that are due, and not to find them again."""
        if self.bounds_progress is not None:
            self.want_bounds()

        def patient() -> T:
            self._bounder.idle.wait()
            return work()

        return patient

    def _go_to_present(self) -> None:
        old, new = self.document, self.history.present
        is_other = old.data != new.data
        refits = is_other or old.work.settings != new.work.settings
        with self.hold_trait_notifications():
            self.notice = ""
            self._take_document(new)
            if refits:
                self._drop_sequels()
                self.busy = True
            if is_other:  # one data set's figures never stand under another's name
                self._take_outcome(Outcome())
            elif old.work.look.labels is not self.look.labels:
                self._take_outcome(self._outcome)
        if refits:
            preview = partial(on_loop, self._preview, self.settings)
            work = partial(self.pipeline.run, self.settings, preview)
            self._refitter.submit(work, partial(self._accept, new.data))

    def _take_document(self, document: Document) -> None:
        self.document, self.phi, self.lesson = document, document.phi, document.lesson
        self.settings, self.look = document.work.settings, document.work.look

    def _take_outcome(self, outcome: Outcome) -> None:
        fit, set_aside = outcome.fit, outcome.set_aside
        if fit:
            fit = replace(fit, result=self.look.labels.applied(fit.plain))
            set_aside += tuple(f"“{label}”" for label in self.look.labels.set_aside(fit.result))
        if outcome is not self._outcome:
            self.onward = self.bounds = self.suggestion = None
        elif fit and self.bounds:
            self.bounds = self.bounds.renamed(list(fit.result.end_members.index))
        self._outcome, self.fit, self.set_aside = outcome, fit, set_aside
        self.loaded, self.data, self.sources = outcome.loaded, outcome.data, outcome.sources
        self.error = outcome.error

    def _preview(self, settings: Settings, outcome: Outcome) -> None:
        if self.busy and settings == self.settings:
            with self.hold_trait_notifications():
                self._take_outcome(outcome)

    def _accept(self, key: str, outcome: Outcome) -> None:
        overtaken = self._refitter.busy
        if overtaken and (outcome.error or key != self.document.data):
            return
        with self.hold_trait_notifications():
            self._take_outcome(outcome)
            self.busy, self.progress = overtaken, 0.0
            if self.fit and shows_bounds(self.fit.result, self.fit.truth):
                self.bounds_progress = 0.0
        if not overtaken:
            self._pause = later(_PAUSE, self._start_sequels)
        self._settle()

    def _failed(self, message: str) -> None:
        self._accept(self.document.data, Outcome(error=message))

    def _settle(self) -> None:
        while self._once_settled and not self.busy:
            self._once_settled.pop(0)()

    def _start_sequels(self) -> None:
        if self.busy or not (fit := self.fit):
            return
        if shows_bounds(fit.result, fit.truth):
            self.want_bounds()

        def work() -> tuple[Result | None, Suggestion | None]:
            onward = fit.carried_on() if fit.result.stop_reason == "published" else None
            if not (fit.truth or fit.settings.method == "known"):
                with suppress(InputError):  # these data can say nothing of K
                    return onward, self.pipeline.suggestion(fit.result.data)
            return onward, None

        self._follower.submit(self.after_bounds(work), self._accept_sequels)

    def _drop_sequels(self) -> None:
        if self._pause:
            self._pause.cancel()
        self._follower.cancel()
        self._bounder.cancel()
        self.bounds_progress = None

    def _accept_sequels(self, sequels: tuple[Result | None, Suggestion | None]) -> None:
        with self.hold_trait_notifications():
            self.onward, self.suggestion = sequels

    def _accept_bounds(self, bounds: Bounds) -> None:
        if self.fit:
            with self.hold_trait_notifications():
                self.bounds = bounds.renamed(list(self.fit.result.end_members.index))
                self.bounds_progress = None

    def _no_bounds(self, message: str) -> None:
        self.bounds_progress = None
        self.fail(f"No bounds could be found. {message}")

    def _refit_reached(self, share: float) -> None:
        self.progress = share

    def _bounds_reached(self, share: float) -> None:
        self.bounds_progress = share
