"""What a file leaves open about its reading, and the answers to that, as plain data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .cells import Range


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
    """`confirmed` answers any doubt, so it is not among the `answers`, which may be none."""

    text: str  # names the cells, and what to do
    option: str
    answers: tuple[Answer, ...] = ()
    cells: tuple[Range, ...] = ()  # to point out on the sheet
    grave: bool = False  # it suggests that this is no table of sediment at all
