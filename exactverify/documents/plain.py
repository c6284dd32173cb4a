"""Plain text: CSV and its kin, aligned and pasted tables, and the prose around them."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from exactverify.documents import columns, markdown, prose, sheets
from exactverify.documents.document import TABLE_LABEL, Document, Entry
from exactverify.documents.flow import Block, Rows, Text, assemble
from exactverify.documents.prose import CELL
from exactverify.errors import InputError

_PASTED_HEADER = re.compile(r"\S.*?(?:\( ?[nN] ?= ?[0-9,]+ ?\)|\b[nN] ?= ?[0-9,]+)|\S.*")
#: How a line starts that carries on the sentence above it, though that ends as in `vs.`
_RUNS_ON = re.compile(r"\s*(?:[a-z]{2}|[0-9(])")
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
        if len(line) in (0, 1, len(bands)):
            return [phrase.text for phrase in line]
        entries = columns.placed(line, bands, 2)
        return [text for entry in entries for text in [entry.text, *[""] * (entry.width - 1)]]

    return list(map(cells, phrases))


def _pasted(lines: list[str]) -> list[list[str]]:
    """Read a table whose cells only single spaces part, as a copy from a PDF has them."""
    rows = [prose.trailing_cells(line) for line in lines]
    widths = [len(row) for row in rows if len(row) > 2]
    if not widths:
        return [[line] for line in lines]
    width, first = max(widths), next(i for i, row in enumerate(rows) if len(row) > 2)
    for row in rows[first:]:
        if len(row) == 2:  # A lone figure is the last column's.
            row[1:1] = [""] * (width - 2)
    above = [i for i in range(first) if "=" in lines[i] or not TABLE_LABEL.match(lines[i])]
    for index in [i for i in above if 0 < len(lines[i].strip()) < _LONGEST_LINE][-1:]:
        line = re.sub(r"(?i)\b(p) (value)", r"\1-\2", lines[index])
        names = _PASTED_HEADER.findall(line) if "=" in line else line.split()
        rows[index] = ["", *([""] * width + names)[-(width - 1) :]]
    return rows


def _fit(rows: list[list[str]]) -> int:
    """Count the cells that are whole figures, less those that a wrong split has cut."""
    cells = [cell.strip() for row in rows for cell in row[1:]]
    cut = sum(cell.count("(") != cell.count(")") for cell in cells)
    return sum(bool(CELL.fullmatch(cell)) for cell in cells) - cut


def _as_rows(lines: list[str]) -> list[list[str]] | None:
    """Split lines in the way that gives the most whole figures, if that makes a table."""
    start = list(islice(filter(str.strip, lines), _SAMPLE))
    if len(start) < 2:
        return None
    fits = {mark: 2 * _fit(list(sheets.records(start, mark))) for mark in "\t;|,"}
    fits |= {"aligned": _fit(_aligned(start)) * 2 - 1, "pasted": _fit(_pasted(start)) - 2}
    best = max(fits, key=lambda mark: fits[mark])
    if fits[best] <= 0:
        return None
    split = {"aligned": _aligned, "pasted": _pasted}.get(best)
    rows = split(lines) if split else list(sheets.records(lines, best))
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
        else:
            yield from markdown.paragraphs(
                list(_apart_at_sentences(run)) if is_under_table else run
            )
        is_under_table = rows is not None


def read(text: str, name: object) -> Document:
    lines = text.split("\n")
    is_marked_up = markdown.is_markdown(lines, name)
    try:
        return assemble(
            list(markdown.blocks(lines, _unmarked) if is_marked_up else _unmarked(lines))
        )
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as a table: {error}") from None
