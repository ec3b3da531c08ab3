"""`lesson`: every panel by name."""

from collections.abc import Callable

import ipywidgets as w

from ...model.errors import InputError, check_choice
from ..widgets.frame import Frame
from . import methods, sediment
from .corners import Corners
from .mystery.panel import Mystery
from .panel import Exercise

PANELS: dict[str, Callable[[], Exercise]] = {
    "grain": sediment.grain,
    "mix": sediment.mix,
    "corners": Corners,
    "mixing": methods.mixing,
    "sweep": methods.sweep,
    "tuning": methods.tuning,
    "blind": methods.blind,
    "paper": methods.paper,
    "variation": methods.variation,
    "lake": sediment.lake,
    "mystery": Mystery,
}


def lesson(name: str, *, core: int | None = None) -> w.Widget:
    """One panel of the lessons, as a widget.

    Parameters
    ----------
    name
        "grain" (sizes, φ and transport), "mix" (a specimen, by hand), "corners" (drag the
        triangle), "mixing" (AnalySize against the mixing level), "sweep" (MAD-NMF step by step),
        "tuning" (λ and α), "blind" (λ without the truth), "paper" (its four experiments),
        "variation" (varying sources against noise), "lake" (choosing K) or "mystery" (a core with a
        hidden history).
    core
        The number of the mystery core to open on, from 1 to 999,999. A number gives the same core
        in every release.

    Returns
    -------
    ipywidgets.Widget
        End a notebook's cell with it to show it.

    Examples
    --------
    >>> panel = lesson("mystery", core=17)
    """
    check_choice("name", name, PANELS)
    if core is not None and name != "mystery":
        raise InputError(f'Only lesson("mystery") takes a core, not lesson("{name}").')
    return Frame("lesson", PANELS[name]() if core is None else Mystery(core))
