"""Columns of rates, differences, relative risks and odds ratios, with their intervals.

What a column holds is decided once. Its words allow a few readings: which groups, which comes
first, and which outcome. The one that gives most of its estimates is taken for all its rows.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from exactverify.readings import doubts, printed_effects
from exactverify.readings.doubts import Doubts, grave
from exactverify.readings.method_words import is_modelled, is_of_rates
from exactverify.readings.printed_effects import PrintedEffect, figure_of
from exactverify.readings.reading import (
    BY_MODEL,
    OF_RATES,
    Basis,
    Counted,
    Estimated,
    Interval,
    Measure,
    Printed,
    Reading,
    Unread,
    Unreadable,
)
from exactverify.readings.stated_methods import Context
from exactverify.readings.tables.compared_groups import Comparison
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.frames import own
from exactverify.readings.tables.groups import Group
from exactverify.readings.tables.roles import Role
from exactverify.readings.tables.row_counts import RowCounter
from exactverify.readings.tables.rows import Row
from exactverify.readings.tables.variables import Variables

_MOST_GROUPS = 4
_NOT_CRUDE = "the counts that were read in its row do not give its estimate"
_LIMIT_HEAD = re.compile(r"(?i)\bC\.? ?[IL]s?\b|confidence|\b(?:lower|upper|low|high)\b")


class Way(NamedTuple):
    """One way to read a column's estimates from the counts of their rows."""

    groups: tuple[Group, ...]
    measure: Measure
    times: int
    is_by_reference: bool = False
    is_swapped: bool = False
    is_other_outcome: bool = False


class Entry(NamedTuple):
    row: Row
    effect: PrintedEffect
    estimate_column: int
    low_column: int
    high_column: int


def _is_limit_column(table: CountTable, column: int) -> bool:
    """Say whether a column holds only limits for the estimates on its left."""
    heads = table.frame.heads(column)
    last = heads[-1].text if heads else ""
    is_limits = _LIMIT_HEAD.search(last) or (heads and heads == table.frame.heads(column - 1))
    effects = [printed_effects.in_cell(text) for text in table.frame.texts(column)]
    return bool(is_limits) and not any(one and one.estimate and one.low for one in effects)


