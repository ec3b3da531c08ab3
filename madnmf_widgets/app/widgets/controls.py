"""Plain widgets and the boxes that hold them, and how their input reaches the kernel's loop."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from html import escape
from threading import local
from typing import Any, NamedTuple

import ipywidgets as w
from anywidget import AnyWidget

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


def bring_forward(slot: w.Box, part: w.Widget) -> None:
    """The slot's other parts are kept, and hidden first: the browser may draw after each change."""
    for other in slot.children:
        if other is not part:
            show(other, False)
    show(part, True)
    if part not in slot.children:
        slot.children = [*slot.children, part]


def mark(widget: w.DOMWidget, kind: str, wanted: object) -> None:
    # anywidget unhooks its views from a change of class, so the page would keep the old one.
    assert not isinstance(widget, AnyWidget), "mark a box around it"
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
        elif options:
            widget.value = value if value in options.values() else next(iter(options.values()))


class Menu(w.Dropdown):
    """A drop-down list whose options may include None."""

    def __init__(self, label: str, hint: str, handle: Callable[[Any], None]) -> None:
        super().__init__(description=label, tooltip=hint)
        # A selection takes None to mean that nothing is selected, so values travel boxed.
        on_input(self, lambda boxed: handle(boxed[0]))

    def offer(self, options: dict[str, Any], value: Any) -> None:
        offer(self, {text: [option] for text, option in options.items()}, [value])


class TextBox(w.Text):
    """Its text counts once it is entered. A number box of the browser's would read 2,5 as 25."""

    def __init__(self, label: str, hint: str, handle: Callable[[str], None]) -> None:
        super().__init__(description=label, tooltip=hint, continuous_update=False)
        on_input(self, lambda text: handle(text.strip()))

    def offer(self, text: str) -> None:
        with showing():
            self.value = text


class Action(NamedTuple):
    """What a button says and does."""

    label: str
    hint: str
    do: Callable[[], None]
    chosen: bool = False


class Buttons(w.Box):
    """A changing row of buttons. They are reused: closing a widget too soon upsets the browser."""

    def __init__(self, classes: str = "toggles", label: str = "") -> None:
        super().__init__(_dom_classes=[f"mad-{name}" for name in classes.split()])
        self._label = [words("side", label)] if label else []
        self._actions: list[Action] = []
        self.buttons: list[w.Button] = []

    def offer(self, actions: Iterable[Action]) -> None:
        self._actions = list(actions)
        for position in range(len(self.buttons), len(self._actions)):
            self.buttons.append(button("", "", partial(self._press, position)))
        for widget, action in zip(self.buttons, self._actions, strict=False):
            widget.description, widget.tooltip = action.label, action.hint
            mark(widget, "primary", action.chosen)
        self.children = [*self._label, *self.buttons[: len(self._actions)]]
        show(self, self._actions)

    def _press(self, position: int) -> None:
        if position < len(self._actions):
            self._actions[position].do()
