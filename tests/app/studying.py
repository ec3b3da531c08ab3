"""Using a lesson's panel, and reading from it what a student would."""

import base64
import json
import re
from html import unescape

import numpy as np

from madnmf_widgets.app.lessons.notebooks import notebooks


def cells(kind):
    sections = [section for book in notebooks() for section in book.sections]
    return [cell for section in sections for cell in section if isinstance(cell, kind)]


def moved(panel, values):
    panel.set_controls(values)
    panel.worker.idle.wait()
    return panel


def caption(panel):
    return " ".join(
        unescape(re.sub(r"</?b>", "", re.sub(r"<(?!/?b>).*?>", " ", panel.caption.value))).split()
    )


def measured(panel, word):
    """Each number that the caption gives after `word`."""
    return [float(number) for number in re.findall(rf"{word} ([\d.]+)", caption(panel))]


def numbers(values):
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return np.array(values)


def figure(panel, name):
    """As it was sent to the page, with the heights of its named traces under "traces"."""
    drawn = json.loads(panel.board.figures[name])
    named = {trace["name"]: numbers(trace["y"]) for trace in drawn["data"] if "name" in trace}
    return drawn | {"traces": named}
