"""What the user does to the data between reading and unmixing."""

from collections.abc import Collection

import ipywidgets as w

from ...model.dataset import replicate_keys
from ..state import State
from ..widgets.controls import box, choice, offer, on_input, showing, typed_numbers, words

MOST_LISTED = 5000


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
            listed = state.loaded.data.names[:MOST_LISTED]
            offer(names, {name: name for name in listed}, state.settings.dropped)

    state.follow(update, State.settings, State.loaded)
    return box("control", names, words("hint", "Ctrl-click or ⌘-click to add or remove one."))


def as_loaded(state: State, names: Collection[str]) -> tuple[str, ...]:
    """Specimens by the names they were read with: where they were averaged, their replicates."""
    settings = state.settings
    if settings.average is None or not state.loaded:
        return tuple(dict.fromkeys(names))
    data = state.loaded.data.drop(settings.dropped) if settings.dropped else state.loaded.data
    data = data if settings.group is None else data.with_group(settings.group or None)
    keys = replicate_keys(data, settings.average or None)
    return tuple(keys.index[keys.isin(list(names))])
