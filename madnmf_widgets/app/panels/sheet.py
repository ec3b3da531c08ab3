"""The uploaded sheet as it was understood: what is in doubt, and the means to settle it."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from itertools import zip_longest
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np

from ...model.display import html_list
from ...model.errors import InputError, counted
from ...reading.cells import parse_ranges
from ...reading.check import Checked
from ...reading.decode import open_book
from ...reading.merge import Part
from ...reading.options import Options
from ...reading.sheets import Reading, pointing_at, read_sheets
from ..settings import NO_EDITS, Upload, Uploads
from ..state import State
from ..widgets.controls import WORKING, Menu, box, button, mark, on_input, say, show, showing, words
from ..widgets.sheet_grid import SheetGrid, TintedSheet, tinted

_HOW = (
    "Drag over cells, or click the letters or numbers of whole columns or rows, and say what they "
    "hold. By keyboard, Shift and the arrows select, and Ctrl-Space or Shift-Space takes "
    "whole columns or rows."
)
_NO_TABLE = "No table can be read yet. Select its parts below, and say what they hold."
# The answers to a doubt about one option: each one's label and value.
_ANSWERS: dict[str, dict[str, Any]] = {
    "edges": {
        "Retained on each size": "lower",
        "Finer than each size": "upper",
        "Centred on each size": "centre",
    },
    "unit": {"Sizes in µm": "um", "Sizes in mm": "mm", "Sizes in φ": "phi"},
    "cumulative": {"Cumulative curves": True, "Amounts by class": False},
}
_MOST_TABLES, _MOST_CURVES = 4, 25  # that are pictured


class _Look(NamedTuple):
    """What there is to show of one file."""

    reading: Reading
    sheet: TintedSheet
    others: list[tuple[Checked, dict[str, Any]]]  # tables, and the options that would read them


def _look(upload: Upload, options: Options) -> _Look | None:
    """At the sheet that is refused or in doubt, or else the first. None if it has no cells."""
    readings = read_sheets(open_book(upload.content, options.encoding), options, upload.name)
    reading = next((one for one in readings if one.doubts), readings[0])
    if (sheet := reading.sheet) is None:
        return None
    others = [table for table in reading.tables[1:_MOST_TABLES] if table.parts]
    offered = [(table, how) for table in others if (how := pointing_at(sheet, table, options))]
    return _Look(reading, tinted(sheet, reading, options.marked), offered)


class SheetPanel(w.Box):
    """It reads the file for itself, off the loop, to have cells to show after a refusal."""

    def __init__(self, state: State, has_several_sheets: Callable[[], bool]) -> None:
        self._state, self._has_several_sheets = state, has_several_sheets
        self._worker = state.worker(self._failed)
        self._uploads: Uploads = ()
        self._file = 0
        self._asked: tuple[Upload, dict[str, Any]] | None = None
        self._shown: _Look | None = None
        # Built once, then shown or hidden: closing a widget too soon upsets the browser.
        self._doubts = words("verdict")
        self._answers = {option: self._buttons_for(option) for option in _ANSWERS}
        self._question = box("group doubts", self._doubts, *self._answers.values())
        self._cards = box("cards", *map(self._card, range(_MOST_TABLES)))
        self.grid, self._about = SheetGrid(self.point, self.mark), words("notes")
        self._files = Menu("File", "The file to show. The choices apply to them all.", self._open)
        self._field = w.Text(description="Cells", placeholder="A1:C8", continuous_update=False)
        on_input(self._field, self.point)
        self._reset = button("Find the table", "Forget this range.", partial(self.point, ""))
        bar = box("bar", box("control", self._field), self._reset, self._files, self._about)
        self._sheet = box("group", self.grid, words("hint", _HOW))
        ask = box("ask", self._cards, self._question)
        super().__init__([ask, self._sheet, bar], _dom_classes=["mad-group"])
        state.follow(self._show_range, State.settings)

    def point(self, text: str) -> None:
        """Read this range of every file or, with none, search again."""
        cells = text.strip().upper() or None
        try:
            parse_ranges(cells or "A:A")
        except InputError as error:
            self._state.fail(str(error))
            return
        self._reread(cells=cells)

    def mark(self, marks: Mapping[str, str]) -> None:
        """Read every file with these marks in place of the present ones."""
        self._reread(marks=dict(marks) or None)

    def _reread(self, **options: Any) -> None:
        """The same cells of another sheet are not what was pointed at, so the sheet is pinned."""
        if self._shown and any(options.values()) and self._has_several_sheets():
            options["sheet"] = self._state.settings.sheet or self._shown.reading.name
        self._state.change(**{"confirmed": None} | options, **NO_EDITS)

    def _confirm(self) -> None:
        if self._state.loaded and self._state.loaded.data.doubts:
            self._state.change(confirmed=True)

    def _go_on(self, change: Callable[[], None]) -> None:
        """Make a change that is meant to be the last, and leave for the result if it was."""

        def leave() -> None:
            if not self._state.error:
                self._state.tab = "Unmix"

        change()
        self._state.once_settled(leave)

    def draw(self, uploads: Uploads) -> None:
        state = self._state
        if uploads is not self._uploads:
            self._uploads, self._file, self._shown = uploads, 0, None
            for part in (self._sheet, self._cards):
                show(part, False)
        doubts = state.loaded.data.doubts if state.loaded and not state.busy else []
        if not state.busy:
            starts = [text.partition(": ")[0].split(", ")[0] for text in (*doubts, state.error)]
            named = (k for k, one in enumerate(uploads) if one.name in starts)
            self._file = next(named, self._file)
            say(self._doubts, html_list(doubts) if doubts else "")
            show(self._question, doubts)
        show(self._files, len(uploads) > 1)
        self._open(self._file)

    def _show_range(self) -> None:
        with showing():
            self._field.value = self._state.settings.cells or ""
        show(self._reset, self._field.value)

    def _open(self, file: int) -> None:
        self._file, upload, options = file, self._uploads[file], self._state.settings.reading()
        self._files.offer({f"{k + 1}. {one.name}": k for k, one in enumerate(self._uploads)}, file)
        if (upload, options) != self._asked or not (self._shown or self._worker.busy):
            is_marking = self._asked and self._asked[1].get("marks") != options.get("marks")
            self._asked = upload, options
            say(self._about, WORKING)
            take = partial(self._take, options, not (is_marking and self._shown))
            self._worker.submit(lambda: _look(upload, Options(**options)), take)

    def _take(self, options: dict[str, Any], is_new: bool, look: _Look | None) -> None:
        if look is None:
            self._failed("It has no cells to show.")
            return
        self._shown, reading = look, look.reading
        self.grid.show(look.sheet, Options(**options), is_new)
        show(self._sheet, True)
        self._offer(look)
        sheet = f"Sheet “{reading.name}”: " if reading.name else ""
        found = reading.tables[0].candidate.cells if reading.tables else None
        outcome = f"The table is in {found}." if found else "Select the table above."
        say(self._about, f'<span role="status">{escape(sheet + outcome)}</span>')

    def _buttons_for(self, option: str) -> w.Box:
        def answer(label: str, value: object) -> w.Button:
            change = partial(self._state.change, **{option: value})
            return button(label, f"Set {option} to {value!r}.", partial(self._go_on, change))

        return box("bar", *(answer(*pair) for pair in _ANSWERS[option].items()))

    def _card(self, rank: int) -> w.Box:
        """For the table that was chosen, at rank 0, or for one of the others."""

        def take() -> None:
            if rank == 0:
                self._confirm()
            elif self._shown and rank <= len(self._shown.others):
                self._reread(**self._shown.others[rank - 1][1])

        label = "Take this one instead" if rank else "Unmix this table"
        taker = button(label, "Read the table that is pictured.", partial(self._go_on, take))
        mark(taker, "primary", rank == 0)
        return box("group card", w.HTML(), taker)

    def _offer(self, look: _Look) -> None:
        """A card for each table that can be read, and the answers to each doubt."""
        chosen = None if look.reading.error else look.reading.tables[0]
        tables = [chosen, *(table for table, _ in look.others)]
        for rank, (card, table) in enumerate(zip_longest(self._cards.children, tables)):
            about, taker = card.children
            about.value = _described(table) if table else _NO_TABLE
            show(taker, table)
            show(card, table or rank == 0)  # or the sheet would jump while it is marked
        show(self._cards, True)
        asked = {doubt.option for doubt in look.reading.doubts}
        for option, buttons in self._answers.items():
            show(buttons, option in asked)

    def _failed(self, message: str) -> None:
        self._shown = None
        for part in (self._sheet, self._cards):
            show(part, False)
        say(self._about, "" if message in self._state.error else escape(message))

    def wait(self) -> None:
        """Block until the sheet is shown. Never call it on a kernel's loop."""
        self._worker.idle.wait()


