"""Finding a χ² or a z in a cell or a sentence."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactverify.readings.marks import without_marks

CHI_SQUARE, Z, T = "chi-square", "z", "t"

_CHI = r"(?:[χΧϰ𝜒] ?\^?[2²]?|\b[xX] ?\^?[2²]|(?i:\b(?:chi|x)[-–‐ ]*(?:squared?|[2²])))"
_VALUE = r"[-−–]? ?(?:[0-9]{1,5}[.·][0-9]{1,8}|[0-9]{1,3}|\.[0-9]{1,8})(?![0-9]|[.,·][0-9])"
_FREEDOM = r"(?i:d\.? ?f\.?) ?[=:]? ?"
#: χ² = 4.69, χ²(2, N = 80) = 7.1, z = −2.3
_NAMED = re.compile(
    rf"(?:(?P<chi>{_CHI})(?: (?:test|value|statistic))?"
    rf"(?: ?[(\[](?:{_FREEDOM})?(?P<inside>[0-9]{{1,2}})(?: ?d\.?f\.?)?(?:[,;][^)\]]{{0,14}})?[)\]]"
    r"|(?<=[2²]) ?(?P<low>[0-9]{1,2}))?"
    rf"|(?<![\w.-])[zZ](?:[- ]value)?) ?= ?(?P<value>{_VALUE})"
)
_DEGREES = re.compile(
    rf"\b{_FREEDOM}([0-9]{{1,2}})\b|\b([0-9]{{1,2}}) ?(?i:d\.? ?f\b|degrees? of freedom)"
)
#: 4.69, 4.69 (2), or 4.69 (0.03), under a head that names the statistic
_BARE = re.compile(rf"(?P<value>{_VALUE})(?: ?\((?P<inside>[0-9]{{1,2}})\)| ?[(/;].*|, .*)?")
_IN_HEADS = {
    CHI_SQUARE: re.compile(rf"{_CHI}|(?i:\bchi\b)"),
    Z: re.compile(r"\b[zZ]\b(?![- ]scores?\b)"),
    T: re.compile(r"\b[tT]\b"),
}
_ANY_STATISTIC = re.compile(r"(?i)\bstatistics?\b|test value")
_OTHER_STATISTIC = re.compile(r"\b[FUHW]\b|(?i:fisher|\bOR\b(?-i:(?<=OR)))")


class PrintedStatistic(NamedTuple):
    text: str
    names: tuple[str, ...]
    freedom: int | None
    span: tuple[int, int]

    @property
    def figure(self) -> str:
        return self.text.replace(" ", "")


def freedom_in(text: str) -> int | None:
    """Return the degrees of freedom that some words state."""
    found = _DEGREES.search(text)
    return (int(found[1] or found[2]) or None) if found else None


def named_in(text: str) -> Iterator[PrintedStatistic]:
    """Yield each statistic that is written with its name.

    >>> [(one.text, one.freedom) for one in named_in("χ²(2) = 7.10, p = .03; z = 1.2")]
    [('7.10', 2), ('1.2', None)]
    """
    for found in _NAMED.finditer(text):
        stated = found["inside"] or found["low"]
        after = re.split(r"[)\]]|[χΧ]", text[found.end() : found.end() + 40])[0]
        before = text[max(found.start() - 9, 0) : found.start()]
        freedom = int(stated) if stated else freedom_in(after) or freedom_in(before)
        name = CHI_SQUARE if found["chi"] else Z
        yield PrintedStatistic(found["value"], (name,), freedom or None, found.span("value"))


def names_in_head(head: str) -> tuple[str, ...]:
    """Return the statistics that a column may hold. Several mean that it does not say which."""
    if _ANY_STATISTIC.search(head) and not any(words.search(head) for words in _IN_HEADS.values()):
        return tuple(_IN_HEADS)
    names = tuple(name for name, words in _IN_HEADS.items() if words.search(head))
    if names and _OTHER_STATISTIC.search(head):
        return tuple(dict.fromkeys((*names, T)))
    return () if names == (T,) else names


def in_cell(text: str, names: tuple[str, ...]) -> PrintedStatistic | None:
    """Return a cell's one statistic. It may be a bare figure if its head has `names`."""
    named = list(named_in(text))
    if named:
        return None if named[1:] else named[0]
    found = _BARE.fullmatch(without_marks(text)) if names else None
    if found is None:
        return None
    freedom = int(found["inside"] or 0) or None
    return PrintedStatistic(found["value"], names, freedom, found.span("value"))
