"""The words in which papers name the rarer methods of their intervals."""

import re
from collections.abc import Sequence
from dataclasses import replace

from exactverify.documents.document import Document
from exactverify.readings.reading import Interval, Reading

#: A method, and its words in lower case. The usual methods are tried without being named.
_NAMES = {
    "haldane": r"haldane|anscombe|\bgart\b|modified wald|(?:0[.·]5|½) (?:was |were )?added"
    r"|add(?:ed|ing) (?:0[.·]5|½)|correction of 0[.·]5",
    "hauck-anderson": r"hauck",
    "scas": r"skewness.correct|\bscas\b|\blaud\b",
    "likelihood-ratio": r"profile.likelihood|likelihood.(?:ratio|based).(?:\S+ ){0,2}?(?:conf|ci)",
    "logit": r"\blogit",
    "blaker": r"blaker",
    "sterne": r"\bsterne\S* (?:exact|method|interval|confidence)",
    "chan-zhang": r"\bchan\W{1,3}(?:and )?zhang",
    "agresti-min": r"\bagresti\W{1,3}(?:and )?min\b",
}
_PATTERNS = {name: re.compile(words) for name, words in _NAMES.items()}


def intervals_in(text: str) -> tuple[str, ...]:
    """Return the methods that some words name.

    >>> intervals_in("Zero cells had a Haldane correction; others are by profile likelihood.")
    ('haldane', 'likelihood-ratio')
    """
    plain = text.lower()
    return tuple(name for name, pattern in _PATTERNS.items() if pattern.search(plain))


def with_named_methods(readings: Sequence[Reading], document: Document) -> list[Reading]:
    """Give each interval the methods that its document names anywhere."""
    if not any(isinstance(reading.basis, Interval) for reading in readings):
        return list(readings)
    texts = [paragraph.text for paragraph in document.paragraphs]
    for table in document.tables:
        texts += [table.caption, *table.notes]
        texts += [cell.text for row in table.grid[: table.header_rows or 1] for cell in row]
    named = intervals_in(" ".join(texts))
    return [
        replace(reading, basis=replace(reading.basis, named=named))
        if isinstance(reading.basis, Interval)
        else reading
        for reading in readings
    ]
