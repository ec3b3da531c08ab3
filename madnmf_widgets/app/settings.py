"""What the user has chosen that decides one data set's fit, and the calls that it stands for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..analysis.paper import EXPERIMENTS
from ..analysis.unmixing import METHODS, SWEEPING
from ..model.dataset import Dataset, Edit
from ..model.limits import LIMITS, Limit
from ..model.methods import METHOD_NAMES
from ..model.result import Result
from ..model.simulation import NOISE_KINDS, Simulation
from ..model.sizes import UNITS
from ..model.sources import SOURCES
from ..reading.options import KEEPS, WEIGHTS
from .fields import Choice, Control, Number, Numbers, Several, Slider, declarations, declared
from .labels import Curves
from .uploads import Joined, Upload, Uploads, lake

Given = Uploads | Dataset | Result | Simulation

LAKE_NAME = "Lake cores (lesson 4)"
BUILT_IN = {
    "coversand": "Coversand (approximate)",
    "two": "Two end members",
    "core": "Synthetic core",
    "lake": LAKE_NAME,
}
SEVERAL = "Ctrl-click or ⌘-click to add or remove one."
RATE_COLUMNS = ("rate", "age", "density")
# With more, a visitor's kernel would outgrow the memory that the server allows it.
_SPECIMENS = Limit(2, 1000)
_DETECT: dict[str, Any] = {"Detect": None}
_ENCODINGS = {
    "UTF-8": "utf-8",
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "cp950",
    "Japanese": "cp932",
    "Korean": "cp949",
}
_OPENING = EXPERIMENTS["Coversand, noisy"]
_SOURCES = "known sources"


def _simulating(default: Any, control: Control) -> Any:
    return declared(default, control, step="simulate")


def _reading(control: Control | None = None) -> Any:
    return declared(None, control, step="read")


def _editing(control: Control, default: Any = None) -> Any:
    return declared(default, control, step="edit")


def _tuning(default: Any, control: Control | None, methods: tuple[str, ...] = SWEEPING) -> Any:
    return declared(default, control, step="unmix", methods=methods)


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to the function that is called."""

    source: str = _OPENING.source  # a built-in set, "known" for mixtures of `known`, or "own"
    own: Given | None = field(default=None, repr=False)

    noise: float = _simulating(
        _OPENING.noise,
        Number(
            "Noise %",
            "Measurement error in every size class.",
            LIMITS["noise"],
            Slider(0, 20, 0.1),
            scale=100,
        ),
    )
    variation: float = _simulating(
        0.0,
        Number(
            "Variation",
            "How sources vary; about 3 in the field.",
            LIMITS["variation"],
            Slider(0, 6, 0.1),
        ),
    )
    mixing: float | None = _simulating(
        None,
        Number(
            "Mixing %",
            "At 0, some specimens are nearly pure.",
            LIMITS["mixing"],
            Slider(0, 90, 1),
            scale=100,
        ),
    )
    seed: int = _simulating(0, Number("Seed", limits=LIMITS["seed"], whole=True))
    specimens: int | None = _simulating(
        None,
        Number(
            "Specimens", "How many specimens are mixed.", _SPECIMENS, Slider(10, 1000, 10), True
        ),
    )
    noise_kind: str = _simulating(
        "multiplicative",
        Choice(
            "Noise kind",
            "How the error is spread over the classes.",
            {kind.capitalize(): kind for kind in NOISE_KINDS},
        ),
    )

    sheet: str | None = _reading(Control("Sheet", "The sheet of a workbook to read."))
    cells: str | None = _reading(Control("Cells", "The range that holds the table, as A1:C8."))
    orientation: str | None = _reading(
        Choice(
            "Orientation",
            "Long form has a row for each specimen and size.",
            _DETECT
            | {"Specimens in rows": "rows", "Specimens in columns": "columns", "Long form": "long"},
        )
    )
    unit: str | None = _reading(
        Choice(
            "Unit",
            "The unit of the sizes in the file.",
            _DETECT | {label: unit for unit, label in UNITS.items()} | {"cm": "cm"},
        )
    )
    edges: str | None = _reading(
        Choice(
            "Edges",
            "What each size in the file is, of its class.",
            _DETECT | {"Lower edges": "lower", "Upper edges": "upper", "Centres": "centre"},
        )
    )
    cumulative: bool | str | None = _reading(
        Choice(
            "Cumulative",
            "Cumulative curves are turned into amounts by class.",
            _DETECT
            | {
                "No, amounts by class": False,
                "Yes": True,
                "Yes, running totals of weights": WEIGHTS,
            },
        )
    )
    encoding: str | None = _reading(
        Choice("Encoding", "For a text file whose names look garbled.", _DETECT | _ENCODINGS)
    )
    sizes: tuple[float, ...] | None = _reading(
        Numbers("Sizes", "For a file without size headings: paste them here.")
    )
    marks: Mapping[str, str] | None = _reading()
    keep: str | None = _reading(
        Choice(
            "Keep",
            "For a file that holds an instrument's averages among their runs.",
            {"All": None} | {f"The {kind}": kind for kind in KEEPS},
        )
    )
    confirmed: bool | None = _reading()

    dropped: tuple[str, ...] = _editing(Several("Leave out", SEVERAL), ())
    smallest: float | None = _editing(Number("From µm", "Leave out finer classes, and rescale."))
    largest: float | None = _editing(Number("To µm", "Leave out coarser classes, and rescale."))
    grid: str | None = _editing(Control("Rebin to", "A step such as 0.25 phi, or edges in µm."))
    # For these three, "" means no groups, averaging by name, and neither depth nor age.
    group: str | None = _editing(
        Control("Group", "The column that tells cores, sites or sections apart.")
    )
    average: str | None = _editing(
        Control("Average", "Merge replicates that share a name or a value.")
    )
    depth: str | None = _editing(Control("Depth or age", "The column that orders the specimens."))

    joins: tuple[Joined, ...] = declared((), step="edit")
    rate: str | None = _editing(Control("Rate", "The column of mass accumulation rates."))
    age: str | None = _editing(Control("or age", "With no rate: the column of ages."))
    density: str | None = _editing(Control("and density", "The column of dry bulk densities."))

    known: tuple[Upload, ...] = declared((), called=_SOURCES)
    sampled: tuple[tuple[str, tuple[str, ...]], ...] = declared((), called=_SOURCES)  # by name
    inherited: tuple[str, ...] = declared((), called=_SOURCES)  # fixed in a saved analysis
    held: tuple[str, ...] = declared((), called=_SOURCES)  # the others are only drawn

    method: str = declared(
        "mad",
        Choice(
            "Method",
            "How the end members are found.",
            {METHOD_NAMES[method]: method for method in METHODS},
        ),
    )
    k: int | None = declared(
        None,
        Number("K", "The number of end members to find.", LIMITS["k"], Slider(2, 10, 1), True),
    )
    vary: bool | None = _tuning(
        None,
        Choice(
            "Sources",
            "Whether a source may be finer in one specimen and coarser in another.",
            {"As the data suggest": None, "Vary between specimens": True, "Stay fixed": False},
        ),
        ("auto", "known"),
    )
    lam: float | str | None = _tuning(
        _OPENING.lam,
        Number(
            "λ",
            "How hard the end members are moved.",
            LIMITS["lam"],
            Slider(-2, 2, 0.01, True),
            words=("auto",),
        ),
    )
    alpha: float | None = _tuning(
        _OPENING.alpha,
        Number(
            "α",
            "How firmly abundances must sum to one.",
            LIMITS["alpha"],
            Slider(-1, 3, 0.01, True),
        ),
    )
    stop: str = _tuning(
        "published",
        Choice(
            "Stop",
            "The paper stops when squared error stops rising.",
            {"Published rule": "published", "Run to convergence": "converged"},
        ),
    )
    # The end members of the rival answers that the user took, one for each K at most.
    taken: tuple[Curves, ...] = declared((), called="the rival answer that you took")
    max_iter: int | None = _tuning(None, None)  # only a saved analysis brings one
    rival: str = declared(
        "same",
        Choice(
            "Second method at",
            "How the second method is tuned.",
            {"the same λ and α, as in the paper": "same", "its own defaults": "defaults"},
        ),
    )

    @property
    def simulated(self) -> bool:
        return self.source != "own"

    @property
    def uploads(self) -> Uploads:
        """The files that the data are read from, if they are."""
        return self.own if isinstance(self.own, tuple) else ()

    @property
    def title(self) -> str:
        """What the page calls the data."""
        if self.simulated:
            return BUILT_IN.get(self.source, "Your end members, mixed")
        if not self.uploads or self.uploads == lake():
            return LAKE_NAME if self.uploads else "Your data"
        return self.uploads[0].name if len(self.uploads) == 1 else f"{len(self.uploads)} files"

    def takes(self, name: str) -> bool:
        """Whether this setting has any effect on these data under this method."""
        _, step, methods, *_ = DECLARED[name]
        if step in ("simulate", "read", "edit"):
            return self.simulated == (step == "simulate")
        return not methods or self.method in methods

    def arguments(self, step: str) -> dict[str, Any]:
        """Those that were chosen, for the call "simulate", "read" or "unmix"."""
        names = (name for name, one in DECLARED.items() if one.step == step and self.takes(name))
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def edits(self) -> list[Edit]:
        """Calls to methods of the data set, in order. A join's one argument is its `Joined`."""
        columns = self.rate, self.age, self.density
        trimmed = self.smallest is not None or self.largest is not None
        calls: list[tuple[bool, str, tuple[Any, ...]]] = [
            (bool(self.dropped), "drop", (list(self.dropped),)),
            (trimmed, "trim", (self.smallest, self.largest)),
            (self.grid is not None, "rebin", (self.grid,)),
            (self.group is not None, "with_group", (self.group or None,)),
            (self.average is not None, "average", (self.average or None,)),
            *((True, "join", (table,)) for table in self.joins),
            (any(columns), "with_rate", columns),
            (self.depth is not None, "with_depth", (self.depth or None,)),
        ]
        return [(name, arguments) for wanted, name, arguments in calls if wanted]

    def taken_for(self, k: int) -> Curves | None:
        found = (curves for curves in self.taken if len(curves.values) == k)
        return next(found, None) if self.method == "auto" else None

    def held_among(self, sources: tuple[str, ...]) -> tuple[str, ...]:
        """Those of the known `sources` that the method keeps fixed."""
        if self.method == "known":
            return sources
        return tuple(name for name in sources if name in self.held and self.method == "auto")


DECLARED = declarations(Settings)


def settings_for(source: str, **chosen: Any) -> Settings:
    """How a data set opens: the paper's own sets at its λ and α, and others at the suggested λ."""
    # Of the paper's two experiments on a set, the noisy one comes last.
    paper = {run.source: {"lam": run.lam, "alpha": run.alpha} for run in EXPERIMENTS.values()}
    opening: dict[str, Any] = {"method": "mad" if source in SOURCES else "auto"}
    opening |= paper.get(source, {"lam": "auto", "alpha": None})
    return Settings(source, **opening | chosen)
