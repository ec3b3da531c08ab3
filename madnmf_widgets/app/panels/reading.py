"""How a file was read, and the means to overrule it."""

import re
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ...export.prose import html_list, html_table
from ...model.errors import InputError, counted
from ...model.sizes import UNITS
from ...reading.reader import sheet_names
from ..board import Board
from ..controls import box, choice, offer, on_input, say, show, showing, words
from ..pipeline import is_analysis
from ..settings import Uploads
from ..transfer import Uploader
from .view import View

_DETECT = {"Detect": None}
_ENCODINGS = {
    "UTF-8": "utf-8",
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "cp950",
    "Japanese": "cp932",
    "Korean": "cp949",
}
_CHOICES: dict[str, tuple[str, str, Any]] = {
    "orientation": (
        "Orientation",
        "Long form has a row for each specimen and size.",
        _DETECT
        | {"Specimens in rows": "rows", "Specimens in columns": "columns", "Long form": "long"},
    ),
    "unit": (
        "Unit",
        "The unit of the sizes in the file.",
        _DETECT | {label: unit for unit, label in UNITS.items()},
    ),
    "edges": (
        "Edges",
        "What each size in the file is, of its class.",
        _DETECT | {"Lower edges": "lower", "Upper edges": "upper", "Centres": "centre"},
    ),
    "cumulative": (
        "Cumulative",
        "Cumulative curves are turned into amounts by class.",
        _DETECT | {"No, amounts by class": False, "Yes": True},
    ),
    "encoding": (
        "Encoding",
        "For a text file whose names look garbled.",
        _DETECT | _ENCODINGS,
    ),
}
_MOST_LISTED = 5000


class ReadingView(View):
    watches = "settings loaded data phi"

    def build(self) -> w.Widget:
        state = self.state
        self.summary, self.table = words("verdict"), words("table")
        self.board = Board("one")
        self._sheets: tuple[Uploads, list[str]] = ((), [])
        sheet = {"sheet": ("Sheet", "The sheet of a workbook to read.", self._sheet_choices)}
        self.menus = {
            name: choice(state, name, label, hint, options, partial(self._reread, name))
            for name, (label, hint, options) in (sheet | _CHOICES).items()
        }
        sizes = self._typed("sizes", "Sizes", "For a file without size headings: paste them here.")
        self.reading = box("form", *self.menus.values(), sizes)
        self.leave_out = w.SelectMultiple(description="Leave out", rows=5)
        on_input(self.leave_out, lambda names: state.change(dropped=names))
        self.editing = box(
            "form",
            self._typed("smallest", "From µm", "Leave out finer classes, and rescale."),
            self._typed("largest", "To µm", "Leave out coarser classes, and rescale."),
            choice(
                state,
                "average",
                "Average",
                "Merge replicates that share a name or a value.",
                self._average_choices,
            ),
            choice(
                state,
                "depth",
                "Depth or age",
                "The column that orders the specimens.",
                self._depth_choices,
            ),
            box(
                "control",
                self.leave_out,
                words("hint", "Ctrl-click or ⌘-click to add or remove one."),
            ),
        )
        hint = "A table with one end member as each specimen, or a saved analysis."
        known = Uploader(
            "Upload known end members…",
            hint,
            lambda files: state.change(known=files, method="known"),
            state.fail,
        )
        about = words(
            "hint",
            "Fit abundances to end members you have, or mix specimens from them.",
        )
        self.preview = box("halves", self.summary, self.board)
        return box(
            "view", self.reading, self.editing, self.preview, self.table, box("bar", known, about)
        )

    def _reread(self, name: str, value: Any) -> None:
        """Edits name specimens and columns, which another reading may not have."""
        renames = name in ("sheet", "orientation", "encoding")
        edits = {"dropped": (), "average": None, "depth": None} if renames else {}
        self.state.change(**{name: value}, **edits)

    def _typed(self, name: str, label: str, hint: str) -> w.Box:
        field = w.Text(description=label, continuous_update=False)

        def choose(text: str) -> None:
            try:
                numbers = _numbers(text)
            except ValueError:
                self.state.fail(f"“{text[:40]}” is unclear. Write numbers like 1000 or 0.5.")
            else:
                self.state.change(
                    **{name: (numbers if name == "sizes" else numbers[0]) if numbers else None}
                )

        def clear() -> None:
            if getattr(self.state.settings, name) is None:
                with showing():
                    field.value = ""

        on_input(field, choose)
        self.state.watch("settings", clear)
        return box("control", field, words("hint", hint))

    def _sheet_choices(self) -> dict[str, str | None]:
        own = self.state.settings.own
        if isinstance(own, tuple) and own is not self._sheets[0]:
            try:
                self._sheets = own, sheet_names(own[0].content)
            except InputError:  # the refit reports it
                self._sheets = own, []
        return {"First with data": None} | {name: name for name in self._sheets[1]}

    def _columns(self, kind: Any = None) -> dict[str, str]:
        if self.state.loaded is None:
            return {}
        metadata = self.state.loaded.data.metadata
        return {name: name for name in (metadata.select_dtypes(kind) if kind else metadata)}

    def _average_choices(self) -> dict[str, str | None]:
        return {"No": None, "By name": ""} | {f"By {name}": name for name in self._columns()}

    def _depth_choices(self) -> dict[str, str | None]:
        return _DETECT | {"Neither": ""} | self._columns("number")

    def draw(self) -> None:
        state, settings = self.state, self.state.settings
        own, data = settings.own, state.data
        show(
            self.reading, not settings.simulated and isinstance(own, tuple) and not is_analysis(own)
        )
        sheets = self._sheets[1]
        show(self.menus["sheet"], sheets)
        show(self.menus["encoding"], not sheets)
        current = state.loaded and (state.loaded.truth is None or not isinstance(own, tuple))
        for part in (self.editing, self.table):
            show(part, current and not settings.simulated)
        if settings.simulated or not (current and state.loaded and data):
            self.board.draw({})
            say(
                self.summary,
                "Once a file has been read, this tab shows how, and lets you overrule it.",
            )
            return
        offer(
            self.leave_out,
            {name: name for name in state.loaded.data.names[:_MOST_LISTED]},
            settings.dropped,
        )
        title = f"{counted(len(data), 'specimen')} in {counted(len(data.sizes), 'size class')}"
        say(self.summary, f"<b>{escape(title)}</b>{html_list(data.notes)}")
        self.draw_named(self.board, ["distributions"], data)
        first = 100 * data.to_frame().iloc[:5].rename(columns=lambda size: f"{size:.4g}")
        self.table.value = (
            "The first specimens: percent in each class, by its centre in µm" + html_table(first)
        )

    def code(self) -> list[str]:
        return ["print(*data.notes, sep='\\n')", *self.plot_code("data", ["distributions"])]


def _numbers(text: str) -> tuple[float, ...]:
    """Commas part the numbers only where nothing else does; otherwise they are decimal marks.

    >>> _numbers("0,5; 1,5"), _numbers("1,2,4"), _numbers("0.5, 1, 2"), _numbers("0,5")
    ((0.5, 1.5), (1.0, 2.0, 4.0), (0.5, 1.0, 2.0), (0.5,))
    """
    if re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", text):
        raise ValueError("1,000 may be one or a thousand")
    parts = re.findall(r"[^\s;]+", text)
    if len(parts) == 1 and text.count(",") > 1:
        parts = text.split(",")
    return tuple(float(part.rstrip(",").replace(",", ".")) for part in parts)
