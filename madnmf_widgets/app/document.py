"""All that the user has chosen, as one value. Every action makes a new one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..analysis.unmixing import METHODS
from ..figures.catalogue import in_tab
from ..model.classification import SCALES
from ..model.limits import LIMITS, Limit
from ..model.methods import METHOD_NAMES
from .fields import Choice, Control, Declaration, Number, Several, declarations, declared
from .labels import Labels
from .lessons.mystery.cores import LAST_NUMBER
from .settings import DECLARED, SEVERAL, Settings
from .uploads import Upload

MYSTERY = 5  # the last lesson, which a link calls "mystery"
RIVALS = {"The rival answer": "rival", "The second rival": "rival-2", "The third rival": "rival-3"}
OTHERS = {METHOD_NAMES[method]: method for method in METHODS} | RIVALS | {"Your upload": "upload"}


def _naming(control: Control, default: Any = None) -> Any:
    """A field that names columns or specimens. Those that the data lack are passed over."""
    return declared(default, control, private=True, called="the choice of what is drawn")


@dataclass(frozen=True)
class Look:
    """How one data set's fit is shown. None of it refits."""

    labels: Labels = declared(Labels(), called="names and proxies")  # noqa: RUF009 (immutable)
    # Where the scrubber is, or None at the stop.
    sweep: int | None = declared(None, Number("Sweep", limits=LIMITS["max_iter"], whole=True))
    specimen: str | None = _naming(Control("Specimen", "The specimen whose fit is drawn."))
    colour_by: str | None = _naming(
        Control("Colour by", "The column that colours the plane, ternary and C-M diagrams.")
    )
    groups: tuple[str, ...] = _naming(Several("Show", SEVERAL), ())  # with none, the largest
    between: str | None = _naming(Control("Between", "The column whose values are compared."))
    series: tuple[str, ...] = _naming(Several("Draw", SEVERAL), ())  # with none, the usual
    join_to: str | None = _naming(Control("to", "The core that the next table belongs to."))
    face: int = declared(
        0, Number("Face", "The three end members whose triangle is drawn.", whole=True)
    )
    first_row: int = declared(0, Number("Specimens", "Those in the table.", whole=True))
    scale: str = declared(
        "wentworth",
        Choice("Scale", "For classes' names.", {one.title: name for name, one in SCALES.items()}),
    )
    figure: str = declared(
        "summary", Choice("", options={view.title: view.name for view in in_tab("Publish")})
    )
    # What Compare sets the user's result beside: by default, the standard method.
    against: str | None = declared(
        None, Choice("Compare with", "Another method, a rival answer, or your upload.", OTHERS)
    )
    compared: tuple[Upload, ...] = declared((), called="the result that you uploaded to compare")
    file: int | None = declared(None)  # which of several uploads the File tab shows
    # The range and the marks on each sheet that is not being read.
    pointed: Mapping[str, tuple[Any, Any]] = declared({})

    # A proxy and a source in the making.
    above: tuple[int, ...] = declared(())
    below: tuple[int, ...] = declared(())
    proxy_name: str | None = _naming(Control("Name", "The proxy's name; by default its formula."))
    picked: tuple[str, ...] = _naming(
        Several("From", "Ctrl-click or ⌘-click several, for their mean."), ()
    )
    source_name: str | None = _naming(Control("Name", "The source's name, such as Dune."))


@dataclass(frozen=True)
class Work:
    """All that was done with one data set."""

    settings: Settings
    look: Look = Look()


@dataclass(frozen=True)
class Document:
    """Nothing in it is changed in place, its mappings included."""

    works: Mapping[str, Work] = field(repr=False)  # by a built-in set's name, or a fingerprint
    data: str  # the one in front
    tab: str | None = declared(None)  # with none chosen, the one that the data call for
    phi: bool = declared(
        False, Choice("Sizes in", "The size axes' unit.", {"µm": False, "φ": True})
    )
    # The lesson that stands in front of the dashboard, or 0.
    lesson: int = declared(
        0, Number("Lesson", limits=Limit(1, MYSTERY), whole=True, words=("mystery",))
    )
    last_lesson: int = declared(0)
    core: int = declared(1, Number("Core", limits=Limit(1, LAST_NUMBER), whole=True))
    # By panel, the controls that were moved; and likewise predictions and mystery cores.
    lessons: Mapping[str, Mapping[str, Any]] = declared({})

    @property
    def work(self) -> Work:
        return self.works[self.data]

    def value(self, name: str) -> Any:
        """Any field: of the document, or of the settings or the look of the data in front."""
        settings, look = self.work.settings, self.work.look
        return getattr(settings if name in DECLARED else look if name in _LOOK else self, name)

    def changed(self, **changes: Any) -> "Document":
        """A copy with other values for any such fields. The parts that stand are not copied."""
        changes = {name: new for name, new in changes.items() if new != self.value(name)}
        if changes.get("lesson"):
            changes["last_lesson"] = changes["lesson"]
        of_settings = {name: changes.pop(name) for name in DECLARED if name in changes}
        of_look = {name: changes.pop(name) for name in _LOOK if name in changes}
        if of_settings or of_look:
            settings, look = self.work.settings, self.work.look
            changes["works"] = {
                **self.works,
                self.data: Work(
                    replace(settings, **of_settings) if of_settings else settings,
                    replace(look, **of_look) if of_look else look,
                ),
            }
        return replace(self, **changes) if changes else self

    def showing(self, key: str, work: Work) -> "Document":
        """A copy with this work in front. All other work stays."""
        return replace(self, works={**self.works, key: work}, data=key)


_LOOK = declarations(Look)
FIELDS: dict[str, Declaration] = DECLARED | _LOOK | declarations(Document)
