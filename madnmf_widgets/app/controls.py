"""Controls bound to one setting each, and the boxes that hold them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from math import log10
from threading import local
from typing import Any

import ipywidgets as w

from .state import State

_thread = local()


@contextmanager
def showing() -> Iterator[None]:
    """Values set inside come from the state, so they are not sent back to it."""
    before, _thread.showing = getattr(_thread, "showing", False), True
    try:
        yield
    finally:
        _thread.showing = before


def on_input(widget: w.Widget, handle: Callable[[Any], None]) -> None:
    def observer(change: Any) -> None:
        if not getattr(_thread, "showing", False):
            handle(change["new"])

    widget.observe(observer, "value")


def box(classes: str, *children: w.Widget) -> w.Box:
    return w.Box(children, _dom_classes=[f"mad-{name}" for name in classes.split()])


def words(kind: str, text: str = "") -> w.HTML:
    return w.HTML(escape(text), _dom_classes=[f"mad-{kind}"])


def say(widget: w.HTML, html: str) -> None:
    widget.value = html
    show(widget, html)


def show(widget: w.Widget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


def button(label: str, hint: str, action: Callable[[], None]) -> w.Button:
    widget = w.Button(description=label, tooltip=hint)
    widget.on_click(lambda _: action())
    return widget


def offer(widget: w.Widget, options: dict[str, Any], value: Any) -> None:
    """Set a selection's options and value. Options are sent only when they change."""
    with showing():
        if tuple(options.items()) != tuple(widget.options):
            widget.options = tuple(options.items())
        if isinstance(value, tuple) or value in options.values():
            widget.value = value


def choice(
    state: State,
    name: str,
    label: str,
    hint: str,
    options: dict[str, Any] | Callable[[], dict[str, Any]],
    handle: Callable[[Any], None] | None = None,
) -> w.Box:
    """A drop-down list for the setting `name`."""
    menu = w.Dropdown(description=label, tooltip=hint)
    # A selection takes None to mean that nothing is selected, so values travel boxed.
    on_input(
        menu, lambda boxed: (handle or (lambda value: state.change(**{name: value})))(boxed[0])
    )

    def update() -> None:
        choices = options() if callable(options) else options
        offer(
            menu,
            {text: [value] for text, value in choices.items()},
            [getattr(state.settings, name)],
        )

    state.watch("settings loaded", update)
    return box("control", menu, words("hint", hint))


def number(
    state: State,
    name: str,
    hint: str,
    slider: w.Widget,
    limits: tuple[float, float],
    scale: float = 1,
) -> w.Box:
    """A slider for the setting `name`, and a box for exact values, anywhere within `limits`."""
    whole, logarithmic = isinstance(slider, w.IntSlider), isinstance(slider, w.FloatLogSlider)
    slider.readout, slider.tooltip = False, hint
    field = w.IntText(tooltip=hint) if whole else w.FloatText(tooltip=hint)

    def choose(value: float) -> None:
        if limits[0] <= value <= limits[1]:
            state.change(**{name: value if whole else float(f"{value / scale:.12g}")})
        else:
            span = f"{limits[0]} to {limits[1]:,.0f}"
            state.set(error=f"{slider.description} must be from {span}, not {value:g}.")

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
    state.watch("settings fit", update)
    return box("control", box("number", slider, field), words("hint", hint))
