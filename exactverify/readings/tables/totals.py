"""A table's sums: a column of totals, and the levels of a variable against their group."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from exactverify.readings import doubts
from exactverify.readings.doubts import Doubt, grave
from exactverify.readings.marks import marks_in
from exactverify.readings.reading import Printed, Reading, Summed
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.groups import Group
from exactverify.readings.tables.row_words import Words
from exactverify.readings.tables.rows import Row
from exactverify.readings.tables.shares import Base, Share

#: A column is one of totals only if this much of it adds up.
_LEAST_RIGHT = 0.75
#: Levels that pass their group by more than this are taken to be ones that a person can combine.
_MOST_EXCESS = 0.25
_SEVERAL = re.compile(
    r"(?i)more than (?:one|1)|multiple|not (?:mutually )?exclusive|all that apply|(?:one|1) or more"
    r"|at least (?:one|1)|overlap|may (?:have|be|report)"
    r"|comorbid|medications|symptoms|adverse|risk factors|complications|concomitant"
)
#: A column that is not called a total must add up in so many rows.
_LEAST_UNNAMED = 5
_SUM_NAME = re.compile(r"(?i)total|\ball\b|overall|both|combined|whole|entire")
_NONE = re.compile(r"(?i)\W*(?:none|no)\b")
_SUM_LABEL = re.compile(r"(?i)\W*(?:sub)?(?:total|all|any|overall)\b")
#: Levels of which a person has exactly one.
_OPPOSITES = (
    {"male", "female"}, {"males", "females"}, {"men", "women"}, {"boys", "girls"}, {"yes", "no"},
    {"positive", "negative"}, {"present", "absent"}, {"m", "f"},
)  # fmt: skip


def _counts(table: CountTable, row: Row, groups: Sequence[Group]) -> list[Share] | None:
    """Return a row's cells, if each has one count."""
    shares = [table.shares[row.number].get(group.columns) for group in groups]
    found = [share for share in shares if share and share.cell.count is not None]
    return found if len(found) == len(groups) else None


def _parts(shares: Sequence[Share]) -> tuple[int, ...]:
    return tuple(share.cell.count or 0 for share in shares)


def _are_borne_out(shares: Sequence[Share]) -> bool:
    """Say whether percentages show most of some cells to be counts."""
    telling = [share for share in shares if share.is_telling]
    return 2 * sum(share.offer is not None for share in telling) > len(telling)


def _of_total_column(table: CountTable, total: Group, groups: list[Group]) -> Iterator[Reading]:
    rows = []
    for row in table.rows:
        shares = _counts(table, row, [total, *groups])
        if shares is None or not any(_parts(shares)):
            continue
        whole, parts = shares[0].cell.count or 0, _parts(shares[1:])
        if whole == sum(parts) or _are_borne_out(shares) or row.is_sizes:
            rows.append((row, whole, parts))
    right = sum(whole == sum(parts) for _, whole, parts in rows)
    if right < max(2, _LEAST_RIGHT * (len(rows) - 1)):
        return
    sizes = [group.size for group in groups]
    doubt = None
    if total.size and all(sizes) and total.size != sum(filter(None, sizes)):
        doubt = grave("the total counts people who are in none of the groups")
    elif right < _LEAST_UNNAMED and not _SUM_NAME.search(total.name):
        doubt = grave("its column is not called a total")
    for row, whole, parts in rows:
        if not table.is_skipped(row):
            is_noted = whole != sum(parts) and any(marks_in(cell.text) for cell in row.cells[1:])
            found = [doubt, grave("its row has a footnote") if is_noted else None]
            printed = table.printed("total", str(whole), str(whole), row, total.columns[0])
            basis = Summed(parts, "the groups", doubts=doubts.distinct(found))
            yield Reading((printed,), row.title, basis)


