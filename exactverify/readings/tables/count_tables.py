"""A printed table, read once: its groups, their sizes, its rows and their counts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from exactverify.documents.document import Cell, Table
from exactverify.readings.marks import marks_in, notes_by_mark
from exactverify.readings.reading import Address, Place, Printed
from exactverify.readings.tables.compared_groups import Columns
from exactverify.readings.tables.corrections import Correction
from exactverify.readings.tables.frames import Frame, frames_of
from exactverify.readings.tables.groups import Group, with_spans
from exactverify.readings.tables.roles import roles_of
from exactverify.readings.tables.rows import Row, name_key, rows_of
from exactverify.readings.tables.shares import Shares, shares_of

#: Marks are looked for in so many rows.
_MARKED_ROWS = 2000


@dataclass(frozen=True)
class CountTable:
    """One frame of a table. Every figure in it is tied to this one reading."""

    table: Table
    index: int
    name: str
    frame: Frame
    columns: Columns
    #: By their marks. What has none stands under the empty one.
    notes: dict[str, str]
    correction: Correction | None
    #: The sizes that the document's headers give, by the groups' names.
    known: Mapping[str, list[int]]

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.frame, self.columns.groups, self.known, self.table.caption)

    @cached_property
    def singles(self) -> list[Group]:
        """The groups, with those that join several outcomes parted again."""
        return [one for group in self.columns.groups for one in group.outcomes or (group,)]

    @cached_property
    def shares(self) -> Shares:
        return shares_of(self.rows, self.singles, self.notes)

    @cached_property
    def general_notes(self) -> str:
        """What is said of the whole table."""
        return " ".join([self.notes[""], self.noted(self.table.caption), self.table.caption])

    def noted(self, text: str) -> str:
        """Return the footnotes to which some text points."""
        return " ".join(self.notes.get(mark, "") for mark in marks_in(text))

    def sizes(self) -> Iterator[tuple[str, int]]:
        """Yield the sizes that its header gives, by the groups' names."""
        return ((name_key(g.name), g.size) for g in self.columns.groups if g.size and g.name)

    def place(self, cell: Cell, column: int) -> Place:
        page = self.table.page_of(cell)
        first = self.frame.header[-1][0].row + 1 if self.frame.header else 0
        row = max(cell.row - min(first, cell.row) + 1, 1)
        address = Address(self.index, cell.row, cell.column)
        return Place(self.name, row, self.frame.head(column), address, page)

    def printed(self, kind: str, text: str, figure: str, row: Row, column: int) -> Printed:
        return Printed(kind, text, figure, self.place(row.cells[column], column))

    def is_skipped(self, row: Row) -> bool:
        """Say whether the user's description leaves a row out."""
        if self.correction is None:
            return False
        return self.correction.skips(self.place(row.cells[0], 0).row, row.label, row.title)


def count_tables(
    table: Table,
    index: int,
    name: str,
    correction: Correction | None,
    known: Mapping[str, list[int]],
) -> Iterator[CountTable]:
    """Yield the parts of a printed table. `known` may be filled until their rows are asked for."""
    notes = notes_by_mark(table.notes)
    texts = [table.caption, *(cell.text for row in table.grid[:_MARKED_ROWS] for cell in row)]
    used = {mark for text in texts for mark in marks_in(text)}
    stray = [notes.pop(mark) for mark in list(notes) if mark and mark not in used]
    notes[""] = " ".join([notes[""], *stray])
    for frame in map(with_spans, frames_of(table)):
        columns = Columns(frame, roles_of(frame), notes, correction)
        yield CountTable(table, index, name, frame, columns, notes, correction, known)
