"""Intervals that stand in a cell of counts, as in 24/61 (39.3%; 95% CI 27.1–52.7)."""

from collections.abc import Iterator

from exactverify.readings import doubts, printed_effects
from exactverify.readings.printed_effects import figure_of
from exactverify.readings.reading import (
    Basis,
    Interval,
    Measure,
    Reading,
    Unread,
    Unreadable,
)
from exactverify.readings.stated_methods import Context
from exactverify.readings.tables.compared_groups import Comparison
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.frames import own
from exactverify.readings.tables.row_counts import RowCounter


def read_intervals_in_cells(table: CountTable, context: Context) -> Iterator[Reading]:
    """Yield the intervals that stand in one cell with their counts."""
    for group in table.singles:
        column = group.columns[-1]
        counter = RowCounter(table, Comparison(column, (group,)))
        for row in table.rows:
            text = own(row.cells, column)
            words = f"{group.name} {row.title} {text} {table.table.caption}"
            level, effect = printed_effects.level_in(words), printed_effects.after_counts(text)
            if level is None or effect is None or table.is_skipped(row):
                continue
            try:
                counted = counter.of_row(row)
            except Unreadable:
                continue
            if len(counted.counts[0]) != 2:
                continue
            limits = tuple(
                table.printed(kind, end, figure_of(end), row, column)
                for kind, end in (("ci_low", effect.low), ("ci_high", effect.high))
            )
            is_percent = "%" in printed_effects.without_level(words) or float(limits[1].figure) > 1
            found = (*context.doubts_of_design, doubts.NOT_CALLED_CRUDE)
            times = 100 if is_percent else 1
            is_exact = "exact" in words.lower()
            basis: Basis = Interval(
                counted, Measure.PROPORTION, times, level, is_exact, doubts=found
            )
            share = table.shares[row.number].get(group.columns)
            if share and share.is_telling and share.offer is None and not share.cell.size:
                basis = Unread("the size of which its percentage is a share is not printed")
            yield Reading(limits, row.title, basis)
