"""What looks like a p-value and was not read as one. It is listed, so that none is lost."""

import re
from collections.abc import Iterator, Sequence

from exactverify.documents.document import Table
from exactverify.readings import printed_pvalues
from exactverify.readings.reading import Address, Place, Printed, Reading, Unread
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.frames import is_pvalue_head, own
from exactverify.readings.tables.roles import Role

Taken = set[Address | None]

_NOT_TIED = "it could not be tied to a row and to columns of counts"
_DECIMAL = re.compile(r"[<>≤≥]? ?(?<![0-9])(?:0?[.·][0-9]{2,}|1[.·]0+(?![0-9]))")


def _unread(text: str, place: Place, label: str, reason: str) -> Reading:
    return Reading((Printed("pvalue", text, text, place),), label, Unread(reason))


def in_columns(table: CountTable, taken: Taken) -> Iterator[Reading]:
    """Yield the figures of a column headed P whose cells are not one plain p-value."""
    for column, role in enumerate(table.columns.roles):
        heads = table.frame.heads(column)
        is_headed = bool(heads) and is_pvalue_head(heads[-1].text)
        if role is not Role.PVALUE and not (is_headed and role is not Role.LABEL):
            continue
        for row in table.rows:
            place, text = table.place(row.cells[column], column), own(row.cells, column)
            if place.cell in taken:
                continue
            named = [found.text for found in printed_pvalues.named_in(text)]
            figures = named or _DECIMAL.findall(text)
            is_plain = printed_pvalues.in_cell(text, True) is not None
            reason = _NOT_TIED if is_plain else "its cell is not one plain p-value"
            for figure in figures:
                yield _unread(figure.strip(), place, row.title, reason)
                taken.add(place.cell)


def elsewhere(table: Table, index: int, name: str, taken: Taken) -> Iterator[Reading]:
    """Yield the named p-values of a table's labels, header, caption and notes."""
    cells = {(c.row, c.column): c for row in table.grid for c in row if re.search("[pP]", c.text)}
    for cell in cells.values():
        page = table.page_of(cell)
        number = max(cell.row - table.header_rows + 1, 1)
        address = Address(index, cell.row, cell.column)
        place = Place(name, number, str(cell.column + 1), address, page)
        if place.cell not in taken:
            for found in printed_pvalues.named_in(cell.text):
                yield _unread(found.text, place, cell.text[:200], _NOT_TIED)
    yield from _in_notes([table.caption, *table.notes], name, min(table.pages, default=None))


def _in_notes(notes: Sequence[str], name: str, page: int | None) -> Iterator[Reading]:
    for note in notes:
        for found in printed_pvalues.named_in(note):
            if not found.is_bound:  # "* P < 0.05" is a legend.
                place = Place(name, None, "notes", page=page)
                reason = "it stands in a note or a caption, apart from its counts"
                yield _unread(found.text, place, note[:1500], reason)
