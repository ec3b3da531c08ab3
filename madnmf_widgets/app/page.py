"""The whole dashboard."""

import os
from typing import Any

import ipywidgets as w

from ..model.convert import as_dataset
from ..model.errors import InputError
from ..model.result import Result
from ..model.simulation import Simulation
from ..reading.files import files
from ..reading.reader import read
from .lessons.pages import lesson_pages
from .opening import opening
from .panels.header import header
from .panels.messages import banners
from .panels.sidebar import sidebar
from .panels.tabs import TABS, Tabs
from .settings import Given
from .state import State
from .uploads import Upload
from .widgets.address import Address
from .widgets.controls import box, show
from .widgets.frame import Frame


def dashboard(data: Any = None) -> w.Widget:
    """The dashboard, as a widget.

    Parameters
    ----------
    data
        A data set, a DataFrame, an array, a result, a simulation, or paths to read. Without any,
        it opens on the paper's noisy coversand.

    Returns
    -------
    ipywidgets.Widget
        End a notebook's cell with it to show it.

    Examples
    --------
    >>> from madnmf_widgets import simulate
    >>> page = dashboard(simulate("core", specimens=20))
    """
    return Dashboard(State(opening(None if data is None else _given(data))))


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


class Dashboard(Frame):
    """The header, over either the controls and the tabs or a lesson."""

    def __init__(self, state: State) -> None:
        self.state, self.tabs = state, Tabs(state)
        top = header(state, lambda: self.tabs.view.code())
        body = box("body", sidebar(state), box("content", banners(state), self.tabs))
        state.follow(lambda: show(body, not state.lesson), State.lesson)
        super().__init__("dashboard", Address(state, TABS), top, body, lesson_pages(state))
