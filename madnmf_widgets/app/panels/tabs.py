"""The tabs. One is offered only when the data call for it, and built when it is first opened."""

from collections.abc import Sequence

import ipywidgets as w

from ..state import State
from ..widgets.controls import box, on_input, showing
from .choosing import ChoosingView
from .places import MapView
from .publishing import PublishingView
from .reading import ReadingView
from .specimens import DataView, FitView
from .statistics import StatisticsView
from .study import StudyView
from .unmixing import UnmixingView
from .view import View

TABS: dict[str, type[View]] = {
    "Unmix": UnmixingView,
    "Fit": FitView,
    "Data": DataView,
    "Statistics": StatisticsView,
    "How many?": ChoosingView,
    "Study": StudyView,
    "Map": MapView,
    "Publish": PublishingView,
    "File": ReadingView,
}


class Tabs(w.Box):
    children: Sequence[w.Tab]

    def __init__(self, state: State) -> None:
        super().__init__(_dom_classes=["mad-tabs"])
        self.titles: list[str] = []
        self._state = state
        self._slots = {title: box("slot") for title in TABS}
        self._views: dict[str, View] = {}
        state.follow(self._lead_to_options, State.error, State.loaded)
        state.follow(self._offer, State.data, State.fit, State.tab)
        state.follow(self._open, State.tab)

    @property
    def view(self) -> View:
        """The one in front."""
        return self._views[self._state.tab]

    def _offer(self) -> None:
        state = self._state
        titles = [title for title, view in TABS.items() if view.is_wanted(state)]
        if state.tab not in titles:
            state.tab = titles[0]
        elif titles == self.titles:
            with showing():
                self.children[0].selected_index = titles.index(state.tab)
        else:
            self._replace(titles)

    def _replace(self, titles: list[str]) -> None:
        """In the browser, a Tab whose children change gets its titles and selection out of step."""
        slots, retired = [self._slots[title] for title in titles], self.children
        tab = w.Tab(slots, titles=titles, selected_index=titles.index(self._state.tab))
        on_input(tab, lambda index: self._state.set_trait("tab", titles[index]), "selected_index")
        self.titles, self.children = titles, [tab]
        for old in retired:
            old.close()

    def _open(self) -> None:
        state, title = self._state, self._state.tab
        if title in self._views:
            self._views[title].refresh()
        else:
            self._views[title] = TABS[title](state, lambda: state.tab == title)
            self._slots[title].children = [self._views[title].widget]

    def _lead_to_options(self) -> None:
        """A new file that could not be unmixed is mended, or at least seen, on the File tab."""
        state = self._state
        fitted = state.fit and state.fit.settings.has_data_of(state.settings)
        if state.error and not (fitted or state.settings.simulated):
            state.tab = "File"
