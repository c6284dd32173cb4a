"""Finding each judged figure in the text of its cell or its sentence."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from exactverify.audits.verdicts import Claim, Entry

#: A figure is no part of a longer number: 5 is not in 15, 0.5 or 5.2.
_STARTS = re.compile(r"(?<![0-9])(?<![0-9][.·])")
_ENDS = re.compile(r"(?![.·]?[0-9])")
#: What stands between the limits of an interval, as in "4.6% to 36.0" or "0.4–0.9".
_BETWEEN = re.compile(r"[^0-9]{1,12}")
_PERCENT_SIGN = re.compile(" ?%")
_OPENING, _CLOSING = "([", ")]%,;."


@dataclass(frozen=True)
class Piece:
    """A run of text, with the entry whose figure it is, if any."""

    text: str
    entry: Entry | None = None
    #: Whether the text is ours, since the figure is not printed at this place.
    is_added: bool = False
    #: The brackets and signs that touch the figure, and must stay on its line.
    opening: str = ""
    closing: str = ""


def _places(text: str, claim: Claim) -> list[range]:
    """Return where a claim's number stands, or else everywhere that it may."""
    figure = " ".join(claim.printed.split())
    if claim._start is not None and text.startswith(figure, claim._start):
        return [range(claim._start, claim._start + len(figure))]
    found, start = [], text.find(figure)
    while figure and start >= 0:
        stop = start + len(figure)
        if _STARTS.match(text, start) and _ENDS.match(text, stop):
            found.append(range(start, stop))
        start = text.find(figure, start + 1)
    return found


def _is_bracketed(text: str, span: range) -> bool:
    return text.endswith(tuple(_OPENING), 0, span.start)


def _interval_spans(text: str, entry: Entry) -> Iterator[range]:
    lows, highs = _places(text, entry.claims[0]), _places(text, entry.claims[-1])
    for low, high in product(lows, highs):
        if _BETWEEN.fullmatch(text, low.stop, high.start):
            yield range(low.start, high.stop)
    yield from lows + highs  # Each limit may have a column of its own.


def _percentage_spans(text: str, entry: Entry) -> Iterator[range]:
    """In "20 (20)" the percentage is the second."""
    places = _places(text, entry.lead)
    for span in places:
        if sign := _PERCENT_SIGN.match(text, span.stop):
            yield range(span.start, sign.end())
    yield from (span for span in places if _is_bracketed(text, span))
    yield from places


def _total_spans(text: str, entry: Entry) -> Iterator[range]:
    """A count is neither in brackets nor a percentage."""
    for span in _places(text, entry.lead):
        if not _is_bracketed(text, span) and not _PERCENT_SIGN.match(text, span.stop):
            yield span


def _spans(text: str, entry: Entry) -> Iterable[range]:
    """Return the places where an entry may stand, the surest first."""
    if len(entry.claims) > 1:
        return _interval_spans(text, entry)
    if entry.lead.kind == "percentage":
        return _percentage_spans(text, entry)
    if entry.lead.kind == "total":
        return _total_spans(text, entry)
    return _places(text, entry.lead)


def _are_apart(one: range, other: range) -> bool:
    return one.stop <= other.start or other.stop <= one.start


def _cut(text: str, placed: Mapping[range, Entry]) -> Iterator[Piece]:
    spans = sorted(placed, key=lambda span: span.start)
    done = 0
    for index, span in enumerate(spans):
        following = spans[index + 1].start if index + 1 < len(spans) else len(text)
        before, after = text[done : span.start], text[span.stop : following]
        plain = before.rstrip(_OPENING)
        opening = before.removeprefix(plain)
        closing = after.removesuffix(after.lstrip(_CLOSING))
        yield Piece(plain)
        yield Piece(text[span.start : span.stop], placed[span], opening=opening, closing=closing)
        done = span.stop + len(closing)
    yield Piece(text[done:])


def pieces_of(text: str, entries: Sequence[Entry]) -> list[Piece]:
    """Cut a text at its figures. An entry that is not found in it follows the text."""
    placed: dict[range, Entry] = {}
    added: list[Piece] = []
    with_plain_spaces = re.sub(r"\s", " ", text)
    intervals_first = sorted(entries, key=lambda entry: -len(entry.claims))
    for entry in intervals_first:
        for span in _spans(with_plain_spaces, entry):
            if all(_are_apart(span, other) for other in placed):
                placed[span] = entry
                break
        else:
            added.append(Piece(entry.printed, entry, is_added=True))
    return [piece for piece in _cut(text, placed) if piece.text or piece.entry] + added
