"""The counts that a sentence gives: 12 of 50 (24%), 24% (12/50), or only 12 (24%)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from exactverify.readings.cells import WHOLE, Percent, read_percent, whole

_WORDS = (
    *("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"),
    *("eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen"),
    *("nineteen",),
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SPELT = rf"(?i:(?:{'|'.join(_TENS)})(?:[- ‐](?:{'|'.join(_WORDS[1:10])}))?|{'|'.join(_WORDS)})"
#: The end of "one hundred and five", or of "3 and 5", is no count by itself.
_START = r"(?<![\w.,/·‐–-])(?<!hundred )(?<!hundred and )(?<!hundred, )"
NUMBER = rf"{_START}(?:{WHOLE}|{_SPELT})(?![\w]|[.,·][0-9]|-[a-z]| hundred)"
_PERCENT = r"(?<![0-9.,·])[0-9]{1,3}(?:[.,·][0-9]{1,3})?"
_NOUN = r"(?: (?!(?:and|or|in|at|with|for|to|on|days?|weeks?|months?|years?)\b)[a-z-]+){0,2}?"
_FRACTION = re.compile(
    rf"(?P<x>{NUMBER}){_NOUN}(?: ?[(\[](?P<p>{_PERCENT}) ?%[)\]])?{_NOUN}"
    rf" (?:out )?of (?:the |these |all |a total of )?(?P<n>{NUMBER})(?! ?%)"
    rf"|(?P<top>{NUMBER}) ?/ ?(?P<bottom>{WHOLE})(?![/\w]|[.,·][0-9]| ?%)"
)
#: What may stand between a fraction and its percentage, when that follows or goes before.
_AFTER = re.compile(
    rf"(?P<words>(?: [A-Za-z-]+){{0,3}}?)(?: ?[(\[]|[,;:] | ?= ?)(?P<p>{_PERCENT}) ?%"
    r"(?! ?(?:C\.?I|confidence))(?=[ ]?[)\],;.]| vs| and|$)"
)
_BEFORE = re.compile(
    rf"(?P<p>{_PERCENT}) ?%(?P<words>(?: [A-Za-z-]+){{0,3}}?)(?: ?[(\[]|[,;] )(?:[nN] ?= ?)?$"
)
_WITHOUT_SIZE = re.compile(
    rf"(?P<x>{NUMBER})(?: [a-z-]+){{0,3}} ?[(\[](?P<p>{_PERCENT}) ?%[)\],;]"
    rf"|(?P<q>{_PERCENT}) ?%(?: [a-z-]+){{0,3}} ?[(\[,;] ?n ?= ?(?P<y>{WHOLE})"
    rf"|\bn ?= ?(?P<z>{WHOLE})[,;] (?P<r>{_PERCENT}) ?%"
)
_PERCENTS = re.compile(rf"({_PERCENT}) ?%(?! ?(?:C\.?I|confidence))")
_UNIT = re.compile(r"(?i) ?(?:mm ?hg|mg|ml|mmol|cm|mm|kg|(?:person|patient).(?:years|days))\b")
#: "About two out of three" and "grade 1 or 2 out of 158" are no counts.
_APPROXIMATE = re.compile(r"(?i)\b(?:about|approximately|nearly|almost|grade|stage|[0-9] or) $")
_MOST_BEFORE = 70


@dataclass(frozen=True)
class Mention:
    """A count in a sentence, with its size and its percentage where they stand beside it."""

    count: int
    size: int | None
    span: tuple[int, int]
    percent: Percent | None = None
    percent_start: int = 0
    #: Whether no word stands between the count and its percentage.
    is_tight: bool = False

    @property
    def end(self) -> int:
        return max(
            self.span[1], self.percent_start + len(self.percent.text if self.percent else "")
        )

    @property
    def outcomes(self) -> tuple[int, int]:
        """Its count, and the rest of its size."""
        return self.count, (self.size or 0) - self.count

    @property
    def fits(self) -> bool:
        return bool(self.percent and self.size and self.percent.nearly_fits(self.count, self.size))


def number_of(text: str) -> int:
    """Read a number in digits or in words.

    >>> number_of("Forty-two"), number_of("1,204")
    (42, 1204)
    """
    if text[0].isdigit():
        return whole(text)
    words = re.split("[- ‐]", text.lower())
    return sum(10 * (_TENS.index(w) + 2) if w in _TENS else _WORDS.index(w) for w in words)


def percents_in(text: str) -> list[Percent]:
    return [read_percent(found) for found in _PERCENTS.findall(text)]


def _with_percent(mention: Mention, text: str, inside: re.Match[str]) -> Mention:
    start, end = mention.span
    if inside["p"]:
        return replace(
            mention,
            percent=read_percent(inside["p"]),
            percent_start=inside.start("p"),
            is_tight=True,
        )
    beside = [_BEFORE.search(text, max(start - _MOST_BEFORE, 0), start), _AFTER.match(text, end)]
    found = []
    for match in filter(None, beside):
        percent, is_tight = read_percent(match["p"]), not match["words"]
        one = replace(mention, percent=percent, percent_start=match.start("p"), is_tight=is_tight)
        # In "from 3% to none, 11 of 600 to none", words and a comma part two items of a list.
        is_parted = not is_tight and text[match.end("words")] in ",;"
        if one.fits or not is_parted:
            found.append(one)
    return max(found, key=lambda one: (one.fits, one.is_tight), default=mention)


def fractions_in(text: str) -> list[Mention]:
    """Return the counts that stand with their sizes."""
    mentions = []
    for found in _FRACTION.finditer(text):
        count = number_of(found["x"] or found["top"])
        size = number_of(found["n"] or found["bottom"])
        is_loose = _APPROXIMATE.search(text, max(found.start() - 14, 0), found.start())
        is_phrase = found["x"] and found["x"][0].isdigit() and not found["n"][0].isdigit()
        if is_loose or is_phrase or _UNIT.match(text, found.end()):
            continue
        if count <= size and size > 1:
            mentions.append(_with_percent(Mention(count, size, found.span()), text, found))
    return mentions


def _size(count: int, percent: Percent, sizes: Sequence[int]) -> int | None:
    implied = percent.sizes(count)
    known = {size for size in sizes if size in implied}
    if len(known) == 1:
        return known.pop()
    return implied[0] if len(implied) == 1 else None


def shares_in(text: str, sizes: Sequence[int]) -> Iterator[Mention]:
    """Yield each 12 (24%), with the size that its percentage picks from some, or alone gives."""
    for found in _WITHOUT_SIZE.finditer(text):
        name = next(name for name in "pqr" if found[name])
        count = number_of(found["x"] or found["y"] or found["z"])
        percent = read_percent(found[name])
        yield Mention(count, _size(count, percent, sizes), found.span(), percent, found.start(name))
