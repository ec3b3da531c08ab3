"""A supplement that stands alone: tables, their definitions, and the means to make them again."""

import json
import re
from importlib.resources import files
from typing import Any

import pandas as pd

from ..model.errors import listed
from ..model.result import Result
from ..version import __version__
from .archive import SUFFIX, archive_bytes
from .glossary import TABLES, Column, columns_of, grouped
from .methods import method_note, references
from .prose import title_of
from .spreadsheets import csv_files, csv_headings

_SCRIPT = "make_tables.py"
_MARKUP = re.compile(r"[\\`*\[\]<>|&$]|(?<![^\W_])_|_(?![^\W_])")


def supplement_files(
    result: Result, tables: dict[str, pd.DataFrame], stem: str
) -> dict[str, bytes]:
    """By name. `tables` are the result's."""
    sheets = csv_files(tables, stem)
    names = dict(zip(tables, sheets, strict=True))
    columns = {title: columns_of(result, title, table) for title, table in tables.items()}
    paragraph = tables["Settings"].loc["methods", "value"]
    readme = _readme(result, paragraph, names, columns, stem + SUFFIX)
    package = {
        "name": "end-member-analysis",
        "title": title_of(result),
        "description": _text(paragraph),
        "resources": [_resource(x, names[x], tables[x], columns[x]) for x in tables],
    }
    return {
        "README.md": readme.encode(),
        **sheets,
        "datapackage.json": json.dumps(package, indent=1).encode(),
        stem + SUFFIX: archive_bytes(result),
        _SCRIPT: (files(__package__) / _SCRIPT).read_bytes(),
        **method_note(),
    }


def _readme(
    result: Result,
    paragraph: str,
    names: dict[str, str],
    columns: dict[str, list[Column]],
    analysis: str,
) -> str:
    left_out = any(edit == "drop" for edit, _ in result.data.edits)
    others = {
        "datapackage.json": "These definitions for a program, as a Frictionless Data Package.",
        analysis: "The whole analysis, which madnmf-widgets opens."
        + " It includes the specimens that were left out." * left_out,
        _SCRIPT: "Makes the tables again from that analysis, and checks them against these."
        + " The other analysis of the comparison is not included." * ("Comparison" in names),
        "method_note.md": f"The automatic method of release {__version__}, which gives the bounds.",
        "method_note.svg": "That note's figure.",
    }
    holds = {names[title]: TABLES[title] for title in names} | others
    parts = [
        f"# {_text(title_of(result))}",
        *(f"**The reading is in doubt.** {_text(doubt)}" for doubt in result.data.doubts),
        "An end member is the grain-size distribution of one source of sediment, and its abundance "
        "is its share of a specimen. K is the number of end members.",
        "## Methods",
        _text(paragraph),
        "\n".join(f"- {_text(reference)}" for reference in references(paragraph)),
        "## Files",
        _table(("file", "holds"), list(holds.items())),
        "## Columns",
        "The tables are CSV in UTF-8. A blank is a value that is not known. Text that a "
        "spreadsheet would run as a formula starts with an apostrophe. φ is −log₂ of size in mm.",
    ]
    defined: set[Column] = set()
    for title, own in columns.items():
        new = [column for column in own if column not in defined]
        defined.update(own)
        rows = [(", ".join(headings), unit, meaning) for headings, meaning, unit in grouped(new)]
        parts += [f"### {_text(names[title])}", _table(("column", "unit", "meaning"), rows)]
        if again := [column.heading for column in own if column not in new]:
            parts.append(f"As above: {_text(listed(again, 6))}.")
    return "\n\n".join(filter(None, parts)) + "\n"


def _table(headings: tuple[str, ...], rows: list[Any]) -> str:
    lines = [headings, ["---"] * len(headings), *rows] if rows else []
    return "\n".join(f"| {' | '.join(map(_text, line))} |" for line in lines)


def _text(words: str) -> str:
    r"""Words that Markdown shows as they are.

    >>> print(_text("<b>depth_cm|_x_"))
    \<b\>depth_cm\|\_x\_
    """
    return _MARKUP.sub(r"\\\g<0>", " ".join(words.split()))


def _resource(title: str, path: str, table: pd.DataFrame, columns: list[Column]) -> dict[str, Any]:
    kinds = table.head(0).reset_index(allow_duplicates=True).dtypes
    fields = [
        {"name": name, "type": _type(kind), "description": column.meaning}
        | ({"unit": column.unit} if column.unit else {})
        for name, kind, column in zip(csv_headings(table), kinds, columns, strict=True)
    ]
    return {
        "name": title.lower().replace(" ", "_"),
        "path": path,
        "profile": "tabular-data-resource",
        "title": title,
        "description": TABLES[title],
        "format": "csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ","},
        "schema": {"fields": fields},
    }


def _type(kind: Any) -> str:
    if pd.api.types.is_bool_dtype(kind):
        return "boolean"
    return "number" if pd.api.types.is_numeric_dtype(kind) else "string"
