"""From settings to fits, repeating no step whose inputs stand."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from ..analysis.choosing import Suggestion, suggest_k
from ..analysis.unmixing import SWEEP_LIMITS, SWEEPING, unmix
from ..export.archive import load, names_an_analysis
from ..model.dataset import Dataset
from ..model.errors import InputError
from ..model.naming import carried_over
from ..model.result import Result
from ..model.simulation import Simulation, simulate
from ..reading.reader import read
from ..reading.sheets import for_end_members
from .settings import Settings, Uploads
from .worker import in_words

T = TypeVar("T")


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
    saved: bool = False  # whether that is a saved analysis as it came
    suggestion: Suggestion | None = None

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
        try:
            loaded = self.load(settings)
            if loaded.saved and (settings.k, settings.method) == (None, "auto"):
                settings = replace(settings, **loaded.saved.settings)  # an analysis brings its own
            data = self.edit(loaded, settings)
            return Outcome(settings, loaded, data, self.fit(loaded, data, settings))
        except Exception as error:
            return Outcome(settings, loaded, data, None, in_words(error))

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
        return Loaded(own.data, saved=own) if isinstance(own, Result) else Loaded(own)

    def edit(self, loaded: Loaded, settings: Settings) -> Dataset:
        edits = [] if settings.simulated else settings.edits()

        def work() -> Dataset:
            data = loaded.data
            for name, arguments in edits:
                data = getattr(data, name)(*arguments)
            return data

        return self._once("edit", (loaded.data, edits), work)

    def suggestion(self, data: Dataset) -> Suggestion:
        return self._once("suggest", data, lambda: suggest_k(data))

    def fit(self, loaded: Loaded, data: Dataset, settings: Settings) -> Fit:
        truth, saved = (loaded.truth, loaded.saved) if data is loaded.data else (None, None)
        wanted = {"k": settings.k, "method": settings.method} | settings.tuning()
        if (
            saved
            and wanted == saved.settings
            and not (settings.known and settings.method == "known")
        ):
            result = saved
        elif settings.method == "known":
            result = unmix(
                data, end_members=self.known(settings) if settings.known else loaded.saved
            )
        else:
            k = settings.k or (len(truth.end_members) if truth else self.suggestion(data).k)
            result = unmix(data, k, method=settings.method, **settings.tuning())
        rivals = self.rivals(result) if truth else {}
        suggested = self._last.get("suggest", (None, None))
        suggestion = suggested[1] if suggested[0] is data and not truth else None
        return Fit(settings, result, truth, rivals, result, result is saved, suggestion)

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
        saved = load(uploads[0].open())
        return Loaded(saved.data, saved=saved)
    return Loaded(read([upload.open() for upload in uploads], **options))
