"""The whole dashboard."""

import os
from dataclasses import replace
from typing import Any

import ipywidgets as w

from ..model.convert import as_dataset
from ..model.errors import InputError
from ..model.result import Result
from ..model.simulation import Simulation
from ..reading.files import files
from ..reading.reader import read
from .controls import box
from .loop import on_loop
from .panels.choosing import ChoosingView
from .panels.header import error_banner, header
from .panels.reading import ReadingView
from .panels.sidebar import sidebar
from .panels.specimens import DataView, FitView
from .panels.statistics import StatisticsView
from .panels.study import StudyView
from .panels.unmixing import UnmixingView
from .panels.view import View
from .settings import Given, Settings, Upload, for_own
from .state import State

TABS: dict[str, type[View]] = {
    "Unmix": UnmixingView,
    "Fit": FitView,
    "Data": DataView,
    "Statistics": StatisticsView,
    "How many?": ChoosingView,
    "Study": StudyView,
    "File": ReadingView,
}


def dashboard(data: Any = None) -> w.Widget:
    """The dashboard, as a widget. With no data it opens on the paper's noisy coversand.

    `data` may be a data set, a DataFrame, an array, a result, a simulation, or paths to read.
    """
    settings = Settings() if data is None else replace(Settings(), **for_own(_given(data)))
    return Dashboard(State(settings))


def _given(data: Any) -> Given:
    paths = data if isinstance(data, list | tuple) else [data]
    if not (paths and all(isinstance(path, str | os.PathLike) for path in paths)):
        return data if isinstance(data, Result | Simulation) else as_dataset(data)
    if not (found := list(files(paths))):
        raise InputError("That folder has no files in it.")
    if any(file.in_folder for file in found):  # `read` passes over a folder's stray files
        return read(paths)
    return tuple(
        Upload(file.name, file.content, os.fspath(path))
        for file, path in zip(found, paths, strict=True)
    )


class Dashboard(w.Box):
    """A tab is built when first opened, which keeps the first page quick."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._views: dict[int, View] = {}
        self._tabs = w.Tab([box("slot") for _ in TABS], titles=list(TABS))
        self._tabs.observe(lambda _: on_loop(self._open), "selected_index")
        self._open()
        state.follow(self._lead_to_options, State.error)
        top = header(state, lambda: self._views[self._tabs.selected_index].code())
        body = box("body", sidebar(state), box("content", error_banner(state), self._tabs))
        super().__init__([top, body], _dom_classes=["mad-app"])

    def _open(self) -> None:
        index = self._tabs.selected_index
        if index in self._views:
            self._views[index].refresh()
        else:
            view = list(TABS.values())[index](
                self._state, lambda: self._tabs.selected_index == index
            )
            self._views[index], self._tabs.children[index].children = view, [view.widget]

    def _lead_to_options(self) -> None:
        """A new file that could not be unmixed is mended, or at least seen, on the File tab."""
        state = self._state
        own = state.settings.own
        if (
            state.error
            and own is not None
            and (state.fit is None or state.fit.settings.own is not own)
        ):
            self._tabs.selected_index = list(TABS).index("File")
