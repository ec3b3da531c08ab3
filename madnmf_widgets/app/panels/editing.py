"""What the user does to the data between reading and unmixing."""

import ipywidgets as w

from ..state import State
from ..widgets.controls import box, choice, offer, on_input, showing, typed_numbers, words
from ..widgets.transfer import Uploader

_MOST_LISTED = 5000


def editing(state: State) -> w.Box:
    def replicates() -> dict[str, str | None]:
        columns = state.loaded.data.metadata if state.loaded else ()
        return {"No": None, "By name": ""} | {f"By {name}": name for name in columns}

    merging = "Merge replicates that share a name or a value."
    return box(
        "form",
        typed_numbers(state, "smallest", "From µm", "Leave out finer classes, and rescale."),
        typed_numbers(state, "largest", "To µm", "Leave out coarser classes, and rescale."),
        _grid(state),
        choice(state, "average", "Average", merging, replicates),
        _leave_out(state),
    )


def _grid(state: State) -> w.Box:
    field = w.Text(description="Rebin to", placeholder="0.25 phi", continuous_update=False)
    on_input(field, lambda text: state.change(grid=text.strip() or None))

    def update() -> None:
        with showing():
            field.value = state.settings.grid or ""

    state.follow(update, State.settings)
    return box("control", field, words("hint", "A step such as 0.25 phi, or edges in µm."))


def _leave_out(state: State) -> w.Box:
    names = w.SelectMultiple(description="Leave out", rows=5)
    on_input(names, lambda dropped: state.change(dropped=dropped))

    def update() -> None:
        if state.loaded and not state.settings.simulated:
            listed = state.loaded.data.names[:_MOST_LISTED]
            offer(names, {name: name for name in listed}, state.settings.dropped)

    state.follow(update, State.settings, State.loaded)
    return box("control", names, words("hint", "Ctrl-click or ⌘-click to add or remove one."))


def known(state: State) -> w.Box:
    upload = Uploader(
        "Upload known end members…",
        "A table with one end member as each specimen, or a saved analysis.",
        lambda files: state.change(known=files, method="known"),
        state.fail,
    )
    about = words("hint", "Fit abundances to end members you have, or mix specimens from them.")
    return box("bar", upload, about)
