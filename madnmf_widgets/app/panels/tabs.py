"""The tabs. One is offered only when the data call for it, and built when it is first opened."""

import anywidget
import ipywidgets as w
import traitlets

from ...figures.browser import widget_script
from ..state import State
from ..widgets.controls import box, bring_forward, on_message
from .choosing import ChoosingView
from .comparing import ComparisonView
from .messages import status
from .publishing import PublishingView
from .reading import ReadingView
from .specimens import DataView, FitView, MapView
from .statistics import StatisticsView
from .study import StudyView
from .unmixing import UnmixingView
from .view import View

_VIEWS = (
    *(UnmixingView, ComparisonView, FitView, DataView, StatisticsView, ChoosingView),
    *(StudyView, MapView, PublishingView, ReadingView),
)
TABS: dict[str, type[View]] = {view.title: view for view in _VIEWS}
_FIRST_FOR_SIMULATED = ("Unmix", "Compare", "Fit", "Study")  # the others wait in a menu


class _TabBar(anywidget.AnyWidget):
    """The titles. Those in `folded` are in a menu."""

    _esm = widget_script("app/static/tabs.js")
    titles: "traitlets.List[str]" = traitlets.List().tag(sync=True)
    folded: "traitlets.List[str]" = traitlets.List().tag(sync=True)
    current = traitlets.Unicode().tag(sync=True)


class Tabs(w.Box):
    """The bar of titles, over the view that `state.tab` names, or else the first."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._views: dict[str, View] = {}
        self._bar, self._slot = _TabBar(_dom_classes=["mad-tab-bar"]), box("slot views")
        on_message(self._bar, lambda message, _: self.turn_to(message["tab"]))
        top = box("tab-row", self._bar, status(state))
        super().__init__([top, self._slot], _dom_classes=["mad-tabs"])
        state.follow(self._update, State.document, State.data, State.fit, State.error, State.busy)

    @property
    def titles(self) -> list[str]:
        return self._bar.titles

    @property
    def view(self) -> View:
        """The one in front."""
        return self._views[self._bar.current]

    def turn_to(self, title: str) -> None:
        if title in self.titles and title != self._bar.current:
            self._state.change(tab=title)

    def _update(self) -> None:
        state, bar, before = self._state, self._bar, self._bar.current
        # Until new data are in, nobody knows whether they call for the tab that is open.
        awaited = state.tab if state.busy and not state.data else None
        titles = [
            title for title, view in TABS.items() if title == awaited or view.is_wanted(state)
        ]
        first = _FIRST_FOR_SIMULATED if state.settings.simulated else titles
        with bar.hold_sync():
            bar.titles, bar.current = titles, state.tab if state.tab in titles else titles[0]
            bar.folded = [title for title in titles if title not in first]
        if (title := bar.current) == before:
            return
        if title in self._views:
            self._views[title].refresh()
        else:
            self._views[title] = TABS[title](state, lambda: bar.current == title)
        bring_forward(self._slot, self.view.widget)
