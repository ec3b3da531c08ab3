"""A sheet as a grid, in which cells can be selected and marked. Only the part in view is sent."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import anywidget
import numpy as np
import traitlets

from ...arrays import Array
from ...figures.browser import widget_script
from ...reading.cells import NOWHERE, Sheet, parse_ranges
from ...reading.options import Mark, Options
from ...reading.steps import Reading
from . import asset
from .controls import on_message

# What each cell was taken for. A later one covers an earlier.
_ROLES = ("", "metadata", "names", "amounts", "sizes", "ignored", "doubt", "fault")
_MOST_ROWS, _MOST_COLUMNS = 120, 80  # in one window
_LONGEST = 200  # characters of a cell


@dataclass(frozen=True, eq=False)
class TintedSheet:
    """A sheet for a person to look at, with the part that each cell was found to play."""

    sheet: Sheet
    roles: Array  # for each cell, a position in _ROLES
    typed: dict[int, str]  # the values that the user gave for some cells
    start: tuple[int, int]  # the row and column to show first

    def window(self, rows: range, columns: range) -> list[list[tuple[str, str]]]:
        """The text and role of each of these cells."""

        def described(cell: int) -> tuple[str, str]:
            text = self.typed.get(cell, self.sheet.text(cell))
            return text[:_LONGEST], "" if cell == NOWHERE else _ROLES[self.roles[cell]]

        return [list(map(described, line)) for line in self.sheet.cells_at(rows, columns).tolist()]


def tinted(sheet: Sheet, reading: Reading, marks: list[Mark]) -> TintedSheet:
    """It starts at the cell that stopped the reading, at a doubt, or else at the table's sizes."""
    roles, start, typed = np.zeros(sheet.numbers.shape, dtype=np.int8), (0, 0), {}
    for table in reversed(reading.tables[0].candidate.tables if reading.tables else ()):
        parts = [("metadata", cells) for cells in table.metadata.values()]
        parts += [("names", table.name_cells), ("amounts", table.amounts)]
        for role, cells in [*parts, ("sizes", table.size_cells)]:
            roles.flat[cells[cells != NOWHERE]] = _ROLES.index(role)
        start = sheet.range_of(table.size_cells)[:2] if table.size_cells.size else start
    spans = [(mark.where, "ignored") for mark in marks if mark.says == "ignore"]
    doubts = " ".join(doubt.text for doubt in reading.doubts if doubt.option == "marks")
    spans += [
        (parse_ranges(span)[0], "doubt") for span in re.findall(r"\b[A-Z]+\d+:[A-Z]+\d+", doubts)
    ]
    if fault := re.search(
        r"column \d+ \(([A-Z]+\d+)\)", str(reading.error)
    ):  # as `Sheet.place` has it
        spans.append((parse_ranges(f"{fault[1]}:{fault[1]}")[0], "fault"))
    for where, role in spans:
        roles[np.ix_(*where.covers(sheet.rows, sheet.columns))] = _ROLES.index(role)
        start = start if role == "ignored" else where[:2]
    for where, says in (mark for mark in marks if mark.is_value):
        typed[int(sheet.cells_at([where.top], [where.left])[0, 0])] = says
    typed.pop(NOWHERE, None)
    return TintedSheet(sheet, roles.ravel(), typed, start)


class SheetGrid(anywidget.AnyWidget):
    """`on_range` gets the range that is said to hold the table, and `on_marks` all the marks."""

    _esm = widget_script("app/static/sheet.js")
    _css = asset("sheet.css")
    outline: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)

    def __init__(
        self, on_range: Callable[[str], None], on_marks: Callable[[Mapping[str, str]], None]
    ) -> None:
        super().__init__(_dom_classes=["mad-sheet"])
        self._on_range, self._on_marks = on_range, on_marks
        self._shown: TintedSheet | None = None
        on_message(self, self._receive)

    def show(self, shown: TintedSheet, options: Options, is_new: bool) -> None:
        """The grid scrolls to the table of a new reading, but stays put while it is marked."""
        self._shown = shown
        self.outline = {
            "version": self.outline.get("version", 0) + 1,  # the cells may differ, if nothing else
            "shape": [int(shown.sheet.rows[-1]) + 1, int(shown.sheet.columns[-1]) + 1],
            "start": shown.start,
            "stay": not is_new,
            "selection": [list(own) for own in parse_ranges(options.cells)]
            if options.cells
            else [],
            "marks": list((options.marks or {}).items()),
        }

    def _receive(self, message: dict[str, Any], _: object) -> None:
        if "cells" in message:
            self._on_range(str(message["cells"]))
        elif "marks" in message:
            self._on_marks({str(where): str(says) for where, says in message["marks"]})
        elif self._shown:
            top, left, bottom, right = map(int, message["window"])
            rows = range(top, min(bottom + 1, top + _MOST_ROWS))
            columns = range(left, min(right + 1, left + _MOST_COLUMNS))
            self.send({"corner": [top, left], "cells": self._shown.window(rows, columns)})
