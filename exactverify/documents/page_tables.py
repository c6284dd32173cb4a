"""Finding the tables among a page's lines. They are rarely ruled, so positions must tell."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from exactverify.documents import columns
from exactverify.documents.document import TABLE_LABEL, Entry
from exactverify.documents.flow import Block, Rows, Text
from exactverify.documents.pages import Line, is_prose

#: A cell of figures: 5 (16.7), p<0.001, 0.2 to 0.9 a, NS
_FIGURES = re.compile(
    r"(?:[pP] ?(?=[<=>]))?[^\w]*[0-9][^A-Za-z]*(?:(?:to|of|[a-h]\b)[^A-Za-z]*)*|NS|ns"
)
#: 2.4 Statistical analysis
_HEADING = re.compile(
    r"(?i)[0-9. ]*(?:\w+ ){0,3}(?:methods?|analys[ie]s|statistics|results|discussion)"
)
#: Where a word is broken at the end of a line.
_HYPHENATED = re.compile(r"(?<=[a-z])-\n(?=[a-z])")
#: The most lines without figures inside a table, and in its header.
_LONGEST_BREAK, _LONGEST_HEADER = 6, 9
#: A line with more words after its first phrase is prose.
_MOST_WORDS = 6


def _figures(line: Line) -> int:
    return sum(bool(_FIGURES.fullmatch(phrase.text[:80])) for phrase in line.phrases[1:])


def _words(line: Line) -> int:
    """Count the words after a line's first phrase. Prose with formulas has gaps and figures too."""
    return len(re.findall(r"[^\W\d]{3,}", " ".join(phrase.text for phrase in line.phrases[1:])))


def _is_caption(line: Line) -> bool:
    found = TABLE_LABEL.match(line.text)
    return found is not None and not re.match(r"[a-z),;]", line.text[found.end() :])


def _is_heading(text: str) -> bool:
    return bool(_HEADING.fullmatch(text[:99]))


def _is_text(line: Line, reach: float) -> bool:
    """Say whether a line is prose that runs past `reach`, where a table's figures begin."""
    first = line.phrases[0]
    runs_past = first.left < reach - line.size and first.right > reach + 4 * line.size
    return _is_caption(line) or (runs_past and is_prose(first.text))


def _is_apart(upper: Line, lower: Line, ems: float) -> bool:
    return lower.base - upper.base > ems * max(upper.size, lower.size)


def _is_row(line: Line, reach: float) -> bool:
    """A line of prose may end in one figure too, but that stands before the table's."""
    if not _figures(line):
        return False
    label, second, *others = line.phrases
    return bool(others) or not is_prose(label.text) or second.left > reach


def _stop(lines: Sequence[Line], first: int) -> int:
    """Return the place of the line after a table, given that of its first row of figures."""
    reach = lines[first].phrases[1].left
    last = first
    for index in range(first + 1, len(lines)):
        above, line = lines[index - 1], lines[index]
        has_other_size = abs(line.size - lines[first].size) > 0.2 * line.size
        is_far = index - last > _LONGEST_BREAK or _is_apart(above, line, 4.5)
        if _is_caption(line) or has_other_size or is_far:
            break
        if _is_row(line, reach):
            last = index
        elif index - last > 1 and _is_text(above, reach) and _is_text(line, reach):
            break
    stop = last + 1
    while stop < len(lines) and _is_tail(lines[stop - 1], lines[stop], reach):
        stop += 1
    return stop


def _start(lines: Sequence[Line], first: int, floor: int) -> int:
    """Return where the header above a first row of figures starts. It is not above `floor`."""
    label, figure, *_ = lines[first].phrases
    highest = max(first - _LONGEST_HEADER, floor)
    start = first
    for index in reversed(range(highest, first)):
        line = lines[index]
        is_larger = line.size > lines[first].size + 0.4
        is_title = is_larger and is_prose(line.text) and len(line.phrases) < 3
        if is_title or _is_caption(line) or _is_apart(line, lines[index + 1], 4):
            break
        # The line just above the figures may be a long label.
        if index < first - 1 and _is_text(line, figure.left):
            break
        if line.phrases[-1].left > label.right:
            start = index
    return start


def _is_tail(upper: Line, lower: Line, reach: float) -> bool:
    """Say whether a line holds the wrapped ends of the last row's cells."""
    is_close = not _is_apart(upper, lower, 1.35) and abs(upper.size - lower.size) < 0.1
    return is_close and not _is_text(lower, reach) and bool(re.match("[a-z(]", lower.text))


def _starts_row(line: Line) -> bool:
    """A line whose figures start with a bracket holds the ends of the cells above."""
    return _figures(line) > 1 and not line.phrases[1].text.startswith("(")


