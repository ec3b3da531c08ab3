"""A box in which numbers are typed or pasted."""

import re

import ipywidgets as w

from .controls import box, on_input, showing, words
from .state import State


def typed_numbers(state: State, name: str, label: str, hint: str, several: bool = False) -> w.Box:
    """For the setting `name`, which an empty box leaves open."""
    field = w.Text(description=label, continuous_update=False)

    def choose(text: str) -> None:
        try:
            found = numbers(text)
            if len(found) > 1 and not several:
                raise ValueError
        except ValueError:
            state.fail(f"“{text[:40]}” is unclear. Write numbers like 1000 or 0.5.")
        else:
            state.change(**{name: (found if several else found[0]) if found else None})

    def clear() -> None:
        if getattr(state.settings, name) is None:
            with showing():
                field.value = ""

    on_input(field, choose)
    state.follow(clear, State.settings)
    return box("control", field, words("hint", hint))


def numbers(text: str) -> tuple[float, ...]:
    """Commas part the numbers only where nothing else does; otherwise they are decimal marks.

    >>> numbers("0,5; 1,5"), numbers("1,2,4"), numbers("0.5, 1, 2"), numbers("0,5")
    ((0.5, 1.5), (1.0, 2.0, 4.0), (0.5, 1.0, 2.0), (0.5,))
    """
    if re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", text):
        raise ValueError("1,000 may be one or a thousand")
    parts = re.findall(r"[^\s;]+", text)
    if len(parts) == 1 and text.count(",") > 1:
        parts = text.split(",")
    return tuple(float(part.rstrip(",").replace(",", ".")) for part in parts)
