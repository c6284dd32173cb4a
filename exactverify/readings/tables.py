"""Reading every p-value of a table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from exactverify.documents.document import Cell, Table
from exactverify.readings import printed_pvalues
from exactverify.readings.columns import Role, roles_of, with_spans
from exactverify.readings.comparisons import Columns, Comparison
from exactverify.readings.corrections import Correction
from exactverify.readings.frames import Frame, frames_of, names_pvalue, own, words
from exactverify.readings.marks import marks_in, notes_by_mark
from exactverify.readings.printed_pvalues import Printed
from exactverify.readings.reading import Place, Reading, Unreadable
from exactverify.readings.rows import Row, name_key
from exactverify.readings.stated_tests import Context, Statement
from exactverify.readings.variables import Variables


@dataclass(frozen=True)
class Part:
    """A frame of a table, with its columns understood."""

    table: Table
    index: int
    name: str
    frame: Frame
    columns: Columns
    notes: dict[str, str]
    correction: Correction | None

    def sizes(self) -> Iterator[tuple[str, int]]:
        """Yield the sizes that its header gives, by the groups' names."""
        return ((name_key(g.name), g.size) for g in self.columns.groups if g.size and g.name)

    def place(self, cell: Cell, column: int) -> Place:
        page = self.table.pages[cell.row] if self.table.pages else None
        first = self.frame.header[-1][0].row + 1 if self.frame.header else 0
        row = max(cell.row - min(first, cell.row) + 1, 1)
        return Place(
            self.name, row, self.frame.head(column), (self.index, cell.row, cell.column), page
        )

    def statements(self, row: Row, column: int, label: str) -> list[Statement]:
        """Return what may name a figure's test, from the nearest on."""
        cell, head, notes = row.cells[column], self.frame.head(column), self.notes

        def marked(text: str) -> str:
            return " ".join(notes.get(mark, "") for mark in marks_in(text))

        named = [c for c, role in enumerate(self.columns.roles) if role == Role.TEST]
        tests = words([row.cells[c] for c in sorted(named, key=lambda c: abs(c - column))[:1]])
        general = [notes[""], marked(self.table.caption), self.table.caption]
        return [
            Statement("its row", f"{tests} {cell.text}", True),
            Statement("its footnote", marked(cell.text), True),
            Statement("its row's footnote", marked(label)),
            Statement("its header", f"{head} {marked(head)}"),
            Statement("a note or the caption", " ".join(general)),
        ]


def parts_of(table: Table, index: int, name: str, correction: Correction | None) -> Iterator[Part]:
    notes = notes_by_mark(table.notes)
    used = {mark for row in table.grid[:2000] for cell in row for mark in marks_in(cell.text)}
    stray = [notes.pop(mark) for mark in list(notes) if mark and mark not in used]
    notes[""] = " ".join([notes[""], *stray])
    for frame in map(with_spans, frames_of(table)):
        columns = Columns(frame, roles_of(frame), notes, correction)
        yield Part(table, index, name, frame, columns, notes, correction)


def _printed_pvalue(text: str, role: Role, head: str) -> Printed | None:
    is_expected = role == Role.PVALUE and (names_pvalue(head) or "test" in head.lower())
    found = printed_pvalues.in_cell(text, is_expected)
    if found is None and is_expected and "val" in head.lower():
        found = printed_pvalues.in_another_form(text)
    return found or (printed_pvalues.after_statistic(text) if is_expected else None)


def read_part(part: Part, rows: list[Row], context: Context) -> Iterator[Reading]:
    frame = part.frame
    if part.correction and part.correction.tests:
        context = replace(context, by_user=part.correction.tests)
    for column, role in enumerate(part.columns.roles):
        if role == Role.LABEL:
            continue
        head, comparison = frame.head(column), None
        for index, row in enumerate(rows):
            cell, previous = row.cells[column], rows[index - 1].cells[column] if index else None
            printed = (
                None if cell is previous else _printed_pvalue(own(row.cells, column), role, head)
            )
            if printed is not None:
                comparison = comparison or part.columns.comparison(column)
                found = Reading(part.place(cell, column), row.title, printed.text, printed.figure)
                yield _with_counts(found, part, rows, index, comparison, context)


def _with_counts(
    reading: Reading,
    part: Part,
    rows: list[Row],
    index: int,
    comparison: Comparison,
    context: Context,
) -> Reading:
    header = " ".join([*(group.name for group in comparison.groups), part.frame.head(0)])
    row = rows[index]
    try:
        if part.correction and part.correction.skips(reading.place.row, row.label, row.title):
            raise Unreadable("the description says to skip it")
        if comparison.problem:
            raise Unreadable(comparison.problem)
        label, counted = Variables(rows, comparison, f"{header} {part.table.caption}").read(index)
        reading = replace(reading, label=label)
        statements = part.statements(row, comparison.column, row.title)
        tests = context.tests_for(counted, statements)
    except Unreadable as problem:
        return replace(reading, problem=str(problem))
    counted = replace(counted, doubts=counted.doubts + comparison.doubts)
    return replace(reading, counted=counted, tests=tests)
