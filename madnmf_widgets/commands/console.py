"""What the commands share of the terminal: arguments, file patterns, progress and spelling."""

import argparse
import codecs
import glob
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from ..model.errors import InputError

_SPELLINGS = {
    **{"φ": "phi", "λ": "lambda", "α": "alpha", "σ": "sigma", "µ": "u", "μ": "u"},
    **{"²": "^2", "°": " deg", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "−": "-", "–": "-"},
    **{"“": '"', "”": '"', "’": "'"},
}


class Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, as the commands' own are."""

    def __init__(self, command: str, description: str, epilog: str | None = None) -> None:
        # Abbreviated flags would break as soon as a similar one was added.
        super().__init__(
            command,
            None,
            description,
            epilog,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"madnmf: error: {message}. See {self.prog} --help.\n")


def expanded(names: list[str]) -> list[str]:
    """The files that patterns stand for. Windows' shells leave that to the program."""
    return [path for name in names for path in _matches(os.path.expanduser(name))]


def _matches(name: str) -> list[str]:
    if os.path.exists(name) or not set(name) & set("*?["):
        return [name]
    # A bracket is likelier part of a name, as in "cores [2024]/*.csv", than a set of letters.
    found = glob.glob(name.replace("[", "[[]")) or glob.glob(name)
    # "~$" starts the lock file that Excel keeps beside an open workbook.
    found = [path for path in found if not os.path.basename(path).startswith("~$")]
    if not found:
        raise InputError(f"No file matches {name}. Check the pattern and the folder.")
    return sorted(found)


def spell_what_cannot_be_printed() -> None:
    """A Windows pipe has no φ or λ. A letter with no spelling is printed as its code."""
    codecs.register_error("madnmf.spell", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="madnmf.spell")


@contextmanager
def progress(label: str) -> Iterator[None]:
    """A bar on a terminal, once the work has taken a second."""
    from tqdm import tqdm  # these two would delay the dashboard's start

    from ..solver.progress import watch

    style = "{desc} {percentage:3.0f}% |{bar}| {elapsed}"
    with (
        tqdm(
            desc=label, total=1.0, delay=1, leave=False, disable=None, bar_format=style, miniters=0
        ) as bar,
        watch(lambda share: bar.update(max(share - bar.n, 0))),
    ):
        yield


def _spelled(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letters = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end
