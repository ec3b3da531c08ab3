"""The tabs. One is offered only when the data call for it, and built when it is first opened."""

import anywidget
import ipywidgets as w
import traitlets

from ..state import State
from ..widgets import asset
from ..widgets.controls import box, on_message, show
from .choosing import ChoosingView
from .header import status
from .publishing import PublishingView
from .reading import ReadingView
from .specimens import DataView, FitView, MapView
from .statistics import StatisticsView
from .study import StudyView
from .unmixing import ComparisonView, UnmixingView
from .view import View

TABS: dict[str, type[View]] = {
    "Unmix": UnmixingView,
    "Compare": ComparisonView,
    "Fit": FitView,
    "Data": DataView,
    "Statistics": StatisticsView,
    "How many?": ChoosingView,
    "Study": StudyView,
    "Map": MapView,
    "Publish": PublishingView,
    "File": ReadingView,
}
_FIRST_FOR_SIMULATED = ("Unmix", "Compare", "Fit", "Study")  # the others wait in a menu


class _TabBar(anywidget.AnyWidget):
    """The titles. Those in `folded` are in a menu, unless they are current."""

    _esm = asset("elements.js", "tabs.js")
    titles: "traitlets.List[str]" = traitlets.List().tag(sync=True)
    folded: "traitlets.List[str]" = traitlets.List().tag(sync=True)
    current = traitlets.Unicode().tag(sync=True)


class Tabs(w.Box):
    """The bar of titles, over the view that `state.tab` names."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._views: dict[str, View] = {}
        self._bar, self._slot = _TabBar(_dom_classes=["mad-tab-bar"]), box("slot views")
        on_message(self._bar, lambda message, _: state.set_trait("tab", message["tab"]))
        top = box("tab-row", self._bar, status(state))
        super().__init__([top, self._slot], _dom_classes=["mad-tabs"])
        state.follow(self._lead_to_options, State.error, State.loaded)
        state.follow(self._offer, State.data, State.fit, State.tab)
        state.follow(self._open, State.tab)

    @property
    def titles(self) -> list[str]:
        return self._bar.titles

    @property
    def view(self) -> View:
        """The one in front."""
        return self._views[self._state.tab]

    def _offer(self) -> None:
        state, bar = self._state, self._bar
        titles = [title for title, view in TABS.items() if view.is_wanted(state)]
        if state.tab not in titles:
            state.tab = titles[0]
            return
        first = _FIRST_FOR_SIMULATED if state.settings.simulated else titles
        with bar.hold_sync():
            bar.titles, bar.current = titles, state.tab
            bar.folded = [title for title in titles if title not in first]

    def _open(self) -> None:
        state, title = self._state, self._state.tab
        if title in self._views:
            self._views[title].refresh()
        else:
            self._views[title] = TABS[title](state, lambda: state.tab == title)
        for other, view in self._views.items():
            show(view.widget, other == title)
        self._slot.children = [view.widget for view in self._views.values()]

    def _lead_to_options(self) -> None:
        """A new file that could not be unmixed is mended, or at least seen, on the File tab."""
        state = self._state
        fitted = state.fit and state.fit.settings.has_data_of(state.settings)
        if state.error and not (fitted or state.settings.simulated):
            state.tab = "File"
