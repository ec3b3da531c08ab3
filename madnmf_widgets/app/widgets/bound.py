"""The control of any field of the document, made from its declaration."""

from collections.abc import Callable
from math import isclose, log10
from typing import Any

import ipywidgets as w

from ...model.errors import InputError
from ..document import FIELDS
from ..fields import Choice, Control, Number, Several, Slider
from ..settings import DECLARED
from ..state import State
from .controls import Menu, TextBox, box, offer, on_input, show, showing, words

Options = Callable[[], dict[str, Any]]
Showing = Callable[[Any], None]


def control(
    state: State,
    name: str,
    options: Options | None = None,
    *,
    value: Callable[[], Any] | None = None,
    choose: Callable[[Any], None] | None = None,
    when: Callable[[], object] = lambda: True,
    hint: bool = True,
) -> w.Box:
    """It is in sight while its field has an effect, there is something to choose, and `when`.

    `options` lists those that depend on the data. `value` and `choose` replace reading the field
    and changing it. Without `hint`, the declared one is only a tooltip.
    """
    declared = FIELDS[name].control
    assert declared, name
    change = choose or (lambda new: state.change(**{name: new}))
    listing = options or (lambda: dict(declared.options) if isinstance(declared, Choice) else {})

    def update() -> None:
        applies = (name not in DECLARED or state.settings.takes(name)) and when()
        offered = listing() if applies else {}
        show(widget, applies and (len(offered) > 1 or not options))
        if applies:
            present = value() if value else state.value(name)
            if isinstance(field, Menu):
                field.offer(offered, present)
            elif isinstance(field, w.SelectMultiple):
                offer(field, offered, present)
            else:
                display(present)

    def enter(text: str) -> None:
        try:
            new = declared.typed(text)
        except InputError as error:
            state.fail(str(error))
        else:
            change(new)
        update()

    field: w.Widget
    if isinstance(declared, Several):
        field = w.SelectMultiple(description=declared.label, tooltip=declared.hint, rows=5)
        on_input(field, change)
    elif options or isinstance(declared, Choice):
        field = Menu(declared.label, declared.hint, change)
    elif isinstance(declared, Number) and declared.slider:
        field, display = _with_slider(state, name, declared, declared.slider, enter)
    else:
        field, display = _typed(declared, declared.label, enter)
    widget = box("control", field, *[words("hint", declared.hint)] if hint else [])
    state.follow(update, State.document, State.loaded, State.data, State.fit, State.sources)
    return widget


def _typed(declared: Control, label: str, enter: Callable[[str], None]) -> tuple[TextBox, Showing]:
    field = TextBox(label, declared.hint, enter)
    return field, lambda value: field.offer("" if value is None else declared.shown(value))


def _with_slider(
    state: State, name: str, declared: Number, span: Slider, enter: Callable[[str], None]
) -> tuple[w.Box, Showing]:
    """The box beside it takes exact values, and those beyond the slider's range."""
    kind = (
        w.FloatLogSlider if span.logarithmic else w.IntSlider if declared.whole else w.FloatSlider
    )
    slider = kind(min=span.low, max=span.high, step=span.step, readout=False)
    slider.description, slider.tooltip = declared.label, declared.hint
    field, write = _typed(declared, "", enter)

    def notch(value: float) -> int:
        """The slider's nearest position."""
        position = log10(max(value, 1e-9)) if span.logarithmic else value
        return round(min(max(position, span.low), span.high) / span.step)

    def slide(value: float) -> None:
        # The browser echoes what it is sent, but for the last digits, and may do so late.
        is_echo = any(value != old and isclose(value, old, rel_tol=1e-6) for old in sent)
        now = state.value(name)
        if is_echo:
            display(now)
        elif not isinstance(now, int | float) or notch(value) != notch(now * declared.scale):
            state.change(name, **{name: declared.typed(f"{value:.3g}")})

    def display(value: Any) -> None:
        write(value)
        # Leave the handle where it already stands, or it would fight the hand on it.
        wanted = notch(value * declared.scale if isinstance(value, int | float) else 0)
        if wanted != notch(slider.value):
            sent.add(
                place := 10 ** (wanted * span.step) if span.logarithmic else wanted * span.step
            )
            with showing():
                slider.value = place

    sent: set[float] = set()  # to the browser, since the user last took hold of a slider
    state.follow(sent.clear, State.grips)
    on_input(slider, slide)
    return box("number", slider, field), display
