"""A printed page: words into lines, and lines into the order in which they are read."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median
from typing import NamedTuple

from exactverify.documents.columns import Phrase
from exactverify.documents.flow import Block, Text

#: In ems: the gap that parts two cells, and the widest that justified text has.
CELL_GAP, _WORD_GAP = 0.62, 1.1
_LEAST_PROSE_LINES = 4
#: Text that takes this share of the page's width, for so many lines, is not one of two columns.
_WIDE_COLUMN, _LEAST_WIDE_LINES = 0.55, 3


class Word(NamedTuple):
    text: str
    left: float
    right: float
    base: float
    size: float


class Pattern(NamedTuple):
    """What a running head keeps from page to page: its words, and roughly its height."""

    words: str
    height: int


@dataclass(frozen=True)
class Line:
    phrases: tuple[Phrase, ...]
    base: float
    size: float

    @property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)

    @property
    def left(self) -> float:
        return self.phrases[0].left

    @property
    def right(self) -> float:
        return self.phrases[-1].right

    @property
    def pattern(self) -> Pattern:
        return Pattern(re.sub("[0-9]+", "0", self.text), round(self.base / 3))

    def mended(self, mend: Callable[[str], str]) -> "Line":
        phrases = (phrase._replace(text=mend(phrase.text)) for phrase in self.phrases)
        return replace(self, phrases=tuple(phrases))


class Stream(NamedTuple):
    """Lines that are read downward: a column, a margin, or the page's whole width."""

    page: int
    lines: list[Line]


def _is_tied(before: Phrase, word: Word) -> bool:
    """A bracket or a ± belongs to the figure before it, also where figures are aligned."""
    if word.text[1:2].isalpha():
        return False
    last = before.text[-1]
    return last in "(±<=" or (last in "0123456789" and word.text[0] in "(±")


def _phrases(words: Sequence[Word], gap: float) -> tuple[Phrase, ...]:
    """Join the words of a line that are less than `gap` ems apart."""
    found: list[Phrase] = []
    for word in sorted(words, key=lambda word: word.left):
        if found:
            last = found[-1]
            widest = 2 * gap if _is_tied(last, word) else gap
            if word.left - last.right < widest * word.size:
                found[-1] = Phrase(f"{last.text} {word.text}", last.left, word.right)
                continue
        found.append(Phrase(word.text, word.left, word.right))
    return tuple(found)


def _rows(words: Sequence[Word]) -> list[list[Word]]:
    rows: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.base):
        if rows and word.base - rows[-1][0].base < 0.42 * max(word.size, rows[-1][0].size):
            rows[-1].append(word)
        else:
            rows.append([word])
    return rows


def _lines(words: Sequence[Word]) -> list[Line]:
    return [
        Line(_phrases(row, CELL_GAP), median(w.base for w in row), median(w.size for w in row))
        for row in _rows(words)
    ]


def is_prose(text: str) -> bool:
    return len(re.findall(r"[^\W\d]{2,}", text)) >= 5


class _Gutter(NamedTuple):
    """The gap between two columns of text."""

    place: float
    column_width: float


def _gutter(words: Sequence[Word]) -> _Gutter | None:
    left = min(word.left for word in words)
    right = max(word.right for word in words)
    middle, width = (left + right) / 2, right - left
    halves = [
        phrase
        for row in _rows(words)
        for phrase in _phrases(row, _WORD_GAP)
        if is_prose(phrase.text) and 0.38 * width < phrase.right - phrase.left < 0.5 * width
    ]
    ends = [half.right for half in halves if half.right < middle + 0.03 * width]
    starts = [half.left for half in halves if half.left > middle - 0.03 * width]
    if len(ends) + len(starts) < _LEAST_PROSE_LINES:
        return None
    column_width = median(half.right - half.left for half in halves)
    if starts:
        return _Gutter(min(starts) - 2, column_width)
    if len(ends) > 2 * _LEAST_PROSE_LINES:
        return _Gutter(max(ends) + 2, column_width)
    return None


class _Block(NamedTuple):
    """The box around some lines of running text."""

    left: float
    right: float
    top: float
    bottom: float
    lines: int


def _wide_blocks(words: Sequence[Word]) -> list[_Block]:
    """Find the text that is set in one wide column."""
    width = max(word.right for word in words) - min(word.left for word in words)
    blocks: list[_Block] = []
    for row in _rows(words):
        base, size = row[0].base, median(word.size for word in row)
        for text, left, right in _phrases(row, _WORD_GAP):
            if not is_prose(text) or right - left < _WIDE_COLUMN * width:
                continue
            last = blocks[-1] if blocks else None
            if last and abs(left - last.left) < 2 * size and base - last.bottom < 3.5 * size:
                left, right = min(left, last.left), max(right, last.right)
                blocks[-1] = _Block(left, right, last.top, base, last.lines + 1)
            else:
                blocks.append(_Block(left, right, base, base, 1))
    return [block for block in blocks if block.lines >= _LEAST_WIDE_LINES]


