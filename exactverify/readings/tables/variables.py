"""Which rows one p-value is about: its own, or all the levels of a variable."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from exactverify import limits
from exactverify.readings import doubts, printed_effects
from exactverify.readings.cells import Count, are_row_percents
from exactverify.readings.doubts import bounded, grave, shared, slight
from exactverify.readings.marks import marks_in
from exactverify.readings.reading import Counted, Counts, Recount, Unreadable
from exactverify.readings.tables import counting
from exactverify.readings.tables.compared_groups import TIMES, Comparison
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.counting import SUMMARIES, not_counts
from exactverify.readings.tables.groups import size_in
from exactverify.readings.tables.roles import Role
from exactverify.readings.tables.row_words import Words
from exactverify.readings.tables.rows import Row, Size
from exactverify.readings.tables.shares import Share

_MISSING = re.compile(
    r"(?i)\b(?:missing|unknown|not (?:known|reported|available|recorded|stated|done|assessed)"
    r"|not specified|no (?:data|answer|response|information)|unspecified|n/a|refused|nan)\b"
)
#: Levels that leave more of every group than this are taken to lack one, and not to lack data.
_MOST_MISSING = 0.2
_MOST_GROUPS = 8
#: A level with fewer people than this is often merged with another for a test.
_FEW = 10
_NEIGHBOURS = shared("the p-value may be for the neighbouring rows too")
_NO_TWO_GROUPS = "the counts of two groups could not be read for it"
_BY_REFERENCE = shared("its row was compared with the reference row")
_OWN_PVALUES = "the rows under it have p-values of their own"
_LOOSE = slight("the levels do not add up to the groups' sizes")


class Variables:
    """The rows of a table, as one column of p-values sees them."""

    def __init__(self, table: CountTable, comparison: Comparison) -> None:
        self._table, self._rows = table, table.rows
        self._comparison, self._groups = comparison, comparison.groups
        names = [group.name for group in self._groups]
        self._header = " ".join([*names, table.frame.head(0), table.table.caption])

    def _words(self, row: Row) -> Words:
        return Words(row.label, row.heading, self._header)

    def _not_counts(self, row: Row) -> Unreadable:
        has_spread = any("±" in cell.text for cell in row.cells)
        return Unreadable(SUMMARIES) if has_spread else not_counts(self._words(row))

    def _holds_summaries(self, row: Row) -> bool:
        """Say whether a row has figures under heads such as Median, and only sizes besides."""
        roles = self._table.columns.roles
        pairs = zip(row.cells, roles, strict=True)
        has_summary = any(role is Role.SUMMARY and cell.text for cell, role in pairs)
        shares = self._table.shares[row.number].values()
        return has_summary and not any(share.offer for share in shares)

    def _reference(self, row: Row) -> Row | None:
        """Return the level of a row's variable that an effect's column marks as the reference."""
        columns = [c for c, role in enumerate(self._table.columns.roles) if role is Role.EFFECT]
        for step in (-1, 1):
            place = row.number + step
            while 0 <= place < len(self._rows) and self._ones(self._rows[place]):
                other = self._rows[place]
                if other.heading != row.heading or abs(place - row.number) > _MOST_GROUPS:
                    break
                if any(printed_effects.is_reference(other.cells[c].text) for c in columns):
                    return other
                place += step
        return None

    def against_reference(self, row: Row) -> Counted | None:
        """Return the counts of a level against the reference level, if the table has one."""
        reference = self._reference(row) if self._ones(row) else None
        if reference is None:
            return None
        if len(self._groups) == 1:
            found = self._rows_as_groups([row, reference])
        else:
            levels = [self._ones(one) or [] for one in (row, reference)]
            if any(one.count is None or one.size for ones in levels for one in ones):
                return None
            is_checked = all(one.percent or not one.count for ones in levels for one in ones)
            if self._words(row).says_summary or not (is_checked or self._is_bare(levels)):
                return None
            found = Counted(tuple(tuple(one.count or 0 for one in ones) for ones in levels))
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
        if self._holds_summaries(row):
            raise Unreadable(SUMMARIES)
        if len(self._groups) == 1:
            return row.heading or row.label, self._rows_as_groups(run)
        if len(self._groups) > _MOST_GROUPS:
            raise Unreadable("it is not clear which of its many columns are compared")
        if self._is_heading(index):
            return row.title, self._under_heading(index, run)
        if row.of(self._groups) is None:
            raise self._not_counts(row)
        place = next((i for i, other in enumerate(run) if other is row), None)
        if place is not None and len(run) > 1 and (levels := self._whole_variable(run, place)):
            counted = self._of_levels(levels)
            return (row.title if len(levels) == 2 else row.heading or row.title), counted
        if len(run) > 1 and (counts := self._of_groups_in_rows(run)):
            return row.heading or row.title, Counted(counts, remarks=("the rows are the groups",))
        if place == 0 and self._are_levels(run, index):
            return row.heading or row.title, self._of_levels(run, is_whole=False)
        counted = self.of_row(row)
        peers = [other for other in run if other is not row and other.indent == row.indent]
        if (peers and place is not None) or self._is_followed(index, row):
            counted = self._with_neighbours(counted, run)
        return row.title, replace(counted, others=(*counted.others, *self._nested(index, counted)))

    def _with_neighbours(self, counted: Counted, run: list[Row]) -> Counted:
        """Note that a row's p-value may be for the rows around it too, as levels."""
        if len(run) < 2:
            return counted.doubting(_NEIGHBOURS)
        levels = tuple(tuple(one.count or 0 for one in ones) for ones in self._columns(run))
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
            above = [one.count or 0 for one in self._ones(row) or []]
            if len(above) != len(left):
                return
            left = [size - count for size, count in zip(left, above, strict=True)]
            for words, sizes in ((f"the counts of {row.label}", above), ("the remaining", left)):
                counts = tuple((x, n - x) for (x, _), n in zip(counted.counts, sizes, strict=True))
                if all(rest >= 0 and x + rest for x, rest in counts):
                    yield f"{words} as denominators", counts

    def of_row(self, row: Row) -> Counted:
        values = row.of(self._groups)
        if values is None:
            raise self._not_counts(row)
        if self._holds_summaries(row):
            raise Unreadable(SUMMARIES)
        shares = [self._table.shares[row.number].get(group.columns) for group in self._groups]
        return counting.of_row(values, shares, self._sizes(row), self._words(row))

    def _sizes(self, row: Row) -> list[Size]:
        return [row.sizes[group.columns] for group in self._groups]

    def _ones(self, row: Row) -> list[Count] | None:
        """Return one count for each group. Among levels, an empty cell is a dash."""
        found = []
        for group in self._groups:
            share = self._table.shares[row.number].get(group.columns)
            value = (share.cell,) if share else row.values[group.columns]
            if value is None and not group.text(row.cells):
                value = (Count(0, is_dash=True),)
            if value and len(value) == 2 and not value[0].percent:
                value = (Count(value[0].count, size=value[1].count),)
            if not value or value[1:]:
                return None
            found.append(value[0])
        return found if row.has_data else None

    def _is_heading(self, index: int) -> bool:
        row = self._rows[index]
        if row.is_sizes or not any(re.search("[0-9]", g.text(row.cells)) for g in self._groups):
            return True
        ones, sizes = self._ones(row), self._sizes(row)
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
                if self._ones(other) is None or len(found) >= limits.OUTCOMES.most - 1:
                    break
                if found and is_heading and other.heading != found[0].heading:
                    break
                found.append(other)
            return found

        if is_heading:
            is_closing = row.is_sizes and re.match(r"(?i)\W*total", row.label)
            return (stretch(-1)[::-1] if is_closing else []) or stretch(1)
        return [*stretch(-1)[::-1], row, *stretch(1)] if self._ones(row) else []

    def _columns(self, levels: Sequence[Row]) -> list[tuple[Count, ...]]:
        return list(zip(*(self._ones(row) or [] for row in levels), strict=True))

    def _adds_up(self, levels: Sequence[Row]) -> bool:
        """Say whether, in every group, the levels' counts make up their denominator."""
        pairs = zip(self._columns(levels), self._sizes(levels[0]), strict=True)
        return all(_is_whole(ones, size) for ones, size in pairs)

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
            counted = self._of_levels(levels)
            return counted if run else counted.doubting(grave(_OWN_PVALUES))
        if not run:
            following = self._rows[index + 1 : index + 2]
            if not following:
                raise self._not_counts(self._rows[index])
            counted = self.of_row(following[0])
            if not self._is_free(following[0], self._rows[index]):
                raise Unreadable(_OWN_PVALUES)
            return counted
        levels = [row for row in run if row.indent == run[0].indent]
        if len(levels) == 1:
            counted = self.of_row(levels[0])
            is_followed = self._is_followed(index + 1, self._rows[index])
            return counted.doubting(_NEIGHBOURS) if is_followed else counted
        return self._of_levels(levels, is_whole=False)

    def _of_groups_in_rows(self, run: list[Row]) -> Counts | None:
        """Return the counts, if the columns are outcomes that make up each row's own size."""
        counts = tuple(tuple(one.count or 0 for one in self._ones(row) or []) for row in run)
        is_whole = all(sum(own) == self._size_of(row) for own, row in zip(counts, run, strict=True))
        return counts if is_whole and not any(group.size for group in self._groups) else None

    def _size_of(self, row: Row) -> int | None:
        """Return the size that a row gives for itself: in its label, or in a column of totals."""
        total = self._comparison.total
        beside = row.values[total.columns] if total else None
        return size_in(row.label) or (beside[0].count if beside else None)

    def _are_levels(self, run: list[Row], index: int) -> bool:
        """Say whether rows that do not add up still look like one variable."""
        row = self._rows[index]
        if len(run) < 2 or any(other.indent != row.indent for other in run):
            return False
        column = self._comparison.column
        is_first = index > 0 and not self._rows[index - 1].has_data
        is_shown = run[1].cells[column] is row.cells[column] or is_first or row.indent >= 10
        totals = [sum(one.count or 0 for one in ones) for ones in self._columns(run)]
        pairs = zip(totals, self._sizes(row), strict=True)
        return is_shown and all(total <= 1.05 * (size.usual or total) for total, size in pairs)

    def _of_levels(self, levels: list[Row], is_whole: bool = True) -> Counted:
        """Count a variable's levels. A level of missing data counts if it has percentages."""
        found = Counted(())
        by_row = [self._ones(row) or [] for row in levels]
        if any(one.count is None for ones in by_row for one in ones):
            firsts = [[own[0] for own in self.of_row(row).counts] for row in levels]
            by_row = [list(map(Count, counts)) for counts in firsts]
            found = found.doubting(doubts.FROM_PERCENTAGES)
        has_percents = any(one.percent for ones in by_row for one in ones)
        is_missing = [bool(_MISSING.search(row.label)) for row in levels]
        is_kept = [
            not missing or not has_percents or any(one.percent for one in ones)
            for missing, ones in zip(is_missing, by_row, strict=True)
        ]

        def table(kept: Sequence[bool]) -> Counts:
            chosen = [ones for ones, is_in in zip(by_row, kept, strict=True) if is_in]
            return tuple(
                tuple(one.count or 0 for one in ones) for ones in zip(*chosen, strict=True)
            )

        counts = table(is_kept)
        if sum(is_kept) < 2:
            return self.of_row(levels[is_kept.index(True) if any(is_kept) else 0])
        if any(is_missing) and is_missing.count(False) > 1:
            without = ("the missing level left out", table([not m for m in is_missing]))
            counted = ("the missing level counted", table([True] * len(levels)))
            rivals = tuple(rival for rival in (without, counted) if rival[1] != counts)
            found = replace(found, rivals=rivals)
        found = replace(found, counts=counts)
        if not is_whole:
            return self._of_loose_levels(levels, by_row, found)
        labels = [row.label for row, kept in zip(levels, is_kept, strict=True) if kept]
        others = list(_with_fewer_levels(counts, labels))
        if len(levels) > 2 and any(marks_in(row.label) for row in levels):
            found = found.doubting(grave("a level has a footnote"))
        if len(counts[0]) > 2 and min(map(sum, zip(*counts, strict=True))) < _FEW:
            found = found.doubting(slight("its rare levels may have been merged"))
        return replace(found, others=tuple(others), is_crossed=self._is_crossed(levels))

    def _is_crossed(self, levels: list[Row]) -> bool:
        """Say whether two levels have the names of the two groups, as in a table of pairs."""
        if not len(levels) == len(self._groups) == 2:
            return False
        return all(
            re.search(rf"(?<!\w){re.escape(row.label.lower())}(?!\w)", group.name.lower())
            for row, group in zip(levels, self._groups, strict=True)
        )

    def _of_loose_levels(
        self, levels: list[Row], by_row: list[list[Count]], found: Counted
    ) -> Counted:
        """Read levels that do not add up to their groups."""
        sizes = self._sizes(levels[0])
        if all(map(are_row_percents, by_row)):
            if any(group.size for group in self._groups):
                return found.doubting(_LOOSE)
            return Counted(
                tuple(zip(*found.counts, strict=True)), remarks=("the rows are the groups",)
            )
        has_form = any(one.percent or one.size for ones in by_row for one in ones)
        rows = [self.of_row(row) for row in levels if has_form or sizes[0].usual]
        if any(self._words(row).says_summary for row in levels):
            raise Unreadable(SUMMARIES)
        own_sizes = [one.size or 0 for one in next(zip(*by_row, strict=True))]
        are_parts = sum(own_sizes) <= (sizes[0].usual or 0)
        if rows and min(own_sizes) > 0 and (are_parts or min(own_sizes) < 0.9 * max(own_sizes)):
            if len(self._groups) != 2:
                raise Unreadable("it is about subgroups, whose counts are not one table")
            strata = tuple(own for row in rows for own in row.counts)
            return Counted(strata, (doubts.READ_AS_STRATA,), is_stratified=True)
        pairs = zip(found.counts, sizes, strict=True)
        if any(sum(own) > 1.05 * (size.usual or sum(own)) for own, size in pairs):
            raise Unreadable("its rows add up to more than the groups, so they are not one table")
        rests = [
            (size.usual or 0) - sum(own) for own, size in zip(found.counts, sizes, strict=True)
        ]
        padded = tuple((*own, rest) for own, rest in zip(found.counts, rests, strict=True))
        lacks_level = all(own[-1] > _MOST_MISSING * sum(own) for own in padded)
        if has_form and lacks_level:
            doubt = grave("the rest of each group was taken as one more level")
            return Counted(padded, (doubt,), rivals=(("the printed levels alone", found.counts),))
        if min(rests) >= 0:
            rival = ("the rest of each group as one more level", padded)
            found = replace(found, rivals=(*found.rivals, rival))
        return found.doubting(bounded(_LOOSE.words))

    def _rows_as_groups(self, run: list[Row]) -> Counted:
        """Read one column of counts, in which each row is a group."""
        (group,) = self._groups
        if not 1 < len(run) < _MOST_GROUPS or any(TIMES.search(row.label) for row in run):
            raise Unreadable(_NO_TWO_GROUPS)
        sizes = [Size(size, size is not None) for size in map(self._size_of, run)]
        ones = [(self._ones(row) or [])[0] for row in run]
        if _is_whole(ones, run[0].sizes[group.columns]) and not any(one.size for one in ones):
            raise Unreadable(_NO_TWO_GROUPS)
        if not all(
            s.usual or one.size or one.is_marked for s, one in zip(sizes, ones, strict=True)
        ):
            raise Unreadable(_NO_TWO_GROUPS)
        shares = []
        for row, one, size in zip(run, ones, sizes, strict=True):
            share = self._table.shares[row.number].get(group.columns) or Share(one, size)
            shares.append(share.with_size(size))
        found = counting.of_one_outcome(shares, Words(group.name, "", self._header))
        if len({sum(own) for own in found.counts}) == 1 and not all(size.usual for size in sizes):
            return found.doubting(grave("the rows may be the same people"))
        return replace(found, remarks=(*found.remarks, "the rows are the groups"))


