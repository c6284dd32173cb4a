"""A file's tables and sentences as they were printed, with each verdict in its place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exactverify.audits.verdicts import Article, Entry
from exactverify.documents.document import Cell, Table
from exactverify.readings.named_columns import Layout
from exactverify.reports.marking import Piece, pieces_of

#: A browser is slow with more, and the CSV has them all.
MOST_ROWS = 2000


def _any_checked(entries: Sequence[Entry]) -> bool:
    return any(entry.lead.verdict != "unchecked" for entry in entries)


@dataclass(frozen=True)
class MarkedCell:
    cell: Cell
    pieces: list[Piece]


@dataclass(frozen=True)
class MarkedTable:
    #: Its place among its file's tables, from 0.
    index: int
    table: Table
    rows: list[list[MarkedCell]]
    #: Those that stand in `rows`.
    entries: list[Entry]

    @property
    def head(self) -> list[list[MarkedCell]]:
        """The header's rows, unless one of their cells spans down into the body."""
        count = self.table.header_rows or 1
        cells = (marked.cell for row in self.rows[:count] for marked in row)
        return self.rows[:count] if all(c.row + c.height <= count for c in cells) else []

    @property
    def is_checked(self) -> bool:
        return _any_checked(self.entries)

    @property
    def rows_left_out(self) -> int:
        return len(self.table.grid) - len(self.rows)


@dataclass(frozen=True)
class Sentence:
    pieces: list[Piece]
    entries: list[Entry]

    @property
    def is_checked(self) -> bool:
        return _any_checked(self.entries)


def _marked(index: int, table: Table, entries: dict[tuple[int, int], list[Entry]]) -> MarkedTable:
    rows: list[list[MarkedCell]] = []
    drawn: list[Entry] = []
    for row, cells in enumerate(table.grid[:MOST_ROWS]):
        rows.append([])
        for column, cell in enumerate(cells):
            if (cell.row, cell.column) == (row, column):  # Elsewhere it only spans.
                pieces = pieces_of(cell.text, entries.get((row, column), []))
                rows[-1].append(MarkedCell(cell, pieces))
                drawn += [piece.entry for piece in pieces if piece.entry]
    return MarkedTable(index, table, rows, drawn)


def tables_of(article: Article, entries: Sequence[Entry]) -> list[MarkedTable]:
    by_table: list[dict[tuple[int, int], list[Entry]]] = [{} for _ in article.tables]
    for entry in entries:
        if entry.lead._cell:
            index, row, column = entry.lead._cell
            cell = article.tables[index].grid[row][column]
            by_table[index].setdefault((cell.row, cell.column), []).append(entry)
    return [_marked(index, table, by_table[index]) for index, table in enumerate(article.tables)]


def sentences_of(entries: Sequence[Entry]) -> list[Sentence]:
    by_text: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        if entry.lead._cell is None:
            by_text.setdefault((entry.lead.column, entry.lead.label), []).append(entry)
    return [Sentence(pieces_of(text, own), own) for (_, text), own in by_text.items()]


class NamedCell(NamedTuple):
    text: str
    #: Those that follow the text.
    entries: list[Entry]


@dataclass(frozen=True)
class NamedTable:
    """A table in named columns."""

    header: list[str]
    rows: list[list[NamedCell]]
    rows_left_out: int

    @property
    def entries(self) -> list[Entry]:
        return [entry for row in self.rows for cell in row for entry in cell.entries]


def named_table(layout: Layout, entries: Sequence[Entry]) -> NamedTable:
    """Put each entry in the cell of its figure, or in a spare one after the row if it has none."""
    headers = [header.casefold() for header in layout.header]
    spare = len(headers)
    rows: list[list[NamedCell]] = []
    for row in layout.rows[:MOST_ROWS]:
        texts = row[:spare]
        texts += [""] * (spare + 1 - len(texts))
        rows.append([NamedCell(text, []) for text in texts])
    for entry in entries:
        number, header = entry.lead.row, entry.lead.column.casefold()
        if number is not None and number <= len(rows):
            column = headers.index(header) if header in headers else spare
            rows[number - 1][column].entries.append(entry)
    left_out = len(layout.rows) - len(rows)
    if any(row[spare].entries for row in rows):
        return NamedTable([*layout.header, "verdicts"], rows, left_out)
    return NamedTable(layout.header, [row[:spare] for row in rows], left_out)
