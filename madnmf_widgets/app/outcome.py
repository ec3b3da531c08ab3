"""What the pipeline makes of one data set's settings."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..analysis.known import Known
from ..analysis.unmixing import SWEEP_LIMITS, unmix
from ..model.dataset import Dataset
from ..model.naming import carried_over
from ..model.result import Result
from ..model.simulation import Simulation
from .settings import Settings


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
    passed_over: Result | None = None  # the answer in whose place the user took a rival

    @property
    def saved(self) -> bool:
        """Whether this is a saved analysis as it came, but for its labels."""
        return self.plain is self.opened

    @property
    def is_plain(self) -> bool:
        """Whether it is the automatic method's, with nothing chosen but K."""
        settings = self.settings
        is_tuned = settings.arguments("unmix") or settings.held_among(self.sources)
        return settings.method == "auto" and not (is_tuned or self.saved or self.passed_over)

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
