"""A file's tables and sentences as they were printed, with each verdict in its place."""

from collections.abc import Sequence
from dataclasses import dataclass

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
    rows = [
        [
            MarkedCell(cell, pieces_of(cell.text, entries.get((row, column), [])))
            for column, cell in enumerate(cells)
            if (cell.row, cell.column) == (row, column)
        ]
        for row, cells in enumerate(table.grid[:MOST_ROWS])
    ]
    pieces = (piece for row in rows for marked in row for piece in marked.pieces)
    return MarkedTable(index, table, rows, [piece.entry for piece in pieces if piece.entry])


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


@dataclass(frozen=True)
class NamedTable:
    """A table in named columns. Each cell is its text, and the entries that follow it."""

    header: list[str]
    rows: list[list[tuple[str, list[Entry]]]]
    rows_left_out: int

    @property
    def entries(self) -> list[Entry]:
        return [entry for row in self.rows for _, entries in row for entry in entries]


def named_table(layout: Layout, entries: Sequence[Entry]) -> NamedTable:
    """Put each entry in the cell of its figure, or after the row if it has none."""
    headers = [header.casefold() for header in layout.header]
    rows: list[list[tuple[str, list[Entry]]]] = []
    for row in layout.rows[:MOST_ROWS]:
        texts = row[: len(headers)]
        rows.append([(text, []) for text in texts + [""] * (len(headers) + 1 - len(texts))])
    for entry in entries:
        number, key = entry.lead.row, entry.lead.column.casefold()
        if number is not None and number <= len(rows):
            rows[number - 1][headers.index(key) if key in headers else -1][1].append(entry)
    left_out = len(layout.rows) - len(rows)
    if any(row[-1][1] for row in rows):
        return NamedTable([*layout.header, "verdicts"], rows, left_out)
    return NamedTable(layout.header, [row[:-1] for row in rows], left_out)
