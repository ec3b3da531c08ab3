"""What a file leaves open about its reading, and the answers to that, as plain data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .options import WEIGHTS


class Answer(NamedTuple):
    """One way to settle a doubt."""

    label: str
    options: Mapping[str, Any]  # of `read`

    def added_to(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options to read with next. Its marks join the earlier ones.

        >>> Answer("The pan", {"marks": {"F": "pan"}}).added_to({"marks": {"9": "ignore"}})
        {'marks': {'9': 'ignore', 'F': 'pan'}}
        """
        changed = {**options, **self.options}
        if self.options.get("marks"):
            changed["marks"] = {**(options.get("marks") or {}), **self.options["marks"]}
        return changed


class Doubt(NamedTuple):
    """`confirmed` answers any doubt, so it is not among the `answers`, which may be none.

    An option ends a doubt only by changing the reading, or by taking the place of a guess.
    """

    text: str  # names the cells, and what to do
    option: str  # of `read`, that speaks to it
    answers: tuple[Answer, ...] = ()
    grave: bool = False  # it suggests that this is no table of sediment at all


_LABELS: dict[str, dict[object, str]] = {
    "unit": {"um": "Sizes in µm", "mm": "Sizes in mm", "phi": "Sizes in φ"},
    "edges": {
        "lower": "Retained on each size",
        "upper": "Finer than each size",
        "centre": "Centred on each size",
    },
    "cumulative": {
        False: "Amounts by class",
        True: "Cumulative curves",
        WEIGHTS: "Running totals of weight",
    },
    "keep": {"runs": "Keep the runs", "averages": "Keep the averages"},
}


def choices(option: str, but: object = None) -> tuple[Answer, ...]:
    """An answer for each value of an option, `but` for one that is ruled out.

    >>> [answer.options for answer in choices("edges", but="centre")]
    [{'edges': 'lower'}, {'edges': 'upper'}]
    """
    labels = _LABELS[option].items()
    return tuple(Answer(label, {option: value}) for value, label in labels if value != but)
