"""Small pieces of HTML for notebooks and the report. All text is escaped here."""

from collections.abc import Iterable
from html import escape

import pandas as pd

_MOST_LINES = 6  # in a notebook's cell, where the rest are an attribute away


def card(title: str, *parts: str | list[str] | pd.DataFrame) -> str:
    """What `_repr_html_` returns: a title over paragraphs, lists and tables.

    >>> card("A < B", "", ["x"])
    '<div class="tex2jax_ignore mathjax_ignore"><p><b>A &lt; B</b></p><ul><li>x</li></ul></div>'
    """
    body = "".join(map(_part, parts))
    # The classes keep MathJax from setting a name between dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>{body}</div>'


def html_table(table: pd.DataFrame) -> str:
    """Numbers to about three figures, and a blank where there is none."""

    def shown(value: float) -> str:
        return (
            f"{value:,.0f}" if abs(value) >= 100 else f"{value:z.{1 if abs(value) >= 10 else 2}f}"
        )

    blanked = table.where(table.notna(), float("nan"))  # to_html would print None
    html = blanked.to_html(
        border=0, index_names=False, float_format=shown, na_rep="", justify="right"
    )
    return html.replace("<th></th>", "<td></td>", 1)  # a screen reader announces an empty heading


def html_list(items: Iterable[str]) -> str:
    lines = "".join(f"<li>{escape(item)}</li>" for item in items)
    return lines and f"<ul>{lines}</ul>"


def _part(part: str | list[str] | pd.DataFrame) -> str:
    if isinstance(part, pd.DataFrame):
        return html_table(part)
    if isinstance(part, str):
        return part and f"<p>{escape(part)}</p>"
    more = [f"and {len(part) - _MOST_LINES} more"] if len(part) > _MOST_LINES + 1 else []
    return html_list(part[:_MOST_LINES] + more if more else part)
