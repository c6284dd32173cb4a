"""Formats in which tables stand among paragraphs: finding each table's caption and notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from exactverify.documents.document import (
    RAISED_DIGITS,
    RAISED_LETTERS,
    TABLE_LABEL,
    Budget,
    Document,
    Entry,
    Paragraph,
    Table,
    grid_of,
    split_label,
    tidy,
)

#: How a note starts: "* By Fisher's test", "(a) Adjusted", "Values are n (%)"
_NOTE = re.compile(
    rf"[*∗†‡§¶#{RAISED_LETTERS}{RAISED_DIGITS}]|[(\[]?[a-h1-9][)\]]|"
    r"(?:notes?|abbreviations?|legend|source|data|values|numbers|figures|results|p[- ]values?)\b",
    re.IGNORECASE,
)
#: A short paragraph under a table is its note, unless it has a result of its own:
#: "12 of 50", "12/50" or "24%", and "p = 0.036".
_COUNT = re.compile(r"[0-9](?: of |/)[0-9]|[0-9] ?%")
_PVALUE = re.compile(r"\b[pP] ?[=<>≤] ?[01]?[.,·][0-9]")
#: What follows the label in a sentence, and not in a caption: "Table 2 shows"
_SPEAKS_OF_TABLE = re.compile(r"shows|lists|gives|presents|summari|and\b")
_CONTINUED = re.compile(r"\bcont(?:inued|'?d|\.)", re.IGNORECASE)
_LONGEST_NOTE, _LONGEST_CAPTION = 300, 1200


@dataclass
class Text:
    """A paragraph or a heading. A format that can tell sets `is_note`."""

    text: str
    is_heading: bool = False
    page: int | None = None
    is_note: bool | None = None
    is_caption: bool = False


@dataclass
class Rows:
    """A table, or the part of one that stands on a page."""

    rows: list[list[Entry]]
    header_rows: int = 0
    caption: str = ""
    notes: list[str] = field(default_factory=list)
    pages: list[int] = field(default_factory=list)
    #: Whether the format has given all its notes, so that no later paragraph is one.
    is_whole: bool = False

    @property
    def width(self) -> int:
        return max((sum(entry.width for entry in row) for row in self.rows), default=0)

    def add(self, row: list[Entry], is_header: bool) -> None:
        """Add a row. One that is marked as a header counts as such only at the top."""
        if is_header and self.header_rows == len(self.rows):
            self.header_rows += 1
        self.rows.append(row)


@dataclass
class Unread:
    """Content that a reader had to pass over, in words for a warning."""

    words: str


Block = Text | Rows


def _is_caption(block: Block) -> bool:
    if not isinstance(block, Text) or len(block.text) > _LONGEST_CAPTION:
        return False
    label, rest = split_label(block.text)
    return block.is_caption or (bool(label) and not _SPEAKS_OF_TABLE.match(rest))


def _is_note(block: Block) -> bool:
    if not isinstance(block, Text) or block.is_heading or _is_caption(block):
        return False
    if block.is_note is not None:
        return block.is_note
    if _NOTE.match(block.text):
        return True
    is_result = _COUNT.search(block.text) and _PVALUE.search(block.text)
    return len(block.text) <= _LONGEST_NOTE and not is_result


def _take_caption(before: list[Block]) -> str:
    """Remove and return a caption: a labelled paragraph, and up to two short ones after it."""
    for count in range(1, min(len(before), 3) + 1):
        block = before[-count]
        if _is_caption(block):
            texts = [part.text for part in before[-count:] if isinstance(part, Text)]
            del before[-count:]
            return " ".join(texts)
        if not isinstance(block, Text) or len(block.text) > _LONGEST_NOTE:
            break
    return ""


def _repeated_rows(first: Rows, second: Rows) -> int:
    count = 0
    for ours, theirs in zip(first.rows, second.rows[:-1], strict=False):
        if [tidy(entry.text) for entry in ours] != [tidy(entry.text) for entry in theirs]:
            break
        count += 1
    return count


def _continues(first: Rows, second: Rows, is_next: bool) -> bool:
    """Say whether a table is the rest of the one before."""
    if first.width != second.width:
        return False
    if second.caption:
        first_label, _ = split_label(first.caption)
        second_label, _ = split_label(second.caption)
        if first_label.casefold() != second_label.casefold():
            return False
        return bool(first_label or _CONTINUED.search(second.caption))
    is_turned = bool(first.pages and second.pages) and second.pages[0] == first.pages[-1] + 1
    return is_next and is_turned


def _join(first: Rows, second: Rows) -> None:
    repeated = _repeated_rows(first, second)
    first.rows += second.rows[repeated:]
    first.pages += second.pages[repeated:]
    first.notes += [note for note in second.notes if note not in first.notes]


def _with_captions(blocks: Sequence[Block]) -> list[Block]:
    found: list[Block] = []
    for block in blocks:
        if isinstance(block, Text):
            block.text = tidy(block.text)
            if block.text:
                found.append(block)
        elif block.width:
            block.caption = tidy(block.caption) or _take_caption(found)
            found.append(block)
    return found


def _caption_in(header: Sequence[Block]) -> str:
    """Return the text of a page's header, from a table's label on."""
    lines = "\n".join(map(_words, header)).split("\n")
    for index, line in enumerate(lines):
        if TABLE_LABEL.match(line):
            return " ".join(lines[index:])
    return ""


def _heads_in(header: Sequence[Block], table: Rows) -> Rows | None:
    """Return the rows in a page's header that are as wide as a table."""
    for block in reversed(header):
        if isinstance(block, Rows) and block.width == table.width > 2:
            return block
    return None


