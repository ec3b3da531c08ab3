"""Bytes as text."""

import codecs
import re

from ..model.errors import InputError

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
_SAMPLE = 300_000


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _evident(content)
    try:
        return content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(f"The text is not valid {encoding} ({error}). Set encoding.") from None
    encoding = _code_page(content)
    notes.append(f"The text was taken to be {encoding}. If names look wrong, set encoding.")
    return content.decode(encoding, errors="replace")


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
    # Western text has lone accented letters; other scripts come in runs.
    if share(r"[\x80-\xff]{2,}", "latin-1") < 0.5:
        return "cp1252"
    return next((name for name, looks in _SCRIPTS.items() if share(looks, name) > 0.85), "cp1252")
