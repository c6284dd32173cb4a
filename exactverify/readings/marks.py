"""Footnote marks, and the notes to which they point."""

import re
from collections.abc import Iterable
from functools import lru_cache

from exactverify.documents.document import RAISED_DIGITS, RAISED_LETTERS, lowered

_SIGNS = "*∗⁎†‡§¶#⁺$&‖∥¥£△▲Δ★☆●◆■"
_MARK = re.compile(
    rf"([{_SIGNS}])\1*|(?<![χΧXxmR])[{RAISED_DIGITS}]|[{RAISED_LETTERS}]|\[[a-z1-9]\]|\([a-h]\)"
)
#: A plain letter straight after a figure.
_LETTER = re.compile(r"(?<=[0-9)%]) ?([a-h](?:, ?[a-h])*)$")
#: A digit in brackets after a word, as in "P value (1)".
_DIGIT = re.compile(r"(?<=[a-zP]) ?\(([1-9])\)$")
_RAISED = re.compile(rf"[{_SIGNS}{RAISED_LETTERS}{RAISED_DIGITS}]+(?:,(?![0-9]))?")
_NOTE_START = re.compile(r"\(?([a-z1-9])(?:[).:] ?| (?=[A-Zχ])|(?=[A-Z][a-z -]))")
#: A new line, or the start of "b) ..." after another note.
_NOTE_BREAK = re.compile(r"\n|(?<=[.;]) (?=\(?[a-h]\) )")
_PLAIN = str.maketrans(RAISED_DIGITS + "∗⁎", "0123456789**", "[]()")


def _plain(mark: str) -> str:
    return lowered(mark).translate(_PLAIN)


def marks_in(text: str) -> list[str]:
    """Return the marks that a cell carries.

    >>> marks_in("0.03**ᵃ"), marks_in("0.025b")
    (['**', 'a'], ['b'])
    """
    letters, digit = _LETTER.search(text[-20:]), _DIGIT.search(text[-20:])
    found = [_plain(mark[0]) for mark in _MARK.finditer(text)]
    if letters:
        found += re.findall("[a-h]", letters[1])
    if digit:
        found.append(digit[1])
    return found


@lru_cache(maxsize=1 << 12)
def without_marks(text: str) -> str:
    text = _RAISED.sub("", text).strip()
    return _LETTER.sub("", re.sub(r"\([a-h]\)$|\[[a-z]\]$", "", text)).strip()


def bare_words(text: str) -> str:
    """Return text without its marks, on one line, with single spaces.

    >>> bare_words("P  value*")
    'P value'
    """
    return " ".join(without_marks(text).split())


def notes_by_mark(notes: Iterable[str]) -> dict[str, str]:
    """Part notes at their marks. What has no mark stands under the empty one."""
    found: dict[str, list[str]] = {"": []}
    for line in (line for note in notes for line in _NOTE_BREAK.split(note)):
        first = _NOTE_START.match(line)
        mark, start = (first[1], first.end()) if first else ("", 0)
        for sign in _MARK.finditer(line, start):
            if sign.start() == 0 or line[sign.start() - 1] in " .;,(":
                found.setdefault(mark, []).append(line[start : sign.start()])
                mark, start = _plain(sign[0]), sign.end()
        found.setdefault(mark, []).append(line[start:])
    return {mark: " ".join(texts).strip() for mark, texts in found.items()}