def _variables(table: CountTable, groups: Sequence[Group]) -> Iterator[tuple[Row, list[Row]]]:
    """Yield the runs of rows of counts under one heading, each with the row that bears it."""

    def key(row: Row) -> tuple[str, bool]:
        return row.heading, not row.is_sizes and _counts(table, row, groups) is not None

    for (heading, has_counts), run in groupby(table.rows, key):
        rows = list(run)
        above = table.rows[max(rows[0].number - 1, 0)]
        is_dashes = not above.has_data and _counts(table, above, groups) is not None
        if heading and has_counts and not is_dashes:
            levels = [row for row in rows if row.indent <= rows[0].indent]
            yield (rows[0] if above.has_data else above), levels


def _are_opposites(levels: Sequence[Row]) -> bool:
    return {re.sub(r"\W*(?:\bn\b)?\W*$", "", row.label.lower()) for row in levels} in _OPPOSITES


class _Levels:
    """The first rows under a heading, as the levels of one variable."""

    def __init__(self, table: CountTable, groups: list[Group], rows: list[Row], stop: int) -> None:
        self._table, self.rows, self._is_all = table, rows[:stop], stop == len(rows)
        by_row = [_counts(table, row, groups) or [] for row in self.rows]
        self.columns = dict(zip(groups, zip(*by_row, strict=True), strict=True))
        self.whole = [group for group in groups if self.excess(group) == 0]

    def size(self, group: Group) -> int | None:
        size = self.rows[0].sizes[group.columns]
        return size.usual if size.is_printed and not self.columns[group][0].cell.size else None

    def excess(self, group: Group) -> int | None:
        size = self.size(group)
        return None if size is None else sum(_parts(self.columns[group])) - size

    @property
    def is_variable(self) -> bool:
        """Whether they make up enough of the groups for that to be no chance."""
        is_borne_out = any(_are_borne_out(shares) for shares in self.columns.values())
        if _are_opposites(self.rows):
            return is_borne_out or 2 * len(self.whole) >= len(self.columns)
        if len(self.whole) == len(self.columns):
            return self._is_all or len(self.whole) > 1
        has_witnesses = len(self.whole) > 1 or (self._is_all and bool(self.whole))
        return has_witnesses and is_borne_out and 2 * len(self.whole) >= len(self.columns)

    def doubt(self, group: Group) -> Doubt | None:
        excess, size = self.excess(group) or 0, self.size(group) or 0
        titles = " ".join(row.title for row in self.rows)
        if excess < 0:
            return grave("data may be missing")
        if excess == 0 or _are_opposites(self.rows):
            return None
        notes = f"{titles} {self._table.noted(titles)} {self._table.general_notes}"
        has_none = len(self.rows) > 2 and any(_NONE.match(row.label) for row in self.rows)
        if _SEVERAL.search(notes) or has_none or excess > _MOST_EXCESS * size:
            return grave("a person may have several of them")
        if any(_SUM_LABEL.match(row.label) for row in self.rows):
            return grave("one of its rows may be a sum")
        return None


def _of_levels(table: CountTable, groups: list[Group]) -> Iterator[Reading]:
    for first, rows in _variables(table, groups):
        if Words(first.label, first.heading).says_summary or any(map(table.is_skipped, rows)):
            continue
        stops = range(min(len(rows), 20), 1, -1)
        tried = (_Levels(table, groups, rows, stop) for stop in stops)
        levels = max(tried, key=lambda one: (one.is_variable, len(one.whole)), default=None)
        if levels is None or not levels.is_variable:
            continue
        for group, shares in levels.columns.items():
            size = levels.size(group)
            has_own_whole = any(share.base not in (None, Base.GROUP) for share in shares)
            if size is None or (has_own_whole and levels.excess(group) != 0):
                continue
            place = table.place(first.cells[group.columns[0]], group.columns[0])
            basis = Summed(
                _parts(shares), "its levels", doubts=doubts.distinct([levels.doubt(group)])
            )
            yield Reading((Printed("total", str(size), str(size), place),), rows[0].heading, basis)


def read_totals(table: CountTable) -> Iterator[Reading]:
    for run in table.columns.runs:
        totals = [group for group in run if group.is_total]
        groups = [group for group in run if not group.is_total and not group.outcomes]
        if len(totals) == 1 and len(groups) > 1:
            yield from _of_total_column(table, totals[0], groups)
        if groups:
            yield from _of_levels(table, groups)
