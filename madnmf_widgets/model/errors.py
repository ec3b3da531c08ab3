"""The one error that bad input raises, and the checks that several entry points share."""

from collections.abc import Collection, Iterable
from math import inf, isfinite
from numbers import Integral, Real


class InputError(ValueError):
    """Bad input. The message names the cause, the place and the mend.

    It is a `ValueError`.

    Examples
    --------
    >>> from madnmf_widgets import Dataset
    >>> try:
    ...     Dataset([[1, 3]], names=["top"]).drop("tpo")
    ... except InputError as error:
    ...     print(error)
    No specimen is named tpo. Check the spelling.
    """


class DoubtWarning(UserWarning):
    """A file was read, but does not bear the reading out. `Dataset.doubts` holds the same words."""


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_number(name: str, value: object, low: float, high: float = inf) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else inf
    if not (isfinite(number) and low <= number <= high):
        raise InputError(f"{name} must be a number {_span(low, high)}, not {value!r}.")
    return number


def check_count(name: str, value: object, low: int, high: float = inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number {_span(low, high)}, not {value!r}.")
    return int(value)


def listed(items: Collection[object], most: int = 5) -> str:
    """The first few items, for a message.

    >>> listed("abcdefg", 3)
    'a, b, c and 4 more'
    """
    shown = ", ".join(str(item)[:60] for item in list(items)[:most])
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown


def joined(items: Iterable[object], word: str = "and") -> str:
    """Items as a sentence lists them.

    >>> joined([3, 4, 5], "or"), joined([3]), joined("ab")
    ('3, 4 or 5', '3', 'a and b')
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} {word} {last}" if others else last


def counted(number: int, noun: str) -> str:
    plural = "" if number == 1 else "es" if noun.endswith("s") else "s"
    return f"{number:,} {noun}{plural}"


def _span(low: float, high: float) -> str:
    return f"of {low:g} or more" if high == inf else f"from {low:g} to {high:,.10g}"
