"""The terminal: progress, and letters that its encoding lacks."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_SPELLINGS = {
    **{"φ": "phi", "λ": "lambda", "α": "alpha", "σ": "sigma", "µ": "u", "μ": "u"},
    **{"²": "^2", "°": " deg", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "−": "-", "–": "-"},
    **{"“": '"', "”": '"', "’": "'"},
}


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
