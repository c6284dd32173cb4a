"""A table's p-values and statistics, each tied to the counts that its test is about."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from exactverify.readings import doubts, printed_pvalues, printed_statistics
from exactverify.readings.marks import without_marks
from exactverify.readings.method_words import OF_STRATA, is_modelled, is_of_rates
from exactverify.readings.printed_pvalues import PValue
from exactverify.readings.printed_statistics import PrintedStatistic
from exactverify.readings.reading import (
    BY_MODEL,
    OF_RATES,
    Basis,
    Counted,
    Impossible,
    Measure,
    Reading,
    Statistic,
    Tested,
    Tests,
    Unread,
    Unreadable,
)
from exactverify.readings.stated_methods import Context, Reach, Statement
from exactverify.readings.tables.compared_groups import Comparison
from exactverify.readings.tables.count_tables import CountTable
from exactverify.readings.tables.effects import EffectColumn
from exactverify.readings.tables.frames import names_pvalue, own, words
from exactverify.readings.tables.pooled_effects import strata_summed_in
from exactverify.readings.tables.roles import Role
from exactverify.readings.tables.row_counts import RowCounter
from exactverify.readings.tables.rows import Row
from exactverify.readings.tables.variables import Variables

_PLAIN_TEST = re.compile(r"(?i)unadjusted|crude|univari|fisher|breslow|chi|χ")


class _Column:
    """A column that holds p-values or statistics."""

    def __init__(
        self, table: CountTable, column: int, effects: Sequence[EffectColumn], context: Context
    ) -> None:
        self._table, self._column, self._context = table, column, context
        self._head, self._role = table.frame.head(column), table.columns.roles[column]
        beside = table.columns.effects_beside(column)
        self._effects = [e for place in beside for e in effects if e.columns[0] == place]
        self._comparison = self._of_its_effect(table.columns.comparison(column))
        self._variables = Variables(table, self._comparison)

    def _of_its_effect(self, comparison: Comparison) -> Comparison:
        """Of three groups or more, a p-value after an effect compares the effect's two."""
        before = [e for e in self._effects if e.columns[-1] + 1 == self._column and e.entries]
        if len(comparison.groups) < 3 or not before:
            return comparison
        if before[0].is_crude and before[0].way and len(before[0].way.groups) == 2:
            return replace(comparison, groups=before[0].way.groups, doubts=())
        return replace(comparison, doubts=(doubts.grave("it may compare only two of the groups"),))

    def _pvalue(self, row: Row) -> PValue | None:
        column, head = self._column, self._head
        if row.number and row.cells[column] is self._table.rows[row.number - 1].cells[column]:
            return None
        text = own(row.cells, column)
        is_expected = self._role is Role.PVALUE and (names_pvalue(head) or "test" in head.lower())
        found = printed_pvalues.as_in_cell(text, is_expected)
        if found is None and is_expected and "val" in head.lower():
            found = printed_pvalues.in_another_form(text)
        if found is None and is_expected:
            found = printed_pvalues.after_statistic(text)
        return found

    def readings(self) -> Iterator[Reading]:
        for row in self._table.rows:
            pvalue = self._pvalue(row)
            if pvalue is None:
                continue
            label, basis = self._basis(row, pvalue)
            printed = self._table.printed("pvalue", pvalue.text, pvalue.figure, row, self._column)
            yield Reading((printed,), label, basis)
            found = self._statistic(row)
            if found is not None and not self._table.is_skipped(row) and pvalue.is_possible:
                column, statistic = found
                tested = basis if isinstance(basis, Tested) else None
                yield self._of_statistic(row, column, statistic, tested, pvalue.figure)

    def lone_statistics(self) -> Iterator[Reading]:
        """Yield the statistics of a table that has no p-values."""
        names = printed_statistics.names_in_head(self._head)
        for row in self._table.rows:
            statistic = printed_statistics.in_cell(own(row.cells, self._column), names)
            if statistic is not None:
                _, basis = self._basis(row, None)
                if isinstance(basis, Tested):
                    yield self._of_statistic(row, self._column, statistic, basis, "")

    def _of_statistic(
        self, row: Row, column: int, found: PrintedStatistic, tested: Tested | None, pvalue: str
    ) -> Reading:
        printed = self._table.printed("statistic", found.text, found.figure, row, column)
        freedom = found.freedom or self._freedom(row, column)
        return Reading((printed,), row.title, Statistic(found.names, tested, pvalue, freedom))

    def _freedom(self, row: Row, column: int) -> int | None:
        frame = self._table.frame
        for place in (column + 1, column - 1):
            is_freedom = place < frame.width and re.search(r"(?i)\bd\.?f\W*$", frame.head(place))
            if is_freedom and re.fullmatch("[1-9][0-9]?", row.cells[place].text):
                return int(row.cells[place].text)
        return None

    def _statistic(self, row: Row) -> tuple[int, PrintedStatistic] | None:
        """Return the statistic that belongs to a row's p-value, with its column."""
        table, column = self._table, self._column
        text = own(row.cells, column)
        has_both = printed_pvalues.after_statistic(text) is not None
        names = printed_statistics.names_in_head(self._head) if has_both else ()
        if found := printed_statistics.in_cell(text, names):
            return column, found
        roles = table.columns.roles
        for place in (column - 1, column - 2, column + 1):
            is_own = place < len(roles) and roles[place] is Role.STATISTIC
            if place > column and Role.PVALUE in roles[place:]:
                break
            if is_own:
                heads = table.frame.heads(place)
                names = printed_statistics.names_in_head(heads[-1].text if heads else "")
                found = printed_statistics.in_cell(own(row.cells, place), names)
                return (place, found) if found else None
            if place < column and roles[place] is Role.PVALUE:
                break
        return None

    def _basis(self, row: Row, pvalue: PValue | None) -> tuple[str, Basis]:
        if self._table.is_skipped(row):
            return row.title, Unread("the description says to skip it")
        if pvalue is not None and not pvalue.is_possible:
            return row.title, Impossible()
        try:
            self._refuse_what_the_page_rules_out()
            label, counted = self._counted(row)
            statements = self._statements(row)
            tests = self._context.tests_for(counted, statements, self._shown_tests(row))
            if counted.is_stratified and not OF_STRATA.intersection(tests.candidates):
                raise Unreadable("its rows are subgroups, for which the document names no test")
            if not counted.is_stratified:
                counted = self._with_strata(row, counted, tests)
        except Unreadable as problem:
            return row.title, Unread(str(problem))
        return label, Tested(
            counted.doubting(*self._comparison.doubts, self._of_effects(row)), tests
        )

    def _with_strata(self, row: Row, counted: Counted, tests: Tests) -> Counted:
        """Add the strata that a row sums up. A test of homogeneity is of those alone."""
        counter = RowCounter(self._table, self._comparison)
        strata = strata_summed_in(self._table, counter, row, counted.counts)
        if tests.source == "the text" or tests.stated != ("breslow-day",):
            return replace(counted, strata=strata)
        if not strata or len(counted.counts) != 2:
            raise Unreadable("its test is of strata, whose counts were not found")
        return Counted(tuple(chain(*strata)), (doubts.READ_AS_STRATA,), is_stratified=True)

    def _counted(self, row: Row) -> tuple[str, Counted]:
        has_effect = any(row.number in effect.rows_against_reference for effect in self._effects)
        against = self._variables.against_reference(row) if has_effect else None
        if against is None:
            return self._variables.read(row.number)
        try:
            usual = self._variables.read(row.number)[1]
        except Unreadable:
            return row.title, against
        return row.title, replace(against, rivals=(("all of the groups", usual.counts),))

    def _refuse_what_the_page_rules_out(self) -> None:
        groups = self._comparison.groups
        if any(is_of_rates(group.name) for group in groups):
            raise Unreadable(OF_RATES)
        if not _PLAIN_TEST.search(self._head):
            if is_modelled(without_marks(self._head)):
                raise Unreadable(BY_MODEL)
            is_first = any(group.columns[-1] + 1 == self._column for group in groups)
            nearest = next((effect for effect in self._effects if effect.entries), None)
            if nearest and nearest.problem and not is_first:
                raise Unreadable(nearest.problem)
        if self._table.frame.is_turned and self._comparison.is_of_times:
            raise Unreadable("it compares times, and the pairs are not given")
        last = max((group.columns[-1] for group in groups), default=0)
        between = self._table.columns.roles[last : self._column]
        if not groups or {Role.PVALUE, Role.SUMMARY} <= set(between):
            raise Unreadable("no columns of counts were found beside it")

    def _of_effects(self, row: Row) -> doubts.Doubt | None:
        """An effect that the counts do not give may have brought its own p-value."""
        if all(row.number not in effect.rows_not_given for effect in self._effects):
            return None
        return doubts.MAY_BE_THE_EFFECTS

    def _shown_tests(self, row: Row) -> list[str]:
        """Return the tests to which the figures beside a p-value point."""
        ways = [effect.way for effect in self._effects if effect.is_crude]
        measures = [way.measure for way in ways if way and way.measure is not Measure.PROPORTION]
        shown = [f"wald-{measure.value}" for measure in measures]
        statistic = self._statistic(row)
        if statistic and printed_statistics.T in statistic[1].names:
            shown.append("student")
        return shown

    def _statements(self, row: Row) -> list[Statement]:
        """Return what may name a figure's test, from the nearest on."""
        table, column = self._table, self._column
        cell = row.cells[column]
        named = [c for c, role in enumerate(table.columns.roles) if role is Role.TEST]
        tests = words([row.cells[c] for c in sorted(named, key=lambda c: abs(c - column))[:1]])
        return [
            Statement("its row", f"{tests} {cell.text}", Reach.FIGURE),
            Statement("its footnote", table.noted(cell.text), Reach.FIGURE),
            Statement("its row's footnote", table.noted(row.title), Reach.ROW),
            Statement("its header", f"{self._head} {table.noted(self._head)}", Reach.COLUMN),
            Statement("a note or the caption", table.general_notes, Reach.TABLE),
        ]


def read_tests(
    table: CountTable, effects: Sequence[EffectColumn], context: Context
) -> Iterator[Reading]:
    if table.correction and table.correction.tests:
        context = replace(context, by_user=table.correction.tests)
    roles = table.columns.roles
    for column, role in enumerate(roles):
        has_names = (re.search("[pP]", row.cells[column].text) for row in table.rows)
        if role is Role.PVALUE or (role is not Role.LABEL and any(has_names)):
            yield from _Column(table, column, effects, context).readings()
        if role is Role.STATISTIC and Role.PVALUE not in roles:
            yield from _Column(table, column, effects, context).lone_statistics()
