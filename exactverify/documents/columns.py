"""Finding a table's columns from where its phrases stand, on a page or in aligned text."""

from collections.abc import Sequence
from typing import NamedTuple

from exactverify import limits
from exactverify.documents.document import Entry


class Band(NamedTuple):
    """The stretch from left to right that a column takes."""

    left: float
    right: float


class Phrase(NamedTuple):
    """Words with no wide gap between them."""

    text: str
    left: float
    right: float

    @property
    def band(self) -> Band:
        return Band(self.left, self.right)


Line = Sequence[Phrase]


def _overlap(phrase: Phrase, band: Band) -> float:
    """Return the width that the two share. If they are apart, it is minus their distance."""
    return min(phrase.right, band.right) - max(phrase.left, band.left)


def _widened(bands: list[Band], line: Line) -> list[Band]:
    """Add a line's phrases to the bands, but for those that would join two."""
    for phrase in line:
        met = [band for band in bands if _overlap(phrase, band) > 0]
        if len(met) > 1:
            continue
        own = met[0] if met else phrase.band
        if any(other != phrase and _overlap(other, own) > 0 for other in line):
            continue
        bands = [band for band in bands if band not in met]
        bands.append(Band(min(own.left, phrase.left), max(own.right, phrase.right)))
    return bands


def _figures(line: Line) -> int:
    """Count the phrases after the first that start as a number does."""
    starts = [phrase.text.lstrip("(<>≤≥−-. ")[:1] for phrase in line[1:]]
    return sum(start.isdigit() for start in starts)


def _labels_before(line: Line, bands: Sequence[Band]) -> list[Band]:
    """Return the place of a line's label, if it stands to the left of every band."""
    return [
        phrase.band
        for phrase in line
        if phrase.left <= line[0].left and phrase.right <= min(bands).left
    ]


def bands_of(lines: Sequence[Line]) -> list[Band]:
    """Return the columns. The fullest lines of figures set them, and the others widen them."""
    bands: list[Band] = []
    for line in sorted(lines, key=lambda line: (_figures(line), len(line)), reverse=True):
        limits.COLUMNS.check(max(len(line), len(bands)))
        if _figures(line) or not bands:
            bands = _widened(bands, line)
    if bands:
        for line in lines:
            bands += _labels_before(line, bands)
    return sorted(bands)


def _columns_of(phrase: Phrase, bands: Sequence[Band]) -> list[int]:
    """Return the columns that a phrase reaches into, or else the nearest."""
    overlaps = [_overlap(phrase, band) for band in bands]
    met = [column for column, overlap in enumerate(overlaps) if overlap > 0]
    return met or [overlaps.index(max(overlaps))]


def placed(line: Line, bands: Sequence[Band], step: float) -> list[Entry]:
    """Return a line as a row. `step` is the width of one level of indentation."""
    texts = [""] * len(bands)
    last_columns = list(range(len(bands)))
    for phrase in line:
        met = _columns_of(phrase, bands)
        first = next((column for column in met if not texts[column]), met[0])
        texts[first] = f"{texts[first]} {phrase.text}".strip()
        last_columns[first] = met[-1]
    row, column = [], 0
    while column < len(bands):
        stop = column + 1
        while stop <= last_columns[column] and not texts[stop]:
            stop += 1
        indent = 0
        if column == 0 and texts[0]:
            indent = max(int((line[0].left - bands[0].left) / step), 0)
        row.append(Entry(texts[column], width=stop - column, indent=indent))
        column = stop
    return row


def texts_of(row: Sequence[Entry]) -> list[str]:
    """Return a text for each column. A cell that spans several stands in the first."""
    texts = []
    for entry in row:
        texts.append(entry.text)
        texts += [""] * (entry.width - 1)
    return texts