def _pitch(lines: Sequence[Line]) -> float:
    """Return the usual distance of two rows."""
    gaps = sorted(
        lower.base - upper.base
        for upper, lower in pairwise(lines)
        if _starts_row(upper) and _starts_row(lower)
    )
    return gaps[len(gaps) * 2 // 3] if gaps else 0


def _is_one_cell(upper: str, lower: str) -> bool:
    """Say whether a text goes on in the one below it, as `5` does in `(16.7)`, or `0.2 to`."""
    is_open = upper[-1] in "(±–-,/o" or upper.count("(") > upper.count(")")
    return is_open or lower[0] in "([±"


def _is_wrapped(upper: list[Entry], lower: list[Entry], is_close: bool) -> bool:
    """Say whether a line carries on the row above it."""
    upper_label, *above = columns.texts_of(upper)
    lower_label, *below = columns.texts_of(lower)
    stacked = [(top, bottom) for top, bottom in zip(above, below, strict=True) if top and bottom]
    if not all(_is_one_cell(top, bottom) for top, bottom in stacked):
        return False
    if is_close:
        return True
    if stacked:
        return not lower_label[:1].isupper()
    is_cut = bool(re.match(r"[a-z(][^A-Z]", lower_label)) and len(upper_label) > 15
    is_under = any(above) or lower[0].indent <= upper[0].indent or upper_label[-1:] in ",-"
    return is_cut and is_under


def _joined(upper: list[Entry], lower: list[Entry]) -> list[Entry]:
    stacked = zip(columns.texts_of(upper), columns.texts_of(lower), strict=True)
    label, *texts = (f"{top} {bottom}".strip() for top, bottom in stacked)
    labelled = upper if upper[0].text else lower
    return [Entry(label, indent=labelled[0].indent), *map(Entry, texts)]


def _bands(header: Sequence[Line], body: Sequence[Line]) -> list[columns.Band]:
    bands = columns.bands_of([line.phrases for line in body])
    for line in header:
        if len(line.phrases) > 2:  # A column may have a head and, on this page, nothing else.
            left, right = bands[0].left, bands[-1].right
            beyond = [head.band for head in line.phrases if head.left > right or head.right < left]
            bands = sorted(bands + beyond)
    return bands


def _table(lines: Sequence[Line], first: int, page: int) -> Rows:
    """Build a table from its lines, of which those before `first` have no figures."""
    bands = _bands(lines[:first], lines[first:])
    pitch = _pitch(lines[first:])
    found = Rows([])
    for index, line in enumerate(lines):
        row = columns.placed(line.phrases, bands, 0.45 * line.size)
        gap = line.base - lines[index - 1].base
        is_close = gap < max(0.88 * pitch, 0.8 * line.size) and gap < 1.45 * line.size
        is_body = len(found.rows) > found.header_rows
        if is_body and _is_wrapped(found.rows[-1], row, is_close):
            found.rows[-1] = _joined(found.rows[-1], row)
            continue
        found.rows.append(row)
        has_heads = row[0].width == 1 and any(columns.texts_of(row)[1:])
        if index < first and has_heads:
            found.header_rows = len(found.rows)
    found.pages = [page] * len(found.rows)
    return found


def _starts_paragraph(above: Line, line: Line) -> bool:
    is_set_off = _is_apart(above, line, 1.75) or abs(above.size - line.size) > 0.4
    return is_set_off or _is_caption(line) or _is_heading(above.text)


def _paragraphs(
    lines: Sequence[Line], page: int, usual_size: float, table: Line | None
) -> Iterator[Text]:
    """Yield the text among tables. `table` is the last line of one just above, or of its notes."""
    groups: list[list[Line]] = []
    for line in lines:
        if not groups or _starts_paragraph(groups[-1][-1], line):
            groups.append([])
        groups[-1].append(line)
    for group in groups:
        first = group[0]
        text = _HYPHENATED.sub("", "\n".join(line.text for line in group))
        is_note: bool | None
        if table is None or _is_apart(table, first, 3.5) or _is_caption(first):
            is_note, table = False, None
        else:  # Small print there is a note. Of other print, only the words can tell.
            is_note = True if first.size < usual_size - 0.3 else None
            table = group[-1]
        shown = text if is_note else text.replace("\n", " ")
        yield Text(shown, _is_heading(text), page, is_note)


def blocks_of(lines: Sequence[Line], page: int, usual_size: float) -> Iterator[Block]:
    """Yield the tables and the paragraphs of a run of lines."""
    done, above = 0, None
    for index, line in enumerate(lines):
        if index < done or _figures(line) < 2 or _words(line) > _MOST_WORDS:
            continue
        start, stop = _start(lines, index, done), _stop(lines, index)
        full_rows = sum(_figures(other) > 1 for other in lines[index:stop])
        if start == index and full_rows < 2:  # One row under no header is no table.
            continue
        yield from _paragraphs(lines[done:start], page, usual_size, above)
        yield _table(lines[start:stop], index - start, page)
        done, above = stop, lines[stop - 1]
    yield from _paragraphs(lines[done:], page, usual_size, above)
