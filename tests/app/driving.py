"""Finding and using a dashboard's widgets, with no browser."""

from madnmf_widgets.app.script import script
from madnmf_widgets.app.settings import Upload


def visible(widget):
    if getattr(widget.layout, "display", None) != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


def labelled(app, label):
    return [widget for widget in visible(app) if getattr(widget, "description", None) == label]


def text_of(app):
    return " ".join(str(getattr(widget, "value", "")) for widget in visible(app))


def change(app, **changes):
    app.state.change(**changes)
    app.state.wait()
    return app.state


def open_tab(app, title):
    app.state.tab = title
    return app.tabs.view


def upload(path):
    return (Upload(path.name, path.read_bytes()),)


def copied(app):
    state = app.state
    return script(state.fit, state.sweep, state.shown(state.fit)[0], app.tabs.view.code())
