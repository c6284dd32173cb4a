"""The tables of Word and RTF, in which a cell says that it is a part of its neighbour."""

from exactverify.documents.document import Entry
from exactverify.documents.flow import Rows

#: A twip is a twentieth of a point.
TWIPS_AN_INDENT = 100


class MergedCells:
    """A table that is built cell by cell, from left to right."""

    def __init__(self) -> None:
        self.table = Rows([])
        #: The column of the next cell.
        self.column = 0
        #: For each column, the row of the last cell that started there, and its place in that row.
        self._above: dict[int, tuple[list[Entry], int]] = {}

    def start_row(self, is_header: bool, empty_columns: int = 0) -> None:
        self.table.add([Entry("", empty_columns)] if empty_columns else [], is_header)
        self.column = empty_columns

    def add(self, entry: Entry, joins_above: bool, joins_left: bool) -> None:
        row = self.table.rows[-1]
        if joins_above and self.column in self._above:
            home, place = self._above[self.column]
            home[place] = home[place]._replace(height=home[place].height + 1)
        elif joins_left and row:
            row[-1] = row[-1]._replace(width=row[-1].width + entry.width)
        else:
            self._above[self.column] = row, len(row)
            row.append(entry)
        self.column += entry.width
