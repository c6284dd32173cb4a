"""From chosen rows to a table of counts: one row, the levels of a variable, or rows as groups."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from exactverify.readings import doubts
from exactverify.readings.cells import Count, are_row_percents
from exactverify.readings.doubts import bounded, grave, slight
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
MOST_GROUPS = 8
#: A level with fewer people than this is often merged with another for a test.
_FEW = 10
_NO_TWO_GROUPS = "the counts of two groups could not be read for it"
_LOOSE = slight("the levels do not add up to the groups' sizes")
ROWS_ARE_GROUPS = "the rows are the groups"


class RowCounter:
    """Counts the rows that it is given, in the groups of one comparison."""

    def __init__(self, table: CountTable, comparison: Comparison) -> None:
        self._table = table
        self._comparison, self._groups = comparison, comparison.groups
        names = [group.name for group in self._groups]
        self._header = " ".join([*names, table.frame.head(0), table.table.caption])

    def words(self, row: Row) -> Words:
        return Words(row.label, row.heading, self._header)

    def not_counts(self, row: Row) -> Unreadable:
        has_spread = any("±" in cell.text for cell in row.cells)
        return Unreadable(SUMMARIES) if has_spread else not_counts(self.words(row))

    def holds_summaries(self, row: Row) -> bool:
        """Say whether a row has figures under heads such as Median, and only sizes besides."""
        roles = self._table.columns.roles
        pairs = zip(row.cells, roles, strict=True)
        has_summary = any(role is Role.SUMMARY and cell.text for cell, role in pairs)
        shares = self._table.shares[row.number].values()
        return has_summary and not any(share.offer for share in shares)

    def of_row(self, row: Row) -> Counted:
        values = row.of(self._groups)
        if values is None:
            raise self.not_counts(row)
        if self.holds_summaries(row):
            raise Unreadable(SUMMARIES)
        shares = [self._table.shares[row.number].get(group.columns) for group in self._groups]
        return counting.of_row(values, shares, self.sizes(row), self.words(row))

    def sizes(self, row: Row) -> list[Size]:
        return [row.sizes[group.columns] for group in self._groups]

    def ones(self, row: Row) -> list[Count] | None:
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

    def size_of(self, row: Row) -> int | None:
        """Return the size that a row gives for itself: in its label, or in a column of totals."""
        total = self._comparison.total
        beside = row.values[total.columns] if total else None
        return size_in(row.label) or (beside[0].count if beside else None)

    def of_levels(self, levels: list[Row], is_whole: bool = True) -> Counted:
        """Count a variable's levels. A level of missing data counts if it has percentages."""
        found = Counted(())
        by_row = [self.ones(row) or [] for row in levels]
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
            return counts_of(zip(*chosen, strict=True))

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
        sizes = self.sizes(levels[0])
        if all(map(are_row_percents, by_row)):
            if any(group.size for group in self._groups):
                return found.doubting(_LOOSE)
            return Counted(tuple(zip(*found.counts, strict=True)), remarks=(ROWS_ARE_GROUPS,))
        has_form = any(one.percent or one.size for ones in by_row for one in ones)
        rows = [self.of_row(row) for row in levels if has_form or sizes[0].usual]
        if any(self.words(row).says_summary for row in levels):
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

    def rows_as_groups(self, run: list[Row]) -> Counted:
        """Read one column of counts, in which each row is a group."""
        (group,) = self._groups
        if not 1 < len(run) < MOST_GROUPS or any(TIMES.search(row.label) for row in run):
            raise Unreadable(_NO_TWO_GROUPS)
        sizes = [Size(size, size is not None) for size in map(self.size_of, run)]
        ones = [(self.ones(row) or [])[0] for row in run]
        if make_up(ones, run[0].sizes[group.columns]) and not any(one.size for one in ones):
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
        return replace(found, remarks=(*found.remarks, ROWS_ARE_GROUPS))


def counts_of(lines: Iterable[Sequence[Count]]) -> Counts:
    """Return the counts of some lines of cells. A cell that has none gives 0."""
    return tuple(tuple(one.count or 0 for one in ones) for ones in lines)


def _with_fewer_levels(counts: Counts, labels: Sequence[str]) -> Iterator[Recount]:
    """Yield the tables in which a variable's levels are merged, or one is left out."""
    if not 2 < len(labels) <= MOST_GROUPS:
        return
    for i, label in enumerate(labels):
        yield f"{label} against the other levels", tuple((g[i], sum(g) - g[i]) for g in counts)
        yield f"{label} left out", tuple((*g[:i], *g[i + 1 :]) for g in counts)
    for i in range(2, len(labels) - 1):
        merged = tuple((*g[:i], sum(g[i:])) for g in counts)
        yield f"the levels from {labels[i]} on merged", merged
        yield f"the levels cut at {labels[i]}", tuple((sum(g[:i]), sum(g[i:])) for g in counts)


def make_up(ones: Sequence[Count], size: Size) -> bool:
    """Say whether some counts make up their denominator, or their percentages 100."""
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