@dataclass(frozen=True)
class EffectColumn:
    """One effect, whose estimate and limits stand in one column, or in two or three."""

    table: CountTable
    columns: tuple[int, ...]

    @cached_property
    def head(self) -> str:
        return " ".join(dict.fromkeys(self.table.frame.head(column) for column in self.columns))

    @cached_property
    def words(self) -> str:
        return f"{self.head} {self.table.noted(self.head)}"

    @cached_property
    def problem(self) -> str:
        """Why the page itself rules the counts out as its source."""
        is_rate = Measure.PROPORTION in self._measures and is_of_rates(self.table.table.caption)
        if is_of_rates(self.head) or is_rate:
            return OF_RATES
        is_plain = printed_effects.is_called_crude(self.head)
        return BY_MODEL if is_modelled(self.words) and not is_plain else ""

    @cached_property
    def entries(self) -> list[Entry]:
        found = (self._entry(row) for row in self.table.rows if not self.table.is_skipped(row))
        return [entry for entry in found if entry]

    def _entry(self, row: Row) -> Entry | None:
        first, last = self.columns[0], self.columns[-1]
        texts = [own(row.cells, column) for column in self.columns]
        if printed_effects.is_reference(texts[0]) and not any(map(_has_digit, texts[1:])):
            return None
        effects = [printed_effects.in_cell(text) or PrintedEffect() for text in texts]
        effect = effects[0]
        if len(effects) == 3 and effects[1].estimate and effects[2].estimate:
            effect = PrintedEffect(*(one.estimate for one in effects))
            return Entry(row, effect, first, first + 1, last)
        if len(effects) == 2 and effects[1].low:
            return Entry(row, effects[1]._replace(estimate=effect.estimate), first, last, last)
        return Entry(row, effect, first, first, first) if any(effect) else None

    @cached_property
    def _measures(self) -> tuple[Measure, ...]:
        if printed_effects.is_other_measure(self.head):
            return ()
        return printed_effects.measures_in(self.head) or tuple(Measure)

    def _groupings(self, measure: Measure) -> Iterator[tuple[tuple[Group, ...], bool]]:
        """Yield the groups that it may be about, and whether rows go against a reference row."""
        columns, first = self.table.columns, self.columns[0]
        if measure is Measure.PROPORTION:
            nearest = sorted(columns.groups, key=lambda g: (g.columns[0] > first, -g.columns[0]))
            yield from (((group,), False) for group in nearest[:_MOST_GROUPS])
            return
        compared = columns.comparison(first).groups
        if len(compared) == 1:
            yield compared, True
        elif len(compared) <= _MOST_GROUPS:
            for pair in combinations(compared, 2):
                yield from ((pair, False), (pair, True))

    def _ways(self) -> Iterator[Way]:
        noted = printed_effects.measures_in(self.table.general_notes)
        for measure in sorted(self._measures, key=lambda measure: measure not in noted):
            is_ratio = measure in (Measure.RATIO, Measure.ODDS_RATIO)
            words = printed_effects.without_level(self.head)
            if is_ratio:
                scales = [1]
            elif re.search(r"(?i)%|percent|points", words) or self._is_large:
                scales = [100, 1]
            else:
                scales = [1, 100]
            for groups, is_by_reference in self._groupings(measure):
                for times in scales:
                    way = Way(groups, measure, times, is_by_reference)
                    yield way
                    if measure is not Measure.PROPORTION:
                        yield way._replace(is_swapped=True)
                    if measure is Measure.RATIO:
                        yield way._replace(is_other_outcome=True)
                        yield way._replace(is_other_outcome=True, is_swapped=True)

    @property
    def _is_large(self) -> bool:
        texts = (text for entry in self.entries for text in entry.effect if text)
        return any(abs(float(figure_of(text))) > 1 for text in texts)

    @cached_property
    def _read(self) -> dict[tuple[tuple[Group, ...], bool, int], Counted | None]:
        return {}

    def _plain_counts(self, way: Way, row: Row) -> Counted | None:
        comparison = Comparison(self.columns[0], way.groups)
        with suppress(Unreadable):  # An effect of means is none of our business.
            if way.is_by_reference:
                return Variables(self.table, comparison).against_reference(row)
            if not row.has_data and row.number + 1 < len(self.table.rows):
                row = self.table.rows[row.number + 1]  # It stands by the variable's name.
            return RowCounter(self.table, comparison).of_row(row)
        return None

    def _counted(self, way: Way, row: Row) -> Counted | None:
        key = (way.groups, way.is_by_reference, row.number)
        if key not in self._read:
            self._read[key] = self._plain_counts(way, row)
        counted = self._read[key]
        if counted is None or len(counted.counts[0]) != 2:
            return None
        counts = counted.counts[::-1] if way.is_swapped else counted.counts
        if way.is_other_outcome:
            counts = tuple(group[::-1] for group in counts)
        return replace(counted, counts=counts)

    def _gives(self, way: Way, entry: Entry, units: Fraction = printed_effects.NEARLY) -> bool:
        counted, estimate = self._counted(way, entry.row), entry.effect.estimate
        if counted is None or not estimate:
            return False
        return printed_effects.gives(way.measure, counted.counts, way.times, estimate, units)

    @cached_property
    def _scores(self) -> dict[Way, int]:
        """For the ways that read any row: how many estimates each gives nearly, and exactly."""
        ways = (w for w in self._ways() if any(self._counted(w, e.row) for e in self.entries))
        slacks = (printed_effects.NEARLY, printed_effects.EXACTLY)

        def score(way: Way) -> int:
            return sum(self._gives(way, entry, slack) for entry in self.entries for slack in slacks)

        return {way: score(way) for way in ways}

    @cached_property
    def way(self) -> Way | None:
        return max(self._scores, key=self._scores.__getitem__, default=None)

    def _way_for(self, entry: Entry) -> Way | None:
        """Return the column's way if it gives an estimate, or else one with the same measure."""
        best = self.way
        if best is None:
            return None
        alike = [w for w in self._scores if w.measure is best.measure and w.times == best.times]
        return next((way for way in (best, *alike) if self._gives(way, entry)), None)

    @cached_property
    def _tally(self) -> tuple[int, int]:
        """How many estimates the counts give, and how many have counts."""
        way = self.way
        read = [e for e in self.entries if way and e.effect.estimate and self._counted(way, e.row)]
        return sum(self._way_for(entry) is not None for entry in read), len(read)

    @cached_property
    def is_called_crude(self) -> bool:
        caption = self.table.table.caption
        is_whole_table = printed_effects.is_called_crude(caption) and not is_modelled(caption)
        return is_whole_table or printed_effects.is_called_crude(self.words)

    @cached_property
    def is_crude(self) -> bool:
        """Whether its estimates show that it is made from the counts alone."""
        given, read = self._tally
        if self.problem or not given:
            return False
        is_named = len(self._measures) < len(Measure)
        if self.is_called_crude:
            return 2 * given >= read
        return 2 * given > read and (is_named or given > 1)

    @cached_property
    def _are_limits_of_counts(self) -> bool:
        """With no estimates to go by, most of its intervals must at least hold their crude one."""
        way, holds = self.way, []
        for entry in self.entries:
            counted = self._counted(way, entry.row) if way and entry.effect.low else None
            if way and counted:
                values = [way.measure.of(own) for own in (counted.counts, counted.counts[::-1])]
                low, high = (float(figure_of(end)) for end in entry.effect[1:])
                holds.append(any(v is not None and low <= v * way.times <= high for v in values))
        return 2 * sum(holds) > len(holds)

    @cached_property
    def rows_against_reference(self) -> set[int]:
        """The rows whose effects compare them with a reference row."""
        if self.way is None or not self.way.is_by_reference:
            return set()
        return {entry.row.number for entry in self.entries}

    @cached_property
    def rows_not_given(self) -> set[int]:
        """The rows whose estimates are not those of their counts."""
        estimated = (entry for entry in self.entries if entry.effect.estimate)
        return {e.row.number for e in estimated if not self.is_crude or not self._way_for(e)}

    def readings(self, context: Context) -> Iterator[Reading]:
        if self.way is None:
            return
        for entry in self.entries:
            own_way = self._way_for(entry)
            way = own_way or self.way
            counted = self._counted(way, entry.row)
            if counted is not None:
                yield from self._of_entry(entry, way, counted, own_way is not None, context)

    def _doubts(self, entry: Entry, context: Context) -> Doubts:
        found = list(context.doubts_of_design)
        cells = [entry.row.cells[column].text for column in self.columns]
        if self.table.noted(" ".join([entry.row.title, *cells])).strip():
            found.append(doubts.slight("its row has a footnote"))
        if is_modelled(f"{entry.row.title} {self.table.noted(' '.join(cells))}"):
            found.append(grave("its row speaks of a model"))
        if re.search(r"(?i)\b(?:vs|versus|compared|per)\b", entry.row.label):
            found.append(grave("its row names a comparison of its own"))
        if len(self._measures) > 1:
            found.append(grave("its head does not say which measure it is"))
        if not self.is_called_crude:
            found.append(doubts.NOT_CALLED_CRUDE)
        return tuple(found)

    def _of_entry(
        self, entry: Entry, way: Way, counted: Counted, is_given: bool, context: Context
    ) -> Iterator[Reading]:
        row, effect = entry.row, entry.effect
        found = self._doubts(entry, context)
        is_read = self.is_crude or (is_given and not self.problem and self._tally[1] < 3)
        if effect.estimate and is_read and way.measure.of(counted.counts) is not None:
            kind = "percentage" if way.measure is Measure.PROPORTION else "estimate"
            printed = self._printed(kind, effect.estimate, row, entry.estimate_column)
            basis = Estimated(counted, way.measure, way.times, doubts=found)
            yield Reading((printed,), row.title, basis)
        if not effect.low or (len(self._measures) == len(Measure) and not self.is_crude):
            return
        if not effect.estimate and not self.problem and not self._are_limits_of_counts:
            return
        of_limits: Basis
        if self.problem:
            of_limits = Unread(self.problem)
        elif effect.estimate and not is_given:
            of_limits = Unread(_NOT_CRUDE)
        else:
            words = f"{self.words} {row.cells[entry.low_column].text}"
            level = printed_effects.level_in(f"{words} {self.table.general_notes}") or "95"
            is_exact = "exact" in f"{words} {self.table.general_notes}".lower()
            if not self.is_crude:
                found = (*found, grave("the column's estimates do not show that it is crude"))
            of_limits = Interval(
                counted, way.measure, way.times, level, is_exact, not effect.estimate, doubts=found
            )
        yield Reading(self.limits(entry), row.title, of_limits)

    def limits(self, entry: Entry) -> tuple[Printed, Printed]:
        low = self._printed("ci_low", entry.effect.low, entry.row, entry.low_column)
        high = self._printed("ci_high", entry.effect.high, entry.row, entry.high_column)
        return low, high

    def _printed(self, kind: str, text: str, row: Row, column: int) -> Printed:
        return self.table.printed(kind, text, figure_of(text), row, column)


def _has_digit(text: str) -> bool:
    return bool(re.search("[0-9]", text))


def effect_columns(table: CountTable) -> list[EffectColumn]:
    roles, found = table.columns.roles, list[tuple[int, ...]]()
    for column, role in enumerate(roles):
        if role is not Role.EFFECT:
            continue
        is_next = bool(found) and found[-1][-1] + 1 == column and len(found[-1]) < 3
        if is_next and _is_limit_column(table, column):
            found[-1] += (column,)
        else:
            found.append((column,))
    return [EffectColumn(table, columns) for columns in found]
