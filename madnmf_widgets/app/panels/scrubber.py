"""A slider along the sweeps that were kept, and past the stop, with a replay of them."""

from functools import partial

import ipywidgets as w

from ..state import REPLAY, State
from ..widgets.controls import box, button, on_input, show, showing, words
from ..worker import later

BETWEEN_SWEEPS = 0.22  # seconds


class Scrubber(w.Box):
    """The slider's value is a position among the sweeps. The kernel keeps the replay's time."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._sweeps: list[int] = []
        self._replay = object()  # the one under way, which outdates the timers of any other
        hint = "Move the figures along the sweeps, and past the stop."
        self._slider = w.IntSlider(description="Sweep", readout=False, tooltip=hint)
        self._play = button("Play", "Replay the sweeps from the start.", self._toggle)
        hint = "Return to where the run stopped."
        self._back = button("Back to the stop", hint, lambda: state.change(sweep=None))
        self._place = words("place")
        parts = [self._play, self._slider, box("place-and-back", self._place, self._back)]
        super().__init__(parts, _dom_classes=["mad-scrubber"])
        on_input(self._slider, self._move)
        state.follow(self._update, State.fit, State.onward, State.look, State.playing)

    @property
    def _stop(self) -> int:
        return len(self._state.fit.result.history) - 1 if self._state.fit else 0

    @property
    def _sweep(self) -> int:
        return self._stop if self._state.sweep is None else self._state.sweep

    @property
    def _is_whole(self) -> bool:
        """Whether the run past the stop is in, if one is due."""
        fit = self._state.fit
        return bool(self._state.onward or not fit or fit.result.stop_reason != "published")

    def _go_to(self, sweep: int, drag: str) -> None:
        self._state.change(drag, sweep=None if sweep == self._stop else sweep)

    def _move(self, position: int) -> None:
        if self._sweeps:
            self._go_to(self._sweeps[min(position, len(self._sweeps) - 1)], "sweep")

    def _toggle(self) -> None:
        state = self._state
        state.grip()
        state.playing = bool(self._sweeps and not (state.playing or state.busy))
        if state.playing:
            is_midway = state.sweep is not None and state.sweep < self._sweeps[-1]
            self._replay = object()
            self._step(self._replay, self._sweep if is_midway else -1)

    def _step(self, replay: object, after: int) -> None:
        if replay is not self._replay or not self._state.playing:
            return
        if ahead := [sweep for sweep in self._sweeps if sweep > after]:
            self._go_to(after := ahead[0], REPLAY)
        elif self._is_whole:
            self._state.playing = False
        later(BETWEEN_SWEEPS, partial(self._step, replay, after))

    def _update(self) -> None:
        state, fit, stop, sweep = self._state, self._state.fit, self._stop, self._sweep
        show(self, fit and fit.result.snapshots)
        self._play.description = "Pause" if state.playing else "Play"
        if not (fit and fit.result.snapshots):
            self._sweeps = []
            return
        where = "past " if sweep > stop else "before " if sweep < stop else ""
        self._place.value = f"<b>{sweep:,}</b>, {where}the stop"
        show(self._back, sweep != stop)
        # Until the rest of the path comes, a shorter slider would jump at each step of a drag.
        if self._is_whole or not self._sweeps:
            self._sweeps = sorted({stop, sweep, *(state.onward or fit.result).snapshots})
            with showing():
                self._slider.max = len(self._sweeps) - 1
                self._slider.value = self._sweeps.index(sweep)
