"""The one state of a dashboard."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import is_
from threading import Timer
from typing import Any, TypeAlias, TypeVar

from traitlets import Bool, Float, HasTraits, Instance, Int, TraitType, Tuple, Unicode

from ..analysis.uncertainty import bounds as find_bounds
from ..analysis.unmixing import at_sweep
from ..figures.catalogue import shows_bounds
from ..figures.logs import group_sizes
from ..model.bounds import Bounds
from ..model.dataset import Dataset
from ..model.naming import carried_over
from ..model.result import Result
from ..model.sources import SOURCES
from .memory import Labels
from .pipeline import Fit, Loaded, Outcome, Pipeline
from .settings import Settings
from .worker import Worker, adopt, later

T = TypeVar("T")
Trait: TypeAlias = "TraitType[Any, Any]"  # quoted, as traitlets before 5.10 cannot subscript it

_PAUSE = 0.35  # seconds without a refit, after which the slow sequels to a fit are started


class State(HasTraits):
    """Settings go in through `change`. What follows from them comes out as traits."""

    settings = Instance(Settings)
    loaded = Instance(Loaded, allow_none=True)
    data = Instance(Dataset, allow_none=True, help="The data after the user's edits.")
    fit = Instance(Fit, allow_none=True, help="The last good one.")
    sources = Tuple(help="The names of the known sources, even if they could not be used.")
    error = Unicode()
    notice = Unicode(help="What was wrong with the link that the page was opened from.")
    busy = Bool()
    progress = Float(help="The share done of a slow refit.")

    # The sequels to a fit, which are None until they are ready.
    onward = Instance(Result, allow_none=True, help="Its run, carried past the stop.")
    bounds = Instance(Bounds, allow_none=True)
    bounds_progress = Float(None, allow_none=True, help="None unless bounds are on their way.")

    # How things are shown. None of these refits.
    tab = Unicode("Unmix")
    lesson = Int(help="The lesson that stands in front of the dashboard, or 0.")
    core = Int(1, help="The number of the mystery core, in the last lesson.")
    sweep = Int(None, allow_none=True, help="Where the scrubber is; None at the stop.")
    specimen = Int()
    phi = Bool()
    colour_by = Unicode(None, allow_none=True, help="A column of the metadata.")
    groups = Tuple(help="The cores to draw side by side; with none, the largest.")

    def __init__(self, settings: Settings) -> None:
        adopt()
        super().__init__(settings=settings)
        self.pipeline = Pipeline()
        self._refitter = Worker(self.fail, patience=0.3, on_progress=self._refit_reached)
        self._pathfinder = self.worker(self.fail)
        self._bounder = self.worker(self._no_bounds, on_progress=self._bounds_reached)
        self._labels = Labels()
        self._pause: Timer | None = None
        self._once_settled: list[Callable[[], None]] = []
        self._accept(settings, self.pipeline.run(settings))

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

    def change(self, **changes: Any) -> None:
        """Replace some of the settings, and refit."""
        if changes.keys() & {"method", "k", "lam", "alpha", "stop"}:
            changes["max_iter"] = None  # a saved analysis may bring one, which no control shows
        self.start_from(replace(self.settings, **changes))

    def start_from(self, settings: Settings) -> None:
        """Replace all the settings, and refit."""
        self._drop_sequels()
        with self.hold_trait_notifications():
            self.settings, self.busy, self.notice = settings, True, ""
        self._refitter.submit(partial(self.pipeline.run, settings), partial(self._accept, settings))

    def fail(self, message: str) -> None:
        with self.hold_trait_notifications():
            self.error, self.busy, self.progress = message, self._refitter.busy, 0.0
        self._settle()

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
        self._pathfinder.idle.wait()
        self._bounder.idle.wait()

    def value(self, name: str) -> Any:
        """A setting or, where it was left open, what was taken for it."""
        chosen = getattr(self.settings, name)
        if chosen is None and name in ("mixing", "specimens"):
            return getattr(SOURCES.get(self.settings.source, SOURCES["core"]), name)
        return self.fit.result.settings.get(name) if chosen is None and self.fit else chosen

    def shown(self, fit: Fit) -> list[Result]:
        """The results as they stand at the scrubber's sweep."""
        if self.sweep is None:
            return fit.results
        runs = [self.onward or fit.result, *fit.results[1:]]
        first, *others = (at_sweep(run, self.sweep) for run in runs)
        return [carried_over(fit.result, first), *others]

    def relabel(self, result: Result) -> None:
        """Put a copy with other names or proxies in the place of the present result."""
        if self.fit:
            self._labels.note(self.fit.plain, self.fit.result, result)
            stuck = self.fit.settings != self.settings  # then the error is the refit's, and stands
            with self.hold_trait_notifications():
                self.fit, self.bounds = replace(self.fit, result=result), result.known_bounds
                self.error = self.error if stuck else ""

    def view(self) -> dict[str, Any]:
        """How the result is shown, for a saved analysis to keep."""
        sampled = dict(self.fit.settings.sampled) if self.fit and not self.fit.truth else {}
        return {
            "groups": self.groups,
            "colour_by": self.colour_by,
            "phi": self.phi,
            "sampled": sampled,
        }

    def want_bounds(self) -> None:
        """Find the fit's bounds, unless they are in or on their way."""
        if self.fit and not (self.bounds or self.busy or self._bounder.busy):
            self.bounds_progress = 0.0
            self._bounder.submit(partial(find_bounds, self.fit.result), self._accept_bounds)

    def after_bounds(self, work: Callable[[], T]) -> Callable[[], T]:
        """`work` for a worker, made to wait for bounds that are due, and not to find them again."""
        if self.bounds_progress is not None:
            self.want_bounds()

        def patient() -> T:
            self._bounder.idle.wait()
            return work()

        return patient

    def _accept(self, asked: Settings, outcome: Outcome) -> None:
        overtaken = self._refitter.busy
        if outcome.error and overtaken:
            return
        with self.hold_trait_notifications():
            if self.settings is asked:
                self.settings = outcome.settings
            self.loaded = outcome.loaded
            if outcome.data:
                self.sources = outcome.sources
            self.error, self.busy, self.progress = outcome.error, overtaken, 0.0
            if outcome.data and outcome.data is not self.data:
                self._take_data(outcome.data)
            if outcome.fit:
                self._take_fit(outcome.fit)
            if self.fit and not self.bounds and shows_bounds(self.fit.result, self.fit.truth):
                self.bounds_progress = 0.0
        if not overtaken:
            self._pause = later(_PAUSE, self._start_sequels)
        self._settle()

    def _take_data(self, data: Dataset) -> None:
        """What pointed into the old data is kept as far as the new ones have it."""
        picked = self.data.names[self.specimen] if self.data else None
        self.specimen = data.names.index(picked) if picked in data.names else 0
        self.colour_by = self.colour_by if self.colour_by in data.metadata else None
        drawable = group_sizes(data) if self.groups and data.group else {}
        self.data, self.groups = data, tuple(name for name in self.groups if name in drawable)

    def _take_fit(self, fit: Fit) -> None:
        is_new = not (self.fit and self.fit.settings.has_data_of(fit.settings))
        if is_new:
            self._labels = Labels()
        if is_new and fit.saved:
            self._show_as_saved(fit.plain)
        if is_new or not fit.saved:  # or a saved proxy that was removed would come back
            self._labels.adopt(fit.plain)
        fit = replace(fit, result=self._labels.applied(fit.plain))
        self.fit, self.bounds = fit, fit.result.known_bounds
        self.onward = self.sweep = None

    def _show_as_saved(self, saved: Result) -> None:
        view, data = saved.view, saved.data
        groups, column = view.get("groups"), view.get("colour_by")
        if isinstance(groups, list | tuple):
            drawable = list(group_sizes(data))
            self.groups = tuple(name for name in groups if name in drawable)
        self.colour_by = column if column in list(data.metadata) else None
        self.phi = bool(view.get("phi", self.phi))

    def _settle(self) -> None:
        while self._once_settled and not self.busy:
            self._once_settled.pop(0)()

    def _start_sequels(self) -> None:
        if self.busy or not (fit := self.fit):
            return
        if fit.result.stop_reason == "published" and not self.onward:
            self._pathfinder.submit(fit.carried_on, self._accept_onward)
        if shows_bounds(fit.result, fit.truth):
            self.want_bounds()

    def _drop_sequels(self) -> None:
        if self._pause:
            self._pause.cancel()
        self._pathfinder.cancel()
        self._bounder.cancel()
        self.bounds_progress = None

    def _accept_onward(self, onward: Result) -> None:
        self.onward = onward

    def _accept_bounds(self, bounds: Bounds) -> None:
        if self.fit:  # it may have been renamed meanwhile
            plain, result = self.fit.plain, self.fit.result
            plain.known_bounds = bounds.renamed(list(plain.end_members.index))
            bounds = result.known_bounds = bounds.renamed(list(result.end_members.index))
        with self.hold_trait_notifications():
            self.bounds, self.bounds_progress = bounds, None

    def _no_bounds(self, message: str) -> None:
        self.bounds_progress = None
        self.fail(f"No bounds could be found. {message}")

    def _refit_reached(self, share: float) -> None:
        self.progress = share

    def _bounds_reached(self, share: float) -> None:
        self.bounds_progress = share
