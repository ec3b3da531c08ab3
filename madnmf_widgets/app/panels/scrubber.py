"""Moving along the sweeps, and past the stop."""

import ipywidgets as w

from ..state import State
from ..widgets.controls import box, button, on_input, show, showing, words


def scrubber(state: State) -> w.Box:
    hint = "Move the figures along the sweeps, and past the stop."
    slider = w.IntSlider(description="Sweep", readout=False, tooltip=hint)
    # The browser keeps the time. The buttons of Play itself need an icon font, so it is hidden.
    clock = w.Play(interval=220, _dom_classes=["mad-hidden"])
    play = w.ToggleButton(description="Play", tooltip="Replay the sweeps from the start.")
    back = button("Back to the stop", "Return to where the run stopped.", lambda: go_to(None))
    place = words("place")
    w.jslink((clock, "value"), (slider, "value"))
    w.jslink((play, "value"), (clock, "playing"))
    row = box("scrubber", play, clock, slider, box("place-and-back", place, back))
    sweeps: list[int] = []

    def go_to(sweep: int | None) -> None:
        state.sweep = sweep

    def move(index: int) -> None:
        if state.fit and sweeps:
            sweep = sweeps[min(index, len(sweeps) - 1)]
            go_to(None if sweep == len(state.fit.result.history) - 1 else sweep)

    def toggle(playing: bool) -> None:
        play.description = "Pause" if playing else "Play"
        if playing and (state.sweep is None or slider.value == slider.max):
            slider.value = 0

    def update() -> None:
        fit = state.fit
        show(row, fit and fit.result.snapshots)
        if fit and fit.result.snapshots:
            stop = len(fit.result.history) - 1
            sweep = stop if state.sweep is None else state.sweep
            where = "past " if sweep > stop else "before " if sweep < stop else ""
            place.value = f"<b>{sweep:,}</b>, {where}the stop"
            show(back, sweep != stop)
            # Until the rest of the path comes, a shorter slider would jump, and would end a replay.
            if sweeps and fit.result.stop_reason == "published" and not state.onward:
                return
            sweeps[:] = sorted({stop, sweep, *(state.onward or fit.result).snapshots})
            with showing():
                slider.max = clock.max = len(sweeps) - 1
                if sweeps[slider.value] != sweep:
                    slider.value = clock.value = sweeps.index(sweep)

    on_input(slider, move)
    on_input(play, toggle)
    state.follow(update, State.fit, State.onward, State.sweep)
    return row
