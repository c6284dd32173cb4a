"""Finding each judged figure in the text of its cell or its sentence."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactverify.audits.verdicts import Entry

#: A figure is no part of a longer number: 5 is not in 15, 0.5 or 5.2.
_STARTS, _ENDS = r"(?<![0-9])(?<![0-9][.·])", r"(?![.·]?[0-9])"
#: What stands between the limits of an interval, as in "4.6% to 36.0" or "0.4–0.9".
_BETWEEN = r"[^0-9]{1,12}?"


class Piece(NamedTuple):
    """A run of text, with the entry whose figure it is, if any."""

    text: str
    entry: Entry | None = None


def _patterns(entry: Entry) -> Iterator[str]:
    """Yield the ways in which an entry may stand in print, the surest first."""
    figures = [r"\s*".join(map(re.escape, claim.printed.split())) for claim in entry.claims]
    whole = _STARTS + _BETWEEN.join(figures) + _ENDS
    if entry.lead.kind == "percentage":  # In "20 (20)" it is the second.
        yield rf"{whole}\s?%"
        yield rf"(?<=[(\[]){whole}"
    yield whole
    if len(figures) > 1:  # Each limit may have a column of its own.
        yield from (_STARTS + figure + _ENDS for figure in figures)


def _free_span(text: str, entry: Entry, taken: Sequence[range]) -> range | None:
    for pattern in _patterns(entry):
        for found in re.finditer(pattern, text):
            start, stop = found.span()
            if start < stop and all(stop <= span.start or span.stop <= start for span in taken):
                return range(start, stop)
    return None


def pieces_of(text: str, entries: Sequence[Entry]) -> list[Piece]:
    """Cut a text at its figures. An entry that is not in it follows it, but for a right sum."""
    placed: dict[range, Entry] = {}
    after: list[Piece] = []
    for entry in sorted(entries, key=lambda entry: -len(entry.claims)):
        span = _free_span(text, entry, list(placed))
        if span is not None:
            placed[span] = entry
        elif not (entry.lead.kind == "total" and entry.lead.verdict == "confirmed"):
            after += [Piece(" "), Piece(entry.printed, entry)]
    pieces, done = list[Piece](), 0
    for span in sorted(placed, key=lambda span: span.start):
        pieces += [
            Piece(text[done : span.start]),
            Piece(text[span.start : span.stop], placed[span]),
        ]
        done = span.stop
    return [piece for piece in [*pieces, Piece(text[done:]), *after] if piece.text or piece.entry]
