"""What the user does to the data between reading and unmixing."""

from typing import Any

import ipywidgets as w

from ..controls import box, choice, offer, on_input, words
from ..state import State
from ..transfer import Uploader
from ..typed import typed_numbers

_MOST_LISTED = 5000


def editing(state: State) -> w.Box:
    def columns(kind: Any = None) -> list[str]:
        if state.loaded is None:
            return []
        metadata = state.loaded.data.metadata
        return list(metadata.select_dtypes(kind) if kind else metadata)

    def replicates() -> dict[str, str | None]:
        return {"No": None, "By name": ""} | {f"By {name}": name for name in columns()}

    def depths() -> dict[str, str | None]:
        return {"Detect": None, "Neither": ""} | {name: name for name in columns("number")}

    merging = "Merge replicates that share a name or a value."
    return box(
        "form",
        typed_numbers(state, "smallest", "From µm", "Leave out finer classes, and rescale."),
        typed_numbers(state, "largest", "To µm", "Leave out coarser classes, and rescale."),
        choice(state, "average", "Average", merging, replicates),
        choice(state, "depth", "Depth or age", "The column that orders the specimens.", depths),
        _leave_out(state),
    )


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
