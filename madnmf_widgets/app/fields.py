"""How a field of the document is declared: once, with its control, its limits and its role.

A link, the browser's storage and the widgets all work from that declaration, so a new field needs
only a place on the page: `widgets.bound.control(state, name)`.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ..model.errors import InputError, check_choice, check_count, check_number
from ..model.limits import Limit

_LONGEST_TEXT = 2000
_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")


@dataclass(frozen=True)
class Control:
    """One piece of text, such as a column's name. In a link, a value is one or more texts."""

    label: str
    hint: str = ""

    def written(self, value: Any) -> list[str]:
        return [str(value)]

    def parsed(self, name: str, texts: list[str]) -> Any:
        """The value that was written as `texts`. Raises `InputError` if it is not allowed."""
        return texts[-1][:_LONGEST_TEXT]

    def shown(self, value: Any) -> str:
        """In a box on the page."""
        return self.written(value)[0]

    def typed(self, text: str) -> Any:
        """The reverse of `shown`. An empty box leaves the choice open."""
        return self.parsed(self.label, [text]) if text else None


class Several(Control):
    """Any number of names."""

    def written(self, value: tuple[str, ...]) -> list[str]:
        return list(value)

    def parsed(self, name: str, texts: list[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, texts)))


@dataclass(frozen=True)
class Choice(Control):
    """One of `options`, which go from what the user reads to the value."""

    options: Mapping[str, Any] = field(default_factory=dict)

    def written(self, value: Any) -> list[str]:
        return [slug(str(value))]

    def parsed(self, name: str, texts: list[str]) -> Any:
        values = {slug(str(value)): value for value in self.options.values() if value is not None}
        check_choice(name, slug(texts[-1][:40]), values)
        return values[slug(texts[-1][:40])]


class Slider(NamedTuple):
    """In the units that are shown or, if `logarithmic`, in powers of ten."""

    low: float
    high: float
    step: float
    logarithmic: bool = False


@dataclass(frozen=True)
class Number(Control):
    """A number within `limits`, or one of `words`. It is shown multiplied by `scale`."""

    limits: Limit = Limit(0, 1e9)  # noqa: RUF009 (a tuple)
    slider: Slider | None = None
    whole: bool = False
    scale: float = 1
    words: tuple[str, ...] = ()

    def written(self, value: Any) -> list[str]:
        return [f"{value:.12g}" if isinstance(value, float) else str(value)]

    def parsed(self, name: str, texts: list[str]) -> Any:
        text = texts[-1][:40].lower()
        if text in self.words:
            return text
        try:
            number: object = float(text)
            if self.whole and re.fullmatch(r"[0-9]+(\.0*)?", text):
                number = int(text.partition(".")[0])
        except ValueError:  # text that is no number stays as it is, for the check to name
            number = text
        return (check_count if self.whole else check_number)(name, number, *self.limits)

    def shown(self, value: Any) -> str:
        return super().shown(value if self.scale == 1 else value * self.scale)

    def typed(self, text: str) -> Any:
        if text.lower() in self.words:
            return text.lower()
        if not (text or self.slider or self.whole):
            return None
        low, high = (self.scale * limit for limit in self.limits)
        found = numbers(text)
        if len(found) != 1 or not low <= found[0] <= high or (self.whole and found[0] % 1):
            kind = "a whole number" if self.whole else "a number"
            raise InputError(
                f"{self.label} must be {kind} from {low:g} to {high:,.0f}, not “{text[:40]}”."
            )
        return int(found[0]) if self.whole else float(f"{found[0] / self.scale:.12g}")


class Numbers(Control):
    """A list of numbers, typed or pasted."""

    def written(self, value: tuple[float, ...]) -> list[str]:
        return [" ".join(f"{number:.12g}" for number in value)]

    def parsed(self, name: str, texts: list[str]) -> tuple[float, ...]:
        return numbers(texts[-1])


class Declaration(NamedTuple):
    control: Control | None  # with none, a link cannot carry the field
    step: str  # the call that it is an argument of: "simulate", "read", "edit" or "unmix"
    methods: Collection[str]  # the only ones that take it, if not all do
    private: bool  # it tells of what is in a file, so no link to an upload carries it
    called: str  # what "Copy link" calls it when it has to be left out


def declared(
    default: Any,
    control: Control | None = None,
    *,
    step: str = "",
    methods: Collection[str] = (),
    private: bool = False,
    called: str = "",
) -> Any:
    """A dataclass field. The arguments are those of `Declaration`."""
    private = private or step in ("read", "edit")
    called = called or {"read": "how the file is read", "edit": "edits to the data"}.get(step, "")
    metadata = {"declared": Declaration(control, step, methods, private, called)}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


def declarations(kind: Any) -> dict[str, Declaration]:
    """Those of a dataclass, by name."""
    return {one.name: one.metadata["declared"] for one in fields(kind) if one.metadata}


def slug(title: str) -> str:
    """
    >>> slug("How many?"), slug("log_weibull")
    ('how-many', 'log_weibull')
    """
    return "-".join(re.findall(r"\w+", title.lower()))


def numbers(text: str) -> tuple[float, ...]:
    """Commas part the numbers only where nothing else does; otherwise they are decimal marks.

    >>> numbers("0,5; 1,5"), numbers("1,2,4"), numbers("0.5, 1, 2"), numbers("0,5")
    ((0.5, 1.5), (1.0, 2.0, 4.0), (0.5, 1.0, 2.0), (0.5,))
    """
    parts = re.findall(r"[^\s;]+", text)
    if len(parts) == 1 and text.count(",") > 1:
        parts = text.split(",")
    parts = [part.rstrip(",").replace(",", ".") for part in parts]
    one_or_a_thousand = re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", text)
    if one_or_a_thousand or not all(map(_NUMBER.fullmatch, parts)):
        raise InputError(f"“{text[:40]}” is unclear. Write numbers like 1000 or 0.5.")
    return tuple(map(float, parts))
