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
    def pattern(self) -> tuple[str, int]:
        """What a running head keeps from page to page."""
        return re.sub("[0-9]+", "0", self.text), round(self.base / 3)

    def mended(self, mend: Callable[[str], str]) -> "Line":
        return replace(self, phrases=tuple(p._replace(text=mend(p.text)) for p in self.phrases))


def _phrases(words: Sequence[Word], gap: float) -> tuple[Phrase, ...]:
    found: list[Phrase] = []
    for word in sorted(words, key=lambda word: word.left):
        # A bracket or a ± belongs to the figure before it, also where figures are aligned.
        is_tied = bool(found) and (word.text[0] in "(±" or found[-1].text[-1] in "(±<=")
        is_tied = (
            is_tied
            and bool(re.search(r"[0-9(±<=]$", found[-1].text))
            and not word.text[1:2].isalpha()
        )
        if found and word.left - found[-1].right < gap * word.size * (2 if is_tied else 1):
            found[-1] = Phrase(f"{found[-1].text} {word.text}", found[-1].left, word.right)
        else:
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


def _gutter(words: Sequence[Word]) -> tuple[float, float] | None:
    """Return the middle of the gap between two columns of text, and a column's width."""
    prose = [p for row in _rows(words) for p in _phrases(row, _WORD_GAP) if is_prose(p.text)]
    left, right = min(w.left for w in words), max(w.right for w in words)
    half = [p for p in prose if 0.38 * (right - left) < p.right - p.left < 0.5 * (right - left)]
    middle = (left + right) / 2
    ends = [p.right for p in half if p.right < middle + 0.03 * (right - left)]
    starts = [p.left for p in half if p.left > middle - 0.03 * (right - left)]
    if len(ends) + len(starts) < _LEAST_PROSE_LINES:
        return None
    width = median(p.right - p.left for p in half)
    if starts:
        return min(starts) - 2, width
    return (max(ends) + 2, width) if len(ends) > 2 * _LEAST_PROSE_LINES else None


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
        if any(
            w.left < edge < w.right for w in level for edge in (block.left - 2, block.right + 2)
        ):
            continue
        yield [word for word in level if word.right < block.left]
        beyond = [word for word in level if word.left > block.right]
        # Figures to the right are the cells of a table with long labels.
        if 2 * sum(word.text[0].isalpha() for word in beyond) > len(beyond):
            yield beyond


def streams(words: Sequence[Word]) -> Iterator[list[Line]]:
    """Yield runs of lines that are read downward: a column, a margin, or the page's whole width."""
    notes = [note for note in _margin_notes(words) if note]
    aside = {word for note in notes for word in note}
    if body := [word for word in words if word not in aside]:
        yield from _columns(body)
    yield from map(_lines, notes)


def _columns(words: Sequence[Word]) -> Iterator[list[Line]]:
    found = _gutter(words)
    if found is None:
        yield _lines(words)
        return
    gutter, width = found
    rows = _rows(words)
    crosses = [
        any(p.left < gutter - 1 and gutter < p.right for p in _phrases(row, CELL_GAP))
        for row in rows
    ]
    sides = [
        ([w for w in row if w.left < gutter], [w for w in row if w.left >= gutter]) for row in rows
    ]
    prose = [
        row[0].base
        for row, both, is_across in zip(rows, sides, crosses, strict=True)
        for side in both
        if not is_across and any(_fills(p, width) for p in _phrases(side, _WORD_GAP))
    ]

    def is_parted(index: int) -> bool:
        base, size = rows[index][0].base, rows[index][0].size
        near = [abs(other - base) / size for other in prose]
        return (
            not crosses[index] and min(near, default=9) < 1 and sum(gap < 3.2 for gap in near) > 1
        )

    is_wide: list[bool] = []
    for parted, run in groupby(range(len(rows)), is_parted):
        places = list(run)
        is_table = sum(all(sides[i]) and len(_phrases(rows[i], _WORD_GAP)) > 2 for i in places) > 1
        is_wide += [not parted and (is_table or any(crosses[i] for i in places))] * len(places)
    for wide, run in groupby(range(len(rows)), is_wide.__getitem__):
        places = list(run)
        if wide:
            yield _lines([word for index in places for word in rows[index]])
        else:
            columns = ([word for i in places for word in sides[i][side]] for side in (0, 1))
            yield from (_lines(column) for column in columns if column)


def _fills(phrase: Phrase, width: float) -> bool:
    return phrase.right - phrase.left > 0.8 * width and is_prose(phrase.text)


def running_heads(streams: Sequence[tuple[int, list[Line]]], pages: int) -> set[tuple[str, int]]:
    """Return the patterns of the lines that stand at one place on many pages."""
    edges: dict[tuple[str, int], dict[int, Line]] = {}
    for number, lines in streams:
        for line in (*lines[:2], *lines[-2:]):
            edges.setdefault(line.pattern, {})[number] = line

    def is_running(lines: list[Line]) -> bool:
        # A table's header is repeated too, but it has many cells and no page number.
        is_short = len(lines[0].phrases) < 3 or len({line.text for line in lines}) == len(lines)
        return is_short and len(lines) > max(1, 0.3 * pages)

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
