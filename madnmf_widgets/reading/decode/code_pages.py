"""Bytes as text, in whichever encoding they are."""

import codecs
import re

from ...model.errors import InputError
from ..vocabulary import CODE_PAGES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Each code page, and what its text looks like. The first that fits nearly all of it is taken.
_SCRIPTS = {
    "euc_kr": "[가-힣]",
    "cp1251": "[А-ЯЁ]?[а-яё]{2,}|№",
    "gb2312": "[一-鿿μΦφ！-～℃]",
    "cp932": "[ぁ-ヿ一-鿿μφ！-～℃]",
    "gb18030": "[一-鿿]",
}
# Ł, ł, ą and ż before a small letter, where Western text would have £, ³, ¹ and ¿.
_POLISH = rb"(?:\xa3|(?<=[a-z\xf3])[\xb3\xb9\xbf])[a-z\xf3\xb9\xea]"
_SAMPLE, _HEAD = 300_000, 20_000  # bytes


def as_text(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess."""
    encoding = encoding or _evident(content)
    try:
        return content.decode(encoding or "utf-8"), []
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(f"The text is not valid {encoding} ({error}). Set encoding.") from None
    encoding = _code_page(content)
    note = f"The text was taken to be {encoding}. If names look wrong, set encoding."
    return content.decode(encoding, errors="replace"), [note]


def _evident(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for own, other, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[own::2].count(0) > len(start) / 4 > 10 * start[other::2].count(0):
            return encoding
    return None


def _code_page(content: bytes) -> str:
    def share(pattern: str, encoding: str) -> float:
        text = content[:_SAMPLE].decode(encoding, errors="replace")
        unusual = len(re.findall(r"[^\0-\x7f]", text))
        return sum(map(len, re.findall(pattern, text))) / max(unusual, 1)

    if share(r"[^\0-\x7f\ufffd]", "utf-8") > 0.7:
        return "utf-8"  # with a stray byte or two
    for encoding, words in CODE_PAGES.items():
        if words.search(content[:_HEAD].decode(encoding, errors="replace")):
            return encoding
    # Western text has an accented letter or two within a word; other scripts come in runs.
    if share(r"[\x80-\xff]{3,}|(?<![A-Za-z])[\x80-\xff]{2}", "latin-1") < 0.5:
        return "cp1250" if re.search(_POLISH, content[:_SAMPLE]) else "cp1252"
    return next((name for name, looks in _SCRIPTS.items() if share(looks, name) > 0.85), "cp1252")
