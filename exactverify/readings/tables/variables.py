"""Which rows one p-value is about: its own, or all the levels of a variable."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactverify import limits
from exactverify.readings import printed_effects
from exactverify.readings.cells import Count
from exactverify.readings.doubts import grave, shared
from exactverify.readings.reading import Counted, Counts, Unreadable
from exactverify.readings.tables.compared_groups import Comparison
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.counting import SUMMARIES
from exactverify.readings.tables.roles import Role
from exactverify.readings.tables.row_counts import (
    MOST_GROUPS,
    ROWS_ARE_GROUPS,
    RowCounter,
    counts_of,
    make_up,
)
from exactverify.readings.tables.rows import Row

_NEIGHBOURS = shared("the p-value may be for the neighbouring rows too")
_BY_REFERENCE = shared("its row was compared with the reference row")
_OWN_PVALUES = "the rows under it have p-values of their own"


class Variables:
    """The rows of a table, as one column of p-values sees them."""

    def __init__(self, table: CountTable, comparison: Comparison) -> None:
        self._table, self._rows = table, table.rows
        self._comparison, self._groups = comparison, comparison.groups
        self._counter = RowCounter(table, comparison)

    def _reference(self, row: Row) -> Row | None:
        """Return the level of a row's variable that an effect's column marks as the reference."""
        columns = [c for c, role in enumerate(self._table.columns.roles) if role is Role.EFFECT]
        for step in (-1, 1):
            place = row.number + step
            while 0 <= place < len(self._rows) and self._counter.ones(self._rows[place]):
                other = self._rows[place]
                if other.heading != row.heading or abs(place - row.number) > MOST_GROUPS:
                    break
                if any(printed_effects.is_reference(other.cells[c].text) for c in columns):
                    return other
                place += step
        return None

    def against_reference(self, row: Row) -> Counted | None:
        """Return the counts of a level against the reference level, if the table has one."""
        reference = self._reference(row) if self._counter.ones(row) else None
        if reference is None:
            return None
        if len(self._groups) == 1:
            found = self._counter.rows_as_groups([row, reference])
        else:
            levels = [self._counter.ones(one) or [] for one in (row, reference)]
            if any(one.count is None or one.size for ones in levels for one in ones):
                return None
            is_checked = all(one.percent or not one.count for ones in levels for one in ones)
            if self._counter.words(row).says_summary or not (is_checked or self._is_bare(levels)):
                return None
            found = Counted(counts_of(levels))
            shares = [self._table.shares[one.number] for one in (row, reference)]
            cells = [own.get(group.columns) for own in shares for group in self._groups]
            if not all(share and (share.offer or not share.is_telling) for share in cells):
                found = found.doubting(grave("a percentage is not that of its count"))
        remark = f"it is held against the row {reference.label}"
        return replace(found, doubts=(*found.doubts, _BY_REFERENCE), remarks=(remark,))

    @staticmethod
    def _is_bare(levels: list[list[Count]]) -> bool:
        return not any(one.percent for ones in levels for one in ones)

    def read(self, index: int) -> tuple[str, Counted]:
        """Return the label and the counts for the figure in a row, or raise `Unreadable`."""
        row, run = self._rows[index], self._run(index)
        if self._counter.holds_summaries(row):
            raise Unreadable(SUMMARIES)
        if len(self._groups) == 1:
            return row.heading or row.label, self._counter.rows_as_groups(run)
        if len(self._groups) > MOST_GROUPS:
            raise Unreadable("it is not clear which of its many columns are compared")
        if self._is_heading(index):
            return row.title, self._under_heading(index, run)
        if row.of(self._groups) is None:
            raise self._counter.not_counts(row)
        name = row.heading or row.title
        place = next((i for i, other in enumerate(run) if other is row), None)
        if place is not None and len(run) > 1 and (levels := self._whole_variable(run, place)):
            counted = self._counter.of_levels(levels)
            return (row.title if len(levels) == 2 else name), counted
        if len(run) > 1 and (counts := self._of_groups_in_rows(run)):
            return name, Counted(counts, remarks=(ROWS_ARE_GROUPS,))
        if place == 0 and self._are_levels(run, index):
            return name, self._counter.of_levels(run, is_whole=False)
        counted = self._counter.of_row(row)
        peers = [other for other in run if other is not row and other.indent == row.indent]
        if (peers and place is not None) or self._is_followed(index, row):
            counted = self._with_neighbours(counted, run)
        return row.title, replace(counted, others=(*counted.others, *self._nested(index, counted)))

    def _with_neighbours(self, counted: Counted, run: list[Row]) -> Counted:
        """Note that a row's p-value may be for the rows around it too, as levels."""
        if len(run) < 2:
            return counted.doubting(_NEIGHBOURS)
        levels = counts_of(self._columns(run))
        rests = [sum(own) - sum(level) for own, level in zip(counted.counts, levels, strict=True)]
        others = [("the neighbouring rows as levels", levels)]
        if min(rests) >= 0:
            padded = tuple((*level, rest) for level, rest in zip(levels, rests, strict=True))
            others.append(("the neighbouring rows and the rest as levels", padded))
        return replace(counted, others=(*counted.others, *others)).doubting(_NEIGHBOURS)

    def _is_followed(self, index: int, figure_row: Row) -> bool:
        """Say whether figures in brackets follow a row before the next p-value does."""
        for other in self._rows[index + 1 : index + 3]:
            if not self._is_free(other, figure_row):
                return False
            if "(" in self._groups[0].text(other.cells):
                return True
        return False

    def _nested(self, index: int, counted: Counted) -> Iterator[tuple[str, Counts]]:
        """Yield the counts among those whom the rows just above count, or leave out."""
        if len(counted.counts[0]) != 2:
            return
        left = [sum(own) for own in counted.counts]
        for row in self._rows[max(index - 3, 0) : index][::-1]:
            above = [one.count or 0 for one in self._counter.ones(row) or []]
            if len(above) != len(left):
                return
            left = [size - count for size, count in zip(left, above, strict=True)]
            for words, sizes in ((f"the counts of {row.label}", above), ("the remaining", left)):
                counts = tuple((x, n - x) for (x, _), n in zip(counted.counts, sizes, strict=True))
                if all(rest >= 0 and x + rest for x, rest in counts):
                    yield f"{words} as denominators", counts

    def _is_heading(self, index: int) -> bool:
        row = self._rows[index]
        if row.is_sizes or not any(re.search("[0-9]", g.text(row.cells)) for g in self._groups):
            return True
        ones, sizes = self._counter.ones(row), self._counter.sizes(row)
        if not ones:
            return False
        pairs = zip(ones, sizes, strict=True)
        return all(one.count == size.usual and not one.percent for one, size in pairs)

    def _is_free(self, other: Row, row: Row) -> bool:
        """Say whether a row has no p-value but that of `row`."""
        cell = other.cells[self._comparison.column]
        is_blank = not re.search(r"[0-9]|(?i:\bn\.?s)", cell.text) or cell is other.cells[0]
        return is_blank or cell is row.cells[self._comparison.column]

    def _run(self, index: int, is_free: bool = True) -> list[Row]:
        """Return the rows of counts around one. If `is_free`, no other p-value may claim them."""
        rows, row = self._rows, self._rows[index]
        is_heading = self._is_heading(index)

        def stretch(step: int) -> list[Row]:
            found: list[Row] = []
            for place in range(index + step, len(rows) if step > 0 else -1, step):
                other = rows[place]
                is_apart = not is_heading and other.heading != row.heading
                if other.is_sizes and not found and is_heading and self._is_free(other, row):
                    continue
                if is_apart or other.is_sizes or (is_free and not self._is_free(other, row)):
                    break
                if self._counter.ones(other) is None or len(found) >= limits.OUTCOMES.most - 1:
                    break
                if found and is_heading and other.heading != found[0].heading:
                    break
                found.append(other)
            return found

        if is_heading:
            is_closing = row.is_sizes and re.match(r"(?i)\W*total", row.label)
            return (stretch(-1)[::-1] if is_closing else []) or stretch(1)
        return [*stretch(-1)[::-1], row, *stretch(1)] if self._counter.ones(row) else []

    def _columns(self, levels: Sequence[Row]) -> list[tuple[Count, ...]]:
        return list(zip(*(self._counter.ones(row) or [] for row in levels), strict=True))

    def _adds_up(self, levels: Sequence[Row]) -> bool:
        """Say whether, in every group, the levels' counts make up their denominator."""
        pairs = zip(self._columns(levels), self._counter.sizes(levels[0]), strict=True)
        return all(make_up(ones, size) for ones, size in pairs)

    def _whole_variable(self, run: list[Row], place: int | None) -> list[Row] | None:
        """Return the longest stretch of rows that adds up, from the start or around a place."""
        starts = [0] if place is None else sorted(range(place + 1), key=lambda i: 0 < i < place)
        for start in starts:
            for stop in reversed(range(max(start + 2, (place or 0) + 1), len(run) + 1)):
                levels = [row for row in run[start:stop] if row.indent <= run[start].indent]
                is_in = place is None or any(row is run[place] for row in levels)
                if len(levels) > 1 and is_in and self._adds_up(levels):
                    return levels
        return None

    def _under_heading(self, index: int, run: list[Row]) -> Counted:
        if levels := self._whole_variable(run or self._run(index, is_free=False), None):
            counted = self._counter.of_levels(levels)
            return counted if run else counted.doubting(grave(_OWN_PVALUES))
        if not run:
            following = self._rows[index + 1 : index + 2]
            if not following:
                raise self._counter.not_counts(self._rows[index])
            counted = self._counter.of_row(following[0])
            if not self._is_free(following[0], self._rows[index]):
                raise Unreadable(_OWN_PVALUES)
            return counted
        levels = [row for row in run if row.indent == run[0].indent]
        if len(levels) == 1:
            counted = self._counter.of_row(levels[0])
            is_followed = self._is_followed(index + 1, self._rows[index])
            return counted.doubting(_NEIGHBOURS) if is_followed else counted
        return self._counter.of_levels(levels, is_whole=False)

    def _of_groups_in_rows(self, run: list[Row]) -> Counts | None:
        """Return the counts, if the columns are outcomes that make up each row's own size."""
        if any(group.size for group in self._groups):
            return None
        counts = counts_of(self._counter.ones(row) or [] for row in run)
        sizes = [self._counter.size_of(row) for row in run]
        return counts if [sum(own) for own in counts] == sizes else None

    def _are_levels(self, run: list[Row], index: int) -> bool:
        """Say whether rows that do not add up still look like one variable."""
        row = self._rows[index]
        if len(run) < 2 or any(other.indent != row.indent for other in run):
            return False
        column = self._comparison.column
        is_first = index > 0 and not self._rows[index - 1].has_data
        is_shown = run[1].cells[column] is row.cells[column] or is_first or row.indent >= 10
        totals = [sum(one.count or 0 for one in ones) for ones in self._columns(run)]
        pairs = zip(totals, self._counter.sizes(row), strict=True)
        return is_shown and all(total <= 1.05 * (size.usual or total) for total, size in pairs)
