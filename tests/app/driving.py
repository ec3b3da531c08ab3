"""Finding and using a dashboard's widgets, with no browser."""

import threading
from html import unescape

from madnmf_widgets.app import storage
from madnmf_widgets.app.opening import with_data
from madnmf_widgets.app.page import Dashboard
from madnmf_widgets.app.script import script
from madnmf_widgets.app.state import State
from madnmf_widgets.app.uploads import Upload


def settle():
    """Wait for every worker and timer, and for all that they start in turn."""
    while busy := [
        thread
        for thread in threading.enumerate()
        if isinstance(thread, threading.Timer) or thread.name.endswith("(_work)")
    ]:
        for thread in busy:
            thread.join()


def visible(widget):
    is_hidden = getattr(widget.layout, "display", None) == "none"
    if not (is_hidden or "mad-hidden" in widget._dom_classes):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


def labelled(app, label):
    return [widget for widget in visible(app) if getattr(widget, "description", None) == label]


def box_beside(app, label):
    """The box for exact values, beside the slider with this label."""
    slider = labelled(app, label)[0]
    return next(w for w in visible(app) if slider in getattr(w, "children", ())).children[1]


def text_of(app):
    return unescape(" ".join(str(getattr(widget, "value", "")) for widget in visible(app)))


def change(app, **changes):
    app.state.change(**changes)
    app.state.wait()
    return app.state


def press(app, label):
    labelled(app, label)[0].click()
    app.state.wait()


def choose(app, label, option):
    labelled(app, label)[0].label = option
    app.state.wait()


def give(app, own):
    """Upload files, or hand over a data set."""
    app.state.show(with_data(app.state.document, own))
    app.state.wait()
    return app.state


def open_tab(app, title):
    assert title in app.tabs.titles
    app.tabs.turn_to(title)
    return app.tabs.view


def upload(path):
    return (Upload(path.name, path.read_bytes()),)


def kept(state):
    """The document as it comes back from the browser's storage."""
    files = {key: storage.packed(file) for key, file in storage.uploads_in(state.document).items()}
    text = storage.written(state.document, state.opening)
    return storage.restored(text, {key: own for key, own in files.items() if own}, state.opening)


def reloaded(app, with_its_fits=False):
    state = State(app.state.opening)
    if with_its_fits:
        state.pipeline = app.state.pipeline
    fresh = Dashboard(state)
    state.resume(kept(app.state))
    settle()
    return fresh


def copied(app):
    state = app.state
    return script(state.fit, state.sweep, state.shown(state.fit)[0], app.tabs.view.code())
