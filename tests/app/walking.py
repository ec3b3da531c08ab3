"""A user who presses whatever is in sight. It knows kinds of widget, and no panel."""

from functools import partial

import ipywidgets as w

from tests.app.driving import visible

TYPED = ("", "Sand", "EM3", "Core", "<b>x</b>", "2,5", "3", "-1", "0.5 phi", "A1:D")
# These take many seconds, and their outcome is no part of the user's work.
SLOW = ("Error against", "Cancel", "Map λ", "Fit each K")


def unfold(app):
    for _ in range(2):
        for widget in list(visible(app)):
            if "mad-opener" in widget._dom_classes:
                widget.value = True


def moves(app):
    """For each control in sight, its label and all that can be done with it."""
    found = []
    for widget in visible(app):
        label = getattr(widget, "description", "") or type(widget).__name__
        usable = not (getattr(widget, "disabled", False) or label.startswith(SLOW))
        if usable and "mad-opener" not in widget._dom_classes and (acts := _acts(widget)):
            found.append((label, acts))
    return found


def _acts(widget):
    def setting(trait, values):
        return [partial(widget.set_trait, trait, value) for value in values]

    def sending(*messages):
        return [partial(widget._handle_custom_msg, message, []) for message in messages]

    if isinstance(widget, w.Button):
        return [widget.click]
    if isinstance(widget, w.ToggleButton):
        return setting("value", [not widget.value])
    if isinstance(widget, w.SelectMultiple):
        return setting("index", [(), (0,), (0, 1), (2,)][: len(widget.options) + 1])
    if isinstance(widget, w.Dropdown | w.ToggleButtons | w.SelectionSlider):
        return setting("index", range(len(widget.options)))
    if isinstance(widget, w.IntSlider | w.FloatSlider | w.FloatLogSlider):
        steps = int((widget.max - widget.min) / widget.step)
        places = [widget.min + widget.step * (steps * part // 8) for part in (0, 1, 2, 4)]
        is_log = isinstance(widget, w.FloatLogSlider)
        return setting("value", [10**place if is_log else place for place in places])
    if isinstance(widget, w.Text):
        return setting("value", TYPED)
    if hasattr(widget, "titles") and hasattr(widget, "current"):
        return sending(*({"tab": title} for title in widget.titles))
    if "specimens" in "".join(getattr(widget, "figures", {}).values()):
        return sending({"picked": {"specimen": 0}}, {"picked": {"specimen": 1}})
    if getattr(widget, "outline", None):
        return sending({"marks": [["A3", "ignore"]]}, {"marks": []})
    return []


def seen(app):
    """What a user can see of each widget, but for what is in no document."""
    traits = ("description", "disabled", "_options_labels", "index", "titles", "current", "figures")
    passing = [
        part for part in visible(app) if {"mad-history", "mad-notice"} & {*part._dom_classes}
    ]
    passing, page = [widget for part in passing for widget in visible(part)], []
    for widget in visible(app):
        state = {name: getattr(widget, name) for name in traits if widget.has_trait(name)}
        if widget.has_trait("value") and "index" not in state:
            value = widget.value
            state["value"] = float(f"{value:.2g}") if isinstance(value, float) else value
        if state and widget not in passing:
            page.append(state)
    return page


def is_blank(app):
    """Whether the tab or lesson in front has neither a figure nor a word."""
    fronts = [part for part in visible(app) if {"mad-views", "mad-page"} & set(part._dom_classes)]
    return not any(
        getattr(part, "figures", None) or (isinstance(part, w.HTML) and part.value)
        for front in fronts
        for part in visible(front)
    )
