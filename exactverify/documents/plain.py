"""Plain text: CSV and its kin, aligned and pasted tables, and the prose around them."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby, islice
from typing import NamedTuple

from exactverify.documents import columns, markdown, prose, sheets
from exactverify.documents.document import TABLE_LABEL, Document, Entry
from exactverify.documents.flow import Block, Rows, Text, assemble
from exactverify.documents.prose import CELL
from exactverify.errors import InputError

#: A head that ends with its size, or the rest of the line: Drug (n = 30)
_PASTED_HEADER = re.compile(r"\S.*?(?:\( ?[nN] ?= ?[0-9,]+ ?\)|\b[nN] ?= ?[0-9,]+)|\S.*")
#: How a line starts that carries on the sentence above it, though that ends as in `vs.`
_RUNS_ON = re.compile(r"\s*(?:[a-z]{2}|[0-9(])")
#: So many lines choose the way to split them all.
_SAMPLE = 200
_LONGEST_LINE = 2000


def from_rows(rows: list[list[str]]) -> Iterator[Block]:
    """Part a sheet into tables, and the lines of text above, between and below them."""
    table: list[list[str]] = []
    waiting: list[list[str]] = []
    for row in filter(any, rows):
        if TABLE_LABEL.match(row[0]):
            yield from _table_and_text(table, [*waiting, row])
            table, waiting = [], []
        elif not any(cell.strip() for cell in row[1:]) or _is_cut_sentence(row):
            waiting.append(row)
        else:
            if table:
                table += waiting
            else:
                yield from _table_and_text([], waiting)
            table.append(row)
            waiting = []
    yield from _table_and_text(table, waiting)


def _table_and_text(table: list[list[str]], lines: list[list[str]]) -> Iterator[Block]:
    yield Rows([list(map(Entry, row)) for row in table])
    yield from (Text(", ".join(map(str.strip, filter(None, line)))) for line in lines)


def _is_cut_sentence(row: list[str]) -> bool:
    """Tell a title or a note that commas have cut into cells."""
    is_worded = len(row[0].split()) > 3 or row[0][:1] in "*†‡#"
    runs_on = all(cell.startswith(" ") for cell in row[1:] if cell)
    return is_worded and runs_on and not any(CELL.fullmatch(cell.strip()) for cell in row[1:3])


def _aligned(lines: list[str]) -> list[list[str]]:
    """Read columns that runs of spaces keep apart."""
    phrases = [
        [columns.Phrase(m[0], *m.span()) for m in re.finditer(r"\S+(?: \S+)*", line)]
        for line in lines
        if not markdown.is_rule(line)
    ]
    full = [line for line in phrases if len(line) > 1]
    most = max(map(len, full), default=0)
    if all(len(line) == most for line in full):
        return [[phrase.text for phrase in line] for line in phrases]
    bands = columns.bands_of(full[:_SAMPLE])

    def cells(line: columns.Line) -> list[str]:
        if len(line) < 2 or len(line) == len(bands):
            return [phrase.text for phrase in line]
        return columns.texts_of(columns.placed(line, bands, step=2))

    return list(map(cells, phrases))


def _pasted_header(line: str, width: int) -> list[str]:
    """Return the last names in a line as the heads of the columns of figures."""
    line = re.sub(r"(?i)\b(p) (value)", r"\1-\2", line)
    names = _PASTED_HEADER.findall(line) if "=" in line else line.split()
    heads = names[-(width - 1) :]
    return [""] * (width - len(heads)) + heads


def _pasted(lines: list[str]) -> list[list[str]]:
    """Read a table whose cells only single spaces part, as a copy from a PDF has them."""
    rows = [prose.trailing_cells(line) for line in lines]
    widths = [len(row) for row in rows if len(row) > 2]
    if not widths:
        return [[line] for line in lines]
    width = max(widths)
    first = next(index for index, row in enumerate(rows) if len(row) > 2)
    for row in rows[first:]:
        if len(row) == 2:  # A lone figure is the last column's.
            row[1:1] = [""] * (width - 2)
    for index in reversed(range(first)):
        line = lines[index]
        is_caption = TABLE_LABEL.match(line) and "=" not in line
        if not is_caption and 0 < len(line.strip()) < _LONGEST_LINE:
            rows[index] = _pasted_header(line, width)
            break
    return rows


def _fit(rows: list[list[str]]) -> int:
    """Count the cells that are whole figures, less those that a wrong split has cut."""
    cells = [cell.strip() for row in rows for cell in row[1:]]
    cut = sum(cell.count("(") != cell.count(")") for cell in cells)
    return sum(bool(CELL.fullmatch(cell)) for cell in cells) - cut


def _delimited(delimiter: str, lines: list[str]) -> list[list[str]]:
    return list(sheets.records(lines, delimiter))


class _Split(NamedTuple):
    """A way to split lines into cells."""

    rows_of: Callable[[list[str]], list[list[str]]]
    #: Its merit is its fit times the weight, less the handicap.
    weight: int = 2
    handicap: int = 0

    def merit(self, lines: list[str]) -> int:
        return self.weight * _fit(self.rows_of(lines)) - self.handicap


#: A delimiter wins a tie with alignment. Single spaces part any figures, so they count least.
_SPLITS = (
    *(_Split(partial(_delimited, delimiter)) for delimiter in "\t;|,"),
    _Split(_aligned, handicap=1),
    _Split(_pasted, weight=1, handicap=2),
)


def _as_rows(lines: list[str]) -> list[list[str]] | None:
    """Split lines in the way that gives the most whole figures, if that makes a table."""
    start = list(islice(filter(str.strip, lines), _SAMPLE))
    if len(start) < 2:
        return None
    merits = [split.merit(start) for split in _SPLITS]
    if max(merits) <= 0:
        return None
    rows = _SPLITS[merits.index(max(merits))].rows_of(lines)
    sheets.limited(rows)
    return rows if sum(len(row) > 1 for row in rows) > 1 else None


def _apart_at_sentences(lines: Sequence[str]) -> Iterator[str]:
    """Put a blank line between the footnotes of a table, which stand one on a line."""
    for above, line in zip(["", *lines], lines, strict=False):
        if prose.ends_sentence(above) and not _RUNS_ON.match(line):
            yield ""
        yield line


def _unmarked(lines: Sequence[str]) -> Iterator[Block]:
    """Read sentences as they stand, and split into cells only what lies between them."""
    sentences = prose.running_text(lines)
    is_under_table = False
    for is_prose, places in groupby(range(len(lines)), sentences.__contains__):
        run = [lines[place] for place in places]
        rows = None if is_prose else _as_rows(run)
        if rows is not None:
            yield from from_rows(rows)
        elif is_under_table:
            yield from markdown.paragraphs(list(_apart_at_sentences(run)))
        else:
            yield from markdown.paragraphs(run)
        is_under_table = rows is not None


def read(text: str, name: object) -> Document:
    lines = text.split("\n")
    is_marked_up = markdown.is_markdown(lines, name)
    try:
        blocks = markdown.blocks(lines, _unmarked) if is_marked_up else _unmarked(lines)
        return assemble(list(blocks))
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as a table: {error}") from None