def _described(table: Checked) -> str:
    where, (specimens, classes) = table.candidate.cells, table.candidate.shape
    proof = " and ".join(table.proofs) or "nothing in the file proves it"
    about = f"<b>{where}</b>: {counted(specimens, 'specimen')}, {counted(classes, 'class')}"
    proof = f'<div class="mad-hint">{proof[0].upper()}{proof[1:]}.</div>'
    return f"{_thumbnail(table.parts[0])}<div>{about}</div>{proof}"


def _thumbnail(part: Part, width: int = 220, height: int = 64) -> str:
    """Some of a table's curves, over log size, as a small picture."""
    logs = np.log(part.edges)
    across = width * ((logs[1:] + logs[:-1]) / 2 - logs[0]) / (logs[-1] - logs[0])
    values = part.values[:: -(-len(part.values) // _MOST_CURVES)]
    densities = values / values.sum(axis=1, keepdims=True) / np.diff(logs)
    curves = [
        " ".join(f"{x:.0f},{y:.1f}" for x, y in zip(across, down, strict=True))
        for down in (height - 1) - (height - 3) * densities / densities.max()
    ]
    lines = "".join(f'<polyline points="{curve}"/>' for curve in curves)
    least, most = (
        f"{size / 1000:.3g} mm" if size >= 1000 else f"{size:.3g} µm"
        for size in part.edges[[0, -1]]
    )
    return (
        f'<svg viewBox="0 0 {width} {height + 14}" role="img" '
        f'aria-label="Curves from {least} to {most}">'
        f'{lines}<path d="M0 {height}H{width}"/><text y="{height + 12}">{least}</text>'
        f'<text x="{width}" y="{height + 12}" text-anchor="end">{most}</text></svg>'
    )
