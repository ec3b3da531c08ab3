"""The uploaded sheet as it was understood: what is in doubt, and the means to settle it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from itertools import zip_longest
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np

from ...model.errors import InputError, counted
from ...reading.cells import parse_ranges
from ...reading.check import Checked
from ...reading.decode import open_book
from ...reading.doubts import Answer, Doubt
from ...reading.merge import Part
from ...reading.options import Options
from ...reading.sheets import read_sheets
from ...reading.steps import Reading, pointing_at
from ..state import State
from ..uploads import Upload, Uploads
from ..widgets.bound import control
from ..widgets.controls import WORKING, Action, Buttons, Menu, box, button, mark, say, show, words
from ..widgets.sheet_grid import SheetGrid, TintedSheet, tinted

_HOW = (
    "Drag over cells, or click the letters or numbers of whole columns or rows, and say what they "
    "hold. By keyboard, Shift and the arrows select, and Ctrl-Space or Shift-Space takes "
    "whole columns or rows."
)
_NO_TABLE = "No table can be read yet. Select its parts below, and say what they hold."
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
        self._asked: tuple[Upload, dict[str, Any]] | None = None
        self._shown: _Look | None = None
        self._failure = ""
        # Built once, then shown or hidden: closing a widget too soon upsets the browser.
        self._questions: list[w.Box] = []
        self._doubts = box("group doubts")
        self._cards = box("cards", *map(self._card, range(_MOST_TABLES)))
        self.grid, self._about = SheetGrid(self.point, self.mark), words("notes")
        hint = "The file to show. The choices apply to them all."
        self._files = Menu("File", hint, lambda file: state.change(file=file))
        self._reset = button("Find the table", "Forget this range.", partial(self.point, ""))
        cells = control(state, "cells", choose=self.point, hint=False)
        bar = box("bar", cells, self._reset, self._files, self._about)
        self._sheet = box("group", self.grid, words("hint", _HOW))
        ask = box("ask", self._cards, self._doubts)
        super().__init__([ask, self._sheet, bar], _dom_classes=["mad-group"])

    def point(self, text: str | None) -> None:
        """Read this range of every file or, with none, search again."""
        cells = (text or "").strip().upper() or None
        try:
            parse_ranges(cells or "A:A")
        except InputError as error:
            self._state.fail(str(error))
        else:
            self._reread(cells=cells)

    def mark(self, marks: Mapping[str, str]) -> None:
        """Read every file with these marks in place of the present ones."""
        self._reread(marks=dict(marks) or None)

    def _reread(self, **options: Any) -> None:
        """The same cells of another sheet are not what was pointed at, so the sheet is pinned."""
        is_pointing = options.get("cells") or options.get("marks")
        if self._shown and is_pointing and self._has_several_sheets() and not options.get("sheet"):
            options["sheet"] = self._state.settings.sheet or self._shown.reading.name
        uploads = self._state.settings.uploads
        staying = {"file": self._file(uploads)} if len(uploads) > 1 else {}
        self._state.change(**staying | options)

    def _settle(self, **options: Any) -> None:
        """A change that is meant to be the last. With no tab chosen, the result opens if it was."""
        self._reread(**options, tab=None, file=None)

    def draw(self, uploads: Uploads) -> None:
        state, options = self._state, self._state.settings.arguments("read")
        file = self._file(uploads)
        self._files.offer({f"{k + 1}. {one.name}": k for k, one in enumerate(uploads)}, file)
        show(self._files, len(uploads) > 1)
        show(self._reset, state.settings.cells)
        if (upload := uploads[file], options) != self._asked:
            is_same_file = self._asked and self._asked[0] == upload
            is_marking = self._asked and self._asked[1].get("marks") != options.get("marks")
            self._asked, self._shown = (upload, options), self._shown if is_same_file else None
            take = partial(self._take, options, not (is_marking and self._shown))
            self._worker.submit(lambda: _look(upload, Options(**options)), take)
        self._display()

    def _file(self, uploads: Uploads) -> int:
        """The one that was chosen, or else the first that is refused or in doubt."""
        state = self._state
        if state.look.file is not None:
            return state.look.file
        doubts = state.loaded.data.doubts if state.loaded else []
        starts = [text.partition(": ")[0].split(", ")[0] for text in (*doubts, state.error)]
        return next((k for k, one in enumerate(uploads) if one.name in starts), 0)

    def _take(self, options: dict[str, Any], is_new: bool, look: _Look | None) -> None:
        self._shown, self._failure = look, "It has no cells to show."
        if look:
            self.grid.show(look.sheet, Options(**options), is_new)
            self._offer_tables(look)
        self._display()

    def _failed(self, message: str) -> None:
        self._shown, self._failure = None, message
        self._display()

    def _display(self) -> None:
        look = self._shown
        for part in (self._sheet, self._cards):
            show(part, look)
        self._offer_answers(look.reading.doubts if look else ())
        if self._worker.busy:
            say(self._about, WORKING)
        elif look is None:
            say(self._about, "" if self._failure in self._state.error else escape(self._failure))
        else:
            sheet = f"Sheet “{look.reading.name}”: " if look.reading.name else ""
            found = look.reading.tables[0].candidate.cells if look.reading.tables else None
            outcome = f"The table is in {found}." if found else "Select the table above."
            say(self._about, f'<span role="status">{escape(sheet + outcome)}</span>')

    def _offer_answers(self, of_sheet: Sequence[Doubt]) -> None:
        """Each doubt, with a button for each of its answers. The cards stand for other tables."""
        texts = self._state.loaded.data.doubts if self._state.loaded else []
        # Marks apply to every file, and what is said of one file's cells is untrue of the others.
        barred = {"cells", "marks"} if len(self._state.settings.uploads) > 1 else {"cells"}
        while len(self._questions) < len(texts):
            self._questions.append(box("group", words("verdict"), Buttons("bar")))
        for question, text in zip(self._questions, texts, strict=False):
            said, buttons = question.children
            said.value = escape(text)
            answers = next((doubt.answers for doubt in of_sheet if doubt.text in text), ())
            buttons.offer(
                Action(answer.label, "Read the file that way.", partial(self._answer, answer))
                for answer in answers
                if not barred & answer.options.keys()
            )
        self._doubts.children = self._questions[: len(texts)]
        show(self._doubts, texts)

    def _answer(self, answer: Answer) -> None:
        options = answer.added_to({"marks": self._state.settings.marks})
        self._settle(**{name: options[name] for name in answer.options})

    def _card(self, rank: int) -> w.Box:
        """For the table that was chosen, at rank 0, or for one of the others."""

        def take() -> None:
            loaded = self._state.loaded
            if rank == 0:
                self._settle(**{"confirmed": True} if loaded and loaded.data.doubts else {})
            elif self._shown and rank <= len(self._shown.others):
                self._settle(**self._shown.others[rank - 1][1])

        label = "Take this one instead" if rank else "Unmix this table"
        taker = button(label, "Read the table that is pictured.", take)
        mark(taker, "primary", rank == 0)
        return box("group card", w.HTML(), taker)

    def _offer_tables(self, look: _Look) -> None:
        chosen = None if look.reading.error else look.reading.tables[0]
        tables = [chosen, *(table for table, _ in look.others)]
        for rank, (card, table) in enumerate(zip_longest(self._cards.children, tables)):
            about, taker = card.children
            about.value = _described(table) if table else _NO_TABLE
            show(taker, table)
            show(card, table or rank == 0)  # or the sheet would jump while it is marked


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