def _with_fewer_levels(counts: Counts, labels: Sequence[str]) -> Iterator[Recount]:
    """Yield the tables in which a variable's levels are merged, or one is left out."""
    if not 2 < len(labels) <= _MOST_GROUPS:
        return
    for i, label in enumerate(labels):
        yield f"{label} against the other levels", tuple((g[i], sum(g) - g[i]) for g in counts)
        yield f"{label} left out", tuple((*g[:i], *g[i + 1 :]) for g in counts)
    for i in range(2, len(labels) - 1):
        merged = tuple((*g[:i], sum(g[i:])) for g in counts)
        yield f"the levels from {labels[i]} on merged", merged
        yield f"the levels cut at {labels[i]}", tuple((sum(g[:i]), sum(g[i:])) for g in counts)


def _is_whole(ones: Sequence[Count], size: Size) -> bool:
    if any(one.count is None for one in ones):
        percents = [one.percent for one in ones if one.percent]
        slack = sum((Fraction(1, percent.scale) for percent in percents), Fraction(0)) / 2
        return abs(sum((percent.value for percent in percents), Fraction(-100))) <= slack
    shown = [one for one in ones if one.percent and one.count]
    total = sum(one.count or 0 for one in ones)
    if any(one.size for one in ones):
        return all(one.size in (None, total) for one in ones)
    misses = sum(not one.percent.nearly_fits(one.count or 0, total) for one in shown if one.percent)
    if total == size.usual:
        return True
    misprints = 1 if len(shown) > 3 else 0
    return bool(shown) and misses <= misprints
