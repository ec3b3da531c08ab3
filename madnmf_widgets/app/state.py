"""The one state of a dashboard."""

import time
from collections.abc import Callable
from dataclasses import replace
from threading import RLock
from typing import Any

from ..analysis.unmixing import SWEEP_LIMITS, at_sweep
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.result import Result
from ..model.sources import SOURCES
from .pipeline import Fit, Loaded, Pipeline
from .settings import Settings
from .worker import Worker, in_words

_PAUSE = 0.35  # seconds without a change, after which the path is carried past its stop


class State:
    """Settings go in through `change`, and what follows from them comes out through `watch`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.loaded: Loaded | None = None
        self.data: Dataset | None = None  # after the user's edits
        self.fit: Fit | None = None  # the last good one
        self.onward: Result | None = None  # its run, carried past the stop
        self.sweep: int | None = None  # where the scrubber is; None at the stop
        self.specimen = 0
        self.phi = False
        self.error = ""
        self.busy = False
        self.progress: float | None = None

        self.lock = RLock()
        self.pipeline = Pipeline()
        self._watchers: list[tuple[set[str], Callable[[], None]]] = []
        self._refitter = Worker(self.fail, patience=0.3, on_progress=lambda p: self.set(progress=p))
        self._pathfinder = self.worker(self.fail)
        try:
            self._refit(settings)
        except Exception as error:
            self.fail(in_words(error))

    def watch(self, names: str, callback: Callable[[], None]) -> None:
        """Call back now, and whenever one of the space-separated attributes changes."""
        with self.lock:
            self._watchers.append((set(names.split()), callback))
            callback()

    def set(self, **values: Any) -> None:
        with self.lock:
            changed = {name for name, value in values.items() if getattr(self, name) is not value}
            vars(self).update(values)
            for names, callback in list(self._watchers):
                if names & changed:
                    callback()

    def change(self, **changes: Any) -> None:
        with self.lock:
            if changes.keys() & {"method", "k", "lam", "alpha", "stop"}:
                changes["max_iter"] = None  # a saved analysis may bring one, which no control shows
            settings = replace(self.settings, **changes)
            self._refitter.submit(lambda: self._refit(settings))
            self.set(settings=settings, busy=True)

    def fail(self, message: str) -> None:
        self.set(error=message, busy=False, progress=None)

    def worker(self, on_error: Callable[[str], None], **options: Any) -> Worker:
        """For long work, which gives way to the sliders."""
        return Worker(on_error, behind=self._refitter, **options)

    def wait(self) -> None:
        self._refitter.idle.wait()
        self._pathfinder.idle.wait()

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
        return [at_sweep(run, self.sweep) for run in runs]

    def _refit(self, settings: Settings) -> None:
        try:
            loaded = self.pipeline.load(settings)
        except InputError:
            self.set(loaded=None)
            raise
        if loaded.saved and (settings.k, settings.method) == (None, "auto"):
            with self.lock:  # an analysis brings its own settings
                restored = replace(settings, **loaded.saved.settings)
                self.set(settings=restored if self.settings is settings else self.settings)
                settings = restored
        data = self.data
        try:
            data = self.pipeline.edit(loaded, settings)
            fit = self.pipeline.fit(loaded, data, settings)
        except InputError:
            self.set(loaded=loaded, data=data)  # they can still be looked at, and mended
            raise
        with self.lock:
            self.set(
                loaded=loaded,
                data=data,
                fit=fit,
                onward=None,
                sweep=None,
                specimen=self.specimen if self.specimen < len(data) else 0,
                error="",
                busy=self._refitter.overtaken,
                progress=None,
            )
        if fit.result.stop_reason == "published":
            self._pathfinder.submit(lambda: self._carry_on(fit))

    def _carry_on(self, fit: Fit) -> None:
        time.sleep(_PAUSE)
        self._pathfinder.checkpoint(0.0)
        # Fewer sweeps for large data, so that the wait stays about the same.
        affordable = max(2 * len(fit.result.history), 100_000_000 // fit.result.data.values.size)
        onward = fit.with_sweeps(
            min(max(SWEEP_LIMITS["published"], len(fit.result.history)), affordable)
        )
        with self.lock:
            if self.fit is fit:
                self.set(onward=onward)
