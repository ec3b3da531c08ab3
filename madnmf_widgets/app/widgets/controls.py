"""Controls bound to one setting each, and the boxes that hold them."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from math import log10
from threading import local
from typing import Any

import ipywidgets as w

from ..settings import PAGE_LIMITS
from ..state import State
from ..worker import on_loop

WORKING = '<span role="status" class="mad-busy">Working…</span>'

_thread = local()


@contextmanager
def showing() -> Iterator[None]:
    """Values set inside come from the state, so they are not sent back to it."""
    before, _thread.showing = getattr(_thread, "showing", False), True
    try:
        yield
    finally:
        _thread.showing = before


def on_input(widget: w.Widget, handle: Callable[[Any], None], trait: str = "value") -> None:
    def observer(change: Any) -> None:
        if not getattr(_thread, "showing", False):
            on_loop(handle, change["new"])

    widget.observe(observer, trait)


def on_message(widget: w.Widget, handle: Callable[[dict[str, Any], list[Any]], None]) -> None:
    """`handle` gets each message from the widget's JavaScript, and its buffers."""
    widget.on_msg(lambda _, message, buffers: on_loop(handle, message, buffers))


def box(classes: str, *children: w.Widget) -> w.Box:
    return w.Box(children, _dom_classes=[f"mad-{name}" for name in classes.split()])


def words(kind: str, text: str = "") -> w.HTML:
    return w.HTML(escape(text), _dom_classes=[f"mad-{kind}"])


def say(widget: w.HTML, html: str) -> None:
    widget.value = html
    show(widget, html)


def show(widget: w.Widget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


def mark(widget: w.DOMWidget, kind: str, wanted: object) -> None:
    (widget.add_class if wanted else widget.remove_class)(f"mad-{kind}")


def button(label: str, hint: str, action: Callable[[], None]) -> w.Button:
    widget = w.Button(description=label, tooltip=hint)
    widget.on_click(lambda _: on_loop(action))
    return widget


def fold(label: str, hint: str, *children: w.Widget) -> w.Box:
    """A section that is closed until its button is pressed."""
    opener = w.ToggleButton(description=label, tooltip=hint, _dom_classes=["mad-opener"])
    contents = box("group")

    def unfold(is_open: bool) -> None:
        if is_open:
            contents.children = children  # until now, the browser had no need to build them
        show(contents, is_open)

    on_input(opener, unfold)
    unfold(False)
    return box("group fold", opener, contents)


def offer(widget: w.Widget, options: dict[str, Any], value: Any) -> None:
    """Set a selection's options and value. Options are sent only when they change."""
    with showing():
        if tuple(options.items()) != tuple(widget.options):
            if isinstance(widget, w.SelectMultiple):
                widget.value = ()  # or the browser would select lines that the new list lacks
            widget.options = tuple(options.items())
        if isinstance(widget, w.SelectMultiple):
            offered = set(options.values())
            widget.value = tuple(item for item in value if item in offered)
        elif value in options.values():
            widget.value = value


class Menu(w.Dropdown):
    """A drop-down list whose options may include None."""

    def __init__(self, label: str, hint: str, handle: Callable[[Any], None]) -> None:
        super().__init__(description=label, tooltip=hint)
        # A selection takes None to mean that nothing is selected, so values travel boxed.
        on_input(self, lambda boxed: handle(boxed[0]))

    def offer(self, options: dict[str, Any], value: Any) -> None:
        offer(self, {text: [option] for text, option in options.items()}, [value])


def choice(
    state: State,
    name: str,
    label: str,
    hint: str,
    options: dict[str, Any] | Callable[[], dict[str, Any]],
    handle: Callable[[Any], None] | None = None,
) -> w.Box:
    """A drop-down list for the setting `name`."""
    menu = Menu(label, hint, handle or (lambda value: state.change(**{name: value})))

    def update() -> None:
        menu.offer(options() if callable(options) else options, getattr(state.settings, name))

    state.follow(update, State.settings, State.loaded)
    return box("control", menu, words("hint", hint))


def number(state: State, name: str, hint: str, slider: w.Widget, scale: float = 1) -> w.Box:
    """A slider for the setting `name`, and a box for exact values beyond the slider's range."""
    low, high = (scale * limit for limit in PAGE_LIMITS[name])
    whole, logarithmic = isinstance(slider, w.IntSlider), isinstance(slider, w.FloatLogSlider)
    slider.readout, slider.tooltip = False, hint
    field = w.IntText(tooltip=hint) if whole else w.FloatText(tooltip=hint)

    def choose(value: float) -> None:
        if low <= value <= high:
            state.change(**{name: value if whole else float(f"{value / scale:.12g}")})
        else:
            state.fail(f"{slider.description} must be from {low:g} to {high:,.0f}, not {value:g}.")

    def notch(value: float) -> int:
        """The slider's nearest position."""
        position = log10(max(value, 1e-9)) if logarithmic else value
        return round(min(max(position, slider.min), slider.max) / slider.step)

    def slide(value: float) -> None:
        # The browser echoes a value that it was sent, rounded to a notch.
        if (now := state.value(name)) is None or notch(value) != notch(now * scale):
            choose(value if whole else float(f"{value:.3g}"))

    def update() -> None:
        if (value := state.value(name)) is not None:
            with showing():
                field.value = value if whole else float(f"{value * scale:.12g}")
                # Leave the handle where it already stands, or it would fight the hand on it.
                if (wanted := notch(value * scale)) != notch(slider.value):
                    slider.value = (
                        10 ** (wanted * slider.step) if logarithmic else wanted * slider.step
                    )

    on_input(slider, slide)
    on_input(field, choose)
    state.follow(update, State.settings, State.fit)
    return box("control", box("number", slider, field), words("hint", hint))


def typed_numbers(state: State, name: str, label: str, hint: str, several: bool = False) -> w.Box:
    """A box to type or paste in, for the setting `name`, which an empty box leaves open."""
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
