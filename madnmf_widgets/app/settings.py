"""Everything the user has chosen, and the calls that it stands for."""

import io
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from ..analysis.paper import EXPERIMENTS
from ..analysis.unmixing import SWEEPING
from ..model.dataset import Dataset
from ..model.limits import LIMITS, Limit
from ..model.result import Result
from ..model.simulation import Simulation
from ..model.sources import SOURCES
from .lessons.notebooks import folder

READING = (
    "sheet",
    "cells",
    "orientation",
    "unit",
    "edges",
    "cumulative",
    "sizes",
    "encoding",
    "marks",
    "confirmed",
)
# The edits that name rows or columns, which another reading may not have.
NO_EDITS = {"dropped": (), "group": None, "average": None, "depth": None, "sampled": ()}
# What a link or a control may ask for. With more specimens, a visitor's kernel would outgrow the
# memory that the server allows it. A script has only the library's limits.
PAGE_LIMITS = LIMITS | {"specimens": Limit(2, 1000)}
LAKE_NAME = "Lake cores (lesson 4)"
RIVAL_TUNINGS = ("same", "defaults")
_OPENING = EXPERIMENTS["Coversand, noisy"]


class Upload(NamedTuple):
    name: str
    content: bytes
    path: str | None = None  # where a script would find it, if that is known

    def open(self) -> io.BytesIO:
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


Uploads = tuple[Upload, ...]
Given = Uploads | Dataset | Result | Simulation


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to the function that is called."""

    source: str = _OPENING.source  # a built-in set, "known" for mixtures of `known`, or "own"
    noise: float = _OPENING.noise
    noise_kind: str = "multiplicative"
    variation: float = 0.0
    mixing: float | None = None
    specimens: int | None = None
    seed: int = 0

    own: Given | None = field(default=None, repr=False)
    known: Uploads = field(default=(), repr=False)
    sheet: str | None = None
    cells: str | None = None
    orientation: str | None = None
    unit: str | None = None
    edges: str | None = None
    cumulative: bool | None = None
    sizes: tuple[float, ...] | None = None
    encoding: str | None = None
    marks: dict[str, str] | None = field(default=None, hash=False)
    confirmed: bool | None = None

    dropped: tuple[str, ...] = ()
    smallest: float | None = None
    largest: float | None = None
    grid: str | None = None  # as `rebin` takes it
    group: str | None = None  # "" for no groups
    average: str | None = None  # "" averages by name
    depth: str | None = None  # "" for neither depth nor age

    # Known sources, beside those uploaded as `known`.
    sampled: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each one's name, and its specimens
    inherited: tuple[str, ...] = ()  # end members that a saved analysis had held fixed
    held: tuple[str, ...] = ()  # those to fix in the fit; the others are only drawn

    method: str = "mad"
    vary: bool | None = None
    k: int | None = None
    lam: float | None = _OPENING.lam
    alpha: float | None = _OPENING.alpha
    stop: str = "published"
    max_iter: int | None = None
    rival: str = "same"  # the method drawn for comparison has the "same" tuning, or its "defaults"

    @property
    def simulated(self) -> bool:
        return self.source != "own"

    @property
    def own_name(self) -> str:
        """What the page calls the user's data."""
        if not isinstance(self.own, tuple):
            return "Your data"
        if self.own is lake():
            return LAKE_NAME
        return self.own[0].name if len(self.own) == 1 else f"{len(self.own)} files"

    def has_data_of(self, other: "Settings") -> bool:
        """Whether both stand on the same upload, however it is read and edited."""
        return not (self.simulated or other.simulated) and self.own is other.own

    def simulation(self) -> dict[str, Any]:
        options = self._given("noise", "seed", "mixing", "specimens")
        options |= self._given("variation") if self.variation else {}
        return options | ({} if self.noise_kind == "multiplicative" else self._given("noise_kind"))

    def reading(self) -> dict[str, Any]:
        return self._given(*READING)

    def edits(self) -> list[tuple[str, tuple[Any, ...]]]:
        """Calls to methods of the data set, in order."""
        trimmed = self.smallest is not None or self.largest is not None
        calls: list[tuple[bool, str, tuple[Any, ...]]] = [
            (bool(self.dropped), "drop", (list(self.dropped),)),
            (trimmed, "trim", (self.smallest, self.largest)),
            (self.grid is not None, "rebin", (self.grid,)),
            (self.group is not None, "with_group", (self.group or None,)),
            (self.average is not None, "average", (self.average or None,)),
            (self.depth is not None, "with_depth", (self.depth or None,)),
        ]
        return [(name, arguments) for wanted, name, arguments in calls if wanted]

    def held_among(self, sources: tuple[str, ...]) -> tuple[str, ...]:
        """Those of the known `sources` that the method keeps fixed."""
        if self.method == "known":
            return sources
        return tuple(name for name in sources if name in self.held and self.method == "auto")

    def tuning(self) -> dict[str, Any]:
        if self.method in ("auto", "known"):
            return self._given("vary")
        return self._given("lam", "alpha", "stop", "max_iter") if self.method in SWEEPING else {}

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


@cache
def lake() -> Uploads:
    """The lake cores of lesson 4. They have no truth, and open as if they had been uploaded."""
    path = folder() / "example_cores.csv"
    return (Upload(path.name, path.read_bytes(), str(path)),)


def for_source(source: str) -> dict[str, Any]:
    """The changes that switch to a data set, leaving behind what was chosen for the last."""
    if source == "lake":
        return for_own(lake())
    fresh = dict.fromkeys(("k", "lam", "alpha", "max_iter", "vary", "mixing", "specimens"))
    # Of the paper's two experiments on a set, the noisy one comes last.
    paper = {run.source: {"lam": run.lam, "alpha": run.alpha} for run in EXPERIMENTS.values()}
    method = "mad" if source in SOURCES else "auto"
    return fresh | {"source": source, "method": method, "stop": "published"} | paper.get(source, {})


def for_own(own: Given) -> dict[str, Any]:
    fresh = dict.fromkeys((*READING, "smallest", "largest", "grid"))
    return for_source("own") | fresh | NO_EDITS | {"own": own, "inherited": (), "held": ()}
