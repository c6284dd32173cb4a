"""The ways in which one cell prints counts: 5 (16.7), 16.7% (5/30), 5 of 30, 20/10 and so on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exactverify.documents.sheets import narrow
from exactverify.readings.marks import without_marks

_LONGEST = 200
WHOLE = r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,2}|[1-9][0-9]{0,2} [0-9]{3}|[0-9]{1,9})"
PERCENT = r"(?:< ?)?(?:[0-9]{1,3}(?:[.,·][0-9]{1,6}|\.)?|\.[0-9]{1,6})"
_X, _N = rf"(?:n ?= ?)?(?P<x>{WHOLE})", rf"(?:n ?= ?)?(?P<n>{WHOLE})"
_P, _OF = rf"(?P<p>{PERCENT})", r"(?: ?/ ?| (?P<of>of|out of) )"
#: An interval, which may follow a percentage inside its brackets.
_RANGE = r"(?: ?[;,:] (?:(?:9[059] ?% ?)?ci[:,]? ?)?[0-9.·% ]+(?:-|–|to|,) ?[0-9.·% ]+)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_X}(?:{_OF}{_N})?",
        rf"{_X}(?:{_OF}{_N})? ?\({_P} ?%?{_RANGE}\)%?",
        rf"{_X}(?:{_OF}{_N})?(?: ?[,;:=/] ?| ){_P} ?%",
        rf"{_X} ?\(% ?{_P}\)",
        rf"{_P} ?%? ?\({_X}(?:{_OF}{_N})?\)",
        rf"{_P} ?%[,;]? {_X}{_OF}{_N}",
        rf"{_X} ?\({_P} ?%?\) ?(?:of |n ?= ?|\(n ?= ?)(?P<n>{WHOLE})\)?",
        rf"{_X} ?/ ?(?P<p>[0-9]{{1,3}}\.[0-9]{{1,3}})",
        rf"{_P} ?%?",
    )
]
_BRACKETS = str.maketrans("[]⁄∕", "()//")
_LAST_BRACKET = re.compile(r"(?<=[)%0-9])[ ,;]*\([^()]*\)%?$")
_PARTS_THEN_PERCENTS = re.compile(r"([0-9/ ]+)\(([0-9.,%/ ]+)\)")
_DASH = re.compile(r"[-–—−‐]{1,8}|nil|none")


class Percent(NamedTuple):
    """A printed percentage, which is `steps` / `scale`: 12.5 is 125 steps on a scale of 10."""

    steps: int
    scale: int
    text: str

    @property
    def value(self) -> Fraction:
        return Fraction(self.steps, self.scale)

    @property
    def is_bound(self) -> bool:
        """Whether it reads as <1 does."""
        return self.text.startswith("<")

    def fits(self, count: int, size: int) -> bool:
        """Say whether count/size rounds to it."""
        excess = 100 * count * self.scale - self.steps * size
        is_near = excess <= 0 if self.is_bound else 2 * abs(excess) <= size
        return count <= size and size > 0 and is_near

    def nearly_fits(self, count: int, size: int) -> bool:
        """Allow also for truncation, and for zeros that only pad."""
        if self.is_bound or not count <= size or not size:
            return self.fits(count, size)
        gap = abs(100 * count * self.scale - self.steps * size)
        padding = 1
        while padding < self.scale and self.steps % (10 * padding) == 0:
            padding *= 10
        return gap < size or 2 * gap <= padding * size

    def sizes(self, count: int) -> range:
        """Return the sizes of which a count is this percentage: none, if any would do."""
        if not self.steps or not count or self.is_bound:
            return range(0)
        top = 200 * count * self.scale
        least = -(-top // (2 * self.steps + 1))
        return range(max(least, count), top // (2 * self.steps - 1) + 1)

    def counts(self, size: int) -> range:
        """Return the counts that are this percentage of a size."""
        if self.is_bound:
            return range(-(-self.steps * size // (100 * self.scale)))
        bottom = 200 * self.scale
        least = -(-(2 * self.steps - 1) * size // bottom)
        return range(max(least, 0), min((2 * self.steps + 1) * size // bottom, size) + 1)


@dataclass(frozen=True)
class Count:
    """What a cell says of one outcome."""

    count: int | None
    percent: Percent | None = None
    size: int | None = None
    #: Whether a % sign, or the word "of", shows that it is a count.
    is_marked: bool = False
    is_dash: bool = False
    #: Whether the percentage stands first, as in 16.7 (5).
    is_percent_first: bool = False

    def flipped(self) -> "Count | None":
        """Return 17 (5) read as 17% and a count of 5."""
        if self.is_marked or self.count is None or self.percent is None or self.size:
            return None
        if self.is_percent_first:
            return None
        # 53 (1,118) has no decimal comma.
        is_thousands = self.percent.scale == 1000 and "," in self.percent.text
        if self.count > 100 or not (self.percent.scale == 1 or is_thousands):
            return None
        return Count(self.percent.steps, read_percent(str(self.count)))


#: One count, or several that slashes part. 12/18 has two parts until a size says otherwise.
Value = tuple[Count, ...]


def whole(text: str) -> int:
    return int(re.sub("[, ]", "", text))


def read_percent(text: str) -> Percent:
    before, _, after = re.sub("[,·]", ".", text.lstrip("< ")).partition(".")
    return Percent(int(before + after), 10 ** len(after), text)


def _one(text: str) -> Count | None:
    for form in _FORMS:
        if found := form.fullmatch(text):
            x, n, p, of = (found.groupdict().get(name) for name in ("x", "n", "p", "of"))
            percent = read_percent(p) if p else None
            if percent is None or percent.steps <= 100 * percent.scale:
                count, size = (None if part is None else whole(part) for part in (x, n))
                is_first = bool(x and p) and found.start("p") < found.start("x")
                is_marked = bool(of) or "%" in text
                return Count(count, percent, size, is_marked, is_percent_first=is_first)
    return None


def _parts(text: str) -> Value | None:
    pieces = re.split(r" ?[/:] ?(?![^(]*\))", text)
    if found := _PARTS_THEN_PERCENTS.fullmatch(text):
        counts, percents = found[1].split("/"), found[2].split("/")
        if len(counts) == len(percents):
            pieces = [f"{x.strip()} ({p.strip()})" for x, p in zip(counts, percents, strict=True)]
    parts = [Count(0, is_dash=True) if _DASH.fullmatch(p) else _one(p) for p in pieces]
    if len(parts) < 2 or any(part is None or part.size is not None for part in parts):
        return None
    return tuple(part for part in parts if part)


@lru_cache(maxsize=1 << 12)
def read_cell(text: str) -> Value | None:
    """Return what a cell says, if it has the form of a count. A mean with its SD may have too.

    >>> (one,) = read_cell("5 of 30")
    >>> one.count, one.size
    (5, 30)
    """
    if len(text) > _LONGEST:
        return None
    plain = " ".join(without_marks(narrow(text)).translate(_BRACKETS).lower().split())
    plain = re.sub(r"(?<=\() | (?=\))", "", plain)
    if _DASH.fullmatch(plain):
        return (Count(0, is_dash=True),)
    for form in dict.fromkeys((plain, _LAST_BRACKET.sub("", plain))):
        one = _one(form)
        looks_counted = one is not None and (one.is_marked or one.size or "(" in form)
        if form != plain and not looks_counted:
            break  # What is left of 7 (4-11) is no count.
        if one is None:
            if parts := _parts(form):
                return parts
        elif one.count is None or one.size is None or _is_fraction(one):
            return (one,)
        else:
            return Count(one.count, one.percent), Count(one.size)
    return None


def _is_fraction(one: Count) -> bool:
    """Tell 12/30 (40) from 12/18 (40), and both from a bare 12/18."""
    assert one.count is not None and one.size is not None
    if one.percent is None:
        return one.is_marked
    both = one.count + one.size
    is_share = any(one.percent.nearly_fits(part, both) for part in (one.count, one.size))
    return one.percent.nearly_fits(one.count, one.size) or not is_share


def are_row_percents(ones: Sequence[Count]) -> bool:
    """Say whether the percentages are of the row's total, and not of each column's."""
    total = sum(one.count or 0 for one in ones)

    def fits(one: Count) -> bool:
        if one.count is None or one.percent is None:
            return one.count == 0
        return one.percent.nearly_fits(one.count, total)

    return total > 0 and all(map(fits, ones))
