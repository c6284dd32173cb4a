"""Finding each judged figure in the text of its cell or its sentence."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactverify.audits.verdicts import Claim, Entry

#: A figure is no part of a longer number: 5 is not in 15, 0.5 or 5.2.
_STARTS = re.compile(r"(?<![0-9])(?<![0-9][.·])")
_ENDS = re.compile(r"(?![.·]?[0-9])")
#: What stands between the limits of an interval, as in "4.6% to 36.0" or "0.4–0.9".
_BETWEEN = re.compile(r"[^0-9]{1,12}")
_PERCENT_SIGN = re.compile(" ?%")


class Piece(NamedTuple):
    """A run of text, with the entry whose figure it is, if any."""

    text: str
    entry: Entry | None = None
    #: Whether the text is ours, since the figure is not printed at this place.
    is_added: bool = False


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


def _spans(text: str, entry: Entry) -> Iterator[range]:
    """Yield the places where an entry may stand, the surest first."""
    firsts = _places(text, entry.claims[0])
    if len(entry.claims) > 1:
        lasts = _places(text, entry.claims[-1])
        pairs = ((low, high) for low in firsts for high in lasts)
        yield from (
            range(a.start, b.stop) for a, b in pairs if _BETWEEN.fullmatch(text, a.stop, b.start)
        )
        yield from firsts + lasts  # Each limit may have a column of its own.
    elif entry.lead.kind == "percentage":  # In "20 (20)" it is the second.
        signs = ((span, _PERCENT_SIGN.match(text, span.stop)) for span in firsts)
        yield from (range(span.start, sign.end()) for span, sign in signs if sign)
        yield from (span for span in firsts if text[: span.start].endswith(("(", "[")))
        yield from firsts
    elif entry.lead.kind == "total":  # A count is neither in brackets nor a percentage.
        for span in firsts:
            if not (
                text[: span.start].endswith(("(", "[")) or _PERCENT_SIGN.match(text, span.stop)
            ):
                yield span
    else:
        yield from firsts


def _are_apart(one: range, other: range) -> bool:
    return one.stop <= other.start or other.stop <= one.start


def pieces_of(text: str, entries: Sequence[Entry]) -> list[Piece]:
    """Cut a text at its figures. An entry that is not found in it follows the text."""
    placed: dict[range, Entry] = {}
    added: list[Piece] = []
    for entry in sorted(entries, key=lambda entry: -len(entry.claims)):
        spans = _spans(re.sub(r"\s", " ", text), entry)
        free = next((s for s in spans if all(_are_apart(s, other) for other in placed)), None)
        if free is None:
            added.append(Piece(entry.printed, entry, is_added=True))
        else:
            placed[free] = entry
    pieces, done = list[Piece](), 0
    for span in sorted(placed, key=lambda span: span.start):
        pieces.append(Piece(text[done : span.start]))
        pieces.append(Piece(text[span.start : span.stop], placed[span]))
        done = span.stop
    pieces.append(Piece(text[done:]))
    return [piece for piece in pieces if piece.text or piece.entry] + added
