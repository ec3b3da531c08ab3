"""What the page says of itself: what is under way, what went wrong, and what it cannot keep."""

from html import escape
from threading import Timer

import ipywidgets as w

from ...model.errors import listed
from ..pipeline import IN_DOUBT
from ..state import State
from ..storage import uploads_in
from ..widgets.controls import box, mark, say, words
from ..worker import later


def status(state: State) -> w.HTML:
    """A quick refit passes unannounced, without a flicker."""
    widget = words("status")
    delay: Timer | None = None

    def announce(slow: bool = True) -> None:
        doing = "Fitting" if state.busy else "Finding bounds"
        doing = "Provisional. Settling" if state.is_provisional else doing
        share = state.progress if state.busy and slow else state.bounds_progress
        if share is not None:
            text = f'<span class="mad-busy">{doing}… {f"{share:.0%}" if share else ""}</span>'
        else:
            text = "" if state.sweep is None else f"Showing sweep {state.sweep:,}"
        widget.value = text and f'<span role="status">{text}</span>'
        mark(widget, "refitting", state.busy and slow and not state.is_provisional)

    def update() -> None:
        nonlocal delay
        if delay:
            delay.cancel()
        announce(slow=state.progress > 0)
        if state.busy:
            delay = later(0.25, announce)

    state.follow(update, State.busy, State.fit, State.progress, State.bounds_progress, State.look)
    return widget


def notice(state: State) -> w.HTML:
    """Why the last action was refused."""
    widget = words("notice")
    state.follow(lambda: say(widget, _spoken("alert", state.notice)), State.notice)
    return widget


def banners(state: State) -> w.Box:
    error, aside = words("error"), words("aside")

    def update() -> None:
        say(error, _spoken("alert", state.error))
        mark(error, "asking", state.error == IN_DOUBT)
        say(aside, _spoken("status", " ".join(_not_in_hand(state))))

    state.follow(update, State.error, State.set_aside, State.unkept, State.document)
    return box("group banners", notice(state), error, aside)


def _not_in_hand(state: State) -> list[str]:
    sentences = []
    if state.set_aside:
        sentences.append(
            f"Kept for later, as this fit has no place for it: {listed(state.set_aside)}."
        )
    uploads = uploads_in(state.document) if state.unkept else {}
    if large := [upload.name for digest, upload in uploads.items() if digest in state.unkept]:
        sentences.append(
            f"The browser has no room to keep {listed(large)}. After a reload, upload it again, "
            "and your work on it comes back."
        )
    return sentences


def _spoken(role: str, text: str) -> str:
    return text and f'<div role="{role}">{escape(text)}</div>'
