"""Finding a p-value in a cell or a sentence."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactverify.documents.sheets import narrow
from exactverify.readings.figures import is_figure, read_figure

#: What NS stands for, until an audit puts in its level.
NOT_SIGNIFICANT = "NS"

_SIGN = r"(?:[<>] ?=|= ?[<>]|[<>≤≥⩽⩾≦≧˂˃])"
_POWER = r"(?: ?(?:[eE]|[x×*·] ?10 ?\^?) ?[-−–⁻] ?[0-9⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})?"
_NUMBER = rf"(?:[-−–]?[0-9]?[.,·][0-9]{{1,25}}|[0-9](?![0-9.,·]?[0-9])){_POWER}(?![0-9])"
_NS = r"(?i:n\.? ?s\b\.?|not significant|non-?significant)"
_NAME = r"(?<![A-Za-z0-9])[pP](?:[- ‐–]?(?i:values?))?"
#: P = .03, p-value: 0.2, P for trend < 0.01, a p value of 0.04
_NAMED = re.compile(
    rf"{_NAME}(?P<qualifier>[- ]?(?:for )?(?:trend|interaction|heterogeneity))?[*ᵃᵇ]? ?"
    rf"(?:(?P<sign>{_SIGN})|[=:≈]|(?<=value )(?:of|was)) ?(?P<number>{_NUMBER}|{_NS})"
)
_ABOUT = r"(?P<about>(?i:about|approx\.?|approximately|ca?\.) ?|[~≈∼]|NS\S? ?(?=\(0?\.))?\(?"
_ALONE = re.compile(
    rf"[(\[*#†‡= ]*{_ABOUT}(?P<sign>{_SIGN})? ?(?P<number>{_NUMBER}|{_NS})(?P<rest>.*)"
)
_BRACKETED = re.compile(
    rf"[-−]?[0-9.]+ ?[(/,;] ?(?P<sign>{_SIGN})? ?(?P<number>{_NUMBER})\S{{0,4}}"
)
#: What may follow a p-value in its own cell: marks and words, but no second figure.
_TAIL = re.compile(r"(?:[^0-9%]|\[[0-9]\]|\([0-9]\)|(?<=[χΧxX])2)*")
_SIGNS = {"˂": "<", "˃": ">", "=<": "<", "=>": ">"}


class PValue(NamedTuple):
    text: str
    figure: str
    span: tuple[int, int]

    @property
    def is_possible(self) -> bool:
        """Whether it lies from 0 to 1."""
        return self.figure == NOT_SIGNIFICANT or 0 <= read_figure(self.figure).value <= 1

    @property
    def is_bound(self) -> bool:
        return self.figure[0] in "<≤⩽≦>≥⩾≧"


def _printed(found: re.Match[str], text: str) -> PValue | None:
    sign, number = (found["sign"] or "").replace(" ", ""), found["number"]
    if number[0] in "nN":
        return PValue(text, NOT_SIGNIFICANT, found.span())
    figure = _SIGNS.get(sign, sign) + number
    if not is_figure(figure) or (number.isdigit() and int(number) > 1):
        return None
    return PValue(text, figure, found.span())


def named_in(text: str) -> Iterator[PValue]:
    """Yield each p-value that is written with its name, as in P = .03."""
    for found in _NAMED.finditer(narrow(text)):
        if printed := _printed(found, text[found.start() : found.end()]):
            yield printed


def in_cell(text: str, is_expected: bool) -> PValue | None:
    """Return a cell's one p-value. It may be a bare figure only where one `is_expected`."""
    found = as_in_cell(text, is_expected)
    return found if found and found.is_possible else None


def as_in_cell(text: str, is_expected: bool) -> PValue | None:
    """Return what is written as a cell's one p-value, even if it is below 0 or above 1."""
    plain = " ".join(narrow(text).split())
    named = list(named_in(plain)) if "p" in plain.lower() else []
    if named[1:]:
        return None
    if named:
        is_whole = _TAIL.fullmatch(plain.replace(named[0].text, "", 1))
        return named[0]._replace(text=text) if is_whole else named[0]
    found = _ALONE.fullmatch(plain) if is_expected else None
    if found is None or not _TAIL.fullmatch(found["rest"]):
        return None
    return _printed(found, plain[found.end("about") :].strip("()") if found["about"] else text)


def in_another_form(text: str) -> PValue | None:
    """Return a p-value such as 4.6% or 13/256. Only a head that says "value" rules out a rate."""
    is_probability = len(text) < 80 and is_figure(text) and 0 <= read_figure(text).value <= 1
    return PValue(text, text, (0, len(text))) if is_probability else None


def after_statistic(text: str) -> PValue | None:
    """Return the p-value of a cell such as 4.55 (0.033), under a header that names both."""
    found = _BRACKETED.fullmatch(" ".join(text.split()))
    printed = _printed(found, (found["sign"] or "") + found["number"]) if found else None
    return printed if printed and printed.is_possible else None
