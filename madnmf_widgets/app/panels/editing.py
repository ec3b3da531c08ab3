"""What the user does to the data between reading and unmixing."""

from collections.abc import Collection

import ipywidgets as w

from ...model.averages import replicate_keys
from ..pipeline import applicable
from ..state import State
from ..widgets.bound import control
from ..widgets.controls import box

MOST_LISTED = 5000


def editing(state: State) -> w.Box:
    def replicates() -> dict[str, str | None]:
        columns = state.loaded.data.metadata if state.loaded else ()
        return {"No": None, "By name": ""} | {f"By {name}": name for name in columns}

    def specimens() -> dict[str, str]:
        """With all that are left out, or a change to the list would bring back those it lacks."""
        names = state.loaded.data.names[:MOST_LISTED] if state.loaded else []
        return {name: name for name in (*names, *state.settings.dropped)}

    return box(
        "form",
        *(control(state, name) for name in ("smallest", "largest", "grid")),
        control(state, "average", replicates),
        control(state, "dropped", specimens),
    )


def as_loaded(state: State, names: Collection[str]) -> tuple[str, ...]:
    """Specimens by the names they were read with: where they were averaged, their replicates."""
    settings = applicable(state.settings, state.loaded.data)[0] if state.loaded else state.settings
    if settings.average is None or not state.loaded:
        return tuple(dict.fromkeys(names))
    data = state.loaded.data.drop(settings.dropped) if settings.dropped else state.loaded.data
    data = data if settings.group is None else data.with_group(settings.group or None)
    keys = replicate_keys(data, settings.average or None)
    return tuple(keys.index[keys.isin(list(names))])