def _margin_notes(words: Sequence[Word]) -> Iterator[list[Word]]:
    """Yield what stands beside running text, such as an address or the numbers of its lines."""
    for block in _wide_blocks(words):
        level = [w for w in words if block.top - w.size < w.base < block.bottom + 1.5 * w.size]
        edges = block.left - 2, block.right + 2
        if any(word.left < edge < word.right for word in level for edge in edges):
            continue
        yield [word for word in level if word.right < block.left]
        beyond = [word for word in level if word.left > block.right]
        # Figures to the right are the cells of a table with long labels.
        if 2 * sum(word.text[0].isalpha() for word in beyond) > len(beyond):
            yield beyond


def streams(words: Sequence[Word], page: int) -> Iterator[Stream]:
    """Yield the lines of a page, in the order in which they are read."""
    notes = [note for note in _margin_notes(words) if note]
    aside = {word for note in notes for word in note}
    body = [word for word in words if word not in aside]
    parts = list(_columns(body)) if body else []
    for part in parts + notes:
        yield Stream(page, _lines(part))


class _Row(NamedTuple):
    """The words at one height of a page with two columns."""

    words: list[Word]
    left: list[Word]
    right: list[Word]
    #: Whether a phrase runs over the gutter.
    crosses: bool

    @property
    def has_cells(self) -> bool:
        """Whether it looks like the row of a table that takes both columns."""
        return bool(self.left and self.right) and len(_phrases(self.words, _WORD_GAP)) > 2


def _parted(words: list[Word], gutter: _Gutter) -> _Row:
    place = gutter.place
    left = [word for word in words if word.left < place]
    right = [word for word in words if word.left >= place]
    phrases = _phrases(words, CELL_GAP)
    crosses = any(phrase.left < place - 1 and place < phrase.right for phrase in phrases)
    return _Row(words, left, right, crosses)


def _fills_column(words: Sequence[Word], gutter: _Gutter) -> bool:
    return any(
        phrase.right - phrase.left > 0.8 * gutter.column_width and is_prose(phrase.text)
        for phrase in _phrases(words, _WORD_GAP)
    )


def _are_wide(rows: Sequence[_Row], gutter: _Gutter) -> list[bool]:
    """Say of each row whether it is read across the page, as a title or a wide table is."""
    heights_of_prose = [
        row.words[0].base
        for row in rows
        for side in (row.left, row.right)
        if not row.crosses and _fills_column(side, gutter)
    ]

    def is_among_prose(row: _Row) -> bool:
        first = row.words[0]
        ems = [abs(height - first.base) / first.size for height in heights_of_prose]
        is_level = any(distance < 1 for distance in ems)
        neighbours = sum(distance < 3.2 for distance in ems)
        return not row.crosses and is_level and neighbours > 1

    found: list[bool] = []
    for is_in_columns, group in groupby(rows, is_among_prose):
        run = list(group)
        is_table = sum(row.has_cells for row in run) > 1
        is_wide = not is_in_columns and (is_table or any(row.crosses for row in run))
        found += [is_wide] * len(run)
    return found


def _columns(words: list[Word]) -> Iterator[list[Word]]:
    """Yield the words of each part of a page that is read downward."""
    gutter = _gutter(words)
    if gutter is None:
        yield words
        return
    rows = [_parted(row, gutter) for row in _rows(words)]
    are_wide = _are_wide(rows, gutter)
    for is_wide, places in groupby(range(len(rows)), are_wide.__getitem__):
        run = [rows[place] for place in places]
        if is_wide:
            yield [word for row in run for word in row.words]
        else:
            left = [word for row in run for word in row.left]
            right = [word for row in run for word in row.right]
            yield from filter(None, (left, right))


def running_heads(streams: Sequence[Stream], pages: int) -> set[Pattern]:
    """Return the patterns of the lines that stand at one place on many pages."""
    edges: dict[Pattern, dict[int, Line]] = {}
    for page, lines in streams:
        for line in (*lines[:2], *lines[-2:]):
            edges.setdefault(line.pattern, {})[page] = line

    def is_running(lines: list[Line]) -> bool:
        # A table's header is repeated too, but it has many cells and no page number.
        is_short = len(lines[0].phrases) < 3
        is_numbered = len({line.text for line in lines}) == len(lines)
        return (is_short or is_numbered) and len(lines) > max(1, 0.3 * pages)

    return {pattern for pattern, found in edges.items() if is_running(list(found.values()))}


def with_whole_paragraphs(blocks: Sequence[Block]) -> list[Block]:
    """Join a paragraph that the end of a column cuts in the middle of a sentence."""
    found: list[Block] = []
    for block in blocks:
        last = found[-1] if found else None
        if isinstance(block, Text) and isinstance(last, Text) and _runs_on(last, block):
            last.text += f" {block.text}"
        else:
            found.append(block)
    return found


def _runs_on(first: Text, second: Text) -> bool:
    is_plain = not any(
        text.is_caption or text.is_heading or text.is_note for text in (first, second)
    )
    is_cut = first.text[-1:] not in ".?!:" and second.text[:1].islower()
    return is_plain and is_cut and first.page == second.page