def _with_margins(
    blocks: Sequence[Block], header: Sequence[Block], footer: Sequence[Block]
) -> list[Block]:
    """Reports keep a table's title and heads in the page's header, and its notes in the footer."""
    first = next((block for block in blocks if isinstance(block, Rows)), None)
    if first is not None:
        heads = _heads_in(header, first)
        if heads is not None:
            first.rows = heads.rows + first.rows
            first.header_rows = len(heads.rows)
        if caption := _caption_in([block for block in header if block != heads]):
            first.caption = first.caption or caption
            first.notes += map(_words, footer)
            footer = []
    return [*blocks, *(Text(_words(block), is_note=False) for block in footer)]


def _words(block: Block) -> str:
    if isinstance(block, Text):
        return block.text
    return "\n".join(" ".join(entry.text for entry in row) for row in block.rows)


def assemble(
    blocks: Sequence[Block | Unread],
    title: str = "",
    header: Sequence[Block] = (),
    footer: Sequence[Block] = (),
) -> Document:
    """Give each table its caption and notes, and join the parts of one that runs over pages."""
    tables: list[Rows] = []
    paragraphs: list[Paragraph] = []
    section, is_under_table = "", False
    warnings = [block.words for block in blocks if isinstance(block, Unread)]
    content = [block for block in blocks if not isinstance(block, Unread)]
    for block in _with_captions(_with_margins(content, header, footer)):
        if isinstance(block, Rows):
            if tables and _continues(tables[-1], block, is_under_table):
                _join(tables[-1], block)
            else:
                tables.append(block)
            is_under_table = not block.is_whole
        elif is_under_table and _is_caption(block) and not tables[-1].caption:
            tables[-1].caption = block.text
        elif is_under_table and _is_note(block):
            tables[-1].notes.append(block.text)
        else:
            is_under_table = False
            if block.is_heading:
                section = block.text
            else:
                paragraphs.append(Paragraph(block.text.replace("\n", " "), section, block.page))
    budget = Budget()
    found = tuple(_table(rows, budget) for rows in tables)
    warnings += _without_tables(paragraphs, found)
    return Document(found, tuple(paragraphs), tidy(title), tuple(dict.fromkeys(warnings)))


def _without_tables(paragraphs: Sequence[Paragraph], tables: Sequence[Table]) -> Iterator[str]:
    """Name the captions that are left over, such as those of tables pasted as pictures."""
    labelled = {table.label.casefold() for table in tables}
    if "" in labelled:  # That table may be the one that a stray caption belongs to.
        return
    for paragraph in paragraphs:
        label, rest = split_label(paragraph.text)
        is_caption = len(paragraph.text) <= _LONGEST_CAPTION and not rest[:1].islower()
        if label and is_caption and label.casefold() not in labelled:
            yield f"{label} has a caption, but no rows of figures were found: it may be a picture"


def _table(rows: Rows, budget: Budget) -> Table:
    label, caption = split_label(rows.caption.replace("\n", " "))
    grid = grid_of(rows.rows, budget)
    notes = tuple(filter(None, map(tidy, rows.notes)))
    return Table(grid, rows.header_rows, label, caption, notes, tuple(rows.pages))
